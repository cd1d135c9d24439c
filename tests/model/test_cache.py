"""An edit to any compiled function must never run stale code."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from penguin_sd.jit import source_digest
from penguin_sd.model import kernel
from penguin_sd.model.kernel.calendar import simulate_runs

KERNEL = Path(kernel.__file__).parent
INNER = "from penguin_sd.jit import formula\n@formula\ndef clutch():\n    return {}\n"
OUTER = """
from pathlib import Path
from penguin_sd.jit import entry, source_digest
from inner import clutch
def lay():
    return clutch()
lay = entry(lay, source_digest(Path(__file__).parent))
result = lay(), sum(lay.stats.cache_hits.values())
"""


@pytest.fixture
def lay(tmp_path, monkeypatch):
    """`lay(eggs)` edits the inner file, and gives the eggs laid and whether the code came from the cache."""
    (tmp_path / "outer.py").write_text(OUTER)
    (tmp_path / "inner.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def imported_afresh(eggs):
        (tmp_path / "inner.py").write_text(INNER.format(eggs))
        try:
            return importlib.import_module("outer").result
        finally:
            del sys.modules["inner"], sys.modules["outer"]

    return imported_afresh


def test_the_next_start_uses_the_cache_and_an_edit_in_another_file_is_compiled_afresh(lay, tmp_path):
    assert lay(1) == (1, 0)
    next_start = [sys.executable, "-B", "-c", "import outer; print(*outer.result)"]
    assert subprocess.check_output(next_start, cwd=tmp_path, text=True).split() == ["1", "1"]
    assert lay(2) == (2, 0)


def test_it_runs_where_no_cache_can_be_written(lay, tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_LOCATOR_CLASSES", "IPythonCacheLocator")  # It never applies.
    assert lay(2) == (2, 0)
    assert not list(tmp_path.rglob("*.nbi"))


def test_the_kernels_digest_covers_all_that_it_is_compiled_from():
    assert source_digest(KERNEL)[:16] in simulate_runs.py_func.__qualname__
    imported = {
        node.module
        for path in KERNEL.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("penguin_sd")
    }
    assert {module for module in imported if not module.startswith(kernel.__name__)} == {"penguin_sd.jit"}
