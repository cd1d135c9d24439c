"""The arguments and flags that several commands share."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, is_dataclass, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from penguin_sd.cli.console import notice, typed_number
from penguin_sd.errors import InputError, suggest
from penguin_sd.words import listed

if TYPE_CHECKING:
    from penguin_sd.model.scenario import Scenario


# --- Flags that several commands share, declared once as the fields of a dataclass.


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass among the command's parameters, and pass it the filled dataclass."""
    groups: dict[str, tuple[Any, list[str]]] = {}
    flags: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        if is_dataclass(group := parameter.annotation) and isinstance(group, type):
            fields = inspect.signature(group, eval_str=True).parameters
            groups[name] = group, list(fields)
            flags += fields.values()
        else:
            flags.append(parameter)

    @wraps(command)
    def gathered(**given: Any) -> None:
        filled = {
            name: group(**{field: given.pop(field) for field in fields})
            for name, (group, fields) in groups.items()
        }
        command(**given, **filled)

    signature = inspect.Signature([flag.replace(kind=flag.KEYWORD_ONLY) for flag in flags])
    gathered.__signature__ = signature  # type: ignore[attr-defined]
    gathered.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return gathered


# --- The arguments that name and change a scenario, shared by every command that takes one.

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A ready scenario's name, a TOML file or a workbook.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a parameter, as in survival.adult=0.85. Repeatable."
    ),
]
FoodOption = Annotated[
    Path | None, typer.Option("--food", help="Your own table of fish surveys and catches.")
]
LocalOption = Annotated[
    bool, typer.Option("--may-is-local", help="The May figures in --food are already local to the island.")
]
SardineOption = Annotated[
    Path | None, typer.Option(help="Your own November surveys of sardine, which adult survival then follows.")
]
NameOption = Annotated[
    str | None, typer.Option("--name", help="Which scenario, if the file is an exported comparison.")
]
ForceOption = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


@dataclass(frozen=True)
class ScenarioFlags:
    """The flags that change a scenario. Applying them also prints the scenario's warnings."""

    settings: SetOption = None
    food: FoodOption = None
    may_is_local: LocalOption = False
    sardine: SardineOption = None

    @property
    def files(self) -> list[Path | None]:
        return [self.food, self.sardine]

    @property
    def new_name(self) -> str | None:
        return split_name(self.settings)[0]

    def load(self, source: str, name: str | None = None) -> Scenario:
        """`name` picks a scenario out of an exported comparison."""
        from penguin_sd.files.load import load_scenario
        from penguin_sd.files.scenario_toml import marked_if_edited

        loaded = load_scenario(source, name, notify=notice)
        (chosen,) = self.adjust([loaded])
        return marked_if_edited(chosen, loaded) if self.new_name is None else chosen.renamed(self.new_name)

    def adjust(self, scenarios: Sequence[Scenario]) -> list[Scenario]:
        from penguin_sd.files.scenario_toml import parse_settings
        from penguin_sd.files.text import read_bytes

        changes, food = parse_settings(split_name(self.settings)[1]), None
        if self.food is not None:
            from penguin_sd.files.food_table import read_food

            food, notices = read_food(read_bytes(self.food), str(self.food), self.may_is_local)
            notice_all(notices)
        elif self.may_is_local:
            raise InputError("--may-is-local describes the table in --food, but there is no --food.")
        # In one step, since a start year and a food table may only be valid together.
        scenarios = [
            replace(each, changes={**each.changes, **changes}, food_table=food or each.food_table)
            for each in scenarios
        ]
        if self.sardine is not None:
            from penguin_sd.files.food_table import read_sardine

            if clashing := sorted(changes.keys() & {"sardine.enabled", "sardine.biomass_t"}):
                raise InputError(f"--sardine sets {listed(clashing)} itself. Leave out the one or the other.")
            surveys, notices = read_sardine(read_bytes(self.sardine), str(self.sardine))
            notice_all(notices)
            scenarios = [each.with_sardine(surveys) for each in scenarios]
        notice_all(dict.fromkeys(f"Warning: {warning}" for each in scenarios for warning in each.warnings))
        notice_if_outdated(scenarios)
        return scenarios


def notice_all(messages: Iterable[str]) -> None:
    for message in messages:
        notice(message)


def split_name(settings: list[str] | None) -> tuple[str | None, list[str]]:
    """The name that `--set name=…` gives the scenario, if any, and the other settings."""
    from penguin_sd.files.scenario_toml import text_value

    name, others = None, []
    for setting in settings or []:
        key, _, value = setting.partition("=")
        if key.strip() == "name":
            name = text_value(value.strip())
        else:
            others.append(setting)
    return name, others


def notice_if_outdated(scenarios: Sequence[Scenario]) -> None:
    from penguin_sd.model.evidence import OUTDATED_NOTE, is_outdated

    if any(map(is_outdated, scenarios)):
        notice(f"{OUTDATED_NOTE} To bring it up to date, run: penguin-sd update FILE --out NEW.toml")


def action_costs(given: Sequence[str], actions: Iterable[str], example: str) -> dict[str, float]:
    """Each `--cost ACTION=AMOUNT`, by the action's key. A refusal ends with the `example` of an amount."""
    keys, costs = {key.removeprefix("management."): key for key in actions}, {}
    for cost in given:
        name, _, amount = (part.strip() for part in cost.removeprefix("management.").partition("="))
        if name not in keys:
            raise InputError(
                f"--cost names {name or 'no action'}, but the actions are {', '.join(keys)}.{suggest(name, keys)}"
            )
        try:
            costs[keys[name]] = typed_number(amount)
        except ValueError:
            raise InputError(
                f"--cost is {cost}, but must end in a plain number, as in {name}={example}."
            ) from None
    return costs


SiteOption = Annotated[
    str | None,
    typer.Option(
        help="Which colony it is: dassen, robben, stony_point, dyer, st_croix, bird or other. By default, the one "
        "whose published counts it has, or else other."
    ),
]
PredatorOption = Annotated[
    str | None,
    typer.Option(
        help="What predator control would act on: cats, seals, gulls, caracal (with leopard) or none. By default "
        "the site's, or else none."
    ),
]


def check_site_and_predator(site: str | None, predator: str | None) -> None:
    from penguin_sd.model.parameters import PREDATOR_KINDS
    from penguin_sd.model.sites import STATED_SITES

    for flag, given, allowed in (("--site", site, STATED_SITES), ("--predator", predator, PREDATOR_KINDS)):
        if given is not None and given not in allowed:
            raise InputError(
                f"{flag} is {given}, but must be {listed(allowed, 'or')}.{suggest(given, allowed)}"
            )


def check_out(
    out: Path | None, suffixes: Sequence[str], inputs: Sequence[str | Path | None] = (), flag: str = "--out"
) -> None:
    """Refuse a destination that cannot be written, or that is one of the inputs, before any work is done."""
    if out is None:
        return
    if out.suffix.lower() not in suffixes:
        raise InputError(f"{flag} is {out}, but must end in {listed(tuple(suffixes), 'or')}.")
    try:
        if out.is_dir():
            raise InputError(f"{flag} is {out}, which is a folder. Give a file's name.")
        if not out.parent.is_dir():
            raise InputError(f"{flag} is {out}, but there is no folder {out.parent}.")
        if not all(os.access(path, os.W_OK) for path in (out.parent, out) if path.exists()):
            raise InputError(f"{flag} is {out}, but you have no permission to write it.")
        if out.exists() and any(given and os.path.lexists(given) and out.samefile(given) for given in inputs):
            raise InputError(f"{flag} is {out}, which is also an input and would be lost. Give another name.")
    except OSError as error:
        raise InputError(f"{flag} is {out}, which cannot be written: {error.strerror}.") from None


def check_not_edited(out: Path, force: bool) -> None:
    """A template is written to be filled in, so one that is already there is worth more than a new one."""
    if out.exists() and not force:
        raise InputError(f"{out} exists, and may hold your edits. Give another name, or add --force.")


def write_out(out: Path, content: bytes) -> None:
    from penguin_sd.files.text import write_bytes

    write_bytes(out, content)
    notice(f"Wrote {out}")


# --- What the commands that run many simulations share.

SchedulerOption = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", help="Run on an existing Dask cluster, such as tcp://HOST:8786."
    ),
]
MeasureOption = Annotated[str, typer.Option("--measure", help="What is counted: adults or pairs.")]
