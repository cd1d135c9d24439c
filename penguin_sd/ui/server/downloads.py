"""Keeping each download to the visitor who was offered it. Streamlit serves one to whoever has its address."""

from collections import OrderedDict

from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from penguin_sd.ui.server.identity import COOKIE

MOST_OFFERS_KEPT = 20_000

_MEDIA = "/media/"
_WITHOUT_A_COOKIE = ""
_REFUSAL = "This download is not yours, or has expired. Press its button again."


class OwnDownloadsOnly:
    """Middleware that notes the addresses sent down each visitor's websocket, and refuses them to others."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._offers = OrderedDict[tuple[str, str], None]()
        """Each a visitor and a file, the oldest first."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            send = self._noting_offers(_visitor(scope), send)
        elif scope["type"] == "http" and _MEDIA in scope["path"] and not self._was_offered(scope):
            send = _refusing_downloads(scope, receive, send)
        await self.app(scope, receive, send)

    def _noting_offers(self, visitor: str, send: Send) -> Send:
        async def note_and_send(message: Message) -> None:
            if file := _file_offered(message.get("bytes") or b""):
                self._offers[visitor, file] = None
                self._offers.move_to_end((visitor, file))
                if len(self._offers) > MOST_OFFERS_KEPT:
                    self._offers.popitem(last=False)
            await send(message)

        return note_and_send

    def _was_offered(self, scope: Scope) -> bool:
        """A browser that refuses cookies cannot be told from another, so its downloads are open to all."""
        file = _file_at(scope["path"])
        return any((visitor, file) in self._offers for visitor in (_visitor(scope), _WITHOUT_A_COOKIE))


def _visitor(scope: Scope) -> str:
    return HTTPConnection(scope).cookies.get(COOKIE, _WITHOUT_A_COOKIE)


def _file_at(address: str) -> str:
    return address.rpartition("/")[2]


def _file_offered(content: bytes) -> str:
    """Only a button's own address counts, and never one that a visitor has typed into a page."""
    if _MEDIA.encode() not in content:
        return ""
    sent = ForwardMsg.FromString(content)
    made_on_click = sent.backend_operation_response.deferred_file.url
    return _file_at(made_on_click or sent.delta.new_element.download_button.url)


def _refusing_downloads(scope: Scope, receive: Receive, send: Send) -> Send:
    """Pictures and fonts have such addresses too. Only the response shows which it is."""
    is_refused = False

    async def send_unless_download(message: Message) -> None:
        nonlocal is_refused
        if message["type"] == "http.response.start" and "content-disposition" in Headers(scope=message):
            is_refused = True
            await PlainTextResponse(_REFUSAL, 404)(scope, receive, send)
        elif not is_refused:
            await send(message)

    return send_unless_download
