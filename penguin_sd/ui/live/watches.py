"""News from the server: a part that keeps itself up to date, and a redraw when something has changed.

A page never reruns on a timer. The server looks, and the browser hears only of a change.
Each `look` is called outside the page's script, so it must not call Streamlit. It may read the visitor's
workspace, and cannot write to it.
"""

import secrets
from collections.abc import Callable
from datetime import UTC, datetime

from penguin_sd.ui.live.component import mount
from penguin_sd.ui.live.parts import Part
from penguin_sd.ui.live.tab import Reply, Watch, this_tab


def ticker(key: str, look: Callable[[], Part], seconds: float = 1.0) -> None:
    """Show the part that `look` gives, and paint it anew whenever it differs, without running the page.

    `key` tells it from the page's other watches, and `seconds` is the time between looks.
    """
    shown = look().drawing()

    def news() -> Reply | None:
        nonlocal shown
        before, shown = shown, look().drawing()
        return None if shown == before else {"part": shown}

    mount(key, part=shown, watch=_watch(key, Watch(news, seconds)))


def redraw_when(key: str, look: Callable[[], object], differs_from: object, seconds: float = 1.0) -> None:
    """Draw the whole page again once `look()` differs from the value that the page was drawn with.

    The browser waits until the visitor's last input has been answered, and no button or slider is held.
    `key` tells it from the page's other watches, and `seconds` is the time between looks.
    """
    watch = Watch(lambda: {"redraw": True} if look() != differs_from else None, seconds)
    mount(key, watch=_watch(key, watch))


def countdown(key: str, ends: datetime, words: str = "{} left", over: str = "Time is up") -> None:
    """Show the minutes and seconds until `ends`, in place of the braces in `words`, and then `over`.

    The browser counts them, whatever its own clock says. To act on the end, add a `redraw_when`.
    """
    seconds = (ends - datetime.now(UTC)).total_seconds()
    mount(key, part={"kind": "countdown", "seconds": seconds, "words": words, "over": over})


def _watch(key: str, watch: Watch) -> str:
    """A new name at each drawing, so that the browser can tell news of an earlier one."""
    watches = this_tab().watches
    for earlier in [name for name in watches if name.partition(" ")[2] == key]:
        del watches[earlier]
    name = f"{secrets.token_hex(4)} {key}"
    watches[name] = watch
    return name
