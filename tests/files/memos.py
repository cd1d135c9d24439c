"""Comparisons for the memo's tests, from the barest to the fullest that the limits allow."""

from penguin_sd import compare, load_scenario
from penguin_sd.analysis.costs import Costs
from penguin_sd.datasets import COLONIES
from penguin_sd.model.evidence import place
from penguin_sd.model.parameters import ACTIONS, CLOSURE
from penguin_sd.report import MOST_LETTERS, Heading
from penguin_sd.reports.comparison_memo import ExportChoices

FEW = {"run.runs": 100, "run.years": 10, "run.seed": 424242}
DYER = load_scenario("dyer").with_values(FEW)


def wordy(letters, start=""):
    return (start + "Western Cape Marine Working Group " * 20)[:letters]


def fullest(scenarios):
    costs = Costs(wordy(20), dict.fromkeys(ACTIONS, 123_456_789_000))
    heading = Heading(*map(wordy, MOST_LETTERS.values()))
    return compare(*scenarios, under_pairs=700), ExportChoices(
        heading, costs=dict.fromkeys(map(place, scenarios), costs)
    )


def one_scenario():
    return compare(DYER), ExportChoices()


def eight_plans():
    colony = DYER.with_values({"colony.name": wordy(200), "evidence.predator_basis": "cats"})
    plans = [
        colony.with_values(dict.fromkeys(ACTIONS, tenths / 10) | {"survival.egg": 0.5 + tenths / 100})
        for tenths in range(1, 9)
    ]
    return fullest([plan.renamed(wordy(500, f"{number} ")) for number, plan in enumerate(plans)])


def eight_colonies():
    colonies = [load_scenario(name).with_values(FEW) for name in [*COLONIES, "dyer", "bird"]]
    names = [wordy(200, f"{number} ") for number in range(8)]
    return fullest(
        [
            each.with_values(
                {"colony.name": name, CLOSURE: 1} | ({"colony.site": "other"} if name[0] in "67" else {})
            ).renamed(name)
            for each, name in zip(colonies, names, strict=True)
        ]
    )
