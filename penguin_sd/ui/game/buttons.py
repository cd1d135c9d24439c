"""Buttons that play a turn exactly once.

Every widget's key holds the number of turns played. A click that comes from a page showing an earlier turn, be it
a second tab or a second click, then belongs to no widget and plays nothing. No callback is used, since a restarted
server drops the first one.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import streamlit as st

from penguin_sd.game.saved import AnyGame

OnPlay = Callable[[int, Sequence[Mapping[str, Any]]], object]
"""Stores a turn. It gets `len(game.turns)` and the new turns, and returns False if the game has moved since."""

# The next year's button appears where this year's was, so the second half of a double click would hit it.
# It is also a new element, so a keyboard player's focus has to be carried over. What a click brings starts at the
# top of the page, so the page goes there.
_STEADY_BUTTONS = """<script>
if (!window.penguinTurnButtons) {
  window.penguinTurnButtons = true;
  document.addEventListener("click", (click) => {
    const role = click.target.closest('[class*="-once-"]')?.className.match(/-once-[a-z]+/)?.[0];
    const button = click.target.closest("button");
    if (!role || !button) return;
    if (click.detail > 1) return click.stopPropagation();
    if (role !== "-once-delete") document.querySelector('[data-testid="stMain"]').scrollTo(0, 0);
    if (click.detail === 1) return;
    const watcher = new MutationObserver(() => {
      const next = document.querySelector(`[class*="${role}"] button`);
      if (!button.isConnected && next && document.activeElement === document.body) next.focus();
    });
    watcher.observe(document.body, {childList: true, subtree: true});
    setTimeout(() => watcher.disconnect(), 10000);
  }, true);
}
</script>"""


def once_key(key: str, role: str, game: AnyGame) -> str:
    """The key of a button that must act once only, on the game as the player saw it."""
    return f"{key}-{len(game.turns)}-once-{role}"


def steady_buttons() -> None:
    st.html(_STEADY_BUTTONS, unsafe_allow_javascript=True)


def offer(key: str, buttons: Iterable[str]) -> None:
    """Note the keys of the buttons that play, for `note_a_late_click`."""
    st.session_state[f"{key}-offered"] = tuple(buttons)


def note_a_late_click(key: str, game: AnyGame) -> None:
    """Say so if this run began with a click to play a turn that the game has already left."""
    offered, current = st.session_state.pop(f"{key}-offered", ()), once_key(key, "", game)
    if any(not button.startswith(current) and st.session_state.get(button) for button in offered):
        st.toast("That turn had been played already, perhaps in another tab. This is the game as it stands.")


def store_turn(key: str, before: AnyGame, after: AnyGame, on_play: OnPlay) -> None:
    """Hand the new turns over, and draw the page again."""
    if on_play(len(before.turns), after.turns[len(before.turns) :]) is not False:
        del st.session_state[f"{key}-offered"]
    st.rerun()
