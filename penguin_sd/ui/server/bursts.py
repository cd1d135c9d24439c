"""Sending a quick run's messages to the browser all together.

Streamlit sends a run in dribs, and the browser lays out the whole page again for each. After a slider's move
that takes longer than the thousand futures do. A slow run is held back only briefly, so that its progress shows.
"""

import asyncio
from collections import deque
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketDisconnect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

MOST_SECONDS_HELD = 0.15


class _Outbox:
    """One browser's messages, which always leave in order."""

    def __init__(self, send: Send) -> None:
        self._send, self._waiting, self._sending = send, deque[Message](), asyncio.Lock()
        self._hold: asyncio.Task[None] | None = None

    async def post(self, message: Message) -> None:
        content = ForwardMsg.FromString(message.get("bytes") or b"")
        self._waiting.append(message)
        if content.HasField("new_session") and self._hold is None:
            self._hold = asyncio.create_task(self._flush_later())
        has_ended = (
            content.HasField("session_status_changed")
            and not content.session_status_changed.script_is_running
        )
        if has_ended or message["type"] != "websocket.send":
            self.stop_holding()
        if self._hold is None:
            await self._flush()

    def stop_holding(self) -> None:
        if self._hold is not None:
            self._hold.cancel()
            self._hold = None

    async def _flush_later(self) -> None:
        await asyncio.sleep(MOST_SECONDS_HELD)
        self._hold = None
        with suppress(WebSocketDisconnect, OSError, RuntimeError):  # The browser has gone.
            await self._flush()

    async def _flush(self) -> None:
        async with self._sending:
            while self._waiting:
                await self._send(self._waiting.popleft())


class InBursts:
    """Middleware."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not scope.get("path", "").endswith("/_stcore/stream"):
            return await self.app(scope, receive, send)
        outbox = _Outbox(send)
        try:
            return await self.app(scope, receive, outbox.post)
        finally:
            outbox.stop_holding()
