import asyncio
from concurrent.futures import ThreadPoolExecutor

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from penguin_sd.ui.server.bursts import InBursts


def message(**content):
    return {"type": "websocket.send", "bytes": ForwardMsg(**content).SerializeToString()}


BEGUN = [
    message(new_session={}),
    message(session_status_changed={"script_is_running": True}),
    message(delta={}),
]
ENDED = [message(script_finished=0), message(session_status_changed={"script_is_running": False})]


def serve(script):
    """`script(post, received)` plays the server, and looks at what the browser has."""
    received = []

    async def browser(sent):
        received.append(sent)

    async def server(scope, receive, send):
        async def post(messages):
            for each in messages:
                await send(each)

        await script(post, received)

    # In a loop of its own, since a browser test may have left one running on this thread.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, InBursts(server)({"type": "websocket"}, None, browser)).result()


def test_a_quick_run_arrives_whole_and_in_order():
    async def script(post, received):
        await post(BEGUN)
        assert received == []
        await post(ENDED)
        assert received == BEGUN + ENDED

    serve(script)


def test_a_slow_run_shows_its_progress():
    async def script(post, received):
        await post(BEGUN)
        async with asyncio.timeout(30):
            while received != BEGUN:
                await asyncio.sleep(0.01)
        await post(BEGUN[-1:])
        assert received == BEGUN + BEGUN[-1:]

    serve(script)


def test_closing_sends_what_was_held():
    async def script(post, received):
        await post([*BEGUN, {"type": "websocket.close"}])
        assert received == [*BEGUN, {"type": "websocket.close"}]

    serve(script)
