"""The stock-and-flow diagram, with one future's numbers on its arrows."""

from penguin_sd.equations.life_stages import LIFE_CYCLE, LifeStage, Movement, movements
from penguin_sd.equations.system import System
from penguin_sd.ui.explain.drawing import arrow, box, show_drawing, words
from penguin_sd.words import whole

_LEFT, _RIGHT, _MIDDLE = 34, 214, 100
_LOOP, _GAP, _LINE, _BOX, _OILING = 18, 32, 19, 38, 76


def life_story(system: System) -> str:
    laid, hatch, fledge, _, turn_two = (
        movements(stage, system)[stage.entered_by].each_year for stage in LIFE_CYCLE
    )
    if laid < 0.5:
        return "In one possible future no eggs are laid."
    adults = movements(LIFE_CYCLE[-1], system)
    unexplained = round(adults["Unexplained"].each_year) if "Unexplained" in adults else 0
    rest = f" Unexplained change {'adds' if unexplained > 0 else 'takes'} {whole(abs(unexplained))} more."
    return (
        f"In one possible future, in an average year, {whole(laid)} eggs are laid, {whole(hatch)} hatch and "
        f"{whole(fledge)} chicks fledge. **{whole(turn_two)} young birds become adults, while "
        f"{whole(adults['Die'].each_year)} adults die.**{rest * bool(unexplained)}"
    )


def show_life_cycle(system: System) -> None:
    pieces, told, top = [], [], 4.0
    through = {stage.entered_by for stage in LIFE_CYCLE}
    for stage in LIFE_CYCLE:
        moving = movements(stage, system)
        sideways = [
            each for each in moving.values() if each.verb not in through and each.enters != each.leaves
        ]
        pieces += [
            arrow((_MIDDLE, top), (_MIDDLE, top + _GAP)),
            words(_MIDDLE + 12, top + _GAP / 2, _counted(moving[stage.entered_by]), bold=True),
        ]
        top += _GAP
        height = max(_BOX, _LINE * len(sideways))
        pieces += _stage(stage, top, height, sideways)
        if stage is LIFE_CYCLE[-1]:
            pieces += _oiling(top + height, moving["Cleaned"])
            height += _OILING
        pieces.insert(0, box(_LEFT, top, _RIGHT - _LEFT, height))
        told.append(f"{stage.name}: {', '.join(map(_counted, moving.values()))}.")
        top += height
    adults = top - _OILING / 2
    pieces += [
        arrow((_LEFT, adults), (_LOOP, adults), (_LOOP, 16), (_MIDDLE - 8, 16), width=1.2, dashed=True),
        f'<g transform="rotate(-90 7 {top / 2})">{words(7, top / 2, "Adults pair up and breed", 12, "middle")}</g>',
    ]
    show_drawing(pieces, top + 4, f"The life cycle, with each year's numbers. {' '.join(told)}")


def _stage(stage: LifeStage, top: float, height: float, sideways: list[Movement]) -> list[str]:
    centre, middle = (_LEFT + _RIGHT) / 2, top + height / 2
    pieces = [
        words(centre, middle - 8, stage.name, 14, "middle", bold=True),
        words(centre, middle + 8, stage.lasts, 12, "middle"),
    ]
    for place, movement in enumerate(sideways):
        level = middle + _LINE * (place - (len(sideways) - 1) / 2)
        ends = [(_RIGHT, level), (_RIGHT + 30, level)]
        pieces += [
            arrow(*(ends if movement.leaves else ends[::-1])),
            words(_RIGHT + 35, level, _counted(movement)),
        ]
    return pieces


def _oiling(top: float, cleaned: Movement) -> list[str]:
    """The two kinds of adult, inside their box."""
    pieces = [
        arrow((_LEFT + 24, top + 22), (_LEFT + 24, top + 48)),
        words(_LEFT + 36, top + 35, _counted(cleaned)),
    ]
    for level, name in ((top, "Never oiled"), (top + 48, "Oiled once")):
        pieces += [box(_LEFT + 8, level, _RIGHT - _LEFT - 16, 22), words(_LEFT + 16, level + 11, name)]
    return pieces


def _counted(movement: Movement) -> str:
    return f"{movement.verb}: {whole(movement.each_year)}"
