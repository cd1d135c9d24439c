"""The names that the app answers to.

Any site can point its own name at this computer, and its page then counts as one of ours in the browser ("DNS
rebinding"). Such a request still carries that name in its Host header, so unknown names are refused.
"""

import os
import re
import socket
from collections.abc import Iterable
from ipaddress import ip_address

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from penguin_sd.errors import InputError

HOSTS_VARIABLE = "PENGUIN_SD_ALLOWED_HOSTS"

_HOST = re.compile(r"(?P<name>[a-z0-9_.-]+?|\[[0-9a-f:.]+\])\.?(?::(?P<port>[0-9]{1,5}))?")
# What routers put after a computer's name. Nobody can register a name under these.
_LOCAL_ENDINGS = ("", ".local", ".lan", ".home", ".home.arpa", ".internal", ".localdomain")
_REFUSAL = (
    "Penguin SD does not answer to this name. Open it at the address that it printed when it started, or start "
    "it with --allow-host and this name."
)


def allow_hosts(names: Iterable[str]) -> None:
    """Answer to these names too, in a server that this process starts afterwards."""
    if allowed := _listed_names() | {_bare_name(name, "--allow-host") for name in names}:
        os.environ[HOSTS_VARIABLE] = ",".join(sorted(allowed))


def _listed_names() -> set[str]:
    names = os.environ.get(HOSTS_VARIABLE, "").replace(",", " ").split()
    return {_bare_name(name, HOSTS_VARIABLE) for name in names}


def _bare_name(given: str, place: str) -> str:
    if not (host := _HOST.fullmatch(given.lower())):
        raise InputError(f"{place} has {given!r}, but takes a bare name, such as penguins.example.org.")
    return host["name"]


class OwnHostsOnly:
    """Middleware that refuses any request, to any route, under a name that is not this computer's."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._listed = _listed_names()
        computer = socket.gethostname().lower()
        on_the_local_network = (computer.partition(".")[0] + ending for ending in _LOCAL_ENDINGS)
        self._names = {"localhost", computer, *on_the_local_network, *self._listed}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or self._is_ours(scope):
            await self.app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(_REFUSAL, 403)(scope, receive, send)

    def _is_ours(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        if not (host := _HOST.fullmatch(headers.get("host", "").lower())):
            return False
        name = host["name"]
        if name in self._names or name.endswith(".localhost") or _is_address(name):
            return True
        # Unless names are listed, a proxy may use any. A page can forge a proxy's headers, but not the port
        # in Host, which is the app's own whenever a browser comes directly.
        _, own_port = scope["server"]
        is_forwarded = "x-forwarded-proto" in headers or "x-forwarded-for" in headers
        return not self._listed and is_forwarded and int(host["port"] or 80) != own_port


def _is_address(name: str) -> bool:
    """An address cannot be pointed elsewhere, so any will do. A laptop's may change during a workshop."""
    try:
        ip_address(name.strip("[]"))
    except ValueError:
        return False
    return True
