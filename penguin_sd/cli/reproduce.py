"""`penguin-sd reproduce`."""

from dataclasses import asdict
from enum import StrEnum
from itertools import groupby
from typing import Annotated

import typer

from penguin_sd.cli.console import JsonOption, print_json, print_table, progress_bar
from penguin_sd.reproduce.verdicts import Check, Verdict, in_words, tally


class Study(StrEnum):
    THESIS = "thesis"
    FISHERY = "fishery"


def command(
    study: Annotated[Study | None, typer.Argument(help="Which papers. Without it, both.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Run the papers' experiments again and compare with what they print. Exits 1 if a result is missed."""
    checks = [check for chosen in ([study] if study else Study) for check in _run_checks(chosen)]
    if as_json:
        print_json([asdict(check) for check in checks])
    else:
        _print_checks(checks)
    if any(check.verdict is Verdict.MISSED for check in checks):
        raise typer.Exit(1)


def _run_checks(study: Study) -> list[Check]:
    with progress_bar() as progress:
        if study is Study.THESIS:
            from penguin_sd.reproduce.thesis.checks import check_thesis

            return check_thesis(progress)
        from penguin_sd.reproduce.fishery import check_fishery

        return check_fishery(progress)


def _print_checks(checks: list[Check]) -> None:
    reasons = list(dict.fromkeys(check.reason for check in checks if check.reason))

    def row(check: Check) -> list[str]:
        origin = "" if check.origin == "published" else f" ({check.origin})"
        note = f" [{reasons.index(check.reason) + 1}]" if check.reason else ""
        published = in_words(check.published) + origin
        return [check.check, published, in_words(check.computed), check.tolerance, check.verdict + note]

    for group, members in groupby(checks, lambda check: check.group):
        print_table(group, ["Check", "Published", "Ours", "Tolerance", "Verdict"], map(row, members))
    for number, reason in enumerate(reasons, 1):
        print(f"[{number}] {reason}")
    print(f"\n{len(checks)} checks: {tally(checks)}.")
