import pytest


@pytest.fixture
def one_origin(monkeypatch):
    """A census's total is tested from one year, and not from eleven."""
    monkeypatch.setattr("penguin_sd.region.study.YEARS_BACK", [10])
