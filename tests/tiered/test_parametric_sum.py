"""Strategy `parametric`, from its planes of bits to its plans."""

import json
import math
import random
import tracemalloc
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests.support import assert_close, examples, one_good_cut
from zxcut import Circuit, Diagram, LimitError, Scalar, costs, generators
from zxcut.algebra.scalar import error_of
from zxcut.calculus import adjacency_matrix
from zxcut.calculus.adjacency_matrix import MatrixEditor
from zxcut.calculus.decomposition import as_branch
from zxcut.calculus.diagram import diagram_of, editor_of
from zxcut.execution.job import CostEstimate
from zxcut.execution.resources import WorkerState
from zxcut.testing import circuits, diagrams, graph_like_diagrams
from zxcut.tiered import parametric, parametric_sum
from zxcut.tiered.parametric_graph import ParametricGraph
from zxcut.tiered.parametric_sum import ParametricSum
from zxcut.tiered.simplification import partial_editor

MEMORY = 1 << 30


def closed(circuit, state="0"):
    return circuit.to_diagram().plug(state * circuit.num_qubits, "0" * circuit.num_qubits)


CLOSED = (
    diagrams(max_spiders=10, inputs=0, outputs=0)
    | graph_like_diagrams(max_spiders=11, inputs=0, outputs=0)
    | (circuits(max_gates=30) | circuits(max_gates=8, kind="any")).map(lambda circuit: closed(circuit, "+"))
    | st.builds(generators.structured, st.just(4), st.integers(2, 12), st.integers(0, 10**6)).map(closed)
)


def random_sum(rng, spiders, cuts, angles=(1,)):
    """Any graph with Clifford phases, in which some vary."""
    diagram, density = Diagram(), rng.choice((0.5, 2 / (spiders + cuts + 1)))
    vertices = [diagram.add_z(Fraction(rng.choice((0, 0, 1, 2, 3)), 2)) for _ in range(spiders + cuts)]
    for pair in combinations(vertices, 2):
        if rng.random() < density:
            diagram.connect(*pair, hadamard=True)
    graph = ParametricGraph(MatrixEditor(editor_of(diagram)))
    parameters = rng.sample(vertices, cuts)
    graph.parameters = graph.editor.set_of(parameters)

    def parities(count):
        return [
            graph.editor.set_of(rng.sample(parameters, rng.randint(1, min(cuts, 3)))) for _ in range(count * bool(cuts))
        ]

    phases = {spider: dict.fromkeys(parities(rng.randrange(4)), 2) for spider in vertices if spider not in parameters}
    graph.varying = {spider: phase for spider, phase in phases.items() if phase}
    graph.global_phase = {parity: rng.choice(angles) for parity in parities(2 * cuts)}
    return ParametricSum(graph, 0, CostEstimate(0))


@examples(200)
@given(st.integers(0, 10**6), st.integers(0, 12), st.integers(0, 8))
def test_branches_side_by_side_have_the_sum_that_the_rules_give_one_by_one(seed, spiders, cuts):
    whole = random_sum(random.Random(seed), spiders + (not cuts), cuts)
    assert whole._side_by_side(0, MEMORY) == whole._in_turn(0)


@pytest.mark.parametrize(("spiders", "cuts"), [(150, 3), (70, 7), (8, 10)])
@pytest.mark.parametrize("seed", range(3))
def test_any_number_of_spiders_in_any_tasks_and_any_memory(seed, spiders, cuts, monkeypatch):
    whole = random_sum(random.Random(seed), spiders, cuts)
    shared = ParametricSum.from_record(json.loads(json.dumps(replace(whole, task_bits=2).record())))
    expected = [shared._in_turn(task) for task in range(4)]
    assert [shared._side_by_side(task, MEMORY) for task in range(4)] == expected
    for cached in (1, 3000, MEMORY):
        monkeypatch.setattr(parametric_sum, "_CACHED_BYTES", cached)
        assert whole._side_by_side(0, MEMORY) == sum(expected)


@examples(30)
@given(st.integers(0, 10**6))
def test_other_angles_are_within_their_bound(seed):
    whole = random_sum(random.Random(seed), 6, 7, angles=(1, Fraction(1, 3), Fraction(0.3), Fraction(1e-20)))
    found, expected = whole._side_by_side(0, MEMORY), whole._in_turn(0)
    assert abs(found - expected) <= error_of(found - expected)
    assert error_of(found) < 1e-9


@pytest.mark.parametrize("most_in_a_matrix", [0, 1 << 15])
@examples(150)
@given(diagram=CLOSED)
def test_the_strategy_has_the_oracles_value_and_is_exact_where_it_can_be(most_in_a_matrix, diagram):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(adjacency_matrix, "MAX_MATRIX_VERTICES", most_in_a_matrix)
        patch.setattr(costs, "stabiliser_term", lambda *_: math.inf)  # so that even one cut is summed side by side
        value = zxcut.evaluate(diagram, strategy="parametric").value
    assert_close(value, diagram.to_matrix()[0, 0], 1e3)
    is_clifford_t = diagram.scalar.is_exact and not any(4 * diagram.phase(own) % 1 for own in diagram.spiders())
    assert value.is_exact or not is_clifford_t


@examples(60)
@given(CLOSED)
def test_reduction_keeps_the_value_after_any_number_of_the_papers_cuts(diagram):
    for graph in parametric.tiered_cuts(partial_editor(diagram)):
        for step in (ParametricGraph.reduce, parametric._finish):
            step(graph)
            if graph.cuts < 7:
                found = sum(diagram_of(branch).to_matrix()[0, 0] for branch in graph.branches())
                assert_close(found, diagram.to_matrix()[0, 0], 1e4)
        assert not graph.non_clifford_spiders()


def test_reduction_removes_parameters_and_undoes_cuts_that_gained_nothing():
    *_, graph = parametric.tiered_cuts(partial_editor(closed(generators.hidden_shift(12, 4, seed=1))))
    made = graph.cuts
    parametric._finish(graph)
    assert made > graph.cuts
    graph = ParametricGraph(partial_editor(closed(generators.clifford_t(5, 0).cz(0, 1).s(1).cz(1, 2).s(2))))
    for spider in graph.editor.spiders():
        graph.cut(spider)
    assert graph.cuts > 1
    parametric._finish(graph)
    assert (graph.cuts, as_branch(graph.editor)[1]) == (0, [])


@pytest.mark.parametrize(
    "circuit",
    [generators.structured(18, 58, 6), generators.toffoli_chains(16, 36, 1), generators.pauli(12, 36, 1)],
    ids=["structured", "chains", "pauli"],
)
def test_a_large_circuit_is_exact_and_takes_the_terms_that_were_planned(circuit):
    result, plan = zxcut.amplitude(circuit, strategy="parametric"), zxcut.plan(circuit, strategy="parametric")
    assert result.value.is_exact and result.value == zxcut.amplitude(circuit).value != 0
    assert result.terms == plan.terms == 2**plan.cuts > 1000
    assert (result.method, plan.method, result.operations) == ("parametric", "parametric", plan.operations)


def test_floats_in_a_large_circuit_are_within_their_bound():
    circuit = generators.structured(12, 36, 2).rz(0.3, 0).h(0).rz(1e-9, 0).cx(0, 1).rx(0.7, 1)
    result, reference = zxcut.amplitude(circuit, strategy="parametric"), zxcut.amplitude(circuit)
    assert abs(result.value - reference.value) <= result.error + reference.error < 1e-9 * abs(reference.value)


def test_independent_parts_add_their_terms_and_nothing_underflows():
    part = closed(generators.structured(7, 20, 1))
    alone, (both := part.tensor(part)).scalar = zxcut.evaluate(part, strategy="parametric"), Scalar.sqrt2(-9000)
    result = zxcut.evaluate(both, strategy="parametric")
    assert result.terms == 2 * alone.terms > 2
    assert result.value == (alone.value / part.scalar) ** 2 * Scalar.sqrt2(-9000) != 0


def test_workers_progress_and_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr(costs, "NEGLIGIBLE", 0)
    circuit, fractions = generators.pauli(12, 30, 1), []
    expected, options = zxcut.amplitude(circuit).value, {"strategy": "parametric", "checkpoint": tmp_path / "saved"}

    def stop_midway(fraction):
        if fraction > 0.4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        zxcut.amplitude(circuit, progress=stop_midway, **options)
    assert zxcut.amplitude(circuit, workers=2, progress=fractions.append, **options).value == expected
    assert min(fractions) == 0.5 and len(set(fractions)) == 5


def test_a_sum_keeps_within_its_memory():
    whole = random_sum(random.Random(1), 20, 16)
    assert whole._costs(1 << 19)[0] < math.inf
    tracemalloc.start()
    value = whole.run(0, WorkerState(1 << 19)).value
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1 << 19 and value == whole.run(0, WorkerState(MEMORY)).value
    assert random_sum(random.Random(1), 300, 2)._costs(1 << 19)[0] == math.inf


def test_a_few_cuts_of_a_large_graph():
    circuit = one_good_cut(30, 12)
    assert zxcut.amplitude(circuit, strategy="parametric", memory=1).value == zxcut.amplitude(circuit).value


def test_a_sum_out_of_reach_is_planned_and_refused():
    circuit = generators.pauli(40, 170, 1)
    assert zxcut.plan(circuit, strategy="parametric").infeasible
    for force, message in ((False, "predicted to take"), (True, "could never end")):
        with pytest.raises(LimitError, match=message):
            zxcut.amplitude(circuit, strategy="parametric", force=force)
    assert zxcut.plan(Circuit(1), strategy="parametric").terms == 1
