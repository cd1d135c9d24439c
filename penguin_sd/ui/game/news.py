"""The years played, in words."""

from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape

import streamlit as st

from penguin_sd.game.happenings import EVERYDAY, Flows
from penguin_sd.game.missions.options import PRESSURES
from penguin_sd.game.saved import AnyGame
from penguin_sd.game.story import YearReport
from penguin_sd.ui.game.wording import choices_in_words
from penguin_sd.ui.widgets.controls import CAUTION_MARK
from penguin_sd.words import counted, signed, whole

_MOST_CAUSES = 4


def headline(reports: Sequence[YearReport], footnote: str = "") -> str:
    """HTML for the last turn: what cost the most birds in its years, and where the birds came from and went."""
    worst = max(reports, key=lambda report: report.events[0].cost if report.events else 0)
    lead, *rest = worst.news
    mark = f"{CAUTION_MARK} " * any(event.is_blow for event in worst.events)
    # A phone has room for one more sentence: how an emergency ended, or else the good news.
    emergencies = [event.sentence for event in worst.events if event.pressure in PRESSURES.values()]
    rest.sort(key=lambda sentence: (sentence not in emergencies, sentence not in worst.good_news))
    return (
        f'<div class="game-news"><p><b>{worst.year}: {mark}{escape(lead)}</b> {escape(" ".join(rest[:1]))}'
        f'<span class="game-wide"> {escape(" ".join(rest[1:]))}</span> <em>{escape(footnote)}</em></p>'
        f"{_flows([report.flows for report in reports], reports[0].year, reports[-1].year)}</div>"
    )


def _summed(flows: Iterable[tuple[str, int]]) -> list[tuple[str, int]]:
    totals: Counter[str] = Counter()
    for cause, birds in flows:
        totals[cause] += birds
    return sorted(totals.items(), key=lambda flow: (flow[0] != EVERYDAY, -flow[1]))


def _flows(years: Sequence[Flows], first: int, last: int) -> str:
    came = _summed(flow for year in years for flow in year.came)
    went = _summed(flow for year in years for flow in year.went)
    if len(went) > _MOST_CAUSES:
        went[_MOST_CAUSES - 1 :] = [("other causes", sum(lost for _, lost in went[_MOST_CAUSES - 1 :]))]
    longest = max(sum(birds for _, birds in side) for side in (came, went)) or 1

    def row(kind: str, sign: int, side: Sequence[tuple[str, int]]) -> str:
        bars = "".join(f'<i style="width:{100 * birds / longest:.1f}%"></i>' for _, birds in side)
        words = ", ".join(f"<b>{signed(sign * birds)}</b>&nbsp;{escape(cause)}" for cause, birds in side)
        return f'<div class="game-flow {kind}"><span>{bars}</span><small>{words or "none"}</small></div>'

    span = f"in {first}" if first == last else f"from {first} to {last}"
    label = f"{years[0].birds.capitalize()} that came and went {span}"
    caption = f"<small>{label}:</small>" * (first != last)
    return (
        f'<div role="group" aria-label="{label}">{caption}{row("came", 1, came)}{row("went", -1, went)}</div>'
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
    """List the years played, newest first. It is one element, since a long game has many."""
    log = st.expander("Year by year", key=f"{key}-log", on_change="rerun")
    if log.open:
        log.markdown("\n\n".join(_in_full(game, report) for report in reversed(reports)))
