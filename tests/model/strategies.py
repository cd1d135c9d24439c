"""Scenarios from the whole valid parameter space, its very ends included."""

from hypothesis import strategies as st

from penguin_sd.model.declaration import Kind
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario

_SET_APART = {
    "run.years",
    "run.runs",
    "run.start_year",
    "colony.name",
    "breeding.two_egg_share_min",
    "breeding.two_egg_share_max",
}


def _numbers(parameter):
    valid = parameter.valid
    if parameter.kind is Kind.WHOLE:
        return st.integers(valid.low, valid.high)
    anywhere = st.floats(
        valid.low, valid.high, exclude_min=valid.excludes_low, exclude_max=valid.excludes_high
    )
    return anywhere | st.floats(parameter.slider.low, parameter.slider.high)


def _values(parameter):
    if parameter.key == "breeding.laying_schedule":
        return st.lists(st.floats(0, 1 / 7), min_size=7, max_size=7).map(
            lambda rates: [*rates, 0, 0, 0, 0, 0]
        )
    match parameter.kind:
        case Kind.SWITCH:
            return st.booleans()
        case Kind.CHOICE:
            return st.sampled_from(parameter.entries)
        case Kind.TABLE:
            size = len(parameter.entries)
            return st.lists(_numbers(parameter), min_size=size, max_size=size).filter(
                lambda table: sum(table) != 0
            )
        case Kind.SPILLS:
            return st.lists(
                st.tuples(st.integers(1986, 2000), st.integers(1, 12), st.floats(0, 10)), max_size=4
            )
    if parameter.by_year:
        return _numbers(parameter) | st.dictionaries(st.integers(1986, 2000), _numbers(parameter), max_size=3)
    return _numbers(parameter)


_CHANGES = st.fixed_dictionaries(
    {}, optional={key: _values(parameter) for key, parameter in PARAMETERS.items() if key not in _SET_APART}
)


@st.composite
def scenarios(draw):
    fewest, most = sorted(draw(st.tuples(st.floats(0, 1), st.floats(0, 1))))
    fixed = {
        "run.years": draw(st.integers(1, 25)),
        "run.runs": 20,
        "breeding.two_egg_share_min": fewest,
        "breeding.two_egg_share_max": most,
    }
    return Scenario(changes=draw(_CHANGES) | fixed)
