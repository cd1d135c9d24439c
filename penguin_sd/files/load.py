"""Finding a scenario by its name or its file."""

import os
from pathlib import Path, PurePath

from penguin_sd.errors import InputError, suggest
from penguin_sd.files.scenario_toml import (
    ONE_COLONY_ONLY,
    READY_REGION,
    Notify,
    read_scenario_toml,
    ready_names,
    ready_scenario,
    warn,
)
from penguin_sd.files.tables.opening import Workbook, is_workbook
from penguin_sd.files.text import read_bytes
from penguin_sd.model.scenario import Scenario
from penguin_sd.words import distinct


def read_scenarios(content: bytes, file_name: str, notify: Notify = warn) -> list[Scenario]:
    """Every scenario in a file that a user brought: TOML, a control workbook or an exported comparison."""
    if is_workbook(content):
        return _in_workbook(Workbook(content, file_name), notify)
    suffix = PurePath(file_name).suffix.lower()
    if suffix in (".xlsx", ".xlsm", ".xls"):
        raise InputError(f"{file_name} is empty, damaged or not a workbook. Open it, and save it as .xlsx.")
    if suffix in (".csv", ".tsv", ".html"):
        raise InputError(f"{file_name} is not a scenario. A scenario is a .toml file or an .xlsx workbook.")
    return [read_scenario_toml(content, file_name, notify)]


def _in_workbook(book: Workbook, notify: Notify) -> list[Scenario]:
    from penguin_sd.files.control_workbook import VALUES
    from penguin_sd.files.control_workbook_reader import read_control_workbook
    from penguin_sd.files.excel.embedded import TAB, WorkbookKind, embedded

    if TAB not in book and VALUES not in book:
        raise InputError(
            f"{book.file_name} holds no scenario: it is neither a control workbook nor an exported comparison. "
            "Start from a control workbook, which `penguin-sd template` and the app both give."
        )
    # Copying the sheets to a new workbook leaves the hidden one behind.
    kind, scenarios = embedded(book) if TAB in book else (WorkbookKind.CONTROL, [Scenario()])
    return [read_control_workbook(book, scenarios[0], notify)] if kind is WorkbookKind.CONTROL else scenarios


def load_scenarios(source: str | os.PathLike[str], notify: Notify = warn) -> list[Scenario]:
    """A ready scenario, or every scenario in a file."""
    if isinstance(source, str) and source in ready_names():
        return [ready_scenario(source)]
    if source == READY_REGION and not os.path.lexists(source):
        raise InputError(f"{source} {ONE_COLONY_ONLY}")
    path = Path(source)
    if not path.suffix and not (source and os.path.lexists(path)):
        raise InputError(
            f"{source or 'An empty name'} is neither a file nor a ready scenario."
            f"{suggest(str(source), ready_names())} The ready scenarios are {', '.join(ready_names())}."
        )
    if not os.path.lexists(path) and path.stem in ready_names():
        raise InputError(f"There is no file {path}. For the ready scenario, write just {path.stem}.")
    return read_scenarios(read_bytes(path), str(path), notify)


def load_scenario(
    source: str | os.PathLike[str] = "baseline", name: str | None = None, *, notify: Notify = warn
) -> Scenario:
    """Load a ready scenario by its name, or the scenario in a file.

    Args:
        source: A ready scenario's name, or the path of a TOML file, a control workbook or an exported comparison.
        name: Which scenario to take, if the file is a comparison that holds several.
        notify: Called with a sentence for anything that was left out or assumed while the file was read. By
            default each becomes a Python warning.

    Returns:
        A valid `Scenario`.

    Raises:
        InputError: If there is no such scenario or file, or the file holds a mistake.

    Example:
        >>> from penguin_sd import load_scenario
        >>> closed = load_scenario("island_closure")
        >>> closed["management.island_closure"] == 1
        True
    """
    scenarios = load_scenarios(source, notify)
    names = distinct([scenario.name for scenario in scenarios])
    if name in names:
        return scenarios[names.index(name)]
    held = ", ".join(map(repr, names))
    if name is not None:
        raise InputError(f"{source} holds no scenario named {name!r}, but {held}.")
    if len(scenarios) > 1:
        raise InputError(
            f"{source} holds {len(scenarios)} scenarios, but one is needed here: {held}. "
            "Use compare for them all, or pick one by its name: run, template and update take --name."
        )
    return scenarios[0]
