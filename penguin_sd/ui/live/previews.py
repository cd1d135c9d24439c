"""Texts and charts that follow a slider while it moves."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Generic, TypeVar, overload

from penguin_sd.errors import InputError
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.live.component import mount
from penguin_sd.ui.live.parts import Drawing, Part
from penguin_sd.ui.live.tab import Reply, this_tab
from penguin_sd.ui.state.editing import Redraw, edit, edited
from penguin_sd.ui.state.session import current_scenario
from penguin_sd.ui.widgets.binding import Followed, OnChange

State = TypeVar("State")
View = Callable[[State], Mapping[str, Part]]

MOST_RUN_YEARS_IN_A_PREVIEW = 50_000


def with_fewer_futures(scenario: Scenario, sharing: int = 1) -> tuple[Scenario, str]:
    """A scenario that is small enough to preview, and a note that says so if futures were left out.

    `sharing` is the number of such scenarios that one preview has to simulate.
    """
    runs = scenario["run.runs"]
    most = max(1, MOST_RUN_YEARS_IN_A_PREVIEW // (sharing * scenario["run.years"]))
    if runs <= most:
        return scenario, ""
    return scenario.with_values({"run.runs": most}), f"Preview with {most:,} of {runs:,} futures"


class Live(Generic[State]):
    """Parts of a page that one function draws, both while a slider moves and after its release.

    Args:
        name: Tells these parts from any others in the app.
        view: From the visitor's state to the parts, by name. A preview calls it outside the page's script,
            so it must not call Streamlit. It may read the visitor's workspace, and cannot write to it.
        read: Gives the stored state, which `==` must compare. By default it is the current scenario.
        lighten: Gives a state that is quick to preview, and a note if it differs. By default a scenario goes
            through `with_fewer_futures`, and any other state stays whole.
    """

    @overload
    def __init__(self: "Live[Scenario]", name: str, view: View[Scenario]) -> None: ...

    @overload
    def __init__(
        self,
        name: str,
        view: View[State],
        read: Callable[[], State],
        lighten: Callable[[State], tuple[State, str]] | None = None,
    ) -> None: ...

    def __init__(
        self,
        name: str,
        view: View[Any],
        read: Callable[[], Any] = current_scenario,
        lighten: Callable[[Any], tuple[Any, str]] | None = None,
    ) -> None:
        self._name, self._view, self._read, self._lighten = name, view, read, lighten or _lightened
        self._settled: tuple[Any, dict[str, Drawing]] | None = None

    def show(self, *names: str) -> None:
        """Put these parts of the view here, one under another, as they are for the stored state."""
        state = self._read()
        if self._settled is None or self._settled[0] != state:
            self._settled = state, self._drawings(state)
        for name in names:
            key = f"{self._name}-{name}"
            mount(key, part=self._settled[1][key])

    def edit(
        self, change: Callable[[State, Any], State], redraw: Redraw = "app", save: OnChange | None = None
    ) -> Followed:
        """A slider's `on_change`, for `showing` or `parameter_control`, that makes the parts follow it.

        Args:
            change: From the state and the slider's value to the new state. Like the view, it must not call
                Streamlit. It raises `InputError` to refuse a value.
            redraw: What the release draws again. It must cover every place where parts are shown.
            save: Gets the value on release. By default the change is made to the current scenario, as one
                edit. Any other state needs its own.
        """

        def edit_scenario(value: Any) -> None:
            edit(lambda scenario: change(scenario, value), redraw)  # type: ignore[arg-type, return-value]

        def follow(key: str, value_at: Callable[[Sequence[float]], Any]) -> None:
            this_tab().previews[slider_class(key)] = partial(self._preview, change, value_at)

        return Followed(save or edit_scenario, follow)

    def _preview(
        self,
        change: Callable[[Any, Any], Any],
        value_at: Callable[[Sequence[float]], Any],
        at: Sequence[float],
    ) -> Reply:
        try:
            before, value = self._read(), value_at(at)
            if isinstance(before, Scenario):
                after = edited(before, lambda scenario: change(scenario, value))
            else:
                after = change(before, value)
            light, note = self._lighten(after)
            return {"parts": self._drawings(light), "note": note}
        except InputError as error:
            return {"parts": {}, "note": error.problems[0]}

    def _drawings(self, state: Any) -> dict[str, Drawing]:
        return {f"{self._name}-{name}": part.drawing() for name, part in self._view(state).items()}


def _lightened(state: Any) -> tuple[Any, str]:
    return with_fewer_futures(state) if isinstance(state, Scenario) else (state, "")


def slider_class(key: str) -> str:
    """The class that Streamlit gives to the element with this key."""
    return "st-key-" + re.sub(r"[^a-zA-Z0-9_-]", "-", key.strip())
