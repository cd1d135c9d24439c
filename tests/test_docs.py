import re

import pytest

from docs import make_parameters
from penguin_sd.datasets import SHIPPED

ROOT = make_parameters.PAGE.parent.parent
PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_parameter_reference_is_current():
    assert make_parameters.PAGE.read_text(encoding="utf-8") == make_parameters.reference()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page_of_the_docs():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[2:] if f"docs/{page.name}" not in readme] == []


def test_every_shipped_table_is_credited():
    credits = PAGES[1].read_text(encoding="utf-8")
    assert [table.name for table in SHIPPED.glob("data/**/*.csv") if table.name not in credits] == []
