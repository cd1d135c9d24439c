"""Estimates and ratios as a manager reads them."""

from penguin_sd.words import percent, two_figures, whole

ONE_FUTURE = "in a single future, which may be far from typical"


def rounded(number: float) -> float:
    """To two significant figures, and whole."""
    return round(number) if abs(number) < 1 else two_figures(abs(number)) * (1 if number > 0 else -1)


def change(ratio: float) -> str:
    """A ratio as a change, to two figures or a tenth of a percent: "+14%", "−0.4%" or "0%"."""
    share = ratio - 1
    if not round(share, 3):
        return "0%"
    size = percent(abs(share), 1) if abs(share) < 0.0995 else f"{whole(rounded(100 * abs(share)))}%"
    return f"{'+' if share > 0 else '−'}{size}"


def quoted(name: str) -> str:
    return f"“{name}”"
