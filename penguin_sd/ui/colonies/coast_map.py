"""A map of the colonies on their coast, drawn here so that it needs no network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from html import escape
from typing import NamedTuple

import numpy as np

from penguin_sd.datasets import dataset_rows
from penguin_sd.model.values import Numbers
from penguin_sd.palette import NEUTRAL
from penguin_sd.region.places import EARTH_RADIUS_KM, Place
from penguin_sd.region.sentences import STEADY
from penguin_sd.ui.text import one_line
from penguin_sd.ui.widgets.charts import GAIN, LOSS
from penguin_sd.words import percent

# In a phone's pixels. Labels that are apart on a phone are apart on any wider screen.
WIDTH, HEIGHT = 360, 132
_MARGINS, _LARGEST_RADIUS, _LEAST_RADIUS = (44, 22), 8, 1.5
_LETTER, _LINE = 6.1, 13
_LEAST_SPAN_KM = 200
_KM_A_DEGREE = EARTH_RADIUS_KM * np.pi / 180
_COUNTRIES = {"South Africa": Place(-33.0, 23.0), "Namibia": Place(-24.5, 17.5)}
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))

Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""


class Marker(NamedTuple):
    name: str
    place: Place
    size: float
    size_in_words: str
    trend: float

    @property
    def trend_in_words(self) -> str:
        if abs(self.trend) < STEADY:
            return "steady"
        return f"{'▲' if self.trend > 0 else '▼'}{percent(abs(self.trend))}"

    @property
    def colour(self) -> str:
        return NEUTRAL if abs(self.trend) < STEADY else GAIN if self.trend > 0 else LOSS


def short_name(name: str, most_letters: int = 18) -> str:
    return one_line(name.removesuffix(" Island") or name, most_letters)


@dataclass(frozen=True)
class _View:
    """The part of the Earth that is shown, with a degree of longitude as long as it is at the centre."""

    centre: Place
    pixels_a_km: float

    @classmethod
    def around(cls, places: Sequence[Place]) -> "_View":
        latitudes, longitudes = np.array(places).T
        # Measured from the first place, so that colonies on both sides of the date line stay together.
        longitudes = longitudes[0] + (longitudes - longitudes[0] + 180) % 360 - 180
        centre = Place(*(float(each.min() + each.max()) / 2 for each in (latitudes, longitudes)))
        spans = np.maximum(np.ptp(cls(centre, 1).pixels(np.array(places)), axis=0), [_LEAST_SPAN_KM, 1])
        return cls(centre, float(min((np.array([WIDTH, HEIGHT]) - 2 * np.array(_MARGINS)) / spans)))

    def pixels(self, places: Numbers) -> Numbers:
        north, east = (places - self.centre).T
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(self.centre.latitude))
        return np.asarray(
            np.column_stack([east, -north]) * _KM_A_DEGREE * self.pixels_a_km + (WIDTH / 2, HEIGHT / 2)
        )


@cache
def _coast() -> Numbers:
    return np.array([(float(row["latitude"]), float(row["longitude"])) for row in dataset_rows("coast")])


def _in_view(points: Numbers) -> Numbers:
    return np.asarray(((points >= 0) & (points <= (WIDTH, HEIGHT))).all(axis=1))


@lru_cache(maxsize=16)
def _land(view: _View) -> str:
    """Empty unless the coast is in view and its cut ends are not, since half a continent would mislead."""
    points = view.pixels(_coast())
    if not _in_view(points).any() or points[0, 1] > 0:
        return ""
    # What lies outside the view is drawn to its edge, where most points then repeat.
    points = points.clip(-5, (WIDTH + 5, HEIGHT + 5)).round(1)
    points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
    return f'<path class="land" d="M{"L".join(f"{x:g},{y:g}" for x, y in points)}Z"/>'


def _scale(view: _View) -> tuple[float, int]:
    """The length of a bar in pixels, and in kilometres."""
    km = max(
        step * 10**power
        for power in range(5)
        for step in (1, 2, 5)
        if step * 10**power * view.pixels_a_km < 60
    )
    return km * view.pixels_a_km, km


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def _placed(x: float, y: float, markup: str, kind: str = "", side: tuple[int, int] = (0, 0)) -> str:
    """Words that lie on this side of a point, or are centred on it."""
    shift = " ".join(f"{50 * (each - 1)}%" for each in side)
    style = f"left:{x / WIDTH:.2%};top:{y / HEIGHT:.2%};translate:{shift}"
    return f'<span class="{kind}" style="{style}">{markup}</span>'


def _labels(markers: Sequence[Marker], points: Numbers, radii: Numbers, taken: list[Box]) -> Iterator[str]:
    """Each on the first free side of its circle, the largest colony first. One with no room has only a tooltip."""
    taken += [(x - r, y - r, x + r, y + r) for (x, y), r in zip(points, 0.8 * radii, strict=True)]
    for index in np.argsort(-radii, kind="stable"):
        marker, (x, y) = markers[index], points[index]
        name, size = short_name(marker.name), marker.size_in_words.removeprefix("about ")
        width = _LETTER * len(f"{name} {size} {marker.trend_in_words}")
        for across, down in _SIDES:
            reach = (radii[index] + 2) / np.hypot(across, down)
            at = x + across * reach, y + down * reach
            left, top = at[0] + (across - 1) * width / 2, at[1] + (down - 1) * _LINE / 2
            box = (left, top, left + width, top + _LINE)
            if _in_view(np.reshape(box, (2, 2))).all() and not any(_overlap(box, other) for other in taken):
                taken.append(box)
                yield _placed(
                    *at, f"<b>{escape(name)}</b> {size} {marker.trend_in_words}", side=(across, down)
                )
                break


def coast_map(markers: Sequence[Marker]) -> str:
    """HTML: a circle for each colony, whose area shows its size and whose colour its trend."""
    view = _View.around([marker.place for marker in markers])
    points, sizes = (
        view.pixels(np.array([marker.place for marker in markers])),
        np.array([m.size for m in markers]),
    )
    radii = np.maximum(_LARGEST_RADIUS * np.sqrt(sizes / max(sizes.max(), 1)), _LEAST_RADIUS)
    told = [escape(f"{one_line(m.name)}: {m.size_in_words}, {m.trend_in_words}") for m in markers]
    circles = "".join(
        f'<circle cx="{points[index, 0]:.1f}" cy="{points[index, 1]:.1f}" r="{radii[index]:.1f}" '
        f'fill="{markers[index].colour}"><title>{told[index]}</title></circle>'
        for index in np.argsort(-radii, kind="stable")
    )
    (bar, km), land = _scale(view), _land(view)
    corner = (WIDTH - 110.0, HEIGHT - 16.0, float(WIDTH), float(HEIGHT))
    words = [*_labels(markers, points, radii, taken := [corner])]
    words.append(_placed(WIDTH - bar - 11, HEIGHT - 8, f"{km:,} km", "faint", (-1, 0)))
    for country, place in _COUNTRIES.items():
        ((x, y),) = view.pixels(np.array([place]))
        box = (x - 45, y - _LINE / 2, x + 45, y + _LINE / 2)
        if (
            land
            and _in_view(np.reshape(box, (2, 2))).all()
            and not any(_overlap(box, other) for other in taken)
        ):
            words.append(_placed(x, y, country, "faint country"))
    return (
        f'<div class="coast" role="img" aria-label="A map. {". ".join(told)}."><svg viewBox="0 0 {WIDTH} {HEIGHT}">'
        f'{land}<path class="scale" d="M{WIDTH - 8},{HEIGHT - 8}h{-bar:.1f}"/>{circles}</svg>{"".join(words)}</div>'
    )


def shows_land(markers: Sequence[Marker]) -> bool:
    return bool(_land(_View.around([marker.place for marker in markers])))
