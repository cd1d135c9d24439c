"""Global sensitivity analysis: Morris's screening and Sobol's indices."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from penguin_sd.analysis.batches import THREADS, Batches, finals, quantiles
from penguin_sd.analysis.sensitivity.samples import Sampler, Unknown, sample_size
from penguin_sd.analysis.timing import first_open_year, takes_action
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Numbers, Range
from penguin_sd.model.evidence import draws_its_worth, levers_at
from penguin_sd.model.parameters import ACTIONS, LEVERS, PARAMETERS, full_label
from penguin_sd.model.scenario import Scenario
from penguin_sd.words import estimate, percent, signed_estimate

# --- The outcomes of sampled values: the final colony, and each lever's gain.

FINAL = "final_adults"
_GAINS = {lever: f"{PARAMETERS[lever].name}_gain" for lever in LEVERS}
OUTCOMES = {FINAL: "the final colony"} | {
    outcome: f"the gain from {PARAMETERS[lever].label.lower()}" for lever, outcome in _GAINS.items()
}


def outcomes(scenario: Scenario, first_run: int) -> Numbers:
    """Outcome × future: the colony as the scenario has it, then each lever that applies, in full, against none."""
    untouched = scenario.without(ACTIONS) if takes_action(scenario) else scenario
    first_year = first_open_year(scenario)
    full = {first_year: 1} if first_year > scenario.start_year else 1
    plans = [untouched, *(untouched.with_values({lever: full}) for lever in levers_at(scenario))]
    nothing, *helped = (finals(plan, first_run=first_run) for plan in plans)
    own = nothing if untouched is scenario else finals(scenario, first_run=first_run)
    return np.array([own, *(counts - nothing for counts in helped)])


def _moments(scenario: Scenario, first_run: int) -> Numbers:
    found = outcomes(scenario, first_run)
    means = found.mean(axis=1)
    # hypot, since the squares of a boundless colony overflow.
    deviations = np.hypot.reduce(found - means[:, None], axis=1) / np.sqrt(max(found.shape[1] - 1, 1))
    return np.array([means, deviations])


def _evaluate(
    sampler: Sampler, positions: Numbers, sharing_luck: int, batches: Batches
) -> dict[str, Numbers]:
    """For each outcome, two rows: each set's mean over its futures, and their deviation."""
    names = [FINAL, *(_GAINS[lever] for lever in levers_at(sampler.scenario))]
    return dict(
        zip(names, np.transpose(sampler.map(_moments, positions, sharing_luck, batches)), strict=True)
    )


def _problem(sampler: Sampler) -> dict[str, Any]:
    """For SALib, with every range as 0 to 1, so that effects are comparable."""
    return {"num_vars": len(sampler.keys), "names": sampler.keys, "bounds": [[0.0, 1.0]] * len(sampler.keys)}


# --- Morris's screening: how far each unknown moves each outcome, at many places among the others.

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
class MorrisScreening:
    sampler: Sampler
    trajectories: int
    effects: Mapping[str, list[Effect]]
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
        nearness = dict.fromkeys(self.sampler.keys, 0.0)
        for effects in self.effects.values():
            for effect in effects if effects[0].mu_star else ():
                nearness[effect.key] = max(nearness[effect.key], effect.mu_star / effects[0].mu_star)
        return sorted(nearness, key=lambda key: -nearness[key])[:count]

    def summary(self) -> dict[str, Any]:
        found = {
            outcome: {"finding": self.sentence(outcome), "effects": [asdict(effect) for effect in effects]}
            for outcome, effects in self.effects.items()
        }
        return {"trajectories": self.trajectories, "futures_a_set": self.sampler.futures, "outcomes": found}


def morris_screening(
    scenario: Scenario,
    unknowns: Sequence[Unknown],
    trajectories: int | None = None,
    batches: Batches = THREADS,
) -> MorrisScreening:
    trajectories = sample_size("trajectories", trajectories, USUAL_TRAJECTORIES, TRAJECTORIES, scenario)
    sampler = Sampler.of(scenario, unknowns)
    steps = len(sampler.unknowns) + 1
    sampler.check_sets(trajectories * steps)

    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    positions = sample(_problem(sampler), trajectories, seed=sampler.seed)
    screened = _evaluate(sampler, positions, steps, batches.stage(0, 1, "Screening every unknown"))
    effects = {}
    for outcome, (means, _) in screened.items():
        # In units of the largest, since the squares of a boundless colony overflow.
        unit = float(np.abs(means).max()) or 1.0
        found = analyze(_problem(sampler), positions, means / unit, RESAMPLES, seed=sampler.seed)
        rows = unit * np.array([found[name] for name in ("mu_star", "mu_star_conf", "mu", "sigma")]).T
        each = [
            Effect(it.key, it.label, *row) for it, row in zip(sampler.unknowns, rows.tolist(), strict=True)
        ]
        effects[outcome] = sorted(each, key=lambda effect: -effect.mu_star)
    return MorrisScreening(sampler, trajectories, effects)


# --- Sobol's indices: each unknown's share of the uncertainty, with the futures' own luck kept apart.

USUAL_SAMPLES = 256
SAMPLES = Range(32, 16_384)
MOST_APART = 11
"""The unknowns that screening ranks below these are measured together, as one group."""
OTHERS = "others"


@dataclass(frozen=True)
class Index:
    """Shares of the variance that the unknowns cause. A margin is half of a 95% interval."""

    key: str
    label: str
    first_order: float
    """What knowing this alone would remove."""
    first_order_margin: float
    total: float
    """With all that it does together with others."""
    total_margin: float


@dataclass(frozen=True)
class VarianceShares:
    """Where the uncertainty in one outcome comes from."""

    outcome: str
    indices: list[Index]
    """The largest first-order index first. Empty if no unknown changes the outcome."""
    expected: Mapping[str, float]
    """The outcome's mean over futures: its quantiles and mean over the sets of values."""
    luck_share: float
    """Of the variance between single futures, the part that knowing every unknown would leave."""

    @property
    def sentence(self) -> str:
        ranked, subject = [index for index in self.indices if index.key != OTHERS], OUTCOMES[self.outcome]
        if not ranked:
            return f"No unknown changes {subject}."
        top, *others = ranked
        share, margin = top.first_order, top.first_order_margin
        if share <= margin:
            return f"For {subject}, the estimates are too rough to name one unknown. More samples may do it."
        # An estimate can stray past what a share can be.
        about, low, high = (percent(min(each, 1)) for each in (share, share - margin, share + margin))
        found = (
            f"For {subject}, the unknown that matters most is “{top.label}”: knowing it would remove "
            f"about {about} ({low} to {high}) of the uncertainty that the unknowns cause."
        )
        if others and share - others[0].first_order < np.hypot(margin, others[0].first_order_margin):
            found += f" “{others[0].label}” is too close behind to rule out."
        return found

    def luck_sentence(self, scenario: Scenario) -> str:
        show = estimate if self.outcome == FINAL else signed_estimate
        span = (
            f"In 9 of 10 sets of values, {OUTCOMES[self.outcome]} averages between {show(self.expected['p05'])} and "
            f"{show(self.expected['p95'])} adults."
        )
        if not self.luck_share:
            return span
        part = f"{percent(self.luck_share)} of the variation between single futures"
        if self.outcome != FINAL and draws_its_worth(scenario):
            return (
                f"{span} Luck and the doubt about the lever's own worth are counted apart: they make {part}."
            )
        return f"{span} Luck is counted apart: it makes {part}, and no measurement would remove it."

    def summary(self) -> dict[str, Any]:
        return {
            "finding": self.sentence,
            "indices": [asdict(index) for index in self.indices],
            "expected": self.expected,
            "luck_share": self.luck_share,
        }


@dataclass(frozen=True)
class SobolIndices:
    screening: MorrisScreening
    samples: int
    shares: Mapping[str, VarianceShares]
    """For each of `OUTCOMES`."""

    def summary(self) -> dict[str, Any]:
        return {
            "samples": self.samples,
            "futures_a_set": self.screening.sampler.futures,
            "outcomes": {outcome: shares.summary() for outcome, shares in self.shares.items()},
        }


def sobol_indices(
    scenario: Scenario,
    unknowns: Sequence[Unknown],
    samples: int | None = None,
    trajectories: int | None = None,
    batches: Batches = THREADS,
) -> SobolIndices:
    """Screen the unknowns, then share the uncertainty out among the leading ones and the rest."""
    samples = sample_size("samples", samples, USUAL_SAMPLES, SAMPLES, scenario)
    if samples & (samples - 1):
        below = 1 << (samples.bit_length() - 1)
        raise InputError(f"The number of samples is {samples}, but must be a power of 2, such as {below}.")
    sampler = Sampler.of(scenario, unknowns)
    sampler.check_sets(samples * (min(len(sampler.unknowns), MOST_APART + 1) + 2))
    screening = morris_screening(scenario, unknowns, trajectories, batches.stage(0, 0.28))

    from SALib.sample.sobol import sample

    # A group of one would only hide that one's name.
    apart = screening.leading(MOST_APART + (len(sampler.unknowns) == MOST_APART + 1))
    groups = [key if key in apart else OTHERS for key in sampler.keys]
    others = f"The other {groups.count(OTHERS)} together"
    labels = {group: others if group == OTHERS else full_label(group) for group in groups}
    problem = _problem(sampler) | ({"groups": groups} if OTHERS in groups else {})
    positions = sample(problem, samples, calc_second_order=False, seed=sampler.seed)
    found = _evaluate(
        sampler, positions, len(labels) + 2, batches.stage(0.28, 1, "Sharing out the uncertainty")
    )
    shares = {
        outcome: variance_shares(outcome, found[outcome], problem, labels, sampler.seed) for outcome in found
    }
    return SobolIndices(screening, samples, shares)


def variance_shares(
    outcome: str, moments: Numbers, problem: dict[str, Any], labels: Mapping[str, str], seed: int
) -> VarianceShares:
    """SALib's rows come in blocks, whose first and last are independent sets of values. A block shares its luck."""
    from SALib.analyze.sobol import analyze

    unit = float(np.abs(moments).max()) or 1.0
    ends, luck = moments.reshape(2, -1, len(labels) + 2)[..., [0, -1]] / unit
    from_luck = float(np.mean(luck**2))
    from_unknowns = float(np.mean((ends[:, 0] - ends[:, 1]) ** 2) / 2)
    indices = []
    # Anything smaller is rounding.
    if from_unknowns > 1e-24:
        found = analyze(
            problem, moments[0] / unit, calc_second_order=False, num_resamples=RESAMPLES, seed=seed
        )
        rows = np.array([found[name] for name in ("S1", "S1_conf", "ST", "ST_conf")]).T
        # SALib divides by all the variance of the means, some of which is luck that so few futures do not even out.
        rows = rows * ends.var() / from_unknowns
        indices = [Index(*named, *row) for named, row in zip(labels.items(), rows.tolist(), strict=True)]
    indices.sort(key=lambda index: -index.first_order)
    luck_share = from_luck / (from_luck + from_unknowns) if from_luck > 1e-24 else 0.0
    return VarianceShares(outcome, indices, quantiles(unit * ends.ravel()), luck_share)
