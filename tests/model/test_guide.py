"""docs/add-a-pressure.md, followed word for word in a process of its own."""

import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs" / "add-a-pressure.md").read_text(encoding="utf-8")
PREDATOR, PREDATOR_TEST, ACTION, STEP, CALL, EQUATION, ACTION_TEST = re.findall(
    r"```python\n(.*?)```", GUIDE, re.DOTALL
)
# For each module: what is added, and a pattern for the place above which it goes.
ADDITIONS = {
    "penguin_sd.model.parameters.predators": (PREDATOR, r"^.+\n\Z"),
    "penguin_sd.model.parameters.actions": (ACTION, r"^MANAGEMENT = "),
    "penguin_sd.model.kernel.actions": (STEP, r"\Z"),
    "penguin_sd.model.kernel.calendar": (CALL, r"^    if month == DECEMBER:"),
    "penguin_sd.equations.pressures": (EQUATION, r"\Z"),
}

FOLLOW_THE_GUIDE = """
import hashlib, json, os, re, sys
from importlib.machinery import SourceFileLoader

additions, *tests = json.loads(sys.argv[1])
as_written = SourceFileLoader.get_code

def with_the_addition(loader, name):
    if name not in additions:
        return as_written(loader, name)
    source, (added, place) = loader.get_source(name), additions[name]
    at = re.search(place, source, re.MULTILINE).start()
    return compile(source[:at] + added + source[at:], loader.path, "exec")

SourceFileLoader.get_code = with_the_addition

# The files on disk are unchanged, so the kernel's cache must be told of the additions.
from penguin_sd import jit
of_files = jit.source_digest
jit.source_digest = lambda *files: hashlib.sha256((of_files(*files) + repr(additions)).encode()).hexdigest()

from tests.model import test_biology
for test in tests:
    scope = dict(vars(test_biology))
    exec(test, scope)
    scope[test.split()[1].partition("(")[0]]()

from penguin_sd import Scenario, simulate
from penguin_sd.analysis.drivers import find_drivers
from penguin_sd.files.vensim import export_vensim
from penguin_sd.game.free_play import FreeGame, FreeSetup
from penguin_sd.game.story import story_of
from penguin_sd.analysis.goals import Goal
from penguin_sd.reports.scenario import VIEWS
from tests.vensim.test_equations import assert_agrees

scenario = Scenario(changes={"mongooses.enabled": True, "run.years": 4, "run.runs": 48})
replay = simulate(scenario).replay()
assert replay.monthly["mongoose_abundance"].nunique() == 4
assert replay.losses_to("mongooses").any()
assert "mongoose_abundance" in VIEWS["Predators"]
assert "mongooses" in repr(story_of(FreeGame(FreeSetup(scenario, goal=Goal(1))).play({}))).lower()
assert "mongooses" in [driver.key for driver in find_drivers(scenario).drivers]
assert "mongoose abundance" in export_vensim(scenario).lower()
assert_agrees(scenario)

from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest
from penguin_sd import load_region, load_scenario, rank_actions
from penguin_sd.cli.scenarios import read_costs
from penguin_sd.equations.birds import LIFE_CYCLE
from penguin_sd.equations.system import system_of
from penguin_sd.game.missions.mission import ACTIONS as OFFERED
from penguin_sd.ui.diagrams import movements

KEY = "management.captive_breeding"
released = scenario.with_values({KEY: {1989: 40}})
assert_agrees(released)
shown = [movements(LIFE_CYCLE[2], system_of(each, 0)) for each in (scenario, released)]
assert ["Captive-bred" in each for each in shown] == [False, True]
for colonies, places in ((load_scenario("dyer"), 1), (load_region(), 6)):
    ranked = [each for each in rank_actions(colonies.with_values({"run.runs": 48})) if each["action"] == KEY]
    assert len(ranked) == places
    assert all(each["gain"]["share"] > 0 and each["basis"] == "our assumption" for each in ranked)
assert read_costs(["captive_breeding=7"], "").yearly == {KEY: 7}
assert OFFERED["captive_breeding"].explained(0) == "Releases 50 fledglings."

# AppTest would search every installed package for components, and the app uses none of theirs.
BidiComponentManager.discover_and_register_components = lambda *_, **__: None
app = AppTest.from_file(os.path.abspath("penguin_sd/ui/main.py"), default_timeout=120)
assert "Captive breeding" in [toggle.label for toggle in app.run().toggle]
colonies = app.switch_page(os.path.abspath("pages/colonies.py")).run()
assert "Captive breeding at Dyer Island" in [box.label for box in colonies.checkbox]
"""


def test_one_declaration_brings_a_predator_or_an_action_everywhere():
    followed = subprocess.run(
        [sys.executable, "-c", FOLLOW_THE_GUIDE, json.dumps([ADDITIONS, PREDATOR_TEST, ACTION_TEST])],
        cwd=ROOT,
        capture_output=True,
        check=False,
    )
    assert followed.returncode == 0, followed.stderr.decode(errors="replace")
