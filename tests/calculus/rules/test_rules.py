from fractions import Fraction

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from tests.calculus.patterns import NEEDS_BOUNDARY, SINGLE, pattern
from tests.support import examples
from zxcut import Diagram, Scalar, ZxcutError, dumps, rules
from zxcut.testing import assert_same_tensor, diagrams, in_context

NAMES = [name for name in rules.__all__ if name != "Rule"]


@st.composite
def planted(draw, name):
    """A diagram, and a match of the rule on the planted pattern."""
    diagram = draw(in_context(pattern(name)))
    for _ in range(draw(st.integers(1, 2)) if name in NEEDS_BOUNDARY else 0):
        diagram.connect(NEEDS_BOUNDARY[name], diagram.add_input(), draw(st.booleans()))
    start = (0,) if name in SINGLE else (0, 1)
    matches = [match for match in getattr(rules, name).matches(diagram) if match[: len(start)] == start]
    assert matches, f"{name} does not find its own pattern"
    return diagram, draw(st.sampled_from(matches))


@pytest.mark.parametrize("name", NAMES)
@given(data=st.data())
def test_each_rule_keeps_the_tensor_where_it_is_planted(name, data):
    before, match = data.draw(planted(name))
    terms = getattr(rules, name).apply(before.copy(), match)
    assert_same_tensor(before, terms)
    assert dumps(terms[0]) != dumps(before)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("factor", [Scalar.sqrt2(), Scalar.phase(Fraction(1, 4))], ids=["size", "phase"])
def test_the_planted_patterns_would_show_a_wrong_scalar(name, factor):
    def is_caught(example):
        terms = getattr(rules, name).apply(example[0].copy(), example[1])
        terms[0].scalar *= factor
        try:
            assert_same_tensor(example[0], terms)
        except AssertionError:
            return True
        return False

    assert is_caught(find(planted(name), is_caught, settings=settings(phases=["generate"])))


@examples(200)
@given(diagrams(max_spiders=5))
def test_every_match_found_anywhere_is_sound(diagram):
    for name in NAMES:
        rule = getattr(rules, name)
        for match in rule.matches(diagram)[:3]:
            assert_same_tensor(diagram, rule.apply(diagram.copy(), match))


@given(diagrams(max_spiders=4), st.sampled_from(NAMES), st.lists(st.integers(-1, 6), max_size=3).map(tuple))
def test_a_rule_that_does_not_match_raises_and_changes_nothing(diagram, name, guess):
    rule, before = getattr(rules, name), dumps(diagram)
    guess = (*guess, "nowhere") if guess in rule.matches(diagram) else guess
    with pytest.raises(ZxcutError, match=f"{name} does not match"):
        rule.apply(diagram, guess)
    assert dumps(diagram) == before


def test_bialgebra_keeps_the_sign_of_two_pi_phases():
    diagram = Diagram()
    z, x = diagram.add_z(1), diagram.add_x(1)
    diagram.connect(z, x)
    for _ in range(2):
        diagram.connect(z, diagram.add_input())
        diagram.connect(x, diagram.add_output())
    (after,) = rules.bialgebra.apply(diagram.copy(), (z, x))
    assert after.scalar == -Scalar.sqrt2()
    assert_same_tensor(diagram, after)


def test_fusion_turns_parallel_edges_into_loops():
    diagram = Diagram()
    u, v = diagram.add_z(), diagram.add_z()
    for hadamard in (False, True, False):
        diagram.connect(u, v, hadamard)
    rules.spider_fusion.apply(diagram, (u, v))
    assert sorted(rules.loop_removal.matches(diagram)) == [(u, False), (u, True)]


def test_the_cut_leaves_its_diagram_alone():
    diagram = Diagram()
    diagram.connect(diagram.add_input(), spider := diagram.add_x(0.25))
    before = dumps(diagram)
    terms = rules.cut.apply(diagram, (spider,))
    assert [term.scalar for term in terms] == [Scalar.sqrt2(-1), Scalar.exact((0, 1, 0, 0), -1)]
    assert dumps(diagram) == before
