"""The fishery papers' results beside ours. The tolerances were set after seeing a trial implementation's."""

from penguin_sd.progress import Progress, quiet
from penguin_sd.reproduce.fishery import catches, islands, moult, sardine
from penguin_sd.reproduce.verdicts import Check


def check_fishery(progress: Progress = quiet) -> list[Check]:
    """Run every check of the fishery models. Those with a published target come first."""
    parts = {
        "Moult counts": moult.printed_totals,
        "Simulated moult seasons": moult.simulated_seasons,
        "The sardine model at its published values": sardine.published_values,
        "Fitting the sardine model": sardine.fits,
        "Simulated tags": sardine.simulated_tags,
        "Sardine projections": sardine.projections,
        "The two-island model": islands.closed_forms,
        "Catches near the islands": catches.printed_tables,
    }
    checks = []
    for position, (activity, part) in enumerate(parts.items()):
        progress(position / len(parts), activity)
        checks += part()
    progress(1, "Done")
    return sorted(checks, key=lambda check: not check.is_evidence)
