"""The How it works page: its diagrams, its equations in words, and its assumptions."""

import re
from html import escape

import pytest

from penguin_sd import load_scenario
from penguin_sd.equations.birds import LIFE_CYCLE
from penguin_sd.equations.system import QUANTITIES, label, system_of
from penguin_sd.model.parameters import LEVERS, PARAMETERS, PRESSURES, SECTIONS
from penguin_sd.model.replay import Replay
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.diagrams import influences, life_story, movements
from penguin_sd.ui.how_it_works import equation_in_words, provenance
from penguin_sd.words import whole
from tests.vensim.scenarios import IN_OTHER_SIMULATORS, NO_FISH


def text_of(app):
    return "\n".join(element.value for element in [*app.markdown, *app.caption, *app.subheader])


def assumptions_in(app):
    return next(html.proto.body for html in app.get("html") if 'class="assumptions"' in html.proto.body)


def run_on(app, tab):
    app.session_state["how_it_works_tab"] = tab
    app.run()
    assert not app.exception
    return app


@pytest.fixture
def page(open_page):
    return open_page("how_it_works")


def test_the_diagram_shows_the_chosen_future_of_the_current_scenario(open_with):
    scenario = Scenario("My **bold** colony", changes={"colony.initial_adults": 9000})
    app = open_with(scenario, "how_it_works")
    app.number_input(key="explained_future").set_value(8).run()
    flows = Replay(scenario, 7).columns
    for verb, column in (("Laid", "eggs_laid"), ("Hatch", "eggs_hatched"), ("Fledge", "chicks_fledged")):
        assert f">{verb}: {whole(flows[column].sum() / 20)}<" in text_of(app)
    assert r"future 8 of 1,000 in My \*\*bold\*\* colony: one possibility" in text_of(app)


def test_the_arrows_of_each_stage_add_up_to_its_change():
    system = system_of(IN_OTHER_SIMULATORS["everything"])
    for stage in LIFE_CYCLE:
        held = sum(system.series[stock] for stock in stage.stocks)
        net = sum(each.each_year * (each.enters - each.leaves) for each in movements(stage, system).values())
        assert 20 * net == pytest.approx(held[-1] - held[0], abs=1e-6), f"A flow of {stage.name} has no verb."


def test_every_pressure_and_lever_is_drawn_and_reaches_a_stage(page):
    drawn = influences(system_of(Scenario()))
    targets = {each.name: each.targets for group in drawn.values() for each in group}
    for name in [*(SECTIONS[key].label for key in PRESSURES), *(PARAMETERS[key].label for key in LEVERS)]:
        assert targets[name]
        assert f">{name}</text>" in text_of(page)
    assert targets["Island closure"] == targets["Gulls"] == ["Eggs", "Chicks"]
    assert targets["Emigration"] == targets["Unexplained change"] == ["Adults and one-year-olds"]
    assert len(targets["Food"]) == 5
    assert "Seals (off)" in text_of(page)
    assert "Sharks (on)" in text_of(page)


def test_a_lever_reaches_the_stage_that_its_basis_names():
    actions = influences(system_of(load_scenario("dyer")))["What you can do"]
    targets = {each.name: each.targets for each in actions}
    assert targets["Island closure"] == targets["Artificial nests"] == ["Chicks"]
    assert targets["Predator control"] == ["Adults and one-year-olds"]


@pytest.mark.parametrize(("basis", "is_named"), [("maram", True), ("experiment", False)])
def test_what_closure_adds_to_growth_is_not_called_unexplained(basis, is_named):
    closed = {"management.island_closure": 1, "evidence.closure_basis": basis, "run.years": 3}
    assert ("closure" in life_story(system_of(load_scenario("dyer").with_values(closed)))) == is_named


@pytest.mark.parametrize(
    "scenario", [Scenario(), Scenario(food_table=NO_FISH), IN_OTHER_SIMULATORS["everything"]]
)
def test_every_equation_reads_as_words_and_names_its_causes(scenario):
    system = system_of(scenario)
    for name, quantity in QUANTITIES.items():
        equation = " ".join(equation_in_words(quantity, system))
        shown = f"{label(name)} {quantity.meaning} {equation} {provenance(quantity)}"
        shown = shown.replace("MurrayChr/ap_rehab_surv", "")  # A source's own name, and no key of ours.
        assert not re.search(r"_|[a-z]\.[a-z]|MONTH|TIME|[\[\]{}]", shown), shown
        if quantity.role != "parameter":
            assert equation.count("**") >= 2 * len(set(quantity.causes) - set(quantity.shaped_by))
    assert len(set(map(label, QUANTITIES))) == len(QUANTITIES)


@pytest.mark.parametrize(("scenario", "answer"), [("baseline", "yes"), ("dyer", "no")])
def test_a_chosen_basis_is_not_put_down_to_chance(scenario, answer):
    chosen = QUANTITIES["Closure acts through food"]
    (told,) = equation_in_words(chosen, system_of(load_scenario(scenario).with_values({"run.years": 1})))
    assert f"basis of island closure**, and is {answer} " in told
    assert "chance" not in provenance(chosen)


def test_a_cause_can_be_followed(page):
    run_on(page, "Equations")
    assert page.subheader[0].value == "Total adults"
    assert len(page.get("plotly_chart")) == 9
    page.button(key="Or start again from:Hatching success").click()
    run_on(page, "Equations")
    page.button(key="cause:All effects on eggs").click()
    run_on(page, "Equations")
    assert page.subheader[0].value == "All effects on eggs"
    assert "**Effect of sharks on eggs**" in text_of(page)
    assert text_of(page).count("switched off") == 2


def test_a_topic_narrows_the_list(page):
    run_on(page, "Equations").selectbox(key="traced_topic").set_value("Floods")
    run_on(page, "Equations")
    assert page.subheader[0].value == "Floods this month"
    assert len(page.selectbox(key="traced_quantity").options) < 10


@pytest.mark.parametrize(
    "scenario",
    [IN_OTHER_SIMULATORS["everything"], Scenario(changes={"colony.initial_adults": 0, "run.years": 1})],
)
def test_each_kind_of_quantity_can_be_shown(open_with, scenario):
    app = open_with(scenario, "how_it_works")
    one_of_each = {quantity.role: name for name, quantity in QUANTITIES.items()}
    for name in (*one_of_each.values(), "Year", "catastrophic_oil.spills", "survival.adult", "food.sampling"):
        app.session_state["traced_quantity"] = name
        assert run_on(app, "Equations").subheader[0].value == label(name)


def test_every_parameter_is_among_the_assumptions_with_its_source(open_with):
    scenario = Scenario(changes={"colony.name": "<b>Dassen</b>", "survival.adult": 0.8})
    app = run_on(open_with(scenario, "how_it_works"), "Assumptions")
    listed = assumptions_in(app)
    for parameter in PARAMETERS.values():
        assert f"<dt>{escape(parameter.label)}</dt>" in listed
        assert escape(parameter.source) in listed
    for told in ("Eggs hatch after 1 month", "stand-in data", "the source is for 88%", "&lt;b&gt;Dassen"):
        assert told in listed

    app.session_state["basis"] = "measured"
    listed = assumptions_in(run_on(app, "Assumptions"))
    assert set(re.findall("<em>(.*?)</em>", listed)) == {"Measured"}


def test_the_glossary_is_in_order(page):
    terms = re.findall(r"^\*\*(.+?)\.\*\* ", text_of(run_on(page, "Glossary")), re.MULTILINE)
    assert {"Fledging", "Future", "Log-odds"} <= set(terms)
    assert terms == sorted(terms, key=str.lower)
