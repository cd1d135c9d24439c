import threading

import pytest

from penguin_sd.errors import InputError
from penguin_sd.ui.jobs import MOST_KEPT, MOST_RUNNING, MOST_WAITING, JobBoard

PATIENCE = 60


@pytest.fixture
def release():
    event = threading.Event()
    yield event
    event.set()


@pytest.fixture
def endless(release):
    def work(progress):
        while not release.wait(0.005):
            progress(0.5, "Working")
        return "done"

    return work


def test_a_visitors_jobs_queue_behind_their_own_and_not_anothers(endless, release):
    board = JobBoard()
    greedy = [board.join("greedy", number, endless) for number in range(2 * MOST_RUNNING)]
    other = board.join("other", "short", lambda progress: 42)
    assert other.ended.wait(PATIENCE)
    assert other.result == 42
    assert {job.activity for job in greedy[1:]} == {"Waiting for its turn"}
    release.set()
    assert board.wait_until_idle(PATIENCE)
    assert {job.result for job in greedy} == {"done"}


def test_a_shared_job_stops_only_when_its_last_visitor_cancels(endless):
    board = JobBoard()
    job = board.join("first", "same", endless)
    assert board.join("second", "same", endless) is job
    board.leave("first", job)
    assert not job.ended.wait(0.05)
    board.leave("second", job)
    assert job.ended.wait(PATIENCE)
    assert job.was_stopped
    assert board.finished("same") is None


def test_a_job_stops_when_its_visitor_has_gone(endless, monkeypatch):
    job = JobBoard().join("gone", "key", endless)
    assert not job.ended.wait(0.05)
    monkeypatch.setattr("penguin_sd.ui.jobs.FORSAKEN_AFTER_SECONDS", 0.01)
    assert job.ended.wait(PATIENCE)
    assert job.was_stopped


def test_the_queue_and_the_kept_answers_are_bounded(endless, release):
    board = JobBoard()
    for number in range(MOST_WAITING + 1):
        board.join("greedy", number, endless)
    with pytest.raises(InputError, match="busy"):
        board.join("greedy", "one more", endless)
    release.set()
    assert board.wait_until_idle(PATIENCE)
    assert sum(board.finished(number) is not None for number in range(100)) == MOST_KEPT


def test_a_failure_reaches_the_visitor_and_is_not_kept():
    board = JobBoard()
    job = board.join("visitor", "key", lambda progress: 1 / 0)
    assert board.wait_until_idle(PATIENCE)
    assert isinstance(job.error, ZeroDivisionError)
    assert board.finished("key") is None
