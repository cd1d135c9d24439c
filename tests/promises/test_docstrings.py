"""Every public name has an example that works, and so do the classes that it returns."""

import doctest
import inspect
import re
import subprocess
import sys

import pytest

import penguin_sd
from penguin_sd import fishery
from tests.promises.surface import public_names

PUBLIC = {label: thing for label, thing in public_names().items() if callable(thing)}


def returned_by(thing):
    """Our own classes that a function, or a class's public methods, are declared to return."""
    members = [thing]
    if inspect.isclass(thing):
        members = [member for name, member in inspect.getmembers(thing) if not name.startswith("_")]
    for function in filter(inspect.isfunction, map(inspect.unwrap, members)):
        returned = function.__annotations__.get("return")
        if isinstance(returned, str):
            returned = function.__globals__.get(returned)
        if inspect.isclass(returned) and returned.__module__.startswith("penguin_sd."):
            yield returned


def reachable():
    found = list(PUBLIC.values())
    for thing in found:
        found += [kind for kind in dict.fromkeys([*returned_by(thing), *bases(thing)]) if kind not in found]
    return found


def bases(thing):
    return [kind for kind in getattr(thing, "__mro__", ()) if kind.__module__.startswith("penguin_sd.")]


def examples_of(thing):
    return [test for test in doctest.DocTestFinder().find(thing) if test.examples]


@pytest.mark.parametrize("thing", list(filter(examples_of, reachable())), ids=lambda thing: thing.__name__)
def test_the_examples_work(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    for examples in examples_of(thing):
        runner.run(examples, out=report.append)
    assert not runner.failures, "".join(report)


@pytest.mark.parametrize("label", PUBLIC)
def test_a_public_name_has_an_example_and_names_every_argument(label):
    thing = PUBLIC[label]
    assert examples_of(thing)
    words = re.findall(r"\w+", thing.__doc__)
    assert [name for name in inspect.signature(thing).parameters if name not in words] == []


def test_dir_lists_the_public_names_without_importing_them():
    for package in (penguin_sd, fishery):
        assert {*package.__all__, "__name__"} <= set(dir(package))
    code = "import sys, penguin_sd.fishery; dir(penguin_sd), dir(penguin_sd.fishery); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
