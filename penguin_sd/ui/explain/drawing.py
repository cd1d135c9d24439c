"""Pieces of SVG. They are drawn in the text's own colour, so they suit light and dark alike."""

from collections.abc import Iterable
from html import escape

import streamlit as st

from penguin_sd.ui.widgets.charts import PALETTE

WIDTH = 360
"""A phone's, so that the words are never smaller than drawn."""
ACCENT = PALETTE[0]
_MOST_PIXELS = 380
_ARROWHEAD = 8


def words(
    across: float, down: float, text: str, size: float = 13, anchor: str = "start", bold: bool = False
) -> str:
    return (
        f'<text x="{across}" y="{down}" font-size="{size}" text-anchor="{anchor}" dominant-baseline="central" '
        f'font-weight="{600 if bold else 400}" fill="currentColor">{escape(text)}</text>'
    )


def box(left: float, top: float, width: float, height: float, outlined: bool = True) -> str:
    return (
        f'<rect x="{left}" y="{top}" width="{width}" height="{height}" rx="4" fill="{ACCENT}" fill-opacity="0.13" '
        f'stroke="{ACCENT if outlined else "none"}" stroke-width="1.5"/>'
    )


def line(*points: tuple[float, float], width: float = 1.2, dashed: bool = False) -> str:
    path = " ".join(f"{across},{down}" for across, down in points)
    return (
        f'<polyline points="{path}" fill="none" stroke="currentColor" stroke-opacity="0.6" '
        f'stroke-width="{width}" stroke-dasharray="{"4 3" if dashed else "none"}"/>'
    )


def arrow(*points: tuple[float, float], width: float = 3, dashed: bool = False) -> str:
    """An SVG arrow through these points. Its last stretch must be level or upright."""
    (from_across, from_down), (across, down) = points[-2:]
    length = abs(across - from_across) + abs(down - from_down)
    back_across, back_down = (_ARROWHEAD * step / length for step in (from_across - across, from_down - down))
    base = (across + back_across, down + back_down)
    wings = " ".join(f"{base[0] + side * back_down},{base[1] + side * back_across}" for side in (0.7, -0.7))
    head = f'<polygon points="{across},{down} {wings}" fill="currentColor" fill-opacity="0.75"/>'
    return line(*points[:-1], base, width=width, dashed=dashed) + head


def dot(across: float, down: float, filled: bool) -> str:
    return (
        f'<circle cx="{across}" cy="{down}" r="5.5" stroke="{ACCENT}" stroke-width="2" '
        f'fill="{ACCENT if filled else "none"}"/>'
    )


def show_drawing(pieces: Iterable[str], height: float, description: str) -> None:
    """Show the SVG pieces, which `st.html` would strip. `description` is what a screen reader says."""
    st.markdown(
        f'<div><svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{escape(description)}" '
        f'style="width:100%;max-width:{_MOST_PIXELS}px;margin-bottom:1rem">{"".join(pieces)}</svg></div>',
        unsafe_allow_html=True,
    )
