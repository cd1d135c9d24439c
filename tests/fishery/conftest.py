import pytest

from penguin_sd.fishery import fit_sardine_model, regress_on_catches


@pytest.fixture(scope="session")
def robben_fit():
    return fit_sardine_model()


@pytest.fixture(scope="session")
def published_study():
    return regress_on_catches()
