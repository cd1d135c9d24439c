"""The years played, in words."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from penguin_sd.game.happenings import Flows
from penguin_sd.game.saved import AnyGame
from penguin_sd.game.story import YearReport
from penguin_sd.ui.game.wording import choices_in_words
from penguin_sd.ui.widgets.controls import CAUTION_MARK
from penguin_sd.words import counted, signed, whole

_MOST_CAUSES = 3


def headline(reports: Sequence[YearReport]) -> str:
    """HTML for the last turn: what cost the most birds in its years, and where the birds came from and went."""
    worst = max(reports, key=lambda report: report.events[0].cost if report.events else 0)
    lead, *rest = map(escape, worst.news)
    mark = f"{CAUTION_MARK} " * any(event.is_blow for event in worst.events)
    last = reports[-1]
    # A phone has room for one more sentence. In a year of growth it is the good news.
    if worst.good_news and worst.flows.after >= worst.flows.before:
        rest.sort(key=lambda sentence: sentence != escape(worst.good_news[0]))
    return (
        f'<div class="game-news"><p><b>{worst.year}: {mark}{lead}</b> {" ".join(rest[:1])}'
        f'<span class="game-wide"> {" ".join(rest[1:])}</span></p>{_flows(last.year, last.flows)}</div>'
    )


def _flows(year: int, flows: Flows) -> str:
    went = list(flows.went)
    if len(went) > _MOST_CAUSES:
        went[_MOST_CAUSES - 1 :] = [("other causes", sum(lost for _, lost in went[_MOST_CAUSES - 1 :]))]
    longest = max(sum(birds for _, birds in side) for side in (flows.came, went)) or 1

    def row(kind: str, sign: int, side: Sequence[tuple[str, int]]) -> str:
        bars = "".join(f'<i style="width:{100 * birds / longest:.1f}%"></i>' for _, birds in side)
        words = ", ".join(f"<b>{signed(sign * birds)}</b> {escape(cause)}" for cause, birds in side)
        return f'<div class="game-flow {kind}"><span>{bars}</span><small>{words or "none"}</small></div>'

    return (
        f'<div role="group" aria-label="{flows.birds.capitalize()} that came and went in {year}">'
        f"{row('came', 1, flows.came)}{row('went', -1, went)}</div>"
    )


def _in_full(game: AnyGame, report: YearReport) -> str:
    flows, blows = report.flows, {event.sentence for event in report.events if event.is_blow}
    news = [f"**{CAUTION_MARK} {sentence}**" if sentence in blows else sentence for sentence in report.news]
    moves = [f"{signed(birds)} {cause}" for cause, birds in flows.came]
    moves += [f"{signed(-birds)} {cause}" for cause, birds in flows.went]
    return (
        f"**{report.year}** began with {whole(flows.before)} and ended with {counted(flows.after, flows.birds)}. "
        f"{' '.join(news)}  \n:small[You chose {choices_in_words(game, report.year - game.setup.start_year)}. "
        f"{' '.join(sentence for _, sentence in report.conditions)} Came and went: {', '.join(moves) or 'none'}.]"
    )


def year_log(game: AnyGame, reports: Sequence[YearReport], key: str) -> None:
    """Newest first, as one element, since a long game has many."""
    log = st.expander("Year by year", key=f"{key}-log", on_change="rerun")
    if log.open:
        log.markdown("\n\n".join(_in_full(game, report) for report in reversed(reports)))
