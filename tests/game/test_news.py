"""No two lines of a year's news contradict each other. The lines are read here as a player would read them."""

import re

import pytest

from penguin_sd.analysis.goals import Goal
from penguin_sd.files.load import load_scenario
from penguin_sd.files.mission_toml import ready_missions
from penguin_sd.game.free_play import FreeSetup
from penguin_sd.game.missions.briefing import warden
from penguin_sd.game.missions.play import MissionSetup
from penguin_sd.game.story import story_of

PREDATORS = "sharks|seals|land predators|gulls"
CLASHES = [
    (r"hunger took", r"plentiful fish spared"),
    (r"lost to hunger", r"plentiful fish spared"),
    (r"hunger took [^.]*(?:eggs?|chicks?)\b", r"fish were (?:very )?(?:plentiful|about average) near"),
    (
        r"hunger took [^.]*(?:penguin|adult|bird)",
        r"(?:plentiful|average)(?: near the island and)? in the wider",
    ),
    (r"fish spared [^.]*(?:eggs?|chicks?)\b", r"fish were (?:very )?(?:scarce|about average) near"),
    (r"fish spared [^.]*(?:penguin|adult|bird)", r"(?:scarce|average)(?: near the island and)? in the wider"),
    (rf"({PREDATORS}) were (?:very )?many", r"{} were (?:very few|few|about as usual)"),
    (rf"({PREDATORS}) were (?:very )?few", r"{0} were about as usual|lost to {0}"),
    (r"your shelters", r"(?:flood|heat wave)s?,? (?:in|over) [^.]*took"),
    (r"you kept every bird out", r"small oil spills?,? (?:in|over) |lost to small oil"),
    (r"a quiet year", r" took | oiled |the colony fell sharply"),
]


def clashes_in(report):
    flows = report.flows
    lines = [*report.news, *report.conditions.values()]
    lines += [f"Lost to {cause}." for cause, _ in flows.went]
    lines += ["The colony fell sharply."] * (flows.after < 0.95 * flows.before)
    text = " ".join(lines).lower()
    return [
        (claim, text)
        for claim, denial in CLASHES
        for found in re.finditer(claim, text)
        if re.search(denial.format(*found.groups()), text)
    ]


def reports_of(setup_name, seeds):
    for seed in seeds:
        if mission := {one.title: one for one in ready_missions().values()}.get(setup_name):
            game = MissionSetup(mission, seed).game().played_out(warden)
        else:
            game = FreeSetup(load_scenario(setup_name), Goal(1), seed=seed).game().left_alone()
        yield from story_of(game)


SETUPS = [*(mission.title for mission in ready_missions().values()), "baseline", "robben"]


@pytest.mark.parametrize("setup_name", SETUPS)
def test_no_two_lines_of_a_year_contradict_each_other(setup_name):
    assert [clash for report in reports_of(setup_name, range(12)) for clash in clashes_in(report)] == []
