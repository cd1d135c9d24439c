"""A long job on a page: it runs in the background, shows its progress, and can be cancelled."""

import html
import secrets
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar, cast

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.progress import Progress
from penguin_sd.ui.jobs.board import BOARD, Job
from penguin_sd.ui.live import Html, redraw_when, ticker
from penguin_sd.ui.text import show_problems

Answer = TypeVar("Answer")

_SECONDS_BEFORE_A_BAR = 0.3
_SECONDS_BETWEEN_LOOKS = 0.25


@dataclass
class _Place:
    """What one visitor has asked of one place on a page."""

    inputs: Hashable
    job: Job | None = None
    cancelled: bool = False


def long_job(
    name: str, inputs: Hashable, work: Callable[[Progress], Answer], *, button: str | None = None
) -> Answer | None:
    """The answer of `work(progress)`, or None while a button, a progress bar or a problem is shown instead.

    `name` is the job's place in the app. `inputs` must hold all that the answer depends on, because
    visitors who ask the same share one job and its answer, which nobody may change. New inputs cancel
    the old job. `work` runs on another thread, so it must not touch Streamlit; it should call
    `progress` often, which is where it is stopped. Without a `button` label the job starts at once.

    A page test calls `BOARD.wait_until_idle`, then runs the page again.
    """
    place = _place(name, inputs)
    if place.job is not None and place.job.was_stopped:  # The visitor was away for too long.
        place.job = None
    place.job = place.job or BOARD.finished((name, inputs))
    try:
        if place.job is None:
            if not _asked_for(name, place, button):
                return None
            place.job, place.cancelled = BOARD.join(_visitor(), (name, inputs), work), False
            place.job.ended.wait(_SECONDS_BEFORE_A_BAR)
        job = place.job
        if not job.ended.is_set() or job.was_stopped:
            _show_progress(name, place, job)
            return None
        if job.error is not None:
            place.job = None
            raise job.error
    except InputError as error:
        show_problems(error)
        return None
    return cast(Answer, job.result)


def _visitor() -> str:
    return str(st.session_state.setdefault("job_visitor", secrets.token_hex(8)))


def _place(name: str, inputs: Hashable) -> _Place:
    places: dict[str, _Place] = st.session_state.setdefault("job_places", {})
    earlier = places.get(name)
    if earlier is None or earlier.inputs != inputs:
        if earlier and earlier.job:
            BOARD.leave(_visitor(), earlier.job)
        places[name] = _Place(inputs)
    return places[name]


def _asked_for(name: str, place: _Place, button: str | None) -> bool:
    if button is None and not place.cancelled:
        return True
    offer = st.empty()
    with offer.container():
        if place.cancelled:
            st.caption("Cancelled.")
        pressed = st.button(button or "Start again", key=f"{name}_start", type="primary")
    if pressed:
        offer.empty()
    return pressed


def _show_progress(name: str, place: _Place, job: Job) -> None:
    visitor = _visitor()

    def bar() -> Html:
        BOARD.watch(visitor, job)
        words = f"{html.escape(job.activity)}: {job.share_done:.0%}"
        return Html(f'<label>{words}<progress value="{job.share_done:.2f}"></progress></label>')

    with st.container(horizontal=True, vertical_alignment="bottom"):
        ticker(f"{name}-progress", bar, _SECONDS_BETWEEN_LOOKS)
        redraw_when(f"{name}-end", job.ended.is_set, False, _SECONDS_BETWEEN_LOOKS)
        cancelled = st.button("Cancel", key=f"{name}_cancel")
    if cancelled:
        BOARD.leave(visitor, job)
        place.job, place.cancelled = None, True
        st.rerun()
