"""The one thread pool that all simulations share."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import TypeVar

Task = TypeVar("Task")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_pool = ThreadPoolExecutor(CORES, thread_name_prefix="penguin-runs")


def _new_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(CORES, thread_name_prefix="penguin-runs")


if hasattr(os, "register_at_fork"):
    # A forked child inherits the pool but not its threads.
    os.register_at_fork(after_in_child=_new_pool)


def share_out(work: Callable[[Task], None], tasks: Sequence[Task], threads: int) -> None:
    """Do every task, with the help of whichever pool threads are free.

    The caller works too, and never waits for a helper to start. So one visitor's long job cannot
    hold up another's short one.
    """
    waiting: SimpleQueue[Task] = SimpleQueue()
    for task in tasks:
        waiting.put(task)

    def take_tasks(action: Callable[[Task], object] = work) -> None:
        try:
            while True:
                action(waiting.get_nowait())
        except Empty:
            return

    helpers = [_pool.submit(take_tasks) for _ in range(min(threads, len(tasks)) - 1)]
    try:
        take_tasks()
    finally:
        take_tasks(lambda abandoned: None)  # After Ctrl+C, leave the helpers nothing more to do.
        for helper in helpers:
            if not helper.cancel():
                helper.result()
