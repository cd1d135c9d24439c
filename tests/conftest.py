import importlib
import os
import pkgutil
import random
import sys
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

# As `penguin-sd` sets it, before numpy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_configure(config):
    # Compile once, before parallel workers would each do it.
    if not os.environ.get("PYTEST_XDIST_WORKER") and getattr(config.option, "numprocesses", None):
        from penguin_sd.model.engine import warm_up

        warm_up()


@pytest.fixture(autouse=True, scope="session")
def _never_the_users_own_data(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PENGUIN_SD_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(autouse=True)
def _main_module_restored():
    """AppTest leaves a page as `__main__`, which every process that a later test spawns would run."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main


@pytest.fixture(autouse=True)
def _seeded_luck():
    """A game's luck is drawn in secret, which would let a test fail once in a while."""
    with mock.patch("penguin_sd.game.rules.secrets", SimpleNamespace(randbelow=random.Random(0).randrange)):
        yield


@pytest.fixture(scope="session")
def _whole_package_imported():
    import penguin_sd

    scripts = ("penguin_sd.__main__", "penguin_sd.ui.main")
    for module in pkgutil.walk_packages(penguin_sd.__path__, "penguin_sd."):
        if module.name not in scripts:
            importlib.import_module(module.name)


@pytest.fixture
def monkeypatch(_whole_package_imported, monkeypatch):
    """A module that was first imported during a patch would keep the patched name for every later test."""
    return monkeypatch


@pytest.fixture
def few_resamples(monkeypatch):
    """For tests of Morris's and Sobol's estimates, whose intervals take most of the time."""
    monkeypatch.setattr("penguin_sd.analysis.sensitivity.indices.RESAMPLES", 40)
