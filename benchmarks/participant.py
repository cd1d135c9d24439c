"""A browser without the drawing: it speaks Streamlit's websocket protocol, and that of the live socket."""

import asyncio
import json
import time
from contextlib import suppress
from http.client import HTTPConnection

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets import ConnectionClosed
from websockets.asyncio.client import connect

from penguin_sd.ui.server.guards import COOKIE

MOST_SECONDS_FOR_AN_ANSWER = 120
_FINISHED = ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY


def _id(message: ForwardMsg) -> str:
    element = message.delta.new_element
    return getattr(getattr(element, element.WhichOneof("type")), "id", "")


class Participant:
    def __init__(self, port: int, page: str = "workshop") -> None:
        self.host, self.page, self.query = f"127.0.0.1:{port}", page, ""
        self.cookie = ""
        self.errors: list[str] = []
        self._drawn: list = []
        self.is_outdated = asyncio.Event()
        """Set when the server asks for the page to be drawn again, until it has been."""

    async def connect(self) -> None:
        """Open the page, as a new visitor the first time and as the same one after that."""
        self.cookie = self.cookie or await asyncio.to_thread(self._fetch_cookie)
        self._socket = await self._open("_stcore/stream", subprotocols=["streamlit"])
        self._live = await self._open("_live")
        self._page_hash, self._ticket, self._previews = "", "", asyncio.Queue()
        self._watches: list[str] = []
        self._listener = asyncio.gather(self._listen(), self._listen_live())
        await self.act()

    async def close(self) -> None:
        await self._socket.close()
        await self._live.close()
        await self._listener

    @property
    def elements(self) -> list:
        """What the page shows."""
        return [message.delta.new_element for message in self._drawn]

    def widget(self, key_end: str):
        """The widget on the page whose key ends like this."""
        for element in self.elements:
            drawn = getattr(element, element.WhichOneof("type"))
            if getattr(drawn, "id", "").endswith(key_end):
                return drawn
        raise LookupError(f"The page has no widget {key_end}. Its errors: {self.errors}")

    def press(self, key_end: str) -> WidgetState:
        return WidgetState(id=self.widget(key_end).id, trigger_value=True)

    def type_in(self, key_end: str, text: str) -> WidgetState:
        return WidgetState(id=self.widget(key_end).id, string_value=text)

    def tick(self, key_end: str) -> WidgetState:
        return WidgetState(id=self.widget(key_end).id, bool_value=True)

    def choose(self, key_end: str, place: int) -> WidgetState:
        """One of a row of buttons, counted from 0."""
        row = self.widget(key_end)
        return WidgetState(id=row.id, string_array_value={"data": [row.options[place].content]})

    def slide(self, key_end: str, value: float) -> WidgetState:
        return WidgetState(id=self.widget(key_end).id, double_array_value={"data": [value]})

    async def act(self, *widgets: WidgetState) -> float:
        """Seconds from the click until the server has sent all that answers it.

        The last widget is the one that was used. As in a browser, only its fragment runs, if it is in one.
        """
        used = (each.delta for each in self._drawn if widgets and _id(each) == widgets[-1].id)
        fragment = next((delta.fragment_id for delta in used), "")
        self._answer = asyncio.get_running_loop().create_future()
        began = time.perf_counter()
        await self._ask(widget_states={"widgets": widgets}, fragment_id=fragment)
        return await asyncio.wait_for(self._answer, MOST_SECONDS_FOR_AN_ANSWER) - began

    async def preview(self, slider_class: str, *at: float) -> dict | None:
        """What the page would show while this slider is held at these places."""
        await self._live.send(json.dumps({"ticket": self._ticket, "slider": slider_class, "at": at}))
        return await asyncio.wait_for(self._previews.get(), MOST_SECONDS_FOR_AN_ANSWER)

    def _open(self, path: str, **options):
        cookie = {"Cookie": self.cookie}
        origin, address = f"http://{self.host}", f"ws://{self.host}/{path}"
        return connect(
            address,
            origin=origin,
            additional_headers=cookie,
            max_size=None,
            proxy=None,
            open_timeout=MOST_SECONDS_FOR_AN_ANSWER,
            **options,
        )

    def _fetch_cookie(self) -> str:
        connection = HTTPConnection(self.host)
        connection.request("GET", f"/{self.page}", headers={"Accept": "text/html"})
        cookies = connection.getresponse().headers.get_all("Set-Cookie")
        connection.close()
        return next(cookie for cookie in cookies if cookie.startswith(COOKIE)).partition(";")[0]

    async def _ask(self, **state: object) -> None:
        place = {"page_name": self.page, "page_script_hash": self._page_hash, "query_string": self.query}
        context = {"context_info": {"url": f"http://{self.host}/{self.page}"}}
        await self._socket.send(BackMsg(rerun_script=place | context | state).SerializeToString())

    async def _watch_what_was_drawn(self) -> None:
        components = [each.bidi_component for each in self.elements if each.HasField("bidi_component")]
        mounted = [json.loads(each.json or each.mixed.json) for each in components]
        self._ticket = next((data["ticket"] for data in mounted if "ticket" in data), self._ticket)
        self._watches = watches = [data["watch"] for data in mounted if "watch" in data]
        await self._live.send(json.dumps({"ticket": self._ticket, "watches": watches}))

    async def _listen_live(self) -> None:
        with suppress(ConnectionClosed):
            async for text in self._live:
                if "preview" in (reply := json.loads(text)):
                    self._previews.put_nowait(reply["preview"])
                elif reply.get("redraw") and reply["watch"] in self._watches:
                    self.is_outdated.set()

    async def _listen(self) -> None:
        drawn = {}
        with suppress(ConnectionClosed):
            async for data in self._socket:
                message = ForwardMsg.FromString(data)
                match message.WhichOneof("type"):
                    case "new_session":
                        rerun = message.metadata.run.fragment_ids
                        kept = (each for each in self._drawn if rerun and each.delta.fragment_id not in rerun)
                        drawn = {tuple(each.metadata.delta_path): each for each in kept}
                    case "navigation":
                        self._page_hash = message.navigation.page_script_hash
                    case "page_info_changed":
                        self.query = message.page_info_changed.query_string
                    case "delta" if message.delta.HasField("new_element"):
                        element, place = message.delta.new_element, tuple(message.metadata.delta_path)
                        drawn = {at: each for at, each in drawn.items() if at[: len(place)] != place}
                        drawn[place] = message
                        if element.HasField("exception") or element.alert.format == Alert.ERROR:
                            self.errors.append(element.alert.body or element.exception.message)
                    case "script_finished" if message.script_finished in _FINISHED:
                        self._drawn = list(drawn.values())
                        if not rerun:
                            self.is_outdated.clear()
                        if not self._answer.done():
                            self._answer.set_result(time.perf_counter())
                        await self._watch_what_was_drawn()
        if not self._answer.done():
            self._answer.set_exception(ConnectionError("The server closed the connection."))
