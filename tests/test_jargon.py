"""Modellers' words that managers did not understand stay off every page, in whatever state it is drawn."""

import ast
import re
import tomllib

from penguin_sd.datasets import SHIPPED
from penguin_sd.reports.checks import _EXPLANATIONS
from penguin_sd.reproduce.thesis import SWINGS

# Not within a key, such as unexplained.swing_sd.
JARGON = re.compile(r"\b(middle courses?|twins?|swings?|shapley)\b", re.IGNORECASE)
# The names of its checks are in the JSON of `reproduce`, so Checks explains "swing" over their table instead.
EXPLAINED = SHIPPED / "penguin_sd/reproduce/thesis.py"


def texts_in_source(path):
    """Every string but the docstrings and single keys."""
    source = path.read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(source))) if JARGON.search(source) else []
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    strings = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    return [text for text in strings if isinstance(text, str) and not re.fullmatch("[a-z_.]+", text)]


def test_no_text_of_the_app_or_of_its_ready_files_holds_jargon():
    sources = {*(SHIPPED / "penguin_sd").rglob("*.py"), *(SHIPPED / "pages").glob("*.py")}
    texts = [text for path in sources - {EXPLAINED} for text in texts_in_source(path)]
    for path in (*(SHIPPED / "scenarios").rglob("*.toml"), *(SHIPPED / "data").glob("*.toml")):
        texts.append(str(tomllib.loads(path.read_text(encoding="utf-8"))))
    assert [text for text in texts if JARGON.search(text)] == [_EXPLANATIONS[SWINGS.group]]


def test_checks_explains_the_one_word_that_it_keeps():
    assert {word.lower() for text in texts_in_source(EXPLAINED) for word in JARGON.findall(text)} == {"swing"}
    assert JARGON.search(_EXPLANATIONS[SWINGS.group])
