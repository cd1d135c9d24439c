"""Follow any quantity back to its causes, with each one's course in one future."""

import numpy as np
import streamlit as st

from penguin_sd.equations.breeding import BREEDING
from penguin_sd.equations.catalogue import QUANTITIES, effects_of, label
from penguin_sd.equations.food import NEAR_ISLAND
from penguin_sd.equations.quantity import YES_OR_NO, Role
from penguin_sd.equations.survival import STAGES
from penguin_sd.equations.system import System
from penguin_sd.model.declaration import CALENDAR_YEAR, SHARE, TIMES
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.explain.future import chosen_future, future_note
from penguin_sd.ui.explain.wording import amount, equation_in_words, provenance, setting
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets import charts
from penguin_sd.words import MONTHS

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
