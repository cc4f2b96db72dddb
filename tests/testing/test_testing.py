import textwrap
from fractions import Fraction

import pytest
from hypothesis import find, given
from hypothesis import strategies as st

from zxcut import Diagram, Scalar, Symbol, rules
from zxcut.calculus import full_reduce, to_graph_like
from zxcut.testing import (
    assert_same_tensor,
    assert_sound,
    diagrams,
    graph_like_diagrams,
    in_context,
    phases,
    sound_coverage,
)


def drop_loops(diagram):
    """Wrong for a Hadamard loop."""
    for spider, hadamard in rules.loop_removal.matches(diagram):
        diagram.disconnect(spider, spider, hadamard)


@pytest.mark.parametrize("rewrite", [full_reduce, rules.spider_fusion, rules.cut])
def test_sound_rewrites_pass(rewrite):
    assert assert_sound(rewrite, max_examples=30) is None


def test_a_rewrite_that_never_matches_does_not_pass():
    with pytest.raises(AssertionError, match="changed no example"):
        assert_sound(lambda diagram: None, max_examples=10)


def test_a_counterexample_is_small_and_runs():
    with pytest.raises(AssertionError, match="unsound") as failure:
        assert_sound(drop_loops)
    scope = {"Diagram": Diagram, "Scalar": Scalar, "Fraction": Fraction}
    exec(textwrap.dedent(str(failure.value).split("A counterexample:\n")[1]), scope)
    assert len(scope["d"].graph) == 1
    broken = scope["d"].copy()
    drop_loops(broken)
    with pytest.raises(AssertionError):
        assert_same_tensor(scope["d"], broken)


@pytest.mark.parametrize("power", [-200, 0, 200])
def test_a_wrong_scalar_is_caught_and_named_at_any_size(power):
    diagram = Diagram()
    diagram.connect(diagram.add_input(), diagram.add_z(0.25))
    diagram.scalar = Scalar.sqrt2(power)
    other = diagram.copy()
    other.scalar *= -1
    with pytest.raises(AssertionError, match="multiplied by -1"):
        assert_same_tensor(diagram, other)


@pytest.mark.parametrize(
    "feature",
    [
        lambda d: any(u == v for u, v in d.graph.edges()),
        lambda d: any(u != v and d.graph.number_of_edges(u, v) > 1 for u, v in d.graph.edges()),
        lambda d: any(d.kind(u) == d.kind(v) == "B" for u, v in d.graph.edges()),
        lambda d: any(isinstance(d.phase(spider), float) for spider in d.spiders()),
    ],
    ids=["loop", "parallel edges", "bare wire", "float"],
)
def test_diagrams_have_the_awkward_features_and_shrink(feature):
    assert len(find(diagrams(), feature).graph) <= 2


def chain(*angles):
    diagram = Diagram()
    spiders = [diagram.add_z(angle) for angle in angles]
    for pair in zip([diagram.add_input(), *spiders], [*spiders, diagram.add_output()], strict=True):
        diagram.connect(*pair)
    return diagram


def test_a_fault_at_one_combination_of_three_phases_is_found():
    def rewrite(diagram):
        diagram.scalar *= -1 if [4 * diagram.phase(spider) for spider in range(3)] == [3, 6, 5] else 1
        diagram.add_phase(0, diagram.phase(1))
        diagram.set_phase(1, 0)

    with pytest.raises(AssertionError, match="multiplied by -1"):
        assert_sound(rewrite, in_context(st.builds(chain, phases(), phases(), phases())), max_examples=5)


def test_combinations_keep_to_what_the_strategy_allows():
    def drop_pauli_twice(diagram):
        assert diagram.phase(0) == diagram.phase(1) in (0, 1)
        diagram.set_phase(0, 0), diagram.set_phase(1, 0)

    patterns = st.builds(lambda k, a: chain(k, k, a), phases("pauli"), phases().filter(bool))
    coverage = sound_coverage(drop_pauli_twice, patterns, max_examples=20)
    assert coverage.combinations == 16
    assert 0 < coverage.changed < coverage.examples


def test_extra_legs_find_what_the_bare_pattern_hides():
    def turn_red(diagram):
        diagram.graph.nodes[0]["kind"] = "X"

    patterns = st.just(chain(0, 0.25))
    assert_sound(turn_red, in_context(patterns, extra_legs=[1]), max_examples=30)
    with pytest.raises(AssertionError, match="unsound"):
        assert_sound(turn_red, in_context(patterns, extra_legs=True), max_examples=30)


def test_a_rewrite_that_raises_gets_a_counterexample():
    with pytest.raises(AssertionError, match=r"(?s)raised ZeroDivisionError.*counterexample.*d = Diagram"):
        assert_sound(lambda diagram: 1 / (2 - len(diagram.spiders())))


@given(graph_like_diagrams())
def test_graph_like_diagrams_are_so(diagram):
    to_graph_like(diagram, trace := [])
    assert trace == []


def test_the_source_of_a_symbolic_counterexample_builds_it():
    diagram = chain(Symbol("θ[0]") / 3 + Symbol("k", boolean=True) + 0.25)
    with pytest.raises(AssertionError, match="differ at") as caught:
        assert_same_tensor(diagram, chain(0))
    scope = {"Diagram": Diagram, "Symbol": Symbol, "Fraction": Fraction}
    exec(textwrap.dedent(str(caught.value).partition("diagram:\n")[2]), scope)
    assert_same_tensor(diagram, scope["d"])


def complement_with_a_wrong_scalar(diagram):
    for match in rules.local_complementation.matches(diagram):
        if len(diagram.legs(match[0])) > 2:
            rules.local_complementation.apply(diagram, match)
            diagram.scalar *= Scalar.sqrt2()
            return


def test_the_default_examples_are_graph_like_too():
    with pytest.raises(AssertionError, match=r"multiplied by 1\.414"):
        assert_sound(complement_with_a_wrong_scalar)
    assert sound_coverage(rules.local_complementation).changed >= 20


def test_thin_coverage_is_warned_of_and_a_zero_counts_for_nothing():
    with pytest.warns(UserWarning, match=r"only \d+ of 200 examples"):
        assert_sound(rules.local_complementation, diagrams().filter(lambda own: len(own.graph.edges) > 2))

    def times_zero(diagram):
        diagram.add_z(1)
        return diagram

    with pytest.warns(UserWarning, match="only 0 of 30"):
        assert_sound(lambda diagram: diagram.add_z(), diagrams().map(times_zero), 30)


def test_a_rewrite_may_yield_its_terms():
    def cut(diagram, terms):
        yield from rules.cut.apply(diagram, (diagram.spiders()[0],))[:terms]

    with_spiders = diagrams().filter(Diagram.spiders)
    assert sound_coverage(lambda diagram: cut(diagram, 2), with_spiders, 30).changed == 30
    with pytest.raises(AssertionError, match="unsound"):
        assert_sound(lambda diagram: cut(diagram, 1), with_spiders, 30)
