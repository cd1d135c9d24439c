"""All that our Python and style sheets know of Streamlit beyond its documented interface.

After an upgrade of Streamlit, look here and in live/static/streamlit.js, and run the browser tests.
"""

import asyncio
import gc
import re
import socket
import time
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias
from weakref import WeakKeyDictionary, WeakValueDictionary

from starlette.websockets import WebSocket
from streamlit.delta_generator import DeltaGenerator
from streamlit.elements.lib.mutable_tab_container import TabContainer
from streamlit.navigation.page import StreamlitPage
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import get_script_run_ctx

Container: TypeAlias = DeltaGenerator
PageTab: TypeAlias = TabContainer
Page: TypeAlias = StreamlitPage


# --- Its page's elements, under our names for them.

_TEST_IDS = {
    "caption": "stCaptionContainer",
    "checkbox": "stCheckbox",
    "column": "stColumn",
    "download": "stDownloadButton",
    "element": "stElementContainer",
    "header": "stHeader",
    "label": "stWidgetLabel",
    "main": "stMain",
    "markdown": "stMarkdownContainer",
    "multiselect": "stMultiSelect",
    "number-field": "stNumberInputField",
    "page": "stMainBlockContainer",
    "row": "stHorizontalBlock",
    "sidebar-header": "stSidebarHeader",
    "slider": "stSlider",
    "slider-scale": "stSliderTickBar",
    "table": "stTable",
    "tabs": "stTabs",
    "toasts": "stToastContainer",
}
SELECTORS = {name: f'[data-testid="{test_id}"]' for name, test_id in _TEST_IDS.items()} | {
    "primary": '[kind^="primary"]',
    "stale": "[data-stale]",
}


def with_selectors(sheet: str) -> str:
    """A style sheet with each custom selector, such as `:--slider`, replaced by its entry in `SELECTORS`."""
    return re.sub(r":--([a-z-]+)", lambda found: SELECTORS[found[1]], sheet)


def key_class(key: str) -> str:
    """The class that Streamlit gives to the element with this key."""
    return "st-key-" + re.sub(r"[^a-zA-Z0-9_-]", "-", key.strip())


# --- Its web server.

MEDIA_PATH = "/media/"


def download_offered(sent: bytes) -> str:
    """The address of the download in a message to the browser, if it holds one.

    Only a button's own address counts, and never one that a visitor has typed into a page.
    """
    if MEDIA_PATH.encode() not in sent:
        return ""
    message = ForwardMsg.FromString(sent)
    made_on_click = message.backend_operation_response.deferred_file.url
    return str(made_on_click or message.delta.new_element.download_button.url)


def limit_messages(websocket: WebSocket, most_bytes: int) -> None:
    """Make the server close this websocket as soon as a message's header announces more.

    Its own limit is one for all sockets. A socket reads by a method of uvicorn's protocol, which has the parser.
    """
    if parser := getattr(getattr(websocket._receive, "__self__", None), "conn", None):
        parser.max_message_size = most_bytes


def send_at_once() -> None:
    """Turn off Nagle's algorithm, which holds a small reply back for 40 ms.

    Streamlit leaves it on and does not hand out its listening socket, whose connections inherit the option.
    """
    for found in gc.get_objects():
        if type(found) is socket.socket and found.family in (socket.AF_INET, socket.AF_INET6):
            with suppress(OSError):  # It is closed, or not for TCP.
                found.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


# --- Answering a browser's inputs one at a time, in order.
#
# Left alone, Streamlit abandons a run when the next input arrives. A callback that has not finished, or a button
# that the script has not reached, is then lost. It has no setting for this, so we wrap one method of its sessions.

CHECKER = "live-page"
"""The key of the element that sends the browser's values to be checked."""
MOVES = "penguin-moves"
"""The id under which streamlit.js reports the visitor's latest moves, each as its number and a widget's id."""
MOST_WAITING = 500
MOST_SECONDS_BEHIND_A_RUN = 15
"""After that Streamlit may abandon the run, so that a very slow page cannot hold its visitor."""

_SECONDS_BETWEEN_LOOKS = 0.005
# Runs share the GIL, so two quick ones side by side both take twice as long. In turn, the first loses nothing.
_MOST_SECONDS_GIVING_WAY = 0.02
_SECONDS_BETWEEN_LOOKS_GIVING_WAY = 0.001
_request_rerun = AppSession.request_rerun


@dataclass(frozen=True)
class Input:
    """A browser sends the values of all its widgets with every input. This says where they came from."""

    moved: frozenset[str]
    """The keys of the widgets that the visitor has set since the message before."""
    drawn: frozenset[str]
    """The keys of all the widgets that the browser has drawn."""
    is_check: bool
    """Whether it came from `CHECKER`, and not from the visitor."""


def _keys(ids: Iterable[str]) -> frozenset[str]:
    return frozenset(each.split("-", 2)[-1] for each in ids)


class _Queue:
    _any_run_began = 0.0

    def __init__(self) -> None:
        self._waiting: deque[tuple[ClientState, Input, float]] = deque()
        self._values: dict[str, WidgetState] = {}
        self._moves: set[str] = set()
        self._run_began = 0.0
        self.being_answered: Input | None = None

    def read(self, message: ClientState) -> Input:
        """What is new in a message. Our script's report is taken out, since Streamlit would read it as a widget."""
        before, self._values = self._values, {each.id: each for each in message.widget_states.widgets}
        if report := self._values.pop(MOVES, None):
            moves = set(report.string_value.splitlines())
            moved, self._moves = [each.partition(" ")[2] for each in moves - self._moves], moves
            message.widget_states.widgets.remove(report)
        else:  # Our script has not loaded, so any value that is new may be the visitor's.
            moved = [name for name, value in self._values.items() if before.get(name) != value]
        is_check = any(CHECKER in each.id and each.json_trigger_value for each in self._values.values())
        return Input(_keys(moved), _keys(self._values), is_check)

    def add(self, session: AppSession, message: ClientState) -> None:
        self._waiting.append((message, self.read(message), time.monotonic()))
        if len(self._waiting) == 1:
            self._answer_in_turn(session)
        elif len(self._waiting) > MOST_WAITING:
            self._waiting.popleft()

    def _answer_in_turn(self, session: AppSession) -> None:
        oldest = min(self._waiting[0][2], _Queue._any_run_began)
        if time.monotonic() - oldest < _MOST_SECONDS_GIVING_WAY and is_answering():
            asyncio.get_running_loop().call_later(
                _SECONDS_BETWEEN_LOOKS_GIVING_WAY, self._answer_in_turn, session
            )
            return
        # A new run discards what is still unsent of the last, and the browser would then reset those widgets.
        is_answered = session._scriptrunner is None and session._browser_queue.is_empty()
        if is_answered or time.monotonic() - self._run_began > MOST_SECONDS_BEHIND_A_RUN:
            message, self.being_answered, _ = self._waiting.popleft()
            self._run_began = _Queue._any_run_began = time.monotonic()
            # Streamlit would drop the input without a word, as it does after a restart.
            if message.fragment_id and not session.has_fragment(message.fragment_id):
                message.fragment_id = ""
            _request_rerun(session, message)
        if self._waiting:
            asyncio.get_running_loop().call_later(_SECONDS_BETWEEN_LOOKS, self._answer_in_turn, session)


_QUEUES: WeakKeyDictionary[AppSession, _Queue] = WeakKeyDictionary()
_QUEUES_BY_ID: WeakValueDictionary[str, _Queue] = WeakValueDictionary()


def _request_rerun_in_turn(self: AppSession, client_state: ClientState | None) -> None:
    if client_state is None:
        _request_rerun(self, None)
    else:
        queue = _QUEUES_BY_ID[self.id] = _QUEUES.setdefault(self, _Queue())
        queue.add(self, client_state)


def is_answering() -> bool:
    """Whether any visitor's page is running. Call it on the event loop."""
    return any(session._scriptrunner for session in _QUEUES)


def this_input() -> Input | None:
    """The input that the page's script is answering, if it came from a browser."""
    context = get_script_run_ctx()
    queue = _QUEUES_BY_ID.get(context.session_id) if context else None
    return queue.being_answered if queue else None


def queue_inputs() -> None:
    """From now on, every session answers its inputs in turn."""
    AppSession.request_rerun = _request_rerun_in_turn  # type: ignore[method-assign]
