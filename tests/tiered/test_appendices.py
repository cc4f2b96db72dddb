import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests.support import examples
from tests.tiered.families import tiered_circuit
from zxcut import Circuit, LimitError, ZxcutError, generators, tiered
from zxcut.calculus.diagram import diagram_of
from zxcut.testing import assert_same_tensor, circuits, diagrams
from zxcut.tiered.parametric import tiered_cuts
from zxcut.tiered.simplification import partial_editor


def test_five_cuts_in_the_bad_order_come_down_to_two_parameters():
    diagram = tiered_circuit(2).to_diagram().plug("+" * 6, "+" * 6)
    found, parametric = tiered.weights(diagram), tiered.ParametricDiagram(diagram)
    first_tier = [spider for spider in found.tiers[0] if found.diagram.graph.nodes[spider]["pos"][1] == 1]
    for spider in [*first_tier, *found.tiers[1]]:
        parametric.cut(spider)
    assert parametric.num_parameters == 5
    parametric.correct_cut_order()
    assert parametric.num_parameters == 2
    assert_same_tensor(diagram, terms := list(parametric.terms()))
    assert len(terms) == 4
    with pytest.raises(ZxcutError, match="no spider"):
        parametric.cut(first_tier[0])


@examples(300)
@given(diagrams(max_spiders=9) | circuits(max_qubits=3, max_gates=12).map(Circuit.to_diagram), st.data())
def test_parametric_terms_sum_to_the_diagram_after_any_steps(diagram, data):
    parametric = tiered.ParametricDiagram(diagram)
    for step in data.draw(st.lists(st.sampled_from(["cut", "cut", "simplify", "correct_cut_order"]), max_size=6)):
        spiders = next(parametric.terms()).spiders()
        if step != "cut":
            getattr(parametric, step)()
        elif spiders:
            parametric.cut(data.draw(st.sampled_from(spiders)))
    assert_same_tensor(diagram, list(parametric.terms()))


@pytest.mark.parametrize("tiers", [2, 3, 4])
def test_the_blind_estimate_sees_the_tiers(tiers):
    estimate = tiered.estimate(tiered_circuit(tiers).to_diagram())
    assert (estimate.t_count, estimate.cuts, estimate.log2_terms) == (2 * tiers + 4, tiers, tiers)
    assert estimate.log2_bss_terms == pytest.approx(0.468 * estimate.t_count, rel=1e-3)


def test_the_blind_estimate_is_near_the_count_and_reaches_further():
    diagram = generators.structured(8, 24, 1).to_diagram().plug("0" * 8, "0" * 8)
    counted = math.log2(zxcut.evaluate(diagram, strategy="tiered").terms)
    assert counted - 2 <= tiered.estimate(diagram).log2_terms <= counted + 3
    large = tiered.estimate(generators.structured(24, 80).to_diagram().plug("0" * 24, "0" * 24))
    assert 15 < large.log2_terms < large.log2_bss_terms / 2


def test_the_optimum_of_the_ideal_example():
    best = tiered.optimum(tiered_circuit(2).to_diagram())
    assert (best.cuts, best.t_count, best.terms) == (2, 0, 4)


def test_the_optimum_refuses_a_large_diagram():
    with pytest.raises(LimitError, match="Z spiders"):
        tiered.optimum(tiered_circuit(6).to_diagram())


def test_the_estimate_goes_on_past_branches_that_are_zero():
    closed = generators.structured(20, 70, seed=1).to_diagram().plug("0" * 20, "0" * 20)
    graph, estimate = list(tiered_cuts(partial_editor(closed)))[6], tiered.estimate(closed)
    for term in (reduced := list(map(diagram_of, graph.branches()))):
        zxcut.calculus.full_reduce(term)
    # Most of these are zero, but the others are far from done.
    assert sum(not term.scalar for term in reduced) >= len(reduced) / 2
    assert max(term.t_count() for term in reduced) > 40
    assert estimate.cuts > 12


@pytest.mark.parametrize(
    "circuit", [generators.structured(12, 40, 1), generators.toffoli_chains(10, 22, 1), generators.pauli(10, 22, 1)]
)
def test_the_plan_of_tiered_is_near_its_run_and_splits_nothing(circuit):
    plan, result = zxcut.plan(circuit, strategy="tiered"), zxcut.amplitude(circuit, strategy="tiered")
    assert 1 / 8 < plan.terms / result.terms < 8 and 1 / 8 < plan.operations / result.operations < 8
    assert plan.cuts == 0 or plan.seconds < 0.2
    assert zxcut.plan(circuit, strategy="tiered", workers=2).terms < 2 * max(plan.terms, result.terms)


def test_far_out_of_reach_the_plan_of_tiered_is_below_that_of_bss():
    circuit = generators.structured(50, 120, seed=1)
    assert 2**15 < zxcut.plan(circuit, strategy="tiered").terms < zxcut.plan(circuit, strategy="bss").terms / 1e6
