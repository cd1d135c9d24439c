"""Regions as TOML, the ready one in scenarios/regions/, and regions fitted to a file of counts."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from penguin_sd.analysis.batches import THREADS, Batches
from penguin_sd.analysis.calibration.counts import CountKind, one_for_each_colony
from penguin_sd.analysis.forecast.colony import recorded_counts
from penguin_sd.analysis.forecast.updating import up_to_date
from penguin_sd.datasets import SHIPPED
from penguin_sd.errors import InputError, suggest
from penguin_sd.files.counts_table import CountsFile, load_counts
from penguin_sd.files.load import load_scenario
from penguin_sd.files.scenario_toml import (
    READY_REGION,
    Notify,
    name_from,
    parse_settings,
    reading_file,
    ready_names,
    ready_scenario,
    stored_in,
    typed_value,
    warn,
)
from penguin_sd.files.text import read_bytes, toml_with_note
from penguin_sd.model.evidence import is_outdated, site_of
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.region.census import GENERATION_YEARS, Census, fit_colonies, series_for, with_sharing
from penguin_sd.region.region import COLONIES, EVERYWHERE, NEARBY, Region, region_from_dict, region_to_dict
from penguin_sd.region.study import Study
from penguin_sd.reports.region import borrowing_note
from penguin_sd.words import listed

_READY = SHIPPED / "scenarios" / "regions" / f"{READY_REGION}.toml"
_FEWEST_COUNTS_FOR_SHARING = 10


def ready_colony(name: str) -> Scenario:
    """What a colony may start from where no file is to be read, as in an upload."""
    if name not in ready_names():
        raise InputError(
            f"{name} is not a ready scenario.{suggest(name, ready_names())} They are {listed(ready_names())}."
        )
    return ready_scenario(name)


def read_region(content: bytes, file_name: str, notify: Notify = warn, folder: Path | None = None) -> Region:
    """The region in a TOML file. Its colonies can name scenario files only if their `folder` is given."""

    def find(source: str) -> Scenario:
        if folder is None or not Path(source).suffix or "\0" in source:
            return ready_colony(source)
        return load_scenario(folder / source, notify=notify)

    stored = stored_in(content, file_name, "region")
    if COLONIES not in stored:
        raise InputError(f"{file_name} is not a region: it has no table headed [[{COLONIES}]].")
    with reading_file(content, file_name, notify):
        return region_from_dict(stored, find, name_from(file_name))


def is_region_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and COLONIES in stored_in(read_bytes(path), str(path), "scenario")


def region_toml(region: Region) -> str:
    """A comment says what the colonies borrow from Robben Island."""
    return toml_with_note(region_to_dict(region), borrowing_note(region))


@cache
def ready_region() -> Region:
    return read_region(_READY.read_bytes(), _READY.name)


def load_region(source: str | os.PathLike[str] = READY_REGION, *, notify: Notify = warn) -> Region:
    """Load the six colonies, or the region in a TOML file.

    Args:
        source: "six", or the path of a region file (docs/files.md).
        notify: Called with a sentence for anything that was assumed while the file was read. By default each
            becomes a Python warning.

    Returns:
        A valid `Region`.

    Raises:
        InputError: If there is no such file, or it holds a mistake.

    Example:
        >>> from penguin_sd import load_region
        >>> load_region().names[:2]
        ('Dassen Island', 'Robben Island')
    """
    if source == READY_REGION:
        return ready_region()
    path = Path(source)
    if source in ready_names():
        raise InputError(
            f"{source} is one colony, not a region. Give a region's TOML file, or {READY_REGION}."
        )
    if not path.suffix and not (source and os.path.lexists(path)):
        raise InputError(
            f"{source or 'An empty name'} is neither a file nor the ready region, {READY_REGION}."
        )
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx"):
        raise InputError(
            f"{path} is not a region, which is a .toml file. For a file of counts, use --counts."
        )
    return read_region(read_bytes(path), str(path), notify, path.parent)


def region_up_to_date(region: Region) -> Region:
    """With each fit of an earlier release brought up to date, and the change that they share estimated again.

    The ready colonies quote too few counts for that, so they take the ready region's shares.
    """
    if not any(map(is_outdated, region.colonies)):
        return region
    updated = replace(region, colonies=list(map(up_to_date, region.colonies)))
    series = list(map(recorded_counts, updated.colonies))
    if all(len(counts) >= _FEWEST_COUNTS_FOR_SHARING for counts in series):
        return with_sharing(updated, series)
    if all(map(site_of, updated.colonies)):
        return updated.with_values({key: ready_region()[key] for key in (EVERYWHERE, NEARBY)})
    return updated


def parse_region_settings(settings: Iterable[str]) -> dict[str, Any]:
    """From each [COLONY:]KEY=VALUE, the keys and values that `Region.with_values` takes."""
    values = {}
    for setting in settings:
        written, equals, text = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(
                f"{setting!r} has no value. Write [COLONY:]KEY=VALUE, such as movement.share=0.3."
            )
        key = written.rpartition(":")[2].strip()
        values[written] = parse_settings([f"{key}={text}"])[key] if key in PARAMETERS else typed_value(text)
    return values


def census_in(
    found: CountsFile, region: Region | None = None, notify: Notify = warn, batches: Batches = THREADS
) -> Census:
    """Fit every colony of a file; or only a region's, which keep their places, rates and actions.

    It reports its progress as the first fifth of a job.
    """
    kinds = {counts.kind for counts in found.series}
    kind = CountKind.PAIRS if CountKind.PAIRS in kinds else CountKind.MOULT
    series = one_for_each_colony(found.series, kind)
    if other := [name for name in found.colonies if name not in {counts.colony for counts in series}]:
        notify(f"A total needs one kind of count, so these are left out, having no pairs: {listed(other)}.")
    batches = batches.stage(0, 0.2, "Fitting each colony")
    if region:
        return fit_colonies(series_for(region, series), region, name=region.name, batches=batches)
    return fit_colonies(series, name=name_from(found.file_name), batches=batches)


def fit_census(
    counts: str | os.PathLike[str],
    region: Region | None = None,
    *,
    kind: str | None = None,
    individuals_per_pair: float | None = None,
    generation_years: int = GENERATION_YEARS,
    executor: Executor | None = None,
    notify: Notify = warn,
) -> Study:
    """Fit every colony in a file of counts, for their total, its decline and its future.

    Args:
        counts: The path of a CSV file or workbook with counts by colony and year.
        region: Fit only this region's colonies, and keep its places, rates, actions and movement.
        kind: What was counted, where the file does not say: "pairs", "moult" or "individuals".
        individuals_per_pair: How many individuals make a pair. The default is the African penguin's.
        generation_years: The length of a generation. The default is the African penguin's.
        executor: Where to run, such as a Dask client's `get_executor()`. By default this machine's threads.
        notify: Called with a sentence for anything that was left out or assumed. By default each becomes a
            Python warning.

    Returns:
        A study. Its `region` is the colonies that still have birds, `results` their futures, and `summary()` what
        `penguin-sd region --counts FILE --json` prints. `with_values` changes it as it does a `Region`.

    Raises:
        InputError: If the file cannot be read, or has over 500 colonies with birds.

    Example:
        >>> import pathlib, tempfile
        >>> from penguin_sd import fit_census
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "pairs.csv")
        ...     _ = path.write_text("Year,North pairs,South pairs\\n1993,9000,3000\\n2008,4000,900\\n2023,2000,0\\n")
        ...     decline = fit_census(path).summary()["decline"]
        >>> decline["low"] < 1 - 2000 / 12000 < decline["high"]
        True
    """
    found, batches = load_counts(counts, kind, individuals_per_pair), Batches(executor=executor)
    for notice in found.notices:
        notify(notice)
    census = census_in(found, region, notify, batches)
    return Study(census.region, census, generation_years, batches=batches)
