"""Headings that say that their figures are in thousands, or in another multiple."""

import re
from functools import lru_cache

_WORDS = {
    "hundred": 100,
    **dict.fromkeys(("thousand", "thous", "thou", "duisend", "millier", "tausend"), 1000),
    "million": 10**6,
}
_THINGS = r"(?:breeding\W?)?(?:pairs|nests|birds|adults|moulters|individuals|penguins|tonnes|tons|t)\b"
_THOUSAND = r"1[,. ]?000"
# "Thousand Islands" and "Plot 1000" are names: a bare word or number counts only where a unit would stand.
_UNIT = re.compile(
    rf"""(?<![^\W\d])(?:in\s)?(?:(?P<times>ten|hundred)s?\s(?:of\s)?)?(?P<word>{"|".join(_WORDS)})[se]?\b
        (?:\sof\b|\.|(?=\s*(?:$|[,;:]|[^()\[\]]*[)\]]|{_THINGS})))
    | (?:(?<![^\W\d])x|(?<=s)x|[×*/]|\btimes)\s?(?P<number>10*(?:[,.\s]000)+|10+)(?![\d^³⁶²*])s?
    | (?:(?<![^\W\d])x|[×*/])?\s?(?<!\d)(?:10\s?(?:\^|\*\*)\s?|10(?=[²³⁶])|1e\+?0?)(?P<power>[1-6²³⁶])(?!\w)
    | (?<![\w,.])(?:in\s)?(?P<plural>100|{_THOUSAND}|['’]?000)['’]?s\b(?:\sof\b)?
    | (?<![\w,.])(?:['’]000\b|in\s{_THOUSAND}\b)(?![,.\s]\d)
    | (?<![\w,.])(?:{_THOUSAND}|000|k)(?=\s{_THINGS})
    | (?<=[(\[])(?:{_THOUSAND}|000|(?-i:k))(?=[)\]])
    | (?:(?<=pairs\s)|(?<=nests\s)|(?<=count\s))(?:k|\(k\)|{_THOUSAND})$
    | \bk(?=t\b|pairs\b)""",
    re.I | re.X,
)
_JOINS = re.compile(r"_|(?<=[a-z]{3})(?=[A-Z][a-z])|(?<=[^\W\d])\.+(?=\w)|\.\.+")
_BRACKETS = str.maketrans("（）［］", "()[]")
MAY_NAME_A_UNIT = re.compile(
    r"[(\[][^)\]]*(\b\d*[km]\b|00|\^|%|/|\b(per|ln|mil+|tsd|index|density)\b)|(?<![^\W_])log\d*(?![^\W_])",
    re.I,
)
"""For a heading in which `split_unit` finds nothing."""


@lru_cache(maxsize=4096)
def split_unit(heading: str) -> tuple[str, int]:
    """The heading without its multiple, and that multiple; 1 if it names none.

    >>> split_unit("North Rock (thousands of pairs)"), split_unit("Thousand Islands")
    (('North Rock (pairs)', 1000), ('Thousand Islands', 1))
    """
    # R writes dots for spaces and brackets, and databases write capitals.
    spaced = _JOINS.sub(" ", heading[:500].translate(_BRACKETS))
    if not (found := _UNIT.search(spaced)):
        return heading, 1
    factor = 1000
    if found["word"]:
        factor = _WORDS[found["word"].casefold()] if found["word"].isascii() else 1000
        factor *= {"": 1, "ten": 10}.get((found["times"] or "").lower(), 100)
    elif found["power"]:
        factor = 10 ** int(found["power"].translate(str.maketrans("²³⁶", "236")))
    elif found["number"]:
        factor = 10 ** min(found["number"].count("0"), 12)
    elif found["plural"] == "100":
        factor = 100
    return without_gaps(f"{spaced[: found.start()]} {spaced[found.end() :]}"), factor


def without_gaps(heading: str) -> str:
    """Tidied after a word was taken out of it: no empty brackets, and no mark left hanging."""
    heading = re.sub(
        r"[(\[][\s,;_]*[)\]]|(?<=[(\[])[\s,;]+|[\s,;]+(?=[)\]])", "", heading.translate(_BRACKETS)
    )
    return " ".join(heading.split()).strip(" _-–,:.")
