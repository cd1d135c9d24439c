"""The counts that a visitor has loaded, kept in their workspace."""

from penguin_sd.analysis.calibration.counts import Counts
from penguin_sd.files.counts_table import CountsFile
from penguin_sd.files.kept_counts import counts_from_dict, counts_to_dict
from penguin_sd.ui.state.session import workspace

_NOTE = "counts"


def kept_counts() -> CountsFile | None:
    return counts_from_dict(workspace().recall(_NOTE))


def keep_counts(found: CountsFile) -> None:
    if (stored := counts_to_dict(found)) != workspace().recall(_NOTE):
        workspace().remember(_NOTE, stored)


def name_of(counts: Counts) -> str:
    return f"{counts.colony}: {counts.kind.label.lower()}"


def forget_counts() -> None:
    workspace().remember(_NOTE, None)
