"""The text of How it works: each equation traced to its sources, the assumptions, and the glossary."""

from collections import Counter
from html import escape
from typing import NamedTuple

import numpy as np
import streamlit as st

from penguin_sd.equations.birds import BREEDING, STAGES
from penguin_sd.equations.pressures import NEAR_ISLAND
from penguin_sd.equations.quantity import (
    COUNT,
    INDEX,
    MONTH,
    TIME,
    YES_OR_NO,
    Formula,
    Notation,
    Operation,
    Quantity,
    Role,
    substitute,
)
from penguin_sd.equations.system import QUANTITIES, System, effects_of, label
from penguin_sd.model.caveats import EFFORT_NOTE, FITTED_NOTE
from penguin_sd.model.declaration import CALENDAR_YEAR, SHARE, TIMES, Basis, Parameter
from penguin_sd.model.food import LOCAL_MEDIAN_T, STAND_IN_NOTE
from penguin_sd.model.parameters import (
    ACTIONS,
    FLEDGING_MONTHS,
    HATCHING_MONTHS,
    PARAMETERS,
    PREDATOR_CONTROL,
    SECTIONS,
)
from penguin_sd.model.scenario import Scenario
from penguin_sd.reports.glossary import ENTRIES
from penguin_sd.sardine import CRASH_NOTE
from penguin_sd.ui.diagrams import chosen_future, future_note
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets import charts
from penguin_sd.words import MONTHS, listed

# --- Equations and values in plain words, as Markdown.

_ROLES = {
    Role.STOCK: "A stock",
    Role.MEMORY: "Carried over from last month",
    Role.FLOW: "A flow",
    Role.TOTAL: "A total",
    Role.STEP: "Worked out",
    Role.TABLE: "Read from a table",
    Role.DRAW: "Drawn by chance",
    Role.CHOICE: "Set by your choice",
    Role.PARAMETER: "A value that you can change",
}

_WORDS = Notation(
    lambda name: "the months since the start" if name == TIME else f"**{plain(label(name))}**",
    lambda number: np.format_float_positional(number, trim="-").replace("-", "−"),
    {
        "if": "{1} if {0}; otherwise {2}",
        "-": "{0} − {1}",
        "*": "{0} × {1}",
        "/": "{0} ÷ {1}",
        "**": "{0} to the power {1}",
        "<": "{0} is below {1}",
        "<=": "{0} is at most {1}",
        ">": "{0} is above {1}",
        "==": "{0} equals {1}",
        "negative": "−{0}",
        "min": "the smaller of ({0} and {1})",
        "max": "the larger of ({0} and {1})",
        "between": "({0}, kept between {1} and {2})",
        "logit": "the log-odds of ({0})",
        "exp": "e to the power of ({0})",
        "log": "the natural logarithm of ({0})",
        "logistic": "the share whose log-odds are ({0})",
        "whole": "the whole part of ({0})",
        "remainder": "the remainder of ({0} ÷ {1})",
    },
)


def in_words(formula: Formula) -> str:
    """A formula as Markdown. Dividing by one month changes only a unit, so it is left unsaid."""
    formula = substitute(formula, {MONTH: 1.0})
    text = _WORDS.write(formula)
    if isinstance(formula, Operation) and formula.name == "between":
        return text[1:-1]
    # Each term of a plain sum gets a line. The backslash keeps Markdown from making a list of them.
    return text.replace(" + ", "  \n\\+ ").replace(" − ", "  \n− ") if _is_plain_sum(formula) else text


def _is_plain_sum(formula: Formula) -> bool:
    if isinstance(formula, Operation):
        return formula.name in ("+", "-") and all(map(_is_plain_sum, formula.operands))
    return isinstance(formula, str)


def equation_in_words(quantity: Quantity, system: System) -> list[str]:
    """How a quantity is worked out, as paragraphs of Markdown."""
    if quantity.is_stock:
        each_month = "Each month it changes by  \n" if quantity.role is Role.STOCK else "Next month it is "
        return [f"{each_month}{in_words(quantity.formula)}.", f"It starts at {in_words(quantity.start)}."]
    if quantity.role is Role.PARAMETER:
        return [f"In this scenario: {plain(setting(quantity.name, system))}."]
    shaping = listed([in_words(key) for key in quantity.shaped_by])
    if quantity.role is Role.DRAW:
        when = "" if quantity.formula == TIME else f" for each {in_words(quantity.formula)}"
        according = f", according to {shaping}" if shaping else ""
        return [f"It has no equation: each future draws its own{according or when}."]
    if quantity.values and quantity.name not in system.tables:
        # A table whose value never changes in the run has become a constant.
        always = amount(float(system.series[quantity.name][0]), quantity.unit)
        source = shaping if quantity.role is Role.CHOICE else in_words(quantity.formula)
        return [f"It is read from {source}, and is {always} throughout this scenario."]
    if quantity.role is Role.TABLE:
        unit = QUANTITIES[quantity.causes[0]].unit
        points = (
            f"{amount(at, unit)} gives {amount(value, quantity.unit)}"
            for at, value in system.tables[quantity.name]
        )
        return [f"It is read from {in_words(quantity.formula)}, along straight lines: {'; '.join(points)}."]
    return [f"= {in_words(quantity.formula)}"]


def provenance(quantity: Quantity) -> str:
    basis = f" Basis: {PARAMETERS[quantity.name].basis}." if quantity.role is Role.PARAMETER else ""
    return f"{_ROLES[quantity.role]}.{basis}" + (f" Source: {quantity.source}." if quantity.source else "")


def setting(key: str, system: System) -> str:
    return PARAMETERS[key].show(system.scenario[key])


def amount(number: float, unit: str) -> str:
    """Any quantity's value, shown as a parameter's would be."""
    if unit == YES_OR_NO:
        return "yes" if number else "no"
    shown_unit = "" if unit in (INDEX, COUNT) else unit.replace("share a month", "share")
    return Parameter("", "", 0, unit=shown_unit).show(int(number) if number == int(number) else number)


# --- Follow any quantity back to its causes, with each one's course in one future.

EVERY_TOPIC = "Every topic"
_TOPIC, _QUANTITY = "traced_topic", "traced_quantity"
_FOLLOWED, _EXPLANATION = "traced_by_button", "traced_explanation"
_STARTS = ("Total adults", *(stage.survival for stage in reversed(STAGES)), BREEDING, NEAR_ISLAND)
_TOPICS = [EVERY_TOPIC, *dict.fromkeys(quantity.topic for quantity in QUANTITIES.values())]
_SMOOTH = (Role.STOCK, Role.TOTAL)
_YEARS_AT_FIRST = 20
_CAUSES_IN_A_ROW = 3


def trace_view(scenario: Scenario) -> None:
    st.container(key="answer").markdown(
        "Choose any quantity in the model to see how it is worked out, and what drives it month by month."
    )
    quantity = QUANTITIES[_chosen_name()]
    text, course = st.columns(2, gap="medium")
    with course:
        chart = st.container(gap="xsmall")
        with st.container(horizontal=True, gap="medium"):
            system, months = chosen_future(scenario), _chosen_months(scenario)
        with chart:
            _show_course(quantity.name, system, months, charts.PALETTE[0], 230)
            st.caption(future_note(system))
    with text, st.container(key=_EXPLANATION):
        st.subheader(plain(label(quantity.name)), anchor=False)
        st.markdown(plain(quantity.meaning))
        st.container(border=True).markdown("\n\n".join(equation_in_words(quantity, system)))
        st.caption(plain(provenance(quantity)))
    if st.session_state.pop(_FOLLOWED, False):
        _bring_into_view(quantity.name)

    if causes := quantity.causes:
        st.markdown("**Its causes.** Each chart has its own scale. Choose a cause to follow it further back.")
    for first in range(0, len(causes), _CAUSES_IN_A_ROW):
        for column, cause in zip(st.columns(_CAUSES_IN_A_ROW), causes[first:], strict=False):
            with column.container(border=True, height="stretch", gap="xsmall"):
                _link(cause, "cause")
                _show_course(cause, system, months, charts.PALETTE[2], 150)
    for heading, names in (("It affects", effects_of(quantity.name)), ("Or start again from", _STARTS)):
        if names:
            st.markdown(f"**{heading}**")
            with st.container(horizontal=True, gap="xsmall"):
                for name in names:
                    _link(name, heading)


def _chosen_name() -> str:
    topic_column, name_column = st.columns([1, 2])
    topic = topic_column.selectbox("Topic", _TOPICS, key=_TOPIC, persist_state="session")
    names = [name for name, quantity in QUANTITIES.items() if topic in (EVERY_TOPIC, quantity.topic)]
    if st.session_state.get(_QUANTITY) not in names:
        st.session_state[_QUANTITY] = names[0]
    chosen: str = name_column.selectbox(
        "Quantity (type to search)", names, format_func=label, key=_QUANTITY, persist_state="session"
    )
    return chosen


def _chosen_months(scenario: Scenario) -> slice:
    first, last = scenario.start_year, scenario.end_year - 1
    if first == last:
        return slice(0, 12)
    at_first = (first, min(last, first + _YEARS_AT_FIRST - 1))
    start, end = st.slider("Years shown", first, last, at_first, key=f"traced_years:{first}:{last}")
    return slice(12 * (start - first), 12 * (end + 1 - first))


def _link(name: str, group: str) -> None:
    def follow() -> None:
        st.session_state[_TOPIC], st.session_state[_QUANTITY] = EVERY_TOPIC, name
        st.session_state[_FOLLOWED] = True

    st.button(plain(label(name)), key=f"{group}:{name}", on_click=follow, wrap=True)


def _bring_into_view(name: str) -> None:
    """The button that was pressed is gone, and was far down the page. The name makes each script a new one."""
    st.html(
        f"""<script>/* {name} */ setTimeout(() => {{
            const heading = document.querySelector(".st-key-{_EXPLANATION} h3");
            heading.tabIndex = -1;
            heading.style.outline = "none";
            heading.focus({{preventScroll: true}});
            document.querySelector(".st-key-{_TOPIC}").scrollIntoView({{block: "center"}});
        }}, 50)</script>""",
        unsafe_allow_javascript=True,
    )


def _show_course(name: str, system: System, months: slice, colour: str, height: int) -> None:
    """A chart by month, or words for what does not change."""
    quantity = QUANTITIES[name]
    if quantity.role is Role.PARAMETER and name not in system.tables:
        st.markdown(f"Set to {plain(setting(name, system))}.")
        return
    if name not in system.in_play:
        st.markdown("It plays no part in this scenario, because it is switched off.")
        return
    # Rounding leaves a trace in an emptied stock.
    values = np.round(system.series[name][months], 8) + 0.0
    if np.ptp(values) == 0:
        st.markdown(f"It stays at {plain(amount(float(values[0]), quantity.unit))} in these years.")
        return
    times = system.scenario.start_year + np.arange(months.start, months.stop) / 12
    is_share = quantity.unit.startswith(SHARE)
    digits = ".3~%" if is_share else "d" if quantity.unit == CALENDAR_YEAR else ",.6~r"
    trace = charts.line(label(name), times, values, colour) | {
        "line": {"color": colour, "width": 1.6, "shape": "linear" if quantity.role in _SMOOTH else "hv"},
        "customdata": [f"{MONTHS[month % 12]} {int(time)}" for month, time in enumerate(times)],
        "hovertemplate": f"%{{customdata}}: %{{y:{digits}}}<extra></extra>",
    }
    title = {TIMES: "times", YES_OR_NO: "1 is yes"}.get(quantity.unit, quantity.unit)
    layout = charts.time_layout(title, height)
    layout.update(showlegend=False, hovermode="closest", hoverdistance=-1)
    from_zero = not is_share and quantity.unit != CALENDAR_YEAR
    layout["yaxis"] |= {"tickformat": digits, "rangemode": "tozero" if from_zero else "normal"}
    lowest, highest = (amount(float(end), quantity.unit) for end in (values.min(), values.max()))
    alt = f"{label(name)} by month, between {lowest} and {highest}."
    charts.show(charts.figure_of([trace], layout), key=f"course:{height}:{name}", alt=alt)


# --- Every assumption, with its source and its basis.


class Assumption(NamedTuple):
    subject: str
    statement: str
    source: str
    note: str = ""


# fmt: off
STRUCTURE = (
    Assumption("Hatching time", f"Eggs hatch after {HATCHING_MONTHS} month. In the field it takes about 40 days.",
               "Thesis, section 5.4.4"),
    Assumption("Fledging time", f"Chicks fledge after {FLEDGING_MONTHS} months. In the field it takes 60 to 130 days.",
               "Thesis, section 5.4.3"),
    Assumption("Time", "The model moves a month at a time, and every bird has its birthday at December's end.",
               "Thesis, sections 5.1 and 5.3"),
    Assumption("The start",
               "The colony starts with the ages of a steady colony, and with no eggs, chicks or oiled birds.",
               "Thesis, section 5.3"),
    Assumption("Numbers, not individuals", "Birds are counted in fractions, and every bird that breeds finds a mate. "
               "The bad luck of a handful of birds is not modelled.", "Thesis, section 5.5.1"),
    Assumption("Average conditions", "The survival rates already include average food and predators. Only a departure "
               "from the average changes them.", "Thesis, sections 4.9 and 5.6.1"),
    Assumption("Pressures are independent", "Food, predators, weather and oil strike apart from each other, and their "
               "effects on survival add up as log-odds.", "Thesis, section 4.9"),
    Assumption("Fishing",
               "The catch lowers the fish near the island for one month, and so reaches only eggs and chicks. "
               "It does not change later fish stocks or the food of birds at sea.", "Thesis, section 5.6.5"),
    Assumption("Oil", "A spill is cleaned up within its month. Eggs and chicks are lost through their parents.",
               "Thesis, section 5.6.2"),
    Assumption("Yearly luck",
               "Predators and breeding vary from year to year within fixed bounds. The first year is average.",
               "Thesis, Tables B.7, B.10, B.15 and B.16"),
    Assumption("Left out",
               "Tourism and other disturbance, the effort of foraging, and the fish that other predators eat.",
               "Thesis, section 5.7"),
)

READINGS = (
    Assumption("Eggs", "Every egg hatches or is lost in its month. The printed equation would let eggs go missing.",
               "Thesis, Table B.1"),
    Assumption("Chicks", "Oil and floods can strike a chick in each of its three months.", "Thesis, Table B.2"),
    Assumption("Laying again", "Pairs whose nest ends between January and June may lay again in the next month.",
               "Thesis, section 5.5.3 and Table B.8"),
    Assumption("Broods lost",
               "We worked out the chance of losing a brood from the thesis's list of outcomes, because its "
               "equations are garbled. The two corrections apply only to broods of two.", "Thesis, Tables 5.2 and B.9"),
    Assumption("Oiled twice", "A bird that is oiled a second time dies, and so does an oiled first-year bird.",
               "Thesis, Tables B.3 to B.5"),
    Assumption("Small spills",
               "A month has one at most. So an average of 3 months between them means a spill in 1 month of 4.",
               "Thesis, Table B.12"),
    Assumption("Food before breeding",
               "Birds settle in December whether to breed next year, from the fish of the two years "
               "before the one that is ending. The thesis's text suggests a year's less delay than its equations have.",
               "Thesis, section 5.6.5.2 and Table B.20"),
    Assumption("Poor years at sea", "The thesis's mark for a poor year would lie below zero fish with these surveys. "
               "We put it at a tenth of the usual, at the least.", "Thesis, Table 5.4"),
)

OURS = (
    Assumption("Fish and catches",
               f"{STAND_IN_NOTE} The usual amount near the island is set to {LOCAL_MEDIAN_T:,} tonnes. "
               "You can load real figures on the Your data page.",
               "Robinson and Butterworth (2010); thesis, Table 7.15"),
    Assumption("Island closure",
               "Closure moves its share of the catch away from the island, to where it does not matter to the "
               "penguins. On today's colonies its worth comes from the closure experiment, or from MARAM's "
               "judgement, in place of the thesis's food pathway.", "Our equations"),
    Assumption("Oiling control",
               "It spares a share of the birds in each small spill, and does nothing against a large one. On today's "
               "colonies each future draws that share from a range that we assume.", "Our equation"),
    Assumption("Predator control", ACTIONS[PREDATOR_CONTROL].caveat, "Our equations"),
    Assumption("Scarce sardine",
               "When it is on, adult survival follows November's sardine, in place of the thesis's effect of food on "
               f"adults. {CRASH_NOTE}", "Robinson (2012); thesis, section 9.2"),
    Assumption("Optional pressures",
               "Seals, gulls, disease, emigration and shelter for nests are off unless you switch them on. "
               "Their values are ours, not measurements.", "Forms from the thesis, sections 4.9 and 9.2"),
    Assumption("Today's colonies",
               f"{FITTED_NOTE} The birds' rates and the named pressures are Robben Island's at every colony.",
               "Counts from Sherley et al. (2024)"),
    Assumption("Effort", EFFORT_NOTE, "Ours"),
)
# fmt: on

_FIXED = (
    ("How the model is built", "These are structure, so they have no slider.", "structure", STRUCTURE),
    ("Where the thesis is unclear", "We had to choose a reading.", "our reading", READINGS),
    ("What we added", "Stand-ins and equations that are not the thesis's.", Basis.ASSUMED.value, OURS),
)
_EVERYTHING = "Everything"
_PAPERS = (
    "**The thesis** is Cecchini (2012), MSc thesis, University of Cape Town. Robinson (2012) and Robinson and "
    "Butterworth (2010) are MARAM working papers. Sherley et al. (2024) is in Ostrich 95: 181–187."
)


def assumptions_view(scenario: Scenario) -> None:
    count = Counter(parameter.basis for parameter in PARAMETERS.values())
    st.container(key="answer").markdown(
        f"Of the values in the model, **{count[Basis.MEASURED]} were measured, {count[Basis.EXPERT]} are expert "
        f"opinion and {count[Basis.ASSUMED]} are our own assumptions**. Another {count[Basis.FITTED]} are fitted to "
        "counts, and the rest are your choices."
    )
    bases = dict.fromkeys([_EVERYTHING, *map(str, Basis), *(basis for _, _, basis, _ in _FIXED)])
    chosen = st.pills(
        "Show", list(bases), default=_EVERYTHING, required=True, format_func=str.capitalize, key="basis"
    )
    groups = [(title, summary, [(basis, each) for each in rows]) for title, summary, basis, rows in _FIXED]
    for section in SECTIONS.values():
        values = [(each.basis.value, _value_assumed(each, scenario)) for each in section.parameters]
        groups.append((section.label, section.summary, values))
    markup = ""
    for title, summary, members in groups:
        if rows := "".join(_row(basis, each) for basis, each in members if chosen in (_EVERYTHING, basis)):
            markup += f"<h3>{escape(title)}</h3><p>{escape(summary)}</p><dl>{rows}</dl>"
    st.html(f'<div class="assumptions">{markup}</div>')
    st.caption(_PAPERS)


def _value_assumed(parameter: Parameter, scenario: Scenario) -> Assumption:
    notes = [parameter.help, *parameter.known_ranges]
    if parameter.key in scenario.changes and parameter.basis is not Basis.SETTING:
        notes.insert(1, f"Changed in this scenario: the source is for {parameter.show(parameter.default)}.")
    value = parameter.show(scenario[parameter.key])
    return Assumption(parameter.label, value, parameter.source, " ".join(notes))


def _row(basis: str, assumption: Assumption) -> str:
    subject, statement, source, note = map(escape, assumption)
    return (
        f"<div><dt>{subject}</dt><dd>{statement}<small>{note}</small></dd>"
        f"<dd><em>{basis.capitalize()}</em><small>{source}</small></dd></div>"
    )


# --- The words that the app uses, and what they mean here.


def glossary_view() -> None:
    half = (len(ENTRIES) + 1) // 2
    for column, share in zip(st.columns(2, gap="medium"), (ENTRIES[:half], ENTRIES[half:]), strict=True):
        column.markdown("\n\n".join(share))
