"""The forms that several pressures' equations share (thesis, section 4.9)."""

from penguin_sd.equations.quantity import (
    COUNT,
    INDEX,
    LOG_ODDS,
    YES_OR_NO,
    Quantity,
    memory,
    monthly_draw,
    step,
    yearly_draw,
)
from penguin_sd.equations.survival import STAGES, Stage
from penguin_sd.model.declaration import TIMES
from penguin_sd.model.parameters import PARAMETERS, SECTIONS
from penguin_sd.model.parameters.predators import Predator

# fmt: off


def effect(section: str, stage: Stage, force: str) -> list[Quantity]:
    """At a force of 1, the stage's mean survival is multiplied by the section's multiplier."""
    pressure, mean = SECTIONS[section].label.lower(), f"[survival.{stage.key}]"
    full = f"Full effect of {pressure} on {stage.birds}"
    return [
        step(f"Effect of {pressure} on {stage.birds}", LOG_ODDS, "Below 0 it lowers survival; above 0 it raises it.",
             f"[{full}] * {force}", joins=stage.pressure),
        step(full, LOG_ODDS, "The effect at its worst: just enough to multiply mean survival by the given factor.",
             f"[{section}.enabled] * (logit({mean} * [{section}.{stage.key}_multiplier]) - logit({mean}))"),
    ]


def effects(section: str, force: str) -> list[Quantity]:
    """On every stage for which the section declares a multiplier."""
    stages = [stage for stage in STAGES if f"{section}.{stage.key}_multiplier" in PARAMETERS]
    return [quantity for stage in stages for quantity in effect(section, stage, force)]


def predator(declared: Predator) -> list[Quantity]:
    """Its abundance, less what predator control takes if it has a `control_shift`, and its effects."""
    section, singular, drawn = declared.key, declared.singular, declared.abundance
    name, luck = f"{singular.capitalize()} abundance", f"Luck in {singular} abundance"
    mean, shift = f"{section}.mean_abundance", f"{section}.control_shift"
    control = f" + [management.predator_control] * [{shift}] * [Control acts through abundance]"
    return [
        step(name, INDEX, "From −1, the fewest, through 0, the average, to 1, the most.",
             f"between([{mean}] + [{luck}]{control if shift in PARAMETERS else ''}, -1, 1)"),
        yearly_draw(luck, INDEX, "How far this year lies from the usual abundance. The first year has the usual.",
                    lambda inputs: inputs.each_january(drawn) - inputs.by_year(mean), f"{section}.abundance_sd"),
        *effects(section, f"[{name}]"),
    ]


def events(name: str, section: str, drawn: str, meaning: str) -> Quantity:
    """How many happen by chance in each month. The engine keeps the draw as `drawn`."""
    return monthly_draw(name, COUNT, meaning, lambda inputs: inputs.luck[drawn], f"{section}.months_between")


def disease(stage: Stage, health: str) -> list[Quantity]:
    section, where = f"{stage.key}_disease", f"outbreak in {stage.birds}"
    begins, left, carried = f"An {where} begins", f"Months left of the {where}", f"Months carried over of the {where}"
    return [
        step(f"Effect of an {where}", TIMES, "While an outbreak lasts, survival is multiplied by this.",
             f"([{section}.{stage.key}_multiplier] if [{left}] > 0 else 1) if [{section}.enabled] else 1",
             joins=health),
        step(left, "months", "This month included. A new outbreak during an old one starts the clock again.",
             f"[{section}.duration_months] if [{begins}] else [{carried}]"),
        memory(carried, "months", "What was left at the end of last month.", f"max([{left}] - MONTH, 0)"),
        monthly_draw(begins, YES_OR_NO, "Outbreaks begin by chance.",
                     lambda inputs: inputs.luck[f"{stage.key}_outbreak_months"], f"{section}.months_between"),
    ]
