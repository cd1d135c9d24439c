"""Long jobs, which run in the background while a page shows their progress."""

import html
import secrets
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

from penguin_sd.analysis.batches import Batches
from penguin_sd.errors import InputError
from penguin_sd.model.scenario import Scenario
from penguin_sd.progress import Cancelled, Progress
from penguin_sd.ui.live import Html, redraw_when, ticker
from penguin_sd.ui.text import show_problems

# --- The server's long jobs: a few run at a time, one for each visitor, and equal jobs are done once.

MOST_RUNNING = 6
MOST_WAITING = 60
MOST_KEPT = 32
# A browser wakes a tab in the background only once a minute.
FORSAKEN_AFTER_SECONDS = 90


@dataclass(eq=False)
class Job:
    key: Hashable
    work: Callable[[Progress], Any]
    starter: str
    watchers: dict[str, float] = field(default_factory=dict)
    """When each visitor who waits for it last looked."""
    share_done: float = 0.0
    activity: str = "Waiting for its turn"
    result: Any = None
    error: BaseException | None = None
    ended: threading.Event = field(default_factory=threading.Event)

    @property
    def was_stopped(self) -> bool:
        return isinstance(self.error, Cancelled)


class JobBoard:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[Job] = []
        self._running: list[Job] = []
        self._kept: OrderedDict[Hashable, Job] = OrderedDict()

    def finished(self, key: Hashable) -> Job | None:
        with self._changed:
            return self._kept.get(key)

    def join(self, visitor: str, key: Hashable, work: Callable[[Progress], Any]) -> Job:
        """The job with this key: done, under way, or else new."""
        with self._changed:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key]
            # A job without watchers is already stopping.
            under_way = (job for job in self._running + self._waiting if job.key == key and job.watchers)
            job = next(under_way, None)
            if job is None:
                if len(self._waiting) >= MOST_WAITING:
                    raise InputError(
                        f"The server is busy: {MOST_WAITING} analyses are waiting. Try again in a minute."
                    )
                job = Job(key, work, visitor)
                self._waiting.append(job)
            job.watchers[visitor] = time.monotonic()
            self._start_what_fits()
            return job

    def watch(self, visitor: str, job: Job) -> None:
        with self._changed:
            if visitor in job.watchers:
                job.watchers[visitor] = time.monotonic()

    def leave(self, visitor: str, job: Job) -> None:
        """The job stops once nobody waits for it."""
        with self._changed:
            job.watchers.pop(visitor, None)
            if not job.watchers and job in self._waiting:
                self._waiting.remove(job)
                job.error = Cancelled()
                job.ended.set()
                self._changed.notify_all()

    def wait_until_idle(self, seconds: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self._waiting and not self._running, seconds)

    def _start_what_fits(self) -> None:
        for job in list(self._waiting):
            if len(self._running) < MOST_RUNNING and all(job.starter != it.starter for it in self._running):
                self._waiting.remove(job)
                self._running.append(job)
                # A daemon, so that no job keeps a stopped server alive.
                threading.Thread(target=self._do, args=(job,), name="penguin-job", daemon=True).start()

    def _do(self, job: Job) -> None:
        def report(share_done: float, activity: str) -> None:
            with self._changed:
                if all(time.monotonic() - seen > FORSAKEN_AFTER_SECONDS for seen in job.watchers.values()):
                    job.watchers.clear()
                    raise Cancelled
            job.share_done, job.activity = min(max(share_done, 0.0), 1.0), activity

        try:
            report(0, "Starting")
            job.result = job.work(report)
        except BaseException as error:  # The page that waits for the job raises it again.
            job.error = error
        with self._changed:
            self._running.remove(job)
            if job.error is None:
                self._kept[job.key] = job
                while len(self._kept) > MOST_KEPT:
                    self._kept.popitem(last=False)
            job.ended.set()
            self._start_what_fits()
            self._changed.notify_all()


BOARD = JobBoard()


# --- A long job on a page: it runs in the background, shows its progress, and can be cancelled.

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


# --- An analysis of a scenario as a long job.


def analysis_job(
    name: str, analysis: Callable[..., Answer], scenario: Scenario, *more: Hashable, button: str | None = None
) -> Answer | None:
    """`analysis(scenario, *more)` as a long job, shared by all who ask it of the same values under any name."""
    inputs: tuple[Any, ...] = (scenario.renamed("Unnamed", ""), *more)
    work = partial(analysis, *inputs)
    return long_job(name, inputs, lambda progress: work(batches=Batches(progress)), button=button)
