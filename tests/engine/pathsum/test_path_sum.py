import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests import dense
from tests.engine.path_sums import network_value, parity, path_sum_value, path_sums, settings, split_value
from tests.support import assert_close, examples, strings
from zxcut import generators
from zxcut.circuit.primitives import lower
from zxcut.engine.methods.components import job_of_components
from zxcut.engine.pathsum.builders import PathSumBuilder
from zxcut.engine.pathsum.network import network_of
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.execution.resources import Resources, WorkerState
from zxcut.execution.strategies import CONTRACT
from zxcut.queries.problems import CircuitProblem
from zxcut.testing import circuits

PARITIES = st.integers(0, 31)


@given(st.lists(st.tuples(st.sampled_from(["product", "turns", "phase"]), PARITIES, PARITIES), max_size=12))
def test_each_operation_multiplies_the_summand_as_it_says(operations):
    path_sum, x = PathSum(), settings(range(1, 5)) | 1
    path_sum.parameters = sum(path_sum.add_variable() for _ in range(4))
    eighths = np.zeros(16)
    for name, a, b in operations:
        {"product": path_sum.add_product, "turns": path_sum.add_quarter_turns, "phase": path_sum.add_phase}[name](a, b)
        eighths += parity(x, a) * {"product": 4 * parity(x, b), "turns": 2 * b, "phase": b}[name]
    assert_close(np.array([path_sum_value(path_sum, setting ^ 1) for setting in x]), np.exp(1j * np.pi / 4 * eighths))


@examples(500)
@given(path_sums() | path_sums(kind="clifford+t", most=5))
def test_reduction_keeps_the_value_and_gives_each_variable_a_phase_term(path_sum):
    expected = path_sum_value(path_sum)
    reduce_path_sum(path_sum)
    assert_close(path_sum_value(path_sum), expected, 1e3)
    assert all(1 << variable in path_sum.phase_terms for variable in path_sum.neighbours)
    assert all(eighths % 2 for eighths in path_sum.phase_terms.values())
    assert_close(split_value([path_sum.components()]), expected, 1e3)
    if len(path_sum.phase_terms) <= 14:
        assert_close(complex(path_sum.scalar) * network_value(network_of(path_sum)), expected, 1e3)


@examples(200)
@given(path_sums(most=7), st.integers(0, 255))
def test_reduction_keeps_the_value_at_every_setting_of_the_parameters(path_sum, chosen):
    path_sum.parameters = path_sum.live & chosen
    choices = settings(variable for variable in path_sum.neighbours if path_sum.parameters >> variable & 1)
    expected = np.array([path_sum_value(path_sum, setting) for setting in choices])
    reduce_path_sum(path_sum)
    assert_close(np.array([path_sum_value(path_sum, setting) for setting in choices]), expected, 1e3)


def test_supplementary_twins_cancel():
    path_sum = PathSum()
    x, y, z = (path_sum.add_variable() for _ in range(3))
    for variable, eighths in ((x, 1), (y, 5), (z, 1)):
        path_sum.add_phase(variable, eighths)
    path_sum.add_product(x ^ y, z)
    expected = path_sum_value(path_sum)
    reduce_path_sum(path_sum)
    assert len(path_sum.phase_terms) == 1
    assert_close(path_sum_value(path_sum), expected)


@given(circuits(max_gates=12, kind="any"), st.data())
def test_streaming_is_right_however_often_it_compacts(circuit, data):
    initial, outcome = (data.draw(strings(circuit.num_qubits)) for _ in range(2))
    lowered, every = lower(circuit.gates, circuit.num_qubits), data.draw(st.integers(1, 9))
    builder = PathSumBuilder(initial, lowered.wires)
    for start in range(0, len(lowered.primitives), every):
        builder.apply(lowered.primitives[start : start + every])
        builder.compact()
    scalar, parts = builder.project(outcome).components()
    job = job_of_components(scalar, parts, CONTRACT, Resources(True, 1 << 28))
    worker = WorkerState(1 << 28)
    value = job.combine({task: job.subproblems[task[0]].run(task[1], worker) for task in job.tasks()}).value
    assert_close(value, dense.amplitude(circuit, outcome, initial), 1)


def test_a_long_clifford_circuit_keeps_few_variables_on_few_bits():
    gates = [gate for gate in generators.clifford_t(8, 2000).gates if gate.name != "t"]
    lowered, builder, widest = lower(gates, 8), PathSumBuilder("", 8), 0
    for primitive in lowered.primitives:
        builder.apply([primitive])
        widest = max(widest, builder.path_sum.live.bit_length())
    assert widest < 100
    assert not CircuitProblem(lowered, "", "").path_sum(AngleSnapping.NONE).live
