"""The options that several `penguin-sd fishery` commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

OutOption = Annotated[
    Path | None,
    Option("--out", help="Also write every table to this .xlsx file."),
]

FuturesOption = Annotated[Path | None, Option(help="Your own futures of the fish, with and without fishing.")]
BiomassOption = Annotated[
    float | None, Option(help="A constant biomass index with fishing; 1 is the highest seen.")
]
YearsOption = Annotated[int, Option(help="Years to project. Your own futures set their own.")]
RunsOption = Annotated[int, Option(help="How many futures to run.")]
SeedOption = Annotated[int, Option(help="The same seed gives the same numbers.")]
LeftOption = Annotated[float, Option(help="The share of the fish that fishing leaves.")]

TagsOption = Annotated[Path | None, Option(help="Sightings of banded adults.")]
