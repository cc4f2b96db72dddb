"""The queries about measurements, and `statevector`, on the state of a diagram."""

import json
from collections import Counter
from fractions import Fraction
from functools import reduce

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import zxcut
from tests.queries.test_sampling import SHOTS, assert_distributed_as
from tests.support import STRATEGIES, assert_close, examples, layered, strings
from zxcut import Circuit, Diagram, LimitError, RangeError, Scalar, Symbol, ZxcutError, generators
from zxcut.cli import main
from zxcut.queries import state_vectors
from zxcut.queries.diagram_states import DiagramState
from zxcut.queries.runs import open_runner
from zxcut.queries.samplers import DiagramSampler
from zxcut.testing import diagrams, graph_like_diagrams

STATES = st.integers(1, 3).flatmap(lambda n: diagrams(inputs=0, outputs=n) | graph_like_diagrams(inputs=0, outputs=n))
MATRICES = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
    ".": np.eye(2),
    "0": np.diag([1, 0]),
    "1": np.diag([0, 1]),
    "+": np.full((2, 2), 0.5),
    "-": np.array([[0.5, -0.5], [-0.5, 0.5]]),
}


def normalised(diagram):
    vector = diagram.to_matrix()[:, 0]
    assume(np.linalg.norm(vector) > 1e-3)
    return vector / np.linalg.norm(vector)


def mean(vector, letters):
    return vector.conj() @ reduce(np.kron, [MATRICES[letter] for letter in letters]) @ vector


@given(STATES, st.sampled_from(STRATEGIES), st.data())
def test_probabilities_and_expectations_are_those_of_the_normalised_state(diagram, strategy, data):
    vector, qubits = normalised(diagram), len(diagram.outputs)
    pattern, first, second = (data.draw(strings(qubits, alphabet)) for alphabet in ("01+-.", "IXYZ", "IXYZ"))
    assert_close(zxcut.probability(diagram, pattern, strategy=strategy).value, mean(vector, pattern), 1e3)
    weights = {first: 0.5, second: -2}
    expected = sum(weight * mean(vector, pauli) for pauli, weight in weights.items())
    assert_close(zxcut.expectation(diagram, weights, strategy=strategy).value, expected, 1e3)


@given(diagrams(max_spiders=8) | STATES, st.data())
def test_a_state_vector_keeps_the_scalar(diagram, data):
    initial = data.draw(strings(len(diagram.inputs)))
    state, error, is_relative = state_vectors.state_and_error(diagram, initial=initial)
    expected = diagram.plug(initial).to_matrix()[:, 0]
    assert_close(state, expected, 1e3)
    # The bound of a batch in floats comes from a perturbation of 2^16 roundoffs, or about 1e-11, at each step.
    assert error < (1e-12 if is_relative else 1e-9 * (1 + np.abs(expected).max()))


def test_a_state_vector_in_several_batches_has_exact_zeros(monkeypatch):
    monkeypatch.setattr(state_vectors, "_AMPLITUDES_AT_ONCE", 16)
    for circuit in (generators.structured(7, 20, seed=3), layered(7, 60)):
        expected, found = zxcut.statevector(circuit), zxcut.statevector(circuit.to_diagram())
        assert_close(found, expected)
        assert np.array_equal(found == 0, expected == 0)


@pytest.mark.parametrize("method", ["draw", "by_tree", "by_marginals", "by_prefixes"])
@examples(40)
@given(diagram=STATES)
def test_each_sampler_draws_from_the_true_distribution(method, diagram):
    vector = normalised(diagram)
    with open_runner({}, "test") as runner:
        sampler = DiagramSampler(runner, DiagramState(runner, diagram), SHOTS, np.random.default_rng(1))
        counts = Counter("".join(map(str, row)) for row in getattr(sampler, method)().tolist())
    assert_distributed_as(counts, vector)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_post_selected_state_is_sampled(strategy):
    diagram = layered(4, 8).to_diagram().plug(outcome="...1")
    vector = diagram.plug("+000").to_matrix()[:, 0]
    counts = zxcut.sample(diagram, SHOTS, initial="+000", seed=1, strategy=strategy)
    assert_distributed_as(counts, vector / np.linalg.norm(vector))
    assert counts == zxcut.sample(diagram, SHOTS, initial="+000", seed=1, strategy=strategy)


def test_a_large_graph_state_with_a_scalar_past_any_float():
    graph = nx.cycle_graph(300)
    nx.set_node_attributes(graph, "Z", "kind")
    nx.set_edge_attributes(graph, True, "hadamard")
    state = Diagram.from_networkx(graph, scalar=Scalar.sqrt2(-9000) / 3)
    for spider in state.spiders():
        state.connect(spider, state.add_output())
    assert zxcut.expectation(state, "ZXZ".ljust(300, "I")).value == 1
    assert zxcut.probability(state, "0" * 300).value == Fraction(1, 2**300)
    assert len(zxcut.sample(state, 50, seed=1)) == 50
    with pytest.raises(LimitError, match="300 qubits"):
        zxcut.statevector(state)


def test_what_is_refused():
    zero = Circuit(2).to_diagram().plug("00", "1.")
    cancelling = Circuit(2).rx(0.3, 0).rx(0.7, 0).to_diagram().plug("00", "0.")
    for query, argument in ((zxcut.probability, "0"), (zxcut.expectation, "Z"), (zxcut.sample, 5)):
        for diagram in (zero, cancelling):
            with pytest.raises(ZxcutError, match="the state of this diagram is zero"):
                query(diagram, argument)
        with pytest.raises(ZxcutError, match="needs a value for the symbol 'a'"):
            query(Circuit(1).p(Symbol("a"), 0).to_diagram(), argument)
        with pytest.raises(ZxcutError, match="needs 0: one for each input"):
            query(zero, argument, initial="0")
    with pytest.raises(ZxcutError, match="no classical bits"):
        zxcut.sample(zero, 1, measured=True)
    assert not zxcut.statevector(zero).any()
    (tiny := Circuit(1).to_diagram()).scalar = Scalar.sqrt2(-9000)
    with pytest.raises(RangeError):
        zxcut.statevector(tiny)


def test_the_command_line_takes_a_diagram_and_resumes(tmp_path, capsys):
    zxcut.save(Circuit(2).h(0).t(0).cx(0, 1).to_diagram().plug("00"), path := tmp_path / "state.zxg")
    for _ in range(2):
        assert main(["probability", str(path), "1.", "--checkpoint", str(tmp_path / "saved")]) == 0
        assert "1/2" in capsys.readouterr().out
    assert main(["statevector", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["imag"] == pytest.approx([0, 0, 0, 0.5])
