"""What the memo says. tests/browser/test_memo.py prints it."""

import re
from html.parser import HTMLParser

import pytest

from penguin_sd import Scenario, compare, growth_needed, load_scenario
from penguin_sd.analysis.costs import Costs
from penguin_sd.analysis.forecast.colony import forecast_scenario, recorded_counts, shifted_note
from penguin_sd.analysis.need import as_growth, review_of
from penguin_sd.analysis.ranking import rank_levers
from penguin_sd.analysis.timing import with_action
from penguin_sd.files.excel.report import write_tabs
from penguin_sd.files.excel.writer import Book
from penguin_sd.files.memo import memo_html
from penguin_sd.files.scenario_toml import ready_names
from penguin_sd.model.evidence import court_order_note
from penguin_sd.model.parameters import ACTIONS, CLOSURE, CLOSURE_BASIS, HAND_REARING
from penguin_sd.report import Heading
from penguin_sd.reports.comparison_memo import ExportChoices, comparison_memo
from penguin_sd.reports.need import PlanAnswer, review_sentences
from penguin_sd.reports.ranking import closure_by_basis, most_sentence
from penguin_sd.words import share_in_words, signed_share
from tests.files import memos
from tests.files.memos import DYER, FEW
from tests.files.printing import summary_prints_on
from tests.reading import figures

CLOSED = DYER.with_values({CLOSURE: 1}).renamed("Closed")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(html)
        self.text = " ".join(self.texts[2:])

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, text):
        self.texts.append(text)


def first_page(comparison, choices):
    return Page(memo_html(comparison_memo(comparison, choices)).partition('<article class="appendix"')[0])


def test_the_first_page_gives_decides_answer_with_each_actions_basis_and_cost():
    costs = Costs("R", {CLOSURE: 2_000_000, HAND_REARING: 90_000})
    choices = ExportChoices(Heading("Close Dyer?", "The warden"), costs={"dyer": costs})
    text, ranking = first_page(compare(DYER, CLOSED, under_pairs=700), choices).text, rank_levers(DYER)
    wanted = [
        *(
            "Close Dyer?",
            "The warden",
            PlanAnswer(CLOSED, ranking, name="The plan").headline,
            most_sentence(ranking),
            court_order_note(DYER),
            review_sentences(review_of(DYER)),
            closure_by_basis(ranking),
        ),
        *(each.gain.range_in_words for each in ranking.actions),
        *("Borrowed", "Our assumption", "R 2,000,000 a year", "100 chicks a year"),
        *("falling under 700 pairs", "borrowed from Robben Island", "about 900 nests"),
    ]
    assert [each for each in wanted if each not in text] == []
    assert "tonnes" not in text


def test_the_answer_is_on_the_basis_that_the_visitor_chose():
    chosen = with_action(CLOSED, CLOSURE).with_values({CLOSURE_BASIS: "maram"})
    comparison = compare(DYER, chosen)
    memo = comparison_memo(comparison, ExportChoices(in_hand=chosen))
    shown = figures(memo.actions.rows[0][3].text)[0]
    gains = [
        {each.action: each.gain.share for each in rank_levers(on).levers}[CLOSURE] for on in (chosen, DYER)
    ]
    assert signed_share(gains[0]) == shown != signed_share(gains[1])
    assert comparison.notes == []


@pytest.mark.parametrize("colony", [DYER, Scenario(changes=FEW)], ids=["fitted", "thesis"])
def test_it_shows_no_certainty_no_seed_and_no_interval_of_the_mean(colony):
    oiled = colony.with_values({"management.oiling_control": 1})
    comparison = compare(colony, oiled, oiled.with_values({"run.seed": 515151}))
    assert comparison.gain(1).chance_of_gain == 1
    text = Page(memo_html(comparison_memo(comparison))).text
    assert not re.search(r"100\.0%|424,?242|515,?151|interval|given up", text)
    assert ">99%" in text and ("Average gain" in text) == (colony is not DYER)


def test_the_first_page_answers_for_each_of_several_colonies():
    bird = load_scenario("bird").with_values(FEW)
    memo = comparison_memo(compare(bird, CLOSED, DYER))
    for colony, row, review in zip((bird, DYER), memo.actions.rows, memo.appendix[0].items, strict=True):
        ranking = rank_levers(colony)
        growths = {each.action: signed_share(as_growth(each.gain, colony).share) for each in ranking.actions}
        assert row[:2] == (colony["colony.name"], share_in_words(growth_needed(colony)))
        assert [cell.text for cell in row[2:]] == [growths.get(action, "–") for action in ACTIONS]
        assert most_sentence(ranking)[1:] in " ".join(memo.answer)
        assert figures(review) == figures(review_sentences(review_of(colony)))
    assert court_order_note(bird, DYER) in memo.order[0]
    assert [bool(curve.note) for curve in memo.chart.curves] == [False, True, False]


def test_users_text_stays_text_and_nothing_is_fetched():
    odd = "<script>&\x07"
    scenario = CLOSED.with_values({"colony.name": odd}).renamed(odd, odd)
    choices = ExportChoices(Heading(odd, odd), costs={"script": Costs(odd, {CLOSURE: 5})})
    html = memo_html(comparison_memo(compare(scenario), choices))
    page = Page(html)
    assert not page.tags & {"script", "link", "img", "iframe"}
    assert not page.attributes & {"src", "href"}
    assert "url(" not in html and "@import" not in html and "\x07" not in html
    assert "<script>&" in page.texts


def test_the_workbooks_summary_prints_on_one_page(libreoffice, tmp_path):
    book = Book("The fullest")
    write_tabs(book, [], comparison_memo(*memos.eight_plans()))
    book.lead_with(["Summary", "Summary numbers"])
    assert summary_prints_on(book.to_bytes(), libreoffice, tmp_path) == {"A4": 1, "Letter": 1}


@pytest.mark.parametrize(
    ("trend", "said"), [(-0.1, "give only"), (-0.02, "probably enough."), (0.1, "not falling")]
)
def test_it_says_whether_all_the_actions_would_stop_a_decline(trend, said):
    headline, together, *_ = comparison_memo(
        compare(DYER.with_values({"unexplained.trend": trend + 0.02}))
    ).answer
    assert said in f"{headline} {together}"


def test_it_says_when_closures_disputed_worth_decides_what_is_enough():
    def with_spare(scenario):
        return [
            PlanAnswer(rival.nothing, rival).most_growth.share - growth_needed(scenario)
            for rival in rank_levers(scenario).rivals.values()
        ]

    # A trend that leaves the need between what the bases give.
    spare = with_spare(DYER)
    poised = DYER.with_values(
        {"unexplained.trend": DYER["unexplained.trend"] - (min(spare) + max(spare)) / 2}
    )
    assert min(with_spare(poised)) < 0 < max(with_spare(poised))
    assert "that decides" in comparison_memo(compare(poised)).rivals[0]
    falling = DYER.with_values({"unexplained.trend": -0.1})
    assert "does not change" in comparison_memo(compare(falling)).rivals[0]


def test_decide_a_comparison_and_the_memo_say_when_pressures_were_changed_after_the_fit():
    dyer, bird = (load_scenario(name).with_values({"run.runs": 48}) for name in ("dyer", "bird"))
    no_spills = dyer.with_values({"catastrophic_oil.enabled": False})
    assert "hopeful" in (warning := shifted_note(no_spills))
    assert "gloomier" in shifted_note(dyer.with_values({"survival.adult": dyer["survival.adult"] - 0.01}))
    assert warning in PlanAnswer(no_spills, rank_levers(no_spills)).note
    assert warning in " ".join(comparison_memo(compare(no_spills)).answer)
    last = comparison_memo(compare(no_spills, bird)).answer[-1]
    assert "what-if" in last and "Dyer" in last and "Bird" not in last
    *_, note = compare(bird, dyer, no_spills.renamed("No spills")).notes
    assert note.startswith("“No spills”: ") and note.endswith(warning[1:])

    unshifted = [*map(load_scenario, ready_names()), forecast_scenario(recorded_counts(dyer), no_spills)]
    unshifted += [dyer.with_values({key: 1}) for key in ("management.oiling_control", "run.years")]
    unshifted += [dyer.with_values({"run.seed": 2})]
    assert not any(map(shifted_note, unshifted))
