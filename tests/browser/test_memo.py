import pytest

from penguin_sd.files.memo import memo_html
from penguin_sd.reports.comparison_memo import comparison_memo
from tests.files import memos
from tests.files.printing import first_page_prints_on

SMALLEST_POINTS = """() => Math.min(...[...document.querySelectorAll(".page *")]
    .map((each) => parseFloat(getComputedStyle(each).fontSize) * 0.75))"""


@pytest.mark.parametrize("case", [memos.one_scenario, memos.eight_plans, memos.eight_colonies])
def test_the_memo_prints_on_one_page_in_no_type_under_9_points(new_page, case):
    page = new_page()
    assert first_page_prints_on(page, memo_html(comparison_memo(*case()))) == {"A4": 1, "Letter": 1}
    page.emulate_media(media="print")
    assert page.evaluate(SMALLEST_POINTS) >= 9
    assert page.locator(".page figure").count() == 1 or case is not memos.one_scenario
