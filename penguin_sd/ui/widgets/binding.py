"""Tying a widget to a value that the caller holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from penguin_sd.errors import InputError
from penguin_sd.ui.widgets.echoes import is_visitors_change, show_value

OnChange = Callable[[Any], None]
ValueAt = Callable[[Sequence[float]], Any]
"""From the places of a slider's thumbs to its value."""


@dataclass(frozen=True)
class Followed:
    """An `OnChange` whose slider is also followed while it moves. `Live.edit` makes one."""

    save: OnChange
    follow: Callable[[str, ValueAt], None]

    def __call__(self, value: Any) -> None:
        self.save(value)


def converted(on_change: OnChange, convert: Callable[[Any], Any]) -> OnChange:
    """`on_change` for a widget that shows the value in another form, such as a share as a percentage."""

    def save(shown: Any) -> None:
        on_change(convert(shown))

    if not isinstance(on_change, Followed):
        return save
    return Followed(save, lambda key, value_at: on_change.follow(key, lambda at: convert(value_at(at))))


def showing(key: str, value: Any, on_change: OnChange, options: Sequence[Any] = ()) -> dict[str, Any]:
    """The arguments that make any widget show this value, and pass the user's next one to `on_change`.

    A `select_slider` that is followed needs its `options` too.
    """

    def pass_on() -> None:
        if is_visitors_change(key):
            on_change(st.session_state[key])

    show_value(key, value)
    if isinstance(on_change, Followed):
        on_change.follow(key, partial(_value_at, value, options))
    return {"key": key, "on_change": pass_on}


def _value_at(like: Any, options: Sequence[Any], at: Sequence[float]) -> Any:
    """What a slider that now shows `like` would pass on, if it were released with its thumbs at these places."""
    thumbs = like if isinstance(like, tuple) else (like,)
    is_slider = bool(options) or all(
        type(thumb) is not bool and isinstance(thumb, int | float) for thumb in thumbs
    )
    if not is_slider or len(at) != len(thumbs) or (options and not all(0 <= n < len(options) for n in at)):
        raise InputError("This control has no such value.")
    values = tuple(options[int(place)] if options else type(thumbs[0])(place) for place in sorted(at))
    return values if isinstance(like, tuple) else values[0]
