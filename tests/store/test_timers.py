import asyncio

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from penguin_sd.ui.server.timers import ClicksBeforeTimers


def test_a_timer_is_dropped_only_while_a_click_awaits_its_answer():
    arriving = iter(["timer 1", "click 1", "timer 2", "click 2", "timer 3", "click 3", "timer 4"])
    answers = [None, None, ForwardMsg.FINISHED_EARLY_FOR_RERUN, ForwardMsg.FINISHED_SUCCESSFULLY, None]
    seen = []

    async def browser():
        name = next(arriving)
        request = BackMsg(rerun_script={"page_name": name, "is_auto_rerun": "timer" in name})
        return {"type": "websocket.receive", "bytes": request.SerializeToString()}

    async def streamlit(scope, receive, send):
        for answer in answers:
            seen.append(BackMsg.FromString((await receive())["bytes"]).rerun_script.page_name)
            await send(
                {"type": "websocket.send", "bytes": ForwardMsg(script_finished=answer).SerializeToString()}
            )

    asyncio.run(ClicksBeforeTimers(streamlit)({"type": "websocket"}, browser, lambda _: asyncio.sleep(0)))
    assert seen == ["timer 1", "click 1", "click 2", "click 3", "timer 4"]
