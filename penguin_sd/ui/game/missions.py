"""Choosing a mission: the ready ones, those played before, and an edited copy from a file."""

from collections.abc import Iterable, Mapping

import streamlit as st

from penguin_sd.files.mission_toml import read_mission_toml, ready_missions
from penguin_sd.game.gain import signed_percent
from penguin_sd.game.missions.debrief import Score
from penguin_sd.game.missions.mission import Mission
from penguin_sd.ui.text import plain, problems_shown, show_notices
from penguin_sd.ui.widgets.upload import file_input

_CARDS_IN_A_ROW = 2


def mission_cards(played: Iterable[Mission], bests: Mapping[Mission, Score], *, key: str) -> Mission | None:
    """The ready missions and any others that were `played`. Gives the one whose button was pressed."""
    missions, pressed = list(dict.fromkeys([*ready_missions().values(), *played])), None
    suggested = next((mission for mission in missions if mission not in bests), None)
    for first in range(0, len(missions), _CARDS_IN_A_ROW):
        row = enumerate(missions[first : first + _CARDS_IN_A_ROW], first)
        for column, (number, mission) in zip(st.columns(_CARDS_IN_A_ROW), row, strict=False):
            with column, st.container(border=True, height="stretch", gap="xsmall"):
                if _card(mission, bests.get(mission), f"{key}-{number}-once-start", mission is suggested):
                    pressed = mission
    return pressed


def _card(mission: Mission, best: Score | None, key: str, is_suggested: bool) -> bool:
    own = "" if mission in ready_missions().values() else " · your copy"
    st.markdown(f"#### {plain(mission.title)}", anchors=False)
    st.markdown(plain(mission.story))
    facts = f"{mission.world['run.years']} years · goal +{100 * mission.goal.share:g}%{own}"
    if best:
        facts += f" · **your best {signed_percent(best.gain)}**{' ✓' * best.goal_met}"
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Play", key=key, type="primary" if is_suggested else "secondary", width=90)
        st.markdown(f":small[{facts}]")
    return pressed


def uploaded_mission(*, key: str) -> Mission | None:
    """Offer the ready missions' files, and take an edited copy. None until a sound one is given."""
    st.markdown("Download a mission, change it in any text editor, and load your copy here.")
    with st.container(horizontal=True, gap="xsmall"):
        for path, mission in ready_missions().items():
            st.download_button(
                mission.title,
                path.read_bytes,
                path.name,
                "application/toml",
                key=f"{key}-{path.stem}",
                on_click="ignore",
                icon=":material/download:",
            )
    if upload := file_input("Your mission's file (.toml)", key):
        with problems_shown():
            notices: list[str] = []
            mission = read_mission_toml(*upload, notices.append)
            show_notices(notices)
            return mission
    return None
