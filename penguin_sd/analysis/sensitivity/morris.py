"""Morris's screening: how far each unknown moves each outcome, at many places among the others."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches
from penguin_sd.analysis.sensitivity.ranges import Unknown
from penguin_sd.analysis.sensitivity.samples import OUTCOMES, Sampler, sample_size
from penguin_sd.model.declaration import Range
from penguin_sd.model.scenario import Scenario
from penguin_sd.words import estimate

USUAL_TRAJECTORIES = 32
TRAJECTORIES = Range(8, 2000)
RESAMPLES = 500


@dataclass(frozen=True)
class Effect:
    """In adults, for a move across the unknown's whole range."""

    key: str
    label: str
    mu_star: float
    """The mean size of the effect."""
    mu_star_margin: float
    """Half of its 95% interval."""
    mu: float
    """The mean effect, with its sign."""
    sigma: float
    """How much the effect differs from place to place."""


@dataclass(frozen=True)
class Screening:
    sampler: Sampler
    trajectories: int
    effects: Mapping[str, tuple[Effect, ...]]
    """For each of `OUTCOMES`, the largest first."""

    def sentence(self, outcome: str) -> str:
        top = self.effects[outcome][0]
        if not top.mu_star:
            return f"No unknown changes {OUTCOMES[outcome]}."
        return (
            f"Across its range, “{top.label}” moves {OUTCOMES[outcome]} most: by {estimate(top.mu_star)} adults, "
            f"give or take {estimate(top.mu_star_margin)}."
        )

    def leading(self, count: int) -> list[str]:
        """The unknowns that come nearest to the top for any one outcome."""
        nearness = dict.fromkeys((unknown.key for unknown in self.sampler.unknowns), 0.0)
        for effects in self.effects.values():
            for effect in effects if effects[0].mu_star else ():
                nearness[effect.key] = max(nearness[effect.key], effect.mu_star / effects[0].mu_star)
        return sorted(nearness, key=lambda key: -nearness[key])[:count]

    def summary(self) -> dict[str, Any]:
        return {
            "trajectories": self.trajectories,
            "futures_a_set": self.sampler.futures,
            "outcomes": {
                outcome: {
                    "finding": self.sentence(outcome),
                    "effects": [asdict(effect) for effect in effects],
                }
                for outcome, effects in self.effects.items()
            },
        }


def screen(
    scenario: Scenario,
    unknowns: Sequence[Unknown],
    trajectories: int | None = None,
    batches: Batches = THREADS,
) -> Screening:
    trajectories = sample_size("trajectories", trajectories, USUAL_TRAJECTORIES, TRAJECTORIES, scenario)
    sampler = Sampler.of(scenario, unknowns)
    steps = len(sampler.unknowns) + 1
    sampler.check_sets(trajectories * steps)

    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    positions = sample(sampler.problem(), trajectories, seed=sampler.seed)
    means, _ = sampler.evaluate(positions, steps, batches.stage(0, 1, "Screening every unknown"))
    effects = {}
    for outcome, column in zip(OUTCOMES, means.T, strict=True):
        # In units of the largest, since the squares of a boundless colony overflow.
        unit = float(np.abs(column).max()) or 1.0
        found = analyze(sampler.problem(), positions, column / unit, RESAMPLES, seed=sampler.seed)
        figures = unit * np.array([found[name] for name in ("mu_star", "mu_star_conf", "mu", "sigma")]).T
        each = [
            Effect(it.key, it.label, *row) for it, row in zip(sampler.unknowns, figures.tolist(), strict=True)
        ]
        effects[outcome] = tuple(sorted(each, key=lambda effect: -effect.mu_star))
    return Screening(sampler, trajectories, effects)
