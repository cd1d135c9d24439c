import pytest

from penguin_sd.words import percent


@pytest.mark.parametrize(
    ("share", "decimals", "shown"),
    [(-0.001, 0, "0%"), (-0.0001, 1, "0.0%"), (-0.054, 1, "−5.4%"), (0.5, 0, "50%")],
)
def test_a_percentage_has_a_sign_only_if_it_has_a_size(share, decimals, shown):
    assert percent(share, decimals) == shown
