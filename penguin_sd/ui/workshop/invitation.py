"""How teams find a room: its address, join code and QR code."""

from functools import lru_cache
from urllib.parse import urljoin, urlsplit

import streamlit as st

from penguin_sd.game.rooms import Room
from penguin_sd.ui.state.share_links import THIS_COMPUTER, own_addresses
from penguin_sd.ui.text import plain
from penguin_sd.ui.workshop.place import ROOM_PARAMETER

_CODE_STYLE = "font-size: 2.75rem; letter-spacing: .08em; text-align: center; margin: 0; padding: 0"


@lru_cache(maxsize=16)
def qr_code(link: str) -> str:
    """As SVG, dark on white in either theme, since many cameras cannot read the reverse."""
    import segno

    return segno.make_qr(link, error="m").svg_data_uri(scale=8, light="white")


def invitation(room: Room) -> None:
    addresses = [urljoin(address, "workshop") for address in own_addresses()]
    address = addresses[0]
    with st.container(border=True, horizontal_alignment="center", gap="xsmall"):
        heading = st.container(gap=None)
        picture = st.empty()
        if len(addresses) > 1:
            address = st.selectbox("If phones cannot connect, try another address", addresses)
        heading.markdown(
            f"Open **{plain(address.removeprefix('http://'))}**  \nand enter this code, or scan",
            text_alignment="center",
        )
        heading.html(f'<h2 style="{_CODE_STYLE}">{room.code}</h2>')
        picture.image(
            qr_code(f"{address}?{ROOM_PARAMETER}={room.code}"), width=220, alt="QR code to join the room"
        )
        if urlsplit(address).hostname in THIS_COMPUTER:
            st.caption(
                "Only this computer can open that address. For phones and other laptops, "
                "connect it to their network and start the app with `penguin-sd app --workshop`."
            )
