"""The colony, drawn: its birds, nests and chicks, what the player did for it, and what struck it."""

import base64
import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from html import escape
from pathlib import Path

from penguin_sd.game.gain import PENGUINS
from penguin_sd.game.happenings import NAMES
from penguin_sd.game.missions.options import PRESSURES, SHELTER
from penguin_sd.game.missions.play import MissionGame
from penguin_sd.game.saved import AnyGame
from penguin_sd.game.story import counts_doing_nothing, story_of
from penguin_sd.model.parameters import CLOSURE, OILING_CONTROL
from penguin_sd.words import counted, listed, whole

# It defines every figure, and leaves {colony} for the ones in view.
_SCENE = Path(__file__).with_name("colony.svg").read_text(encoding="utf-8")
_FIGURES_AT_START = 50
_MOST_BIRDS, _MOST_NESTS = 76, 20
_SHARE_DRAWN = 0.01
"""A pressure is drawn if it cost this share of the colony, or the most."""


def _bird_places() -> list[tuple[float, float]]:
    """From the island's middle outwards, so that a colony shrinks from its edges."""
    places = [
        (180 + 15 * (column - 9.75 + row % 2 / 2) + 2.5 * math.sin(7 * column + 3 * row), 56 + 11.5 * row)
        for row in range(4)
        for column in range(20)
    ]
    return sorted(places, key=lambda place: math.hypot((place[0] - 180) / 4, place[1] - 76))[:_MOST_BIRDS]


_BIRD_PLACES = _bird_places()
_NEST_PLACES = [
    (177 + 14.5 * (-1) ** nest * (nest // 2 + 0.5), 103 - nest**2 / 45) for nest in range(_MOST_NESTS)
]
_CHICK_PLACES = [(x + 7, y + below) for below in (1, 6) for x, y in _NEST_PLACES]


def _unit(at_start: float, most: float, most_pairs: float) -> int:
    """A round number of birds for each figure. It changes only if the colony outgrows the island."""
    least = max(at_start / _FIGURES_AT_START, most / _MOST_BIRDS, most_pairs / _MOST_NESTS, 1)
    power = 10 ** math.floor(math.log10(least))
    return int(next(step * power for step in (1, 2, 3, 4, 5, 10) if step * power >= least))


def _figures(count: float, unit: int) -> int:
    """The last few birds still get a figure."""
    return max(round(count / unit), int(count >= 0.5))


def _placed(figures: Iterable[str], places: Iterable[tuple[float, float]]) -> Iterator[str]:
    # Those behind are drawn first.
    for figure, (x, y) in sorted(zip(figures, places, strict=False), key=lambda placed: placed[1][1]):
        yield f'<use href="#{figure}" x="{x:.1f}" y="{y:.1f}"/>'


@lru_cache(maxsize=128)
def colony_picture(game: AnyGame) -> str:
    """HTML: the picture and its key. It shows the latest January, the year before it, and a pending emergency."""
    story, measure = story_of(game), game.setup.goal.measure
    birds = PENGUINS if measure == PENGUINS else "adults"
    counts, last = story.counts(birds), story.reports[-1] if story.reports else None
    unit = _unit(counts[0], max(counts), max(story.pairs))
    alive = _figures(counts[-1], unit)
    saved = counts[-1] - counts_doing_nothing(game)[-1] if measure == birds else 0
    yours = min(max(round(saved / unit), 0), alive)
    gone = max(_figures(counts[-2], unit) - alive, 0) if last else 0
    nests = _figures(story.pairs[-1], unit)
    chicks = _figures(last.chicks_fledged, unit) if last else 0

    emergency = game.situation.emergency if isinstance(game, MissionGame) else None
    if emergency:
        struck = [PRESSURES[emergency.kind]]
    else:
        events = last.events if last else ()
        struck = [one.pressure for one in events if one is events[0] or one.cost > _SHARE_DRAWN * counts[-2]]
    done = {key for key, value in last.choices.items() if value} if last and not emergency else set()
    scenery = ["closed" if CLOSURE in done else "trawler", *["patrol"] * (OILING_CONTROL in done)]
    # A predator with no figure of its own is still named in the news.
    scenery += [pressure for pressure in struck if f'id="{pressure}"' in _SCENE]

    pieces = [
        *_placed(["bird"] * (alive - yours) + ["saved"] * yours + ["gone"] * gone, _BIRD_PLACES),
        *_placed(["hut" if SHELTER in done else "nest"] * nests, _NEST_PLACES),
        *_placed(["chick"] * chicks, _CHICK_PLACES),
        *(f'<use href="#{figure}"/>' for figure in scenery),
    ]
    image = base64.b64encode(_SCENE.replace("{colony}", "".join(pieces)).encode()).decode()
    facts = [counted(counts[-1], birds), counted(story.pairs[-1], "nests")]
    facts += [f"{counted(last.chicks_fledged, 'chicks')} fledged in {last.year}"] if last else []
    blows = f" Struck by {listed([NAMES[pressure].lower() for pressure in struck])}." if struck else ""
    key = [f"A figure is {whole(unit)} {'bird or nest' if unit == 1 else 'birds or nests'}."]
    key += ["Gold: alive thanks to you."] * bool(yours) + [f"Pale: lost in {game.year - 1}."] * bool(gone)
    return (
        f'<figure class="game-picture"><img src="data:image/svg+xml;base64,{image}" '
        f'alt="The colony: {escape(listed(facts))}.{escape(blows)}"><figcaption>{" ".join(key)}</figcaption></figure>'
    )
