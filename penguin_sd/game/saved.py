"""Opening a stored game, which is either free play or a mission."""

from collections.abc import Iterable, Mapping
from typing import Any

from penguin_sd.game.missions.play import MissionGame, MissionSetup
from penguin_sd.game.rules import Game, GameSetup

AnySetup = GameSetup | MissionSetup
AnyGame = Game | MissionGame


def setup_from(stored: Mapping[str, Any]) -> AnySetup:
    """The set-up whose `to_dict` gave this."""
    is_mission = isinstance(stored, Mapping) and "mission" in stored
    return MissionSetup.from_dict(stored) if is_mission else GameSetup.from_dict(stored)


def game_of(setup: AnySetup, turns: Iterable[Mapping[str, Any]] = ()) -> AnyGame:
    """The game whose `turns` these are."""
    return MissionGame(setup, tuple(turns)) if isinstance(setup, MissionSetup) else Game(setup, tuple(turns))
