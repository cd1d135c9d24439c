"""The exported file as a reader meets it, and the command that writes it."""

import re
import sys
from itertools import combinations

import pytest

from penguin_sd.cli import main
from penguin_sd.cli.options import ScenarioFlags
from penguin_sd.equations.quantity import parse, substitute
from penguin_sd.equations.system import QUANTITIES
from penguin_sd.files.vensim import VENSIM, export_vensim, vensim_name
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario
from tests.vensim.scenarios import IN_OTHER_SIMULATORS


@pytest.fixture(scope="module")
def text():
    return export_vensim(IN_OTHER_SIMULATORS["everything"])


def entries(text):
    """Each variable's name, with its formula, unit and comment."""
    found = re.findall(r"^(\w[\w ]*) =\n\t([^~]+)~([^~]+)~([^|]*)\|", text, re.MULTILINE)
    return {name: [" ".join(part.split()) for part in parts] for name, *parts in found}


def test_every_declared_parameter_is_named_in_the_file(text):
    in_the_heading = {"colony.name", "colony.site", "run.runs", "run.seed", "run.random"}
    read = {key for key, declared in PARAMETERS.items() if not declared.is_record} - in_the_heading
    assert not [key for key in read if not re.search(rf"\b{key}\b", text)]


def test_every_variable_has_a_unit_and_a_comment(text):
    variables = entries(text)
    assert len(variables) == text.count(" =\n\t") > 300
    assert all(unit and len(comment) > 10 for _, unit, comment in variables.values())


def test_names_differ_to_vensim_which_ignores_case():
    assert len({vensim_name(name).lower() for name in QUANTITIES}) == len(QUANTITIES)


def test_the_file_holds_no_result():
    """Another colony has other results in every month, and crosses the density thresholds."""
    baseline = entries(export_vensim(Scenario()))
    other = entries(export_vensim(Scenario(changes={"colony.initial_adults": 150, "survival.chick": 0.9})))
    assert {name for name in baseline if baseline[name] != other[name]} == {
        "colony initial adults",
        "survival chick",
    }


def test_every_variable_in_a_view_has_an_arrow_or_a_pipe_from_each_of_its_causes_and_no_other(text):
    variables, views = entries(text), text.split("\n*")[-4:]
    for view in views:
        records = [line.split(",") for line in view.splitlines() if re.match(r"\d+,", line)]
        names = {number: name for kind, number, name, *_ in records if kind == "10"}
        # A flow's name is the record after its valve.
        valves = {number: names[str(int(number) + 1)] for kind, number, *_ in records if kind == "11"}
        ends = names | valves
        arrows = {(ends[record[2]], ends.get(record[3])) for record in records if record[0] == "1"}
        defined = [record[2] for record in records if record[0] == "10" and int(record[8]) % 2]
        assert defined and len(set(names.values())) == len(names)
        for name in defined:
            words = {word.strip() for word in re.split(r"[^\w ]", variables[name][0])}
            causes = words & {"Time", *variables}
            assert {cause for cause, effect in arrows if effect == name} == causes, name


def test_no_name_in_the_sketch_covers_another(text):
    for view in text.split("\n*")[-4:]:
        boxes = [(name, *map(int, box)) for name, *box in re.findall(r"\n10,\d+,(.+?)" + r",(\d+)" * 4, view)]
        assert boxes
        for (one, x, y, width, height), (other, x2, y2, width2, height2) in combinations(boxes, 2):
            assert abs(x - x2) >= width + width2 or abs(y - y2) >= height + height2, (one, other)


def test_every_tables_input_has_no_unit_and_stays_within_the_table(text):
    variables = entries(text)
    units = {"Time": "Month"} | {name: unit.partition(" [")[0] for name, (_, unit, _) in variables.items()}
    spans = {"Time": (0, 240), "year": (1988, 2008), "month of the year": (1, 12)}
    tables = re.findall(
        r"WITH LOOKUP\((.+?), \(\[\((.+?),.+?\)-\((.+?),", " ".join(parts[0] for parts in variables.values())
    )
    assert len(tables) > 40
    for looked_up, first, last in tables:
        read = [word.strip() for word in re.split(r"[^\w ]", looked_up) if word.strip() in units]
        if units[read[0]] != "Dmnl":
            assert f"/ {read[-1]}" in looked_up and variables[read[-1]][:2] == ["1", units[read[0]]]
        if held := re.fullmatch(r"MIN\(MAX\(.+, (.+)\), (.+)\)(?: \* (.+))?", looked_up):
            low, high = (float(end) * float(held[3] or 1) for end in held.groups()[:2])
        else:
            low, high = spans[read[0]]
        assert float(first) <= low and high <= float(last), looked_up


def test_the_heading_says_what_the_file_is():
    heading = " ".join(
        export_vensim(Scenario("Mine", changes={"survival.adult": 0.8}), 7).split("|")[0].split()
    )
    for told in ("Scenario: Mine", "surviving a year: 80%", "run 7", "left out: seals", STAND_IN_NOTE):
        assert told in heading


@pytest.mark.parametrize(
    ("formula", "written"),
    [
        ("1 - (2 - 3) - 4", "1 - (2 - 3) - 4"),
        ("1 / (2 * 3) * (4 + 5)", "1 / (2 * 3) * (4 + 5)"),
        ("(2 ** 3) ** (1 / 4) * -1", "(2 ^ 3) ^ (1 / 4) * (-1)"),
        ("-(TIME + 1) if TIME == 2 else 0", "IF THEN ELSE(Time = 2, -(Time + 1), 0)"),
    ],
)
def test_brackets_keep_a_formulas_meaning(formula, written):
    assert VENSIM.write(parse(formula)) == written


def test_a_switch_at_zero_takes_its_terms_away():
    assert substitute(parse("[eggs] * (1 - min([on] * [lost], 1)) + [on] * [more]"), {"on": 0.0}) == "eggs"


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["penguin-sd", "export-vensim", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, capsys.readouterr().err

    return run


def test_the_command_writes_the_chosen_scenario_and_run(command, tmp_path):
    out = tmp_path / "today.mdl"
    status, _ = command(
        "robben_today", "--set", "management.island_closure={2025=1}", "--run", 5, "--out", out
    )
    scenario = ScenarioFlags(["management.island_closure={2025=1}"]).load("robben_today")
    assert scenario.value_in("management.island_closure", 2025) == 1
    assert status == 0
    assert out.read_text("utf-8") == export_vensim(scenario, 5) != export_vensim(scenario, 0)


@pytest.mark.parametrize(
    ("arguments", "name", "told"),
    [
        (["--run", "-1"], "model.mdl", "The run is -1"),
        (["--set", "survival.adult=2"], "model.mdl", "survival.adult"),
        ([], "model.xlsx", "must end in .mdl"),
        ([], "absent/model.mdl", "there is no folder"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(command, tmp_path, arguments, name, told):
    status, message = command(*arguments, "--out", tmp_path / name)
    assert status == 2
    assert told in message
    assert not list(tmp_path.iterdir())
