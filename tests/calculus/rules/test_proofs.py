"""Each rule is proved for all phases, at small arities, and carries symbols only where that is sound."""

from fractions import Fraction
from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests.calculus import patterns
from tests.calculus.rules.test_rules import NAMES
from tests.support import examples
from tests.symbolic import A, J, assert_same_at_some_values, with_symbols
from zxcut import Diagram, Symbol, rules
from zxcut.calculus import clifford_simplify, full_reduce
from zxcut.testing import assert_same_tensor

# Their values hold symbols, which no scalar can; and a sum is proved below.
NOT_SYMBOLIC = {"lone_spider", "spider_pair", "cut"}


class SymbolicBuilder(patterns.Builder):
    """Each free phase is a symbol of its own."""

    def __init__(self, draw):
        self.numbers = count()
        super().__init__(lambda strategy: self.phase_for(strategy) or draw(strategy))

    def phase_for(self, strategy):
        name = f"x{next(self.numbers)}"
        if strategy is patterns.QUARTER_TURN:
            return Symbol(name, boolean=True) + Fraction(1, 2)
        is_phase = any(strategy is own for own in (patterns.ANY, patterns.PAULI, patterns.NOT_PAULI, patterns.RATIONAL))
        return is_phase and Symbol(name, boolean=strategy is patterns.PAULI)


@pytest.mark.parametrize("name", sorted(set(NAMES) - NOT_SYMBOLIC))
@examples(25)
@given(data=st.data())
def test_a_rule_holds_for_all_phases(name, data):
    builder, rule = SymbolicBuilder(data.draw), getattr(rules, name)
    getattr(patterns, name)(builder)
    before = builder.diagram
    before.connect(
        patterns.NEEDS_BOUNDARY[name] if name in patterns.NEEDS_BOUNDARY else before.add_z(), before.add_input()
    )
    matches = [match for match in rule.matches(before) if match[0] == 0]
    if not matches:
        assert (name, len(before.spiders())) == ("pivot", 3), "only a pair on its own is left as a scalar"
        return
    (after,) = rule.apply(before.copy(), matches[0])
    verdict = zxcut.equivalent(before, after)
    assert (verdict.relation, verdict.is_exact) == ("equal", True)
    after.scalar *= -1
    assert zxcut.equivalent(before, after).relation == "phase" or zxcut.equivalent(before, zero_like(before))


def zero_like(diagram):
    zero = diagram.copy()
    zero.scalar = 0
    return zero


@pytest.mark.parametrize("name", sorted(NOT_SYMBOLIC))
@examples(10)
@given(data=st.data())
def test_the_other_rules_hold_at_two_values_of_each_phase(name, data):
    """Every entry of both sides has the form x + y e^(ia) in each phase a, so two values are a proof."""
    builder = SymbolicBuilder(data.draw)
    getattr(patterns, name)(builder)
    for first, second in [(0, 0), (0, 0.25), (0.25, 0), (0.25, 0.25)]:
        before = builder.diagram.bind(dict(zip(builder.diagram.symbols, (first, second), strict=False)))
        rule = getattr(rules, name)
        assert_same_tensor(before, rule.apply(before.copy(), rule.matches(before)[0]))


@examples(150)
@given(with_symbols())
def test_every_match_is_sound_with_symbols(diagram):
    for rule in (getattr(rules, name) for name in NAMES):
        for match in rule.matches(diagram)[:2]:
            assert_same_at_some_values(diagram, rule.apply(diagram.copy(), match))


@pytest.mark.parametrize("simplify", [full_reduce, clifford_simplify])
@examples(150)
@given(diagram=with_symbols())
def test_simplification_carries_symbols(simplify, diagram):
    simplify(reduced := diagram.copy())
    assert_same_at_some_values(diagram, [reduced])
    assert zxcut.equivalent(diagram, reduced).relation == "equal"


def test_full_reduce_fuses_symbols_and_pivots_on_boolean_ones():
    circuit = zxcut.Circuit(2).add("rzz", 0, 1, phases=[A]).add("h", 0).add("h", 0).add("rzz", 1, 0, phases=[-A])
    full_reduce(diagram := circuit.to_diagram())
    assert not diagram.symbols
    chain = Diagram()
    spiders = [chain.add_z(A), chain.add_z(J), chain.add_z(1), chain.add_z(0.25)]
    for pair in zip([chain.add_input(), *spiders], [*spiders, chain.add_output()], strict=True):
        chain.connect(*pair, hadamard=True)
    for spider in spiders[1:3]:  # a third leg, so that neither is an identity
        chain.connect(spider, outer := chain.add_z(0.25), hadamard=True)
        chain.connect(outer, chain.add_output())
    full_reduce(chain, trace := [])
    assert "pivot" in dict(trace)
