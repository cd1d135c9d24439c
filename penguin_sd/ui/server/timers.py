"""Keeping a page's timers from cutting off the answer to a click.

If a timer's request reaches Streamlit just as a click's run is ending, the rest of that run is never sent, and the
page stays as it was. So a timer's request is dropped while a click awaits its answer. The timer fires again anyway.
"""

import time
from contextlib import suppress

from google.protobuf.message import DecodeError  # type: ignore[import-untyped]
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

# Streamlit ignores a click on a part of the page that has gone, so an answer may never come.
_MOST_SECONDS_TO_WAIT = 15


class ClicksBeforeTimers:
    """Middleware."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not scope.get("path", "").endswith("/_stcore/stream"):
            return await self.app(scope, receive, send)
        wait_until = 0.0

        async def receive_in_turn() -> Message:
            nonlocal wait_until
            while True:
                message = await receive()
                request = _request(message)
                if request.rerun_script.is_auto_rerun:
                    if time.monotonic() < wait_until:
                        continue
                elif request.HasField("rerun_script"):
                    wait_until = time.monotonic() + _MOST_SECONDS_TO_WAIT
                return message

        async def send_and_notice(message: Message) -> None:
            nonlocal wait_until
            if wait_until and _ends_an_answer(message):
                wait_until = 0.0
            await send(message)

        return await self.app(scope, receive_in_turn, send_and_notice)


def _request(message: Message) -> BackMsg:
    request = BackMsg()
    with suppress(DecodeError):  # Streamlit has its own answer to that.
        request.ParseFromString(message.get("bytes") or b"")
    return request


def _ends_an_answer(message: Message) -> bool:
    sent = ForwardMsg.FromString(message.get("bytes") or b"")
    return bool(
        sent.HasField("script_finished") and sent.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
    )
