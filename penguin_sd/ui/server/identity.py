"""Who a visitor is: a random token in a cookie, with no sign-up."""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NoReturn, cast

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from penguin_sd.store import StoreError, Workspace, open_store
from penguin_sd.store.database import Database

COOKIE = "penguin_sd_visitor"
TOKEN_KEY = "visitor_token"
"""The session-state key of the token. A test sets it to come back as the same visitor."""

# Browsers keep a cookie for 400 days at most. Every visit renews it.
_COOKIE_SECONDS = 400 * 24 * 3600
_READING_AS: ContextVar[Workspace | None] = ContextVar("reading_as", default=None)


def _cookie_token(cookie: object) -> str | None:
    return cookie if isinstance(cookie, str) and re.fullmatch(r"[A-Za-z0-9_-]{43}", cookie) else None


def new_token() -> str:
    return secrets.token_urlsafe(32)


def has_cookie() -> bool:
    """Whether the browser sent our cookie. Without it, the workspace lasts only until a refresh."""
    return _cookie_token(st.context.cookies.get(COOKIE)) is not None


def visitor_workspace() -> Workspace:
    if workspace := _READING_AS.get():
        return workspace
    if TOKEN_KEY not in st.session_state:
        st.session_state[TOKEN_KEY] = _cookie_token(st.context.cookies.get(COOKIE)) or new_token()
    return open_store().workspace(st.session_state[TOKEN_KEY])


def workspace_of(request: HTTPConnection) -> Workspace | None:
    """The workspace of the visitor who made a request, if they have a cookie."""
    token = _cookie_token(request.cookies.get(COOKIE))
    return open_store().workspace(token) if token else None


class _ReadOnly:
    """A database that refuses every write."""

    def __init__(self, database: Database) -> None:
        self.reading = database.reading

    def writing(self) -> NoReturn:
        raise StoreError("A preview stores nothing.")


@contextmanager
def reading_as(workspace: Workspace) -> Iterator[None]:
    """Outside a page's script, make `visitor_workspace` give this workspace, for reading only."""
    earlier = _READING_AS.set(Workspace(cast(Database, _ReadOnly(workspace.database)), workspace.id))
    try:
        yield
    finally:
        _READING_AS.reset(earlier)


class VisitorCookie:
    """Middleware that sends the cookie with each page, before the page opens its websocket."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                request, headers = HTTPConnection(scope), MutableHeaders(scope=message)
                if _is_page_visit(request, headers):
                    token = _cookie_token(request.cookies.get(COOKIE)) or new_token()
                    secure = "; Secure" if scope["scheme"] == "https" else ""
                    headers.append(
                        "Set-Cookie",
                        f"{COOKIE}={token}; Max-Age={_COOKIE_SECONDS}; Path=/; HttpOnly; SameSite=Lax{secure}",
                    )
            await send(message)

        await self.app(scope, receive, send_with_cookie if scope["type"] == "http" else send)


def _is_page_visit(request: HTTPConnection, response: MutableHeaders) -> bool:
    """A page that the browser has cached is answered without its content type, so the request counts too."""
    page = "text/html" in response.get("content-type", "") + request.headers.get("accept", "")
    return page and request.scope["method"] == "GET"
