"""A lever's switch sets its slider. Which of the slider's values then come from the visitor?"""

from types import SimpleNamespace

import pytest
from streamlit.proto.ClientState_pb2 import ClientState

from penguin_sd.ui.streamlit_internals import MOVES, _Queue
from penguin_sd.ui.widgets import controls


@pytest.fixture
def shown_after(monkeypatch):
    """The slider has been set to 100. This gives its value after a message that reports these moves."""
    page, queue = SimpleNamespace(session_state={}, input=None), _Queue()
    monkeypatch.setattr(controls, "st", page)
    monkeypatch.setattr(controls, "this_input", lambda: page.input)
    controls.show_value("slider", 100)

    def send(slider, moves):
        report = [] if moves is None else [{"id": MOVES, "string_value": "\n".join(moves)}]
        message = ClientState(
            widget_states={"widgets": [{"id": "$$ID-a-slider", "int_value": slider}, *report]}
        )
        page.input, page.session_state["slider"] = queue.read(message), slider
        assert [widget.id for widget in message.widget_states.widgets] == ["$$ID-a-slider"]
        assert controls.is_visitors_change("slider") == (page.session_state["slider"] == slider)
        return page.session_state["slider"]

    return send


def test_a_value_that_the_visitor_did_not_set_is_put_right(shown_after):
    assert shown_after(0, []) == 100
    assert shown_after(30, ["1 $$ID-b-switch"]) == 100


def test_a_move_counts_once_even_back_to_the_old_value(shown_after):
    assert shown_after(0, ["1 $$ID-a-slider"]) == 0
    assert shown_after(0, ["1 $$ID-a-slider", "2 $$ID-b-switch"]) == 100
    assert shown_after(0, ["2 $$ID-b-switch", "3 $$ID-a-slider", "4 $$ID-b-switch"]) == 0


def test_before_our_script_has_loaded_a_new_value_counts(shown_after):
    assert shown_after(40, None) == 40
    assert shown_after(40, None) == 100
