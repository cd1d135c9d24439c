"""What the figures in a table of counts are: what was counted, and which series are no colonies."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from penguin_sd.analysis.calibration.counts import CountKind
from penguin_sd.files.tables.cells import shortened, some, split_unit, without_gaps

Series = Mapping[str, Mapping[int, float]]
"""Figures by name and year."""

# --- What a heading or a cell says was counted.


class Counted(StrEnum):
    """The model reads pairs and moulting adults. Individuals can be turned into pairs, and young cannot."""

    PAIRS = "pairs"
    MOULT = "moult"
    INDIVIDUALS = "individuals"
    YOUNG = "young"

    @property
    def read_as(self) -> CountKind:
        return CountKind.MOULT if self is Counted.MOULT else CountKind.PAIRS


# Nest Island, Moulting Bay and the Isle of Birds are places.
_NO_PLACE = r"(?![ _](is|rock|point|bay|cove|head|beach|reef|stack|cliff))"
_NO_PLACE_OF = r"(?<!isle of )(?<!island of )(?<!bay of )"
_HOW_MANY = r"((number|no\.?|n|num|count)[ _.]?(of[ _.])?)"
_WORDS = {
    kind: re.compile(rf"(?<![^\W_]){_NO_PLACE_OF}(?:{words})(?![^\W_])", re.I)
    for kind, words in {
        Counted.PAIRS: r"(breeding[ _])?pairs|^(breeding[ _])?pair$|ao[nbst]s?|incubating[ _](adults|birds)"
        rf"|nests?([ _]counts?)?{_NO_PLACE}",
        Counted.MOULT: rf"(adult[ _])?mou?lt(ers|ing)?([ _](adults|counts?))?{_NO_PLACE}",
        Counted.YOUNG: rf"{_HOW_MANY}?((chick|egg|fledgling|nestling|juvenile|immature)(s|[ _.]counts?)){_NO_PLACE}"
        r"|^(chick|egg)$",
        Counted.INDIVIDUALS: rf"({_HOW_MANY}|adult[ _])penguins|^(penguins|animals)$"
        rf"|{_HOW_MANY}?((breeding|mature|adult|individual)[ _.])*"
        rf"(individu\w*|indivs?|inds?|birds|adults|breeders|(adult|head)[ _.]?counts?)([ _.]count(s|ed)?)?{_NO_PLACE}",
    }.items()
}
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")


def kind_in(text: str) -> Counted | None:
    """Pairs and moult come first, since "moulting birds" and "nests with chicks" are those."""
    kinds = [kind for kind, words in _WORDS.items() if words.search(text)]
    return kinds[0] if kinds and kinds[:2] != [Counted.PAIRS, Counted.MOULT] else None


def name_and_kind(heading: str) -> tuple[str, Counted | None]:
    """From a heading such as "Dyer Island (thousands of pairs)"."""
    name = split_unit(heading)[0]
    if not kind_in(name) and kind_in(spaced := _CAMEL_CASE.sub(" ", name)):
        name = spaced
    if kind := kind_in(name):
        last = list(_WORDS[kind].finditer(name))[-1]
        name = without_gaps(f"{name[: last.start()]} {name[last.end() :]}")
    return name, kind


# --- Columns that describe a count: its error, its limits or its sample size.

_STATISTIC = re.compile(
    r"sem?|sd|st(d|andard)?(dev(iation)?|err(or)?)|std|dev|err(or)?s?|r?cv|rse|variation|var(iance)?|sigma|moe|iqr"
    r"|[lu]?c[il]|[lu]cb|hpdi?|hdi|cri|conf(idence)?|credible|intervals?|limits?|bounds?|uncertainty|precision"
    r"|quantile|percentile|n|nobs|samples?|sampled|samplesize|effort|visits|surveys|replicates|observations"
    r"|plots|transects|quadrats|[%±]"
)
_LOWER = {"lower", "low", "lo", "lwr", "ll", "lb", "min", "minimum"}
_UPPER = {"upper", "high", "hi", "upr", "ul", "ub", "max", "maximum"}
# L95, q025 and R's X97.5. could be plots too, so they count only as limits do: if their figures agree.
_NUMBERED_LIMITS = {
    "lower": re.compile(r"(?<![^\W_])(l ?9[05]|[pqx](0?2\.?5|0?5))\.?$"),
    "upper": re.compile(r"(?<![^\W_])(u ?9[05]|[pqx](97\.?5|95|75))\.?$"),
}
_COUNT = re.compile(
    r"estimated?|est|abundance|population|pop|size|counts?|numbers?|no|mean|average|median|total|best"
)
_FILLERS = {"of", "the", "st", "th", "standard", "coefficient", "coef", "margin", "int", "obs", "asymp"}
_COMPASS = {"ne", "nw", "sw", "s", "e", "w"}
_INITIALS = re.compile(r"[A-Z]{2,3}")
_LEAST_CORRELATION_OF_A_LIMIT = 0.5


def _words(name: str) -> list[str]:
    text = _CAMEL_CASE.sub(" ", name_and_kind(name)[0]).casefold()
    for word, spelling in _NUMBERED_LIMITS.items():
        text = spelling.sub(word, text)
    # S.E. is SE, and King's has no bearing.
    text = re.sub(r"\b([a-z])\.(?=[a-z]\b)|['’](s)\b", r"\1\2", text)
    return re.findall(r"[^\W\d_]+|\d+|[%±]", text.replace("+/-", "±").replace("point est", "est"))


def names_a_count(name: str) -> bool:
    """Whether a heading such as "Population estimate" says only that these are the counts."""
    words = [word for word in _words(name) if word not in _FILLERS]
    return bool(words) and all(map(_COUNT.fullmatch, words))


def _subject(words: list[str], keeps_numbers: bool = True) -> str:
    """The place that a name is about: "robben" of "Robben 95% CI, lower", and of "Robben Island"."""
    return " ".join(
        word
        for word, following in zip(words, [*words[1:], ""], strict=False)
        if not (_STATISTIC.fullmatch(word) or _COUNT.fullmatch(word) or word in _LOWER | _UPPER | _FILLERS)
        and not (word.isdigit() and (not keeps_numbers or following == "%" or word in ("90", "95")))
    ).removesuffix(" island")


def names_no_place(name: str) -> bool:
    """Whether it has only words for counts and their statistics, as "Upper 95%" has."""
    return not _subject(_words(name), keeps_numbers=False)


def statistics_among(names: Collection[str]) -> set[str]:
    """Those such as "SE" and "Robben lower CI". "SE Point" is a place, as is "SE" beside "NW", or "CI" beside "RI"."""
    words = {name: _words(name) for name in names}
    has_bearings = any(_COMPASS.intersection(each) for each in words.values())
    marked = {
        name
        for name, each in words.items()
        if (marks := set(filter(_STATISTIC.fullmatch, each))) and not (has_bearings and marks <= {"se", "n"})
    }
    places = [name for name in words if name not in marked]
    if sum(bool(_INITIALS.fullmatch(name)) and not names_no_place(name) for name in places) > 1:
        marked = {name for name in marked if not _INITIALS.fullmatch(name)}
    subjects = {_subject(words[name]) for name in places}
    found = {name for name in marked if _subject(words[name]) in subjects or names_no_place(name)}
    return found if len(found) < len(words) else set()


def limits_among(series: Series) -> set[str]:
    """Those such as "Lower" that bound another in every year. An upper ledge with its own course is a colony."""
    words = {name: _words(name) for name in series}
    plain = {_subject(each): name for name, each in words.items() if (_LOWER | _UPPER).isdisjoint(each)}
    limits, last_plain = dict[str, list[str]](), next(iter(plain.values()), "")
    for name, each in words.items():
        if (_LOWER | _UPPER).isdisjoint(each):
            last_plain = name
        elif bounded := plain.get(_subject(each), last_plain if names_no_place(name) else ""):
            limits.setdefault(bounded, []).append(name)
    return {
        name
        for bounded, own in limits.items()
        # One "Lower" beside "Main" is as likely a ledge.
        if (len(own) > 1 or _subject(words[own[0]]) in plain)
        and all(_bounds(series, name, bounded) for name in own)
        for name in own
    }


def _bounds(series: Series, name: str, bounded: str) -> bool:
    """Whether it stays on its side of the other, and rises and falls with it if that is a place."""
    if not series[name].keys() <= series[bounded].keys():
        return False
    limit, count = np.array([(each, series[bounded][year]) for year, each in series[name].items()]).T
    if (limit < count if _UPPER.intersection(_words(name)) else limit > count).any():
        return False
    if names_a_count(bounded) or len(count) < _FEWEST_YEARS_IN_STEP or not (limit.std() and count.std()):
        return True
    return bool(np.corrcoef(limit, count)[0, 1] > _LEAST_CORRELATION_OF_A_LIMIT)


# --- Series that follow from others, whatever they are called.

_MOST_TRIED_IN_EVERY_WAY = 12
_SHARE_OF_YEARS_THAT_MAY_MISS = 0.2
_COUNTS_VARY_BY = 0.2
"""The width of the range, as a share of a count, in which an unrelated sum of about its size would fall."""
_BY_CHANCE = 1e-4
_IN_STEP, _FEWEST_YEARS_IN_STEP = 0.005, 5
_NEIGHBOURS = 3
_NEARLY_A_SUM = 0.05


def sums_among(series: Series) -> dict[str, list[str]]:
    """Each series that adds up others, with those others. A year without a count adds nothing."""
    names, table = list(series), _by_year(series)
    filled, found = np.nan_to_num(table), dict[str, list[str]]()
    is_colony = np.ones(len(names), bool)
    # The smallest first, so that a grand total is tried on colonies and not on subtotals.
    for at in np.argsort(filled.max(axis=1, initial=0), kind="stable"):
        years = filled[at] > 0
        total, others = filled[at, years], filled[:, years]
        fits = (others > total).sum(axis=1) <= _SHARE_OF_YEARS_THAT_MAY_MISS * len(total)
        parts = np.flatnonzero(is_colony & fits & others.any(axis=1) & (np.arange(len(names)) != at))
        if len(parts) < 2:
            continue
        chosen = parts[_parts_of(total, table[parts][:, years])]
        # Series that all keep step add up to one another by accident.
        if not all(_share_of(others[each], total) for each in chosen):
            found[names[at]], is_colony[at] = [names[each] for each in chosen], False
    return found


def _by_year(series: Series) -> NDArray[np.float64]:
    years = sorted({year for each in series.values() for year in each})
    rows = [[each.get(year, np.nan) for year in years] for each in series.values()]
    return np.array(rows, np.float64).reshape(len(series), len(years))


def _parts_of(total: NDArray[np.float64], counts: NDArray[np.float64]) -> NDArray[np.intp]:
    """The rows of `counts` that add up to `total` too closely for chance."""
    others = np.nan_to_num(counts)
    ways = _ways_to_add(total, others)
    sums, sizes = ways @ others, ways.sum(axis=1)
    step = next(step for step in (1000, 100, 10, 1) if step == 1 or not (total % step).any())
    rounding = step / 2 + np.minimum(sizes[:, None] / 2, total / 500)
    agrees = (np.abs(sums - total) <= rounding) & (sizes[:, None] > 1)
    best = int(np.lexsort((np.abs(sums - total).sum(axis=1), -agrees.sum(axis=1)))[0])
    # A total may hold a guess for a part that was not counted. Such a year says nothing either way.
    is_guessed = np.isnan(counts[ways[best]]).any(axis=0) & (sums[best] < total)
    misses = int((~agrees[best] & ~is_guessed).sum())
    by_year = np.minimum(2 * rounding[best] / (_COUNTS_VARY_BY * total), 1)[agrees[best]]
    tried = max(len(ways), math.comb(len(others), 2))
    chance = tried * math.comb(len(total), len(by_year)) * float(by_year.prod())
    is_sum = misses <= _SHARE_OF_YEARS_THAT_MAY_MISS * (misses + len(by_year)) and chance < _BY_CHANCE
    return np.flatnonzero(ways[best]) if is_sum else np.array([], np.intp)


def _ways_to_add(total: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A row for each choice of `others` that is worth trying."""
    rows = np.arange(len(others))
    if len(others) <= _MOST_TRIED_IN_EVERY_WAY:
        return (np.arange(1, 2 ** len(others))[:, None] >> rows & 1).astype(bool)
    # A region's colonies stand side by side: from each one, go on to where most years come nearest to the total.
    ends = [
        np.searchsorted(year.cumsum() - year / 2, year.cumsum() - year + wanted)
        for year, wanted in zip(others.T, total, strict=True)
    ]
    ways = [(rows >= rows[:, None]) & (rows < np.median(ends, axis=0)[:, None])]
    if len(others) <= len(total):
        ways.append(np.linalg.lstsq(others.T, total, rcond=None)[0][None] > 0.5)
    return np.vstack(ways)


def _share_of(part: NDArray[np.float64], whole: NDArray[np.float64]) -> float:
    """The share of `whole` that `part` is in every year, to within rounding; 0 if it is not always the same."""
    share = float(part.sum() / whole.sum())
    return share if (np.abs(part - share * whole) <= 0.5 + share / 2 + _IN_STEP * part).all() else 0


def doubts_about(series: Series) -> Iterator[str]:
    """Series that do not behave as a colony's counts do, though their names do not say why."""
    names, table = list(series), _by_year(series)
    small = [name for name, each in series.items() if max(each.values()) < 1 < len({*each.values()} - {0})]
    if small and len(names) > 1:
        yield f"{some(small)} is always under 1, as a CV would be"
    if len(names) > 2:
        largest = int(np.nansum(table, axis=1).argmax())
        years = table[largest] > 0
        rest = np.nansum(table[:, years], axis=0) / table[largest, years] - 1
        if len(rest) >= _FEWEST_YEARS_IN_STEP and (np.abs(rest - 1) < _NEARLY_A_SUM).all():
            yield f"{shortened(names[largest])} is always close to the sum of all the others, as a total would be"
    for at, name in enumerate(names):
        for other in range(max(at - _NEIGHBOURS, 0), at):
            years = (table[at] >= 10) & (table[other] >= 10)
            part, whole = table[at, years], table[other, years]
            rises_and_falls = len(part) >= _FEWEST_YEARS_IN_STEP and len({*np.sign(np.diff(part))} - {0}) > 1
            if rises_and_falls and np.ptp(part) > 10 and (share := _share_of(part, whole)):
                yield (
                    f"{shortened(name)} is always {share:.0%} of {shortened(names[other])}, as an error, a limit "
                    "or a copy would be"
                )
                break
