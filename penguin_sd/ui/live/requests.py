"""What the page's script may ask of the live socket."""

import json
from dataclasses import dataclass

from penguin_sd.errors import InputError

MOST_LETTERS = 2000
_LARGEST = 1e18


@dataclass(frozen=True)
class PreviewRequest:
    """What would the page show, with the thumbs of this slider at these places?"""

    ticket: str
    slider: str
    at: tuple[float, ...]


@dataclass(frozen=True)
class WatchRequest:
    """Tell me the news of these watches, and of no others."""

    ticket: str
    watches: tuple[str, ...]


def read_request(text: str) -> PreviewRequest | WatchRequest:
    """Read one message of JSON, or raise `InputError`.

    >>> read_request('{"ticket": "t", "slider": "st-key-years", "at": [2025, 2030]}')
    PreviewRequest(ticket='t', slider='st-key-years', at=(2025.0, 2030.0))
    """
    if len(text) > MOST_LETTERS:
        raise InputError(f"A request may have {MOST_LETTERS:,} characters at most.")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError("A request must be JSON.") from None
    match content:
        case {"ticket": str(ticket), "slider": str(slider), "at": [_] | [_, _] as at}:
            if all(type(place) in (int, float) and abs(place) < _LARGEST for place in at):
                return PreviewRequest(ticket, slider, tuple(map(float, at)))
        case {"ticket": str(ticket), "watches": list(watches)}:
            if all(isinstance(name, str) for name in watches):
                return WatchRequest(ticket, tuple(watches))
    raise InputError("A request must name a slider and one or two numbers, or a list of watches.")
