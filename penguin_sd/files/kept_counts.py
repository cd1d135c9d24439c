"""Counts as plain data: the versioned form in which a workspace keeps them."""

from typing import Any

from penguin_sd.analysis.calibration.counts import MOST_BIRDS, CountKind, Counts
from penguin_sd.files.counts_table import CountsFile
from penguin_sd.model.declaration import CALENDAR

FORMAT_VERSION = 1


def counts_to_dict(found: CountsFile) -> dict[str, Any]:
    series = [
        {"colony": each.colony, "kind": str(each.kind), "by_year": [list(count) for count in each.by_year]}
        for each in found.series
    ]
    return {"format_version": FORMAT_VERSION, "file_name": found.file_name, "series": series}


def counts_from_dict(stored: Any) -> CountsFile | None:
    """None for what is not this form, such as a part of a backup that was edited."""
    try:
        if stored["format_version"] > FORMAT_VERSION:
            return None
        series = tuple(
            Counts(
                str(each["colony"]),
                CountKind(each["kind"]),
                tuple(sorted({int(year): float(count) for year, count in each["by_year"]}.items())),
            )
            for each in stored["series"]
        )
        found = CountsFile(str(stored["file_name"]), series)
    except (KeyError, OverflowError, TypeError, ValueError):
        return None
    is_sound = all(
        year in CALENDAR and 0 <= count <= MOST_BIRDS for each in series for year, count in each.by_year
    )
    return found if series and all(series) and is_sound else None
