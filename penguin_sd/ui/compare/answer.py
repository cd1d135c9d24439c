"""A comparison on the page: a sentence, the overlay, the tables and the exports."""

import streamlit as st

from penguin_sd.analysis.comparison.compare import Comparison, distinct
from penguin_sd.analysis.comparison.notes import levers_and_more_differ
from penguin_sd.game.rules import Game, GameSetup
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.state.session import workspace
from penguin_sd.ui.text import plain, show_table
from penguin_sd.ui.widgets.charts import (
    DASHES,
    MARKERS,
    NEUTRAL,
    PALETTE,
    Band,
    axis_title,
    band_chart,
    band_note,
    scenario_colour,
    show,
)
from penguin_sd.ui.widgets.scenario_files import EXCEL, in_hand, quoted_name
from penguin_sd.ui.widgets.sentences import against, course, final_range, gain_range

CHART_HEIGHT = 420
MOST_GAMES_EXPORTED = 5

_MOST_BANDS_AT_FIRST = 3


def _name(scenario: Scenario) -> str:
    return plain(quoted_name(scenario))


def comparison_sentence(comparison: Comparison, measure: str) -> str:
    reference, *others = comparison.scenarios
    if not others:
        results = comparison.results[0]
        return (
            f"With {_name(reference)} the colony {course(results, measure)}. {final_range(results, measure)} "
            "Keep or add another scenario to set beside it."
        )
    gains = {index: comparison.gain(index, measure) for index in range(1, len(others) + 1)}
    # Gains counted in different years cannot be ranked.
    year = max(gain.year for gain in gains.values())
    rivals = [index for index, gain in gains.items() if gain.year == year]
    best = max(rivals, key=lambda index: gains[index].mean)
    gain, name = gains[best], _name(comparison.scenarios[best])
    which = f" that reach {year}" if len(rivals) < len(others) else ""
    subject = name if len(rivals) == 1 else f"Of the {len(rivals)} alternatives{which}, {name} does best. It"
    sentence = (
        f"{subject} gives {against(gain, _name(reference))}. {gain_range(gain, comparison.results[best])}"
    )
    if levers_and_more_differ(comparison.scenarios[best], reference):
        sentence += " That is not the levers' doing alone: see “What differs”, below."
    return sentence


def colours(comparison: Comparison) -> list[str]:
    """Each scenario's own colour, unless an earlier one in this comparison has it too."""
    listed = {in_hand().fingerprint, *(kept.scenario.fingerprint for kept in workspace().kept_scenarios())}
    own = [scenario_colour(each) if each.fingerprint in listed else NEUTRAL for each in comparison.scenarios]
    spare = (colour for colour in PALETTE if colour not in own)
    return [next(spare) if colour in own[:index] else colour for index, colour in enumerate(own)]


def overlay(comparison: Comparison, measure: str) -> None:
    chart = st.container()
    few = len(comparison.scenarios) <= _MOST_BANDS_AT_FIRST
    with st.container(horizontal=True, vertical_alignment="center"):
        shade_all = few or st.toggle("All bands", key="all_bands")
        runs = min(results.runs for results in comparison.results)
        by_chance = any(scenario["run.random"] for scenario in comparison.scenarios)
        only_first = "" if shade_all else f" Only the band of {_name(comparison.scenarios[0])} is drawn."
        same_runs = all(results.runs == runs for results in comparison.results)
        note = (
            band_note(runs, by_chance) if same_runs else "Each line is a middle future, in a band of 9 in 10."
        )
        st.caption(note + only_first, width="stretch")
    bands = [
        Band.of(
            results,
            measure,
            colour=colour,
            dash="dash" if colour == NEUTRAL else DASHES[0],
            marker=None if colour == NEUTRAL else MARKERS[PALETTE.index(colour)],
            shaded=shade_all or index == 0,
        )
        for index, (results, colour) in enumerate(zip(comparison.results, colours(comparison), strict=True))
    ]
    with chart:
        figure = band_chart(*bands, output=measure, height=CHART_HEIGHT)
        show(
            figure, "overlay", f"{axis_title(measure)}, for each scenario. The tables below give the figures."
        )


def tables(comparison: Comparison, measure: str) -> None:
    from penguin_sd.files.reports import comparison_tables

    several = len(comparison.scenarios) > 1
    for exhibit in (
        comparison_tables.outcomes(comparison),
        *([comparison_tables.gains(comparison, [measure])] if several else []),
        comparison_tables.risk(comparison),
        *([comparison_tables.changes(comparison)] if several else []),
        comparison_tables.shared_changes(comparison),
    ):
        st.subheader(plain(exhibit.title), anchor=False)
        if exhibit.note:
            st.caption(exhibit.note)
        if exhibit.rows:
            header = distinct([plain(heading) for heading in exhibit.header])
            rows = [
                dict(zip(header, (plain(cell, 200) for cell in row), strict=True))
                for row in exhibit.in_words()
            ]
            show_table(rows, exhibit.title)


def exports(comparison: Comparison) -> None:
    """Each file is made when its button is pressed, on a thread that sees no session."""
    own, chosen_colours = workspace(), colours(comparison)

    def workbook() -> bytes:
        from penguin_sd.files.reports.comparison_workbook import comparison_workbook

        played = [stored for stored in own.games.all() if stored.turns][:MOST_GAMES_EXPORTED]
        games = [Game(GameSetup.from_dict(stored.setup), stored.turns) for stored in reversed(played)]
        return comparison_workbook(comparison, games, chosen_colours)

    def brief() -> str:
        from penguin_sd.files.reports.brief import comparison_brief

        return comparison_brief(comparison, chosen_colours)

    st.download_button(
        "Download Excel",
        workbook,
        "penguin_comparison.xlsx",
        EXCEL,
        key="excel",
        type="primary",
        on_click="ignore",
        help=f"This comparison with its charts, sources and caveats, and your last {MOST_GAMES_EXPORTED} games.",
    )
    st.download_button(
        "Printable brief",
        brief,
        "penguin_brief.html",
        "text/html",
        key="brief",
        on_click="ignore",
        help="One web page that opens without the internet, and prints.",
    )
