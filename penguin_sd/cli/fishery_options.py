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
CurveOption = Annotated[str, Option(help="The mortality curve: logistic, broken-stick or inverse-power.")]
CurveValuesOption = Annotated[str | None, Option(help="Its values, as in 0.087,0.592,0.171,0.043.")]
FreeCurveOption = Annotated[
    bool | None, Option("--free-curve/--hold-curve", help="Default: estimate it only if there are tags.")
]
ImmigrationOption = Annotated[
    str | None, Option(help="Periods, as in 1989-1990,1995, or none. Default: the papers'.")
]
TransientsOption = Annotated[str, Option(help="Pool the years of banding as published, into one, or yearly.")]
EqualSpreadOption = Annotated[
    bool, Option("--equal-spread", help="Give mortality the same spread at every biomass.")
]
SpreadOption = Annotated[float | None, Option(help="The spread of yearly mortality. Default: the papers'.")]
MostChicksOption = Annotated[
    float | None, Option(help="The most chicks a pair can raise. Default: the 2012 paper's.")
]
OverdispersionOption = Annotated[
    float | None, Option(help="Divides the tags' log-likelihood. Default: the papers'.")
]
