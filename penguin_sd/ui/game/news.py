"""The years played, in words."""

from collections.abc import Sequence

import streamlit as st

from penguin_sd.game.rules import Game
from penguin_sd.game.story import YearReport
from penguin_sd.ui.game.wording import choices_in_words
from penguin_sd.ui.widgets.controls import CAUTION_MARK
from penguin_sd.words import counted, signed


def _events(report: YearReport) -> list[str]:
    return [
        f"**{CAUTION_MARK} {event.sentence}**" if event.is_blow else event.sentence for event in report.events
    ] or ["A quiet year: no spill, flood or harsh weather did harm."]


def _count(report: YearReport) -> str:
    return (
        f"{counted(report.adults, 'adults')} ({signed(round(report.adults) - round(report.adults_before))})"
    )


def _bullets(lines: Sequence[str]) -> str:
    return "\n".join(f"- {line}" for line in lines)


def year_in_full(report: YearReport) -> None:
    events, conditions = st.columns([2, 3])
    events.markdown(f"**What happened in {report.year}**\n{_bullets(_events(report))}")
    conditions.markdown("  \n".join(f"**{topic}:** {sentence}" for topic, sentence in report.conditions))


def years_in_brief(game: Game, reports: Sequence[YearReport]) -> None:
    """Newest first, as one element, since a long game has many."""
    st.markdown(
        "\n\n".join(
            f"**{report.year}** ended with {_count(report)}. {' '.join(_events(report))}  \n"
            f":small[You chose {choices_in_words(game.setup, report.choices, report.year)}. "
            f"{' '.join(sentence for _, sentence in report.conditions)}]"
            for report in reversed(reports)
        )
    )


def year_log(game: Game, reports: Sequence[YearReport], key: str) -> None:
    log = st.expander("Year by year", key=f"{key}-log", on_change="rerun")
    if log.open:
        with log:
            years_in_brief(game, reports)
