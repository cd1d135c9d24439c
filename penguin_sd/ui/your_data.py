"""The Your data page: each kind of file is shown as it was read, before it is used."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from penguin_sd.analysis.calibration.counts import UNNAMED_COLONY, Counts
from penguin_sd.analysis.trials import usual_measure
from penguin_sd.datasets import dataset_path
from penguin_sd.errors import InputError
from penguin_sd.files.control_workbook import control_workbook
from penguin_sd.files.counts_table import COUNTS_SHEET, CountsFile, counts_in_sheet, load_counts
from penguin_sd.files.food_table import FOOD_LABELS, read_food, read_sardine
from penguin_sd.files.load import read_scenarios
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.files.tables.columns import Unsure
from penguin_sd.files.tables.opening import Workbook, is_workbook
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.food import FOOD_COLUMNS, LOCAL_MEDIAN_T, STAND_IN_NOTE, FoodTable
from penguin_sd.model.parameters import MOST_RUN_YEARS_IN_APP
from penguin_sd.model.scenario import Scenario
from penguin_sd.report import DASHES, Chart, Column, Curve, Points, Table
from penguin_sd.reports.scenario import futures_chart
from penguin_sd.sardine import CRASH_SCENARIO, published_surveys, survival_at
from penguin_sd.store.notes import LAST_FIT
from penguin_sd.ui.fitting import fit_view
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.report import show_chart, show_rows
from penguin_sd.ui.state.keeping import (
    forget_counts,
    in_hand,
    keep_all,
    keep_counts,
    kept_counts,
    name_of,
    quoted_name,
)
from penguin_sd.ui.state.session import (
    action,
    current_scenario,
    edit,
    results_for,
    set_current_scenario,
    workspace,
)
from penguin_sd.ui.text import one_line, plain, problems_shown, show_caveats, show_warnings
from penguin_sd.ui.widgets.charts import NEUTRAL, PALETTE, scenario_colour
from penguin_sd.ui.widgets.display import data_table, download
from penguin_sd.ui.widgets.scenario_files import file_stem
from penguin_sd.ui.widgets.upload import (
    Upload,
    file_input,
    read_and_keep_counts,
    read_once,
    show_reading_notices,
    table_input,
)
from penguin_sd.words import MONTHS, counted, whole, year_spans

# --- What the tabs share.


def _how_to_bring(hint: str, label: str, dataset: str) -> None:
    st.caption(hint)
    example = dataset_path(dataset)
    download(f"{label} (CSV)", example.read_bytes, example.name)


def _say_what_was_read(what: str, file_name: str, verb: str = "Read") -> None:
    st.markdown(f"**{verb}: {plain(what)}**, from {plain(file_name, 80)}.")


def _show_by_year(years: Sequence[int], columns: dict[str, Any], alt: str) -> None:
    formats = dict.fromkeys(columns, "localized") | {"Year": "%d"}
    config = {title: st.column_config.NumberColumn(format=each) for title, each in formats.items()}
    data_table({"Year": years, **columns}, alt, height=250, placeholder="–", column_config=config)


# --- A visitor's counts: read, shown, kept and fitted.

_EXAMPLE = "robben_nest_counts"
_COUNTS_HINT = (
    "A column **year** (or **season**, such as 1988/89), and beside it **pairs**, **moulting adults** or a column "
    "for each colony. Years without a count are normal. If your table is laid out in another way, you are asked "
    "how to read it."
)


def counts_tab() -> None:
    bring, look = st.columns([2, 3], gap="large")
    with bring:
        upload = table_input("Bring your counts as", "counts", "year\tpairs\n2021\t1007\n2022\t991")
        asides = st.container()
        _how_to_bring(_COUNTS_HINT, "Example counts", _EXAMPLE)
    with look, problems_shown():
        if upload:
            if found := read_and_keep_counts(upload, "counts"):
                with asides:
                    show_reading_notices(found.notices)
                _show_counts(found, "read", "Read")
        elif kept := kept_counts():
            _show_counts(kept, "read", "Kept")
            if st.button("Forget these counts", key="forget_counts"):
                forget_counts()
                LAST_FIT.write(workspace(), None)
                st.rerun()
        else:
            st.markdown("**An example:** Robben Island's nests (Robinson 2012). Yours will appear here.")
            _fit_and_table(load_counts(dataset_path(_EXAMPLE)).choose("Robben Island"), "example")


def _show_counts(found: CountsFile, key: str, verb: str) -> None:
    total, colonies = counted(sum(map(len, found.series)), "counts"), found.colonies
    first, last = min(each.first_year for each in found.series), max(each.last_year for each in found.series)
    where = f" at {len(colonies)} colonies" if len(colonies) > 1 else f" at {one_line(colonies[0], 80)}"
    where = "" if colonies == [UNNAMED_COLONY] else where
    _say_what_was_read(f"{total}{where}, {first} to {last}", found.file_name, verb)
    by_name = {name_of(counts): counts for counts in found.series}
    name = next(iter(by_name))
    if len(by_name) > 1:
        start, shown = _first_shown(by_name), partial(one_line, most_letters=100)
        name = st.selectbox("Show", by_name, start, shown, key=f"{key}_colony", width=320)
    _fit_and_table(by_name[name], key, found)


def _first_shown(by_name: dict[str, Counts]) -> int:
    """The place of the counts last fitted, or else of the current scenario's colony."""
    if (last := LAST_FIT.read(workspace())) and last.counts_name in by_name:
        return list(by_name).index(last.counts_name)
    colony = current_scenario()["colony.name"].casefold()
    return next((at for at, each in enumerate(by_name.values()) if each.colony.casefold() == colony), 0)


def _fit_and_table(counts: Counts, key: str, source: CountsFile | None = None) -> None:
    fit_view(counts, key, source)
    with st.expander("The counts as they were read"):
        label = counts.kind.label
        _show_by_year(counts.years.tolist(), {label: counts.values}, f"{label} by year")


# --- A visitor's fish surveys and catches: read, shown, and only then used.

_FOOD_HINT = (
    "A row for each **year**, with the tonnes of **November sardine**, **November anchovy**, **May sardine**, "
    "**May anchovy** and the **catch**. The catch may be by month: **catch Jan** to **catch Dec**."
)


def food_tab() -> None:
    views = {"All fish and catches": _food_view, "November's sardine, for adult survival": _sardine_view}
    views[st.radio("What the table gives", views, key="surveys_of", horizontal=True)]()


def _food_view() -> None:
    scenario = current_scenario()
    bring, look = st.columns([2, 3], gap="large")
    with bring:
        upload = table_input("Bring your surveys and catches as", "food", "\t".join(("year", *FOOD_COLUMNS)))
        is_local = st.checkbox(
            "The May figures are already local to the island",
            key="food_is_local",
            help=f"If not, they are scaled so that their median is {whole(LOCAL_MEDIAN_T)} tonnes, as in the thesis.",
        )
        asides = st.container()
        _how_to_bring(_FOOD_HINT, "Example: the stand-in", "stand_in_food")
    with look, problems_shown():
        if upload:
            food, notices = read_once("food", (upload, is_local), lambda: read_food(*upload, is_local))
            _say_what_was_read(_extent(food), upload.file_name)
            if not is_local:
                st.caption(
                    f"The May figures are multiplied by {food.local_share:.3g} to give the local fish."
                )
            with asides:
                show_reading_notices(notices)
            _offer_to_use(food)
            _show_food(food, "read")
        else:
            source = plain(scenario.food.source) + "." if scenario.food_table else STAND_IN_NOTE
            st.markdown(f"**In use: {_extent(scenario.food)}.** {source}")
            if scenario.food_table and st.button("Go back to the stand-in", key="forget_food"):
                edit(lambda scenario: scenario.with_food(None))
            _show_food(scenario.food, "used")


def _offer_to_use(food: FoodTable) -> None:
    scenario = current_scenario()
    if scenario.food == food:
        st.success("Your current scenario uses these figures.")
    elif scenario["food.sampling"] == "historical" and (
        gaps := food.history_problems(scenario.start_year, scenario.end_year - 1)
    ):
        raise InputError(
            f"Your current scenario replays the years from {scenario.start_year} as they happened. It needs "
            "every one of them, and November's figures for the two years before.",
            *(f"{gap}." for gap in gaps),
        )
    elif st.button("Use in my current scenario", key="use_food", type="primary"):
        edit(lambda scenario: scenario.with_food(food))


def _extent(food: FoodTable) -> str:
    return f"{len(food.whole_years)} whole years, {food.whole_years[0].year} to {food.whole_years[-1].year}"


def _show_food(food: FoodTable, key: str) -> None:
    years, columns = [row.year for row in food.years], dict[str, list[Any]]()
    for name, title in FOOD_LABELS.items():
        tonnes = [getattr(row, name) for row in food.years]
        columns[title] = [sum(each) if isinstance(each, tuple) else each for each in tonnes]
    *surveys, catch = (
        Curve.line(title, years, tonnes, PALETTE[index], DASHES[index % len(DASHES)])
        for index, (title, tonnes) in enumerate(columns.items())
    )
    # The catch has a chart of its own, since it would lie flat beneath the surveys.
    show_chart(Chart("Surveys (tonnes)", surveys, height=260), f"{key}_surveys")
    show_chart(Chart("Catch (tonnes)", [catch], legend=False, height=150), f"{key}_catch")
    if by_month := {row.year: row.catch_t for row in food.years if isinstance(row.catch_t, tuple)}:
        for index, month in enumerate(MONTHS):
            columns[f"Catch in {month}"] = [
                by_month[year][index] if year in by_month else None for year in years
            ]
    _show_by_year(years, columns, "The fish surveys and catches that were read, in tonnes")


# --- A visitor's November surveys of sardine, which adult survival can follow.

_SARDINE_HINT = (
    "A row for each **year**, with the tonnes of **November sardine** west of Cape Agulhas. A table of all fish "
    "and catches will do too. Your years take the place of the published ones."
)


def _sardine_view() -> None:
    published, surveys = published_surveys(), dict[int, float]()
    bring, look = st.columns([2, 3], gap="large")
    with bring:
        upload = table_input("Bring your surveys as", "sardine", "year\tNovember sardine\n2009\t262853")
        asides = st.container()
        _how_to_bring(_SARDINE_HINT, "Example: the published surveys", "sardine_november_survey")
    with look, problems_shown():
        if upload:
            surveys, notices = read_once("sardine", upload, lambda: read_sardine(*upload))
            extent = f"{counted(len(surveys), 'surveys')}, {min(surveys)} to {max(surveys)}"
            _say_what_was_read(extent, upload.file_name)
            with asides:
                show_reading_notices(notices)
            _offer_sardine(surveys)
        else:
            extent = f"The published surveys cover {year_spans(list(published))}"
            st.markdown(f"**{extent}** (Robinson 2012). Yours will appear beside them.")
        curves = [Curve.line("Published", list(published), list(published.values()), NEUTRAL)]
        yours = [Points("Yours", list(surveys), list(surveys.values()), PALETTE[0])] if surveys else []
        show_chart(Chart("November sardine (tonnes)", curves, yours, height=300), "sardine_surveys")
        shown = surveys or published
        survival = [round(100 * survival_at(tonnes)) for tonnes in shown.values()]
        columns = {"Tonnes": list(shown.values()), "Adults surviving the year (%)": survival}
        _show_by_year(list(shown), columns, "The surveys of sardine, and the survival on the published curve")


def _offer_sardine(surveys: dict[int, float]) -> None:
    """A fit already holds what sardine did, so a fitted colony is offered only the replay."""
    scenario, crash = current_scenario(), ready_scenario(CRASH_SCENARIO)
    end = max(crash.end_year, max(surveys) + 1)
    if scenario.with_sardine(surveys) == scenario:
        st.success("Your current scenario follows these surveys.")
        link_to("parameters", "See the colony on Parameters")
        show_warnings(scenario)
        return
    with st.container(horizontal=True):
        if st.button(
            f"Replay Robben Island with them, {crash.start_year} to {end}",
            key="replay_sardine",
            type="primary",
            help="It becomes your current scenario. Undo brings back your own.",
        ):
            with action():
                replay = crash.with_values({"run.years": end - crash.start_year}).with_sardine(surveys)
                replay = replay.renamed("Robben Island with your sardine")
                set_current_scenario(replay, "Replayed your surveys")
        if not is_fitted(scenario) and st.button("Use in my current scenario", key="use_sardine"):
            edit(lambda scenario: scenario.with_sardine(surveys))
    if is_fitted(scenario):
        st.caption("Your colony's forecast cannot take them, since its counts already hold what sardine did.")


# --- A visitor's scenario file or control workbook: read, shown, and only then used.


class _ScenarioFile(NamedTuple):
    scenarios: list[Scenario]
    notices: list[str]
    counts: CountsFile | None


def _read_scenario_file(upload: Upload) -> _ScenarioFile:
    """The problems of the scenario and of its counts are told together."""
    scenarios, notices, counts, problems = [], list[str](), None, list[str]()
    try:
        scenarios = read_scenarios(*upload, notices.append)
        for scenario in scenarios:
            scenario.check_size(MOST_RUN_YEARS_IN_APP)
    except InputError as error:
        problems += error.problems
    try:
        if is_workbook(upload.content) and COUNTS_SHEET in (book := Workbook(*upload)):
            counts = counts_in_sheet(book.sheet(COUNTS_SHEET))
    except InputError as error:
        problems += error.problems
        if isinstance(error, Unsure):
            problems.append("To say how its counts are to be read, bring the workbook under Counts.")
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return _ScenarioFile(scenarios, notices, counts if counts and counts.series else None)


def scenario_tab() -> None:
    bring, look = st.columns([2, 3], gap="large")
    with bring:
        upload = file_input("A control workbook, an exported comparison or a scenario file", "scenario")
        st.markdown(
            "The control workbook holds every value of your current scenario, with its unit, range and source. "
            "Edit it in Excel or LibreOffice, and bring it back here."
        )
        own = in_hand()
        book = partial(control_workbook, own)
        download("Control workbook (Excel)", book, f"{file_stem(own)}.xlsx", "control_workbook")
    with look, problems_shown():
        if upload:
            read = read_once("scenario", upload, lambda: _read_scenario_file(upload))
            _show_scenario_file(read, upload.file_name)
        else:
            st.markdown(f"**In use: {plain(quoted_name(own))}.** A file that you bring is shown here first.")


def _show_scenario_file(read: _ScenarioFile, file_name: str) -> None:
    scenarios, place = read.scenarios, 0
    names = [quoted_name(scenario) for scenario in scenarios]
    _say_what_was_read(names[0] if len(names) == 1 else f"{len(names)} scenarios", file_name)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(names) > 1:
            place = st.selectbox("Show", range(len(names)), format_func=lambda at: f"{at + 1}. {names[at]}")
        if scenarios[place].fingerprint == current_scenario().fingerprint:
            st.success("Your current scenario has these values.")
        if scenarios[place] != current_scenario() and st.button(
            "Use as my current scenario", "use_scenario", "Undo brings back your own.", type="primary"
        ):
            with action("Loaded, and kept for Compare."):
                kept = keep_all(scenarios)
                if read.counts:
                    keep_counts(read.counts)
                set_current_scenario(kept[place], f"Loaded {file_name}")
    show_reading_notices(read.notices)
    _show_scenario(scenarios[place])
    if food := scenarios[place].food_table:
        _show_food(food, "workbook")
    if read.counts:
        _show_counts(read.counts, "workbook", "Also read")
        show_reading_notices(read.counts.notices)


def _show_scenario(scenario: Scenario) -> None:
    show_warnings(scenario)
    chart = futures_chart(results_for(scenario), usual_measure(scenario), scenario_colour(scenario))
    show_chart(chart, "scenario_preview")
    if rows := [(change.label, change.after, change.before) for change in scenario.differences()]:
        columns = [Column("Differs from the baseline"), Column("This scenario"), Column("Baseline")]
        show_rows(Table("How the scenario differs from the baseline", "", columns, rows))
    else:
        st.markdown("It has the baseline's values throughout.")
    show_caveats(scenario)
