"""The server's long jobs: a few run at a time, one for each visitor, and equal jobs are done once."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from penguin_sd.errors import InputError
from penguin_sd.progress import Cancelled, Progress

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
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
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
            job.watchers[visitor] = self._clock()
            self._start_what_fits()
            return job

    def watch(self, visitor: str, job: Job) -> None:
        with self._changed:
            if visitor in job.watchers:
                job.watchers[visitor] = self._clock()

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
                if all(self._clock() - seen > FORSAKEN_AFTER_SECONDS for seen in job.watchers.values()):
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
