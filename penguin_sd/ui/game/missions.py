"""The views of a mission: loading one's own, a turn, and the debrief."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from html import escape

import streamlit as st

from penguin_sd.analysis.goals import points
from penguin_sd.errors import InputError
from penguin_sd.files.mission_toml import read_mission_toml, ready_missions
from penguin_sd.game.missions import mission as offered
from penguin_sd.game.missions import worth
from penguin_sd.game.missions.briefing import CALM, USUAL, WARDENS_RULE, WARNING, Emergency, sardine_in
from penguin_sd.game.missions.mission import EMERGENCY_NAMES, FULL_GOODWILL, RULES_NOTE, SPILL, Option
from penguin_sd.game.missions.play import MissionGame, MissionSetup
from penguin_sd.game.rules import signed_percent
from penguin_sd.game.story import story_of
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.reports.game import side_by_side, warden_chart
from penguin_sd.ui.game import parts
from penguin_sd.ui.game.parts import NextTurn
from penguin_sd.ui.report import show_rows
from penguin_sd.ui.state.session import workspace
from penguin_sd.ui.text import problems_shown, show_notices
from penguin_sd.ui.widgets.controls import CAUTION_MARK
from penguin_sd.ui.widgets.upload import file_input
from penguin_sd.words import MONTHS, counted, estimate, percent, two_figures, whole


def uploaded_mission(*, key: str) -> MissionSetup | None:
    """Offer the ready missions' files, and take an edited copy. None until a sound one is given."""
    st.markdown("Download a mission, change it in any text editor, and load your copy here.")
    with st.container(horizontal=True, gap="xsmall"):
        for path, mission in ready_missions().items():
            st.download_button(
                mission.title,
                path.read_bytes,
                path.name,
                "application/toml",
                key=f"{key}-{path.stem}",
                on_click="ignore",
                icon=":material/download:",
            )
    if upload := file_input("Your mission's file (.toml)", key):
        with problems_shown():
            notices: list[str] = []
            mission = read_mission_toml(*upload, notices.append)
            show_notices(notices)
            return MissionSetup(mission)
    return None


# --- A turn of a mission, on one screen: the score, the colony, the news, and the briefing or an emergency.

_SIGN_FORMS = {CALM: ":gray[{}]", USUAL: "{}", WARNING: f":orange[**{CAUTION_MARK} {{}}**]"}


def _turn(game: MissionGame, turn: NextTurn) -> str:
    seen, mission = game.situation, game.setup.mission
    with st.container(key="game-turn", gap="xsmall"):
        top = st.container(gap="xxsmall")
        colony, controls = st.columns([3, 2], gap="small")
    # The controls come first, so that a click is stored before any time goes on a picture that it outdates.
    with controls:
        _controls(game, turn)
    with top:
        parts.turn_heading(game, MONTHS[seen.emergency.month - 1 if seen.emergency else 0])
        st.html(_tiles(game))
    with colony, st.container(gap="xsmall"):
        st.html(parts.colony_picture(game))
        if game.played and not seen.emergency:
            st.html(parts.headline(story_of(game)[-1:], _what_it_bought(game)))
        elif not game.turns:
            goal = f"<b>Your goal: {str(mission.goal).lower()}.</b>"
            st.html(f'<div class="game-news"><p>The story: {escape(mission.story)} {goal}</p></div>')
    goodwill = seen.rules.goodwill
    return (
        "Penguins are birds aged one and over. A briefing is right more often than not. “Typically” is what a choice "
        "adds to your final gain, on average over other futures with the same sign. A year without a closure regains "
        f"{goodwill.recovery} goodwill. Below {goodwill.line} the fishery refuses closures, and withholds "
        f"{points(goodwill.levy)} a year. {RULES_NOTE} {STAND_IN_NOTE * (mission.world.food_table is None)}"
    )


@st.fragment
def _controls(game: MissionGame, turn: NextTurn) -> None:
    """A fragment, so that a tick does not draw the whole page."""
    with st.container(gap="xsmall"), problems_shown():
        if emergency := game.situation.emergency:
            _respond(game, emergency, turn)
        elif not game.is_over:
            _plan(game, turn)


def _what_it_bought(game: MissionGame) -> str:
    """One sentence on the last year: what saving would have bought, or else what spending did."""
    if lost := worth.lost_for_want_of_points(game):
        (response, short, _), birds = lost
        more = counted(birds, "more penguins")
        return f"With {counted(short, 'more points')} to {response.label.lower()}, you would have {more}."
    if not game.bought[-1]:
        return ""
    if round(added := worth.added_by_last_year(game)) < 1:
        return "That year's choices do not show in the count so far."
    return f"That year's choices have saved {counted(added, 'penguins')} so far."


def _meter(share: float, line: float | None = None, is_low: bool = False) -> str:
    mark = "" if line is None else f'<u style="left:{100 * line:.0f}%"></u>'
    filled = f'<i style="width:{100 * min(max(share, 0), 1):.0f}%"></i>'
    return f'<span class="game-meter{" low" * is_low}">{filled}{mark}</span>'


def _tiles(game: MissionGame) -> str:
    seen, goal, unit = game.situation, game.setup.goal, game.setup.cost_unit
    progress = _meter(game.gain / goal.share if goal.share else 1)
    goodwill = _meter(
        seen.goodwill / FULL_GOODWILL, seen.rules.goodwill.line / FULL_GOODWILL, seen.fishery_objects
    )
    income = f"+{seen.income} next year" if seen.years_left > 1 else "no more to come"
    cost = f"{estimate(game.fishery_cost)} {unit.symbol} {unit.what}"
    return parts.tiles(
        game,
        parts.tile("Your gain", signed_percent(game.gain), f"goal {goal.in_short}", progress),
        parts.tile("Fund", points(seen.fund), income),
        parts.tile("Fishery goodwill", str(seen.goodwill), cost, goodwill),
    )


def _plan(game: MissionGame, turn: NextTurn) -> None:
    seen, tip = game.situation, dict(game.setup.mission.tips).get(game.year)
    advice = f'<p class="game-tip">{escape(tip)}</p>' if tip else ""
    st.html(f'<div class="game-briefing"><p><b>Briefing:</b> {_outlook(game)}</p>{advice}</div>')
    with st.container(key="game-actions", gap="xxsmall"):
        chosen = tuple(action for action in seen.rules.actions if _tick(game, action, turn))
    after, goodwill = seen.after_buying(chosen), seen.rules.goodwill
    if after.fund < 0:
        label = f"{points(-after.fund)} short: untick something"
    elif chosen:
        label = f"Play {seen.year}: spend {seen.fund - after.fund}, keep {after.fund}"
    else:
        label = f"Play {seen.year}: do nothing" + ", and save" * (seen.years_left > 1)
    if after.fishery_objects and not seen.fishery_objects:
        st.html(
            f'<p class="game-tip">{CAUTION_MARK} Goodwill would fall to {after.goodwill}. The fishery would refuse '
            f"closures and withhold {points(goodwill.levy)} a year, until it is back at {goodwill.line}.</p>"
        )
    if turn.button(label, is_allowed=after.fund >= 0):
        turn.store(game.play(seen.move(*(action.key for action in chosen))))
    turn.hold_notice()


def _outlook(game: MissionGame) -> str:
    """The signs that belong to no action: they say what to save for."""
    seen = game.situation

    def dearest(*kinds: str) -> str:
        costs = [response.cost for response in seen.rules.responses if response.answers in kinds]
        return f" (a response costs up to {max(costs)})" if costs else ""

    outbreak, spill = dearest(offered.ADULT_OUTBREAK, offered.CHICK_OUTBREAK), dearest(SPILL)
    said = [f"{seen.briefing.words('fish')}."]
    if game.played and (sardine := sardine_in(game.setup.scenario, game.year - 1)) is not None:
        said.insert(0, f"Sardine last November: {estimate(sardine)}\u00a0t.")
    if seen.briefing.disease == WARNING:
        said.append(f"<em>{CAUTION_MARK} {seen.briefing.words('disease')}{outbreak}.</em>")
    elif seen.briefing.disease == USUAL or outbreak:
        said.append(f"{seen.briefing.words('disease')}.")
    if seen.wreck_year == seen.year:
        said.append(f"<em>{CAUTION_MARK} The wreck is due this year{spill}.</em>")
    elif seen.wreck_year:
        said.append(f"The wreck is due in {seen.wreck_year}{spill}.")
    return " ".join(said)


def _in_brief(game: MissionGame, option: Option) -> tuple[str, str, str]:
    """An option's name and price, what it typically adds, and how."""
    seen, mission = game.situation, game.setup.mission
    price = points(option.cost) + f" ({option.cost - seen.fund} short)" * (option.cost > seen.fund)
    price += f", {seen.closure_cost} goodwill" * (option.key == offered.CLOSE)
    gain = worth.typical_gain(mission, seen, option)
    typically = "" if gain is None else f" · typically\u00a0{'+' * (round(gain, 3) > 0)}{percent(gain, 1)}"
    effect = option.explained(mission.world.value_in(option.parameter, game.year))
    return f"**{option.label}** · {price}", typically, effect


def _tick(game: MissionGame, action: Option, turn: NextTurn) -> bool:
    seen, (name, typically, effect) = game.situation, _in_brief(game, action)
    if is_refused := action not in seen.offers:
        effect = "The fishery refuses, until goodwill recovers."
    sign = _SIGN_FORMS[seen.urgency(action)].format(seen.briefing.words(action.answers))
    label = f"{name}  \n{sign}:small[{typically}]  \n:small[{effect}]"
    is_barred = is_refused or action.cost > seen.fund
    return (
        st.checkbox(label, key=turn.key_of(action.key), disabled=is_barred, width="stretch")
        and not is_refused
    )


def _threat(game: MissionGame, emergency: Emergency) -> str:
    """From January's count, which no response can alter."""
    at_risk = counted(two_figures(game.final * emergency.share_at_risk), "penguins")
    if emergency.kind == SPILL:
        return f"A ship has gone down, and about {at_risk} are in the path of its oil."
    if emergency.kind == offered.CHICK_OUTBREAK:
        at_risk = f"{percent(emergency.share_at_risk)} of the chicks in the nests"
    return f"Left to run its course, it would kill about {at_risk}."


def _respond(game: MissionGame, emergency: Emergency, turn: NextTurn) -> None:
    seen = game.situation
    can_respond = any(response.cost <= seen.fund for response in seen.offers)
    advice = ". Choose one response." if can_respond else ", too few for any response."
    if shortfall := worth.shortfall_at(game, len(game.turns)):
        when = "this January" if shortfall.since == game.year else f"since {shortfall.since}"
        advice += (
            f" Had you kept {shortfall.points} of the points that you spent {when}, you could now "
            f"{shortfall.response.label.lower()}."
        )
    elif not can_respond:
        advice += " No saving could have paid for one yet."
    st.html(
        f'<div class="game-emergency" role="alert"><b>Emergency: an {EMERGENCY_NAMES[emergency.kind]}</b>'
        f"<p>{_threat(game, emergency)} You have {points(seen.fund)}{advice}</p></div>"
    )
    with st.container(key="game-responses", gap="xsmall"):
        for response in reversed(seen.offers):
            name, typically, effect = _in_brief(game, response)
            if turn.button(
                f"{name}{typically}  \n:small[{effect}]", response.key, response.cost <= seen.fund
            ):
                turn.store(game.play(seen.move(response.key)))
        if turn.button("**Do nothing more** · free  \n:small[Keep the fund.]", "none"):
            turn.store(game.play(seen.move()))


# --- After a mission: the score, the decisions that mattered most, and the warden's play beside the player's.

_STARS = ("Met the goal", "Met it with the fishery on side", "Matched the warden")


def _debrief(game: MissionGame, key: str, actions: Callable[[], None]) -> str:
    warden = game.setup.rival()
    _verdict(game, warden)
    stayed = worth.had_the_sardine_stayed(game)
    if stayed is not None and stayed - game.nothing[-1] > max(game.saved, 1):
        st.markdown(
            "**What local action cannot do.** Had the sardine stayed plentiful, doing nothing would have left about "
            f"{estimate(stayed)} penguins. In this model nothing that you could buy feeds an adult at sea. Sardine "
            "also moves and fails by itself, and how much fishing adds to that is in dispute."
        )
    colony, lessons = st.columns(2, gap="medium")
    with colony, st.container(gap="xsmall"):
        st.html(parts.colony_picture(game))
        actions()
    with lessons, st.container(gap="xsmall"):
        st.markdown("#### The decisions that mattered most", anchors=False)
        named = [f"1. {_in_words(decision)}" for decision in worth.mattered_most(game)]
        st.markdown("\n".join(named) or "No decision of yours or of the warden's changed the count.")
        st.markdown(_lesson(game))
    st.markdown("#### You beside the warden", anchors=False)
    st.markdown(f"The warden had your luck and your briefings, and follows one simple rule. *{WARDENS_RULE}*")
    chart, table = st.columns(2, gap="medium")
    with chart:
        parts.show_game_chart(warden_chart(game, warden), game, f"{key}-debrief")
        st.html(_grid(game, warden))
    with table:
        show_rows(side_by_side("You beside the warden", {"You": game, "The warden": warden}))
    return f"Penguins are birds aged one and over. {RULES_NOTE}"


def _verdict(game: MissionGame, warden: MissionGame) -> None:
    first, last, won = round(game.counts[0]), round(game.final), worth.stars_of(game, warden)
    saved = counted(game.saved, "penguins") if game.saved > 0 else "no penguin"
    link = "but" if last < first and game.saved > 0 else "and"
    course = f"{'fell' if last < first else 'went'} from {whole(first)} to {whole(last)}"
    verdict = "Goal met" if game.goal_met else "Goal missed"
    st.subheader(f"{verdict}. You saved {saved}, {link} the colony {course}", anchor=False)
    stars = "".join(
        f'<span class="{"won" * is_won}">{"★" if is_won else "☆"} {words}</span>'
        for words, is_won in zip(_STARS, won, strict=True)
    )
    st.html(f'<div class="game-stars" role="img" aria-label="{sum(won)} stars of 3">{stars}</div>')
    st.markdown(
        f"Doing nothing with the same luck leaves {whole(game.nothing[-1])} in January {game.year}. "
        f"Your gain on that is **{signed_percent(game.gain)}**, against a goal of {game.setup.goal.in_short}. "
        f"The warden, a simple rule, got {signed_percent(warden.gain)}. Your game had {game.cost_in_words}, "
        f"and the fishery's goodwill {f'fell to {game.lowest_goodwill}' if game.lost_the_fishery else 'held'}."
    )


def _in_words(decision: worth.Decision) -> str:
    seen, option = decision.seen, decision.option
    if seen.emergency:
        occasion = f"In the {EMERGENCY_NAMES[seen.emergency.kind]}"
    else:
        occasion = f"The briefing said “{seen.briefing.words(option.answers).lower()}”, and"
    opening, deed = f"**{seen.year}.** {occasion}", option.label.lower()
    birds = counted(decision.penguins, "penguins")
    if decision.was_taken:
        return f"{opening} you chose to {deed}. For {points(option.cost)}, that :green[**added {birds}**]."
    if option not in seen.offers:
        failing = "lacked the goodwill to"
    else:
        failing = "could not afford to" if option.cost > seen.fund else "did not"
    return f"{opening} you {failing} {deed}. The warden did so. It :orange[**would have added {birds}**]."


def _lesson(game: MissionGame) -> str:
    planned = [one for one in worth.decisions_of(game) if one.was_taken and not one.seen.emergency]

    def return_on_points(warned: bool) -> float | None:
        bought = [one for one in planned if one.was_warned is warned]
        spent = sum(one.option.cost for one in bought)
        return sum(one.penguins for one in bought) / spent if spent else None

    said, warned, other = "", return_on_points(True), return_on_points(False)
    if warned is not None and other is not None:
        said = f"A point spent on a warning added **{warned:.1f}** penguins, and any other **{other:.1f}**."
    elif other is not None:
        said = "You never acted on a warning, which is when most actions pay best."
    if game.situation.fund >= max(action.cost for action in game.situation.rules.actions):
        said += f" You ended with {points(game.situation.fund)} unspent, which saved no birds."
    return said


def _grid(game: MissionGame, warden: MissionGame) -> str:
    """HTML: who bought what in each year, over the briefing's warnings."""
    rules = game.situation.rules

    def cell(option: Option, index: int) -> str:
        january, *emergencies = (step.situation for step in game.steps_in(game.years_played[index]))
        if option in rules.actions:
            is_marked = january.urgency(option) == WARNING
        else:
            is_marked = any(option in seen.offers for seen in emergencies)
        marks = '<b title="You">●</b>' * (option in game.bought[index])
        marks += '<i title="The warden">◆</i>' * (option in warden.bought[index])
        return f'<td class="{"warned" * is_marked}">{marks}</td>'

    used = {option for bought in (rules.actions, *game.bought, *warden.bought) for option in bought}
    rows = "".join(
        f"<tr><th>{option.label}</th>{''.join(cell(option, index) for index in range(game.played))}</tr>"
        for option in rules.options
        if option in used
    )
    years = "".join(f"<th>’{year % 100:02}</th>" for year in game.years_played)
    return (
        f'<div class="game-grid"><table><tr><th></th>{years}</tr>{rows}</table>'
        "<small><b>●</b> You &ensp;<i>◆</i> The warden &ensp;Shaded: a warning or an emergency</small></div>"
    )


# --- A lone player's missions.


def missions_played() -> list[MissionGame]:
    """Newest first. A damaged game is left out here, and explained among the earlier games."""
    games = []
    for stored in workspace().games.all():
        with suppress(InputError):
            if "mission" in stored.setup and isinstance(game := stored.opened(), MissionGame):
                games.append(game)
    return games


def _solo_buttons(game: MissionGame, key: str, _game_id: int) -> None:
    """There is no going back, since it would turn a briefing into hindsight."""
    if game.is_over:
        st.markdown(_beside_the_best(game))
    with st.container(horizontal=True, gap="xsmall"):
        parts.play_again_button(game, key)
        if game.is_over and st.button("Retry with the same luck", key=parts.once_key(key, "restart", game)):
            parts.start_game(replace(game.setup, is_practice=True))
        parts.new_game_button("All missions")
        parts.saving_button(game, key)


def _beside_the_best(game: MissionGame) -> str:
    if game.setup.is_practice:
        return "You had met this luck before, so this game counts for no personal best."
    others = (other for other in missions_played() if other.setup != game.setup)
    if (best := worth.personal_bests(others).get(game.setup.mission)) is None:
        return f"**Your personal best is {signed_percent(game.gain)}.** Can you beat it?"
    if game.gain > best.gain:
        return f"**A new personal best!** Your last was {signed_percent(best.gain)}."
    return f"Your personal best is {signed_percent(best.gain)}."


MISSION_VIEWS = parts.Views(_turn, _debrief, _solo_buttons)
