"""Python against 160-digit arithmetic."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pysymmeasure.measures.catalogue import MEASURES

from .accuracy import assert_accurate, hard_cases
from .high_precision import exactly
from .outcome import in_python, unless_undefined
from .strategies import cases


@pytest.mark.parametrize("name", MEASURES)
def test_hard_cases(name):
    for ours, exact in hard_cases(name):
        assert_accurate(name, ours, exact)


@pytest.mark.parametrize("name", MEASURES)
@settings(max_examples=settings().max_examples // 4)
@given(data=st.data())
def test_drawn_cases(name, data):
    cells, parameters = data.draw(cases(name))
    assert_accurate(
        name,
        unless_undefined(in_python, name, cells, **parameters),
        unless_undefined(exactly, name, cells, **parameters),
    )
