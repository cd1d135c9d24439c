"""A turn of a mission, on one screen: the score, the colony, the news, and the briefing or an emergency."""

from html import escape

import streamlit as st

from penguin_sd.analysis.effort import points
from penguin_sd.game.gain import signed_percent
from penguin_sd.game.missions.briefing import CALM, USUAL, WARNING, Emergency
from penguin_sd.game.missions.debrief import Score, added_by_last_year, score_of
from penguin_sd.game.missions.mission import FULL_GOODWILL, RULES_NOTE
from penguin_sd.game.missions.options import ADULT_OUTBREAK, CHICK_OUTBREAK, CLOSE, SPILL, Option
from penguin_sd.game.missions.play import MissionGame
from penguin_sd.game.missions.situation import Move, Situation
from penguin_sd.game.story import story_of
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.ui.game import news
from penguin_sd.ui.game.buttons import OnPlay, offer, once_key, store_turn
from penguin_sd.ui.game.picture import colony_picture
from penguin_sd.ui.game.wording import EMERGENCY_NAMES
from penguin_sd.ui.text import problems_shown
from penguin_sd.ui.widgets.controls import CAUTION_MARK
from penguin_sd.words import MONTHS, counted, estimate, percent, signed, two_figures, whole

_SIGN_FORMS = {CALM: ":gray[{}]", USUAL: "{}", WARNING: f":orange[**{CAUTION_MARK} {{}}**]"}


def mission_turn(game: MissionGame, on_play: OnPlay, key: str, held_at: int | None) -> str:
    """Draw the turn and take its move. Gives the small print, for the foot of the page."""
    seen, mission = game.situation, game.setup.mission
    with st.container(key="game-turn", gap="xsmall"):
        top = st.container(gap="xxsmall")
        colony, controls = st.columns([3, 2], gap="small")
    # The controls come first, so that a click is stored before any time goes on a picture that it outdates.
    with controls, st.container(gap="xsmall"):
        if seen.emergency:
            move = _respond(game, seen.emergency, key)
        else:
            move = None if game.is_over else _plan(game, key, held_at)
        if move:
            with problems_shown():
                store_turn(key, game, game.play(move), on_play)
    with top:
        month = MONTHS[seen.emergency.month - 1 if seen.emergency else 0]
        progress = "the end" if game.is_over else f"year {game.played + 1} of {game.setup.years}"
        st.subheader(f"{month} {game.year} :small[· {progress}]", anchor=False)
        st.html(_tiles(score_of(game)))
    with colony, st.container(gap="xsmall"):
        st.html(colony_picture(game))
        if game.played and not seen.emergency:
            saved = counted(max(added_by_last_year(game), 0), "penguins")
            added = f"That year's choices have saved {saved} so far."
            st.html(news.headline(story_of(game).reports[-1:], added * bool(game.bought[-1])))
        elif not game.turns:
            goal = f"<b>Your goal: {str(mission.goal).lower()}.</b>"
            st.html(f'<div class="game-news"><p>The story: {escape(mission.story)} {goal}</p></div>')
    goodwill = seen.rules.goodwill
    return (
        f"Penguins are birds aged one and over. A briefing is right more often than not. A year without a closure "
        f"regains {goodwill.recovery} goodwill. Below {goodwill.line} the fishery refuses closures, and withholds "
        f"{points(goodwill.levy)} a year. {RULES_NOTE} {STAND_IN_NOTE * (mission.world.food_table is None)}"
    )


def _meter(share: float, line: float | None = None, is_low: bool = False) -> str:
    mark = "" if line is None else f'<u style="left:{100 * line:.0f}%"></u>'
    filled = f'<i style="width:{100 * min(max(share, 0), 1):.0f}%"></i>'
    return f'<span class="game-meter{" low" * is_low}">{filled}{mark}</span>'


def _tiles(score: Score) -> str:
    game, counts = score.game, score.penguins
    seen, goal = game.situation, game.setup.goal.share
    change = (
        f"{signed(round(counts[-1]) - round(counts[-2]))} in {game.year - 1}"
        if game.played
        else "at the start"
    )
    line = seen.rules.goodwill.line / FULL_GOODWILL
    tiles = (
        ("Penguins", whole(counts[-1]), "", change),
        (
            "Your gain",
            signed_percent(score.gain),
            _meter(score.gain / goal if goal else 1),
            f"goal +{100 * goal:g}%",
        ),
        (
            "Fund",
            points(seen.fund),
            "",
            f"+{seen.income} next year" if seen.years_left > 1 else "no more to come",
        ),
        (
            "Fishery goodwill",
            str(seen.goodwill),
            _meter(seen.goodwill / FULL_GOODWILL, line, seen.fishery_objects),
            f"{estimate(score.catch_moved_t)} t catch moved",
        ),
    )
    cells = (
        f"<div><small>{name}</small><b>{value}</b>{meter}<small>{note}</small></div>"
        for name, value, meter, note in tiles
    )
    return f'<div class="game-tiles">{"".join(cells)}</div>'


def _plan(game: MissionGame, key: str, held_at: int | None) -> Move | None:
    seen, tip = game.situation, dict(game.setup.mission.tips).get(game.year)
    st.html(
        f'<div class="game-briefing"><p><b>Briefing:</b> {_outlook(seen)}</p>'
        + (f'<p class="game-tip">{escape(tip)}</p>' if tip else "")
        + "</div>"
    )
    with st.container(key="game-actions", gap="xxsmall"):
        chosen = [action for action in seen.rules.actions if _tick(game, action, key)]
    cost, after = sum(action.cost for action in chosen), seen.after_buying(tuple(chosen))
    if cost > seen.fund:
        label = f"{points(cost - seen.fund)} short: untick something"
    else:
        label = f"Play {seen.year}: " + (
            f"spend {cost}, keep {after.fund}"
            if chosen
            else "do nothing" + ", and save" * (seen.years_left > 1)
        )
    if after.fishery_objects and not seen.fishery_objects:
        st.html(
            f'<p class="game-tip">{CAUTION_MARK} Goodwill would fall to {after.goodwill}. The fishery would refuse '
            f"closures and withhold {points(seen.rules.goodwill.levy)} a year, until it is back at "
            f"{seen.rules.goodwill.line}.</p>"
        )
    button, may_play = once_key(key, "year", game), cost <= seen.fund and game.years_open(held_at) > 0
    offer(key, [button])
    pressed = st.button(label, key=button, type="primary", width="stretch", disabled=not may_play)
    if not game.years_open(held_at):
        st.info(f"The facilitator is holding play at January {game.year}. You can plan your move.")
    return seen.move(*(action.key for action in chosen)) if pressed and may_play else None


def _outlook(seen: Situation) -> str:
    """The signs that belong to no action: they say what to save for."""

    def dearest(*kinds: str) -> str:
        costs = [response.cost for kind in kinds for response in seen.rules.responses_to(kind)]
        return f" (a response costs up to {max(costs)})" if costs else ""

    outbreak, spill = dearest(ADULT_OUTBREAK, CHICK_OUTBREAK), dearest(SPILL)
    said = [f"{seen.briefing.words('fish')}."]
    if seen.briefing.disease == WARNING:
        said.append(f"<em>{CAUTION_MARK} {seen.briefing.words('disease')}{outbreak}.</em>")
    elif seen.briefing.disease == USUAL or outbreak:
        said.append(f"{seen.briefing.words('disease')}.")
    if seen.wreck_year == seen.year:
        said.append(f"<em>{CAUTION_MARK} The wreck is due this year{spill}.</em>")
    elif seen.wreck_year:
        said.append(f"The wreck is due in {seen.wreck_year}{spill}.")
    return " ".join(said)


def _explained(game: MissionGame, option: Option) -> str:
    return option.explained(game.setup.mission.world.value_in(option.parameter, game.year))


def _price(option: Option, seen: Situation) -> str:
    return points(option.cost) + f" ({option.cost - seen.fund} short)" * (option.cost > seen.fund)


def _tick(game: MissionGame, action: Option, key: str) -> bool:
    seen = game.situation
    is_offered = action in seen.offers
    price = _price(action, seen) + f", {seen.closure_cost} goodwill" * (action.key == CLOSE)
    sign = _SIGN_FORMS[seen.urgency(action)].format(seen.briefing.words(action.answers))
    effect = _explained(game, action) if is_offered else "The fishery refuses, until goodwill recovers."
    ticked = st.checkbox(
        f"**{action.label}** · {price}  \n{sign}  \n:small[{effect}]",
        key=f"{key}-{len(game.turns)}-{action.key}",
        disabled=not is_offered or action.cost > seen.fund,
        width="stretch",
    )
    return ticked and is_offered


def _threat(game: MissionGame, emergency: Emergency) -> str:
    """From January's count, which no response can alter."""
    at_risk = counted(two_figures(score_of(game).penguins[-1] * emergency.share_at_risk), "penguins")
    if emergency.kind == SPILL:
        return f"A ship has gone down, and about {at_risk} are in the path of its oil."
    if emergency.kind == ADULT_OUTBREAK:
        return f"Left to run its course, it would kill about {at_risk}."
    return f"Left to run its course, it would kill about {percent(emergency.share_at_risk)} of the chicks in the nests."


def _respond(game: MissionGame, emergency: Emergency, key: str) -> Move | None:
    seen = game.situation
    can_respond = any(response.cost <= seen.fund for response in seen.offers)
    advice = ". Choose one response." if can_respond else ", too few for any response."
    st.html(
        f'<div class="game-emergency" role="alert"><b>Emergency: an {EMERGENCY_NAMES[emergency.kind]}</b>'
        f"<p>{_threat(game, emergency)} You have {points(seen.fund)}{advice}</p></div>"
    )
    choices: dict[str, tuple[str, Option | None]] = {}
    for response in reversed(seen.offers):
        label = f"**{response.label}** · {_price(response, seen)}  \n:small[{_explained(game, response)}]"
        choices[once_key(key, response.key, game)] = label, response
    choices[once_key(key, "none", game)] = "**Do nothing more** · free  \n:small[Keep the fund.]", None
    offer(key, choices)
    move = None
    with st.container(key="game-responses", gap="xsmall"):
        for button, (label, option) in choices.items():
            if st.button(
                label, key=button, width="stretch", disabled=bool(option and option.cost > seen.fund)
            ):
                move = seen.move(option.key) if option else seen.move()
    return move
