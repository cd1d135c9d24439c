"""The quick, seeded form of tests/fuzz/run.py. It runs in a process of its own, which the caps then bind."""

import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such caps.")

FAULTY = """
import re, sys, types
from tests.fuzz import run
run.MOST_CPU_SECONDS = 0.2
def faulty(fault):
    parse = lambda content: content == b"sound" or fault()
    return types.SimpleNamespace(parse=parse, examples=lambda: [b"sound"], mutate=lambda *_: b"", cases=1)
faults = [lambda: 1 / 0, lambda: re.match("(a+)+b", "a" * 99), lambda: bytes(2 * 1000**3)]
sys.exit(run.main({str(number): faulty(fault) for number, fault in enumerate(faults)}))
"""


def python(*arguments):
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=False,
    )


def test_every_parser_gives_a_result_or_a_message():
    done = python("-m", "tests.fuzz.run")
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_crash_a_slow_case_and_a_large_one_are_each_caught(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    done = python("-c", FAULTY)
    assert done.returncode == 1
    assert "ZeroDivisionError" in done.stdout
    assert "TooSlow" in done.stdout
    assert "MemoryError" in done.stdout or sys.platform != "linux"
