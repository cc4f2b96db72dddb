import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests import dense
from tests.engine.path_sums import form_value, forms, network_value, parity, settings, split_value
from tests.support import assert_close, examples, strings
from zxcut import generators
from zxcut.circuit.primitives import lower
from zxcut.engine.methods.selector import job_of_components
from zxcut.engine.pathsum.builders import Stream
from zxcut.engine.pathsum.network import network_of
from zxcut.engine.pathsum.path_sum import Leniency, ParityForm
from zxcut.engine.pathsum.reduction import reduce_form
from zxcut.execution.resources import Resources, WorkerState
from zxcut.queries.problems import CircuitProblem
from zxcut.testing import circuits

PARITIES = st.integers(0, 31)


@given(st.lists(st.tuples(st.sampled_from(["product", "turns", "phase"]), PARITIES, PARITIES), max_size=12))
def test_each_operation_multiplies_the_summand_as_it_says(operations):
    form, x = ParityForm(), settings(range(1, 5)) | 1
    form.parameters = sum(form.add_variable() for _ in range(4))
    eighths = np.zeros(16)
    for name, a, b in operations:
        {"product": form.add_product, "turns": form.add_quarter_turns, "phase": form.add_phase}[name](a, b)
        eighths += parity(x, a) * {"product": 4 * parity(x, b), "turns": 2 * b, "phase": b}[name]
    assert_close(np.array([form_value(form, setting ^ 1) for setting in x]), np.exp(1j * np.pi / 4 * eighths))


@examples(500)
@given(forms() | forms(kind="clifford+t", most=5))
def test_reduction_keeps_the_value_and_gives_each_variable_a_mask(form):
    expected = form_value(form)
    reduce_form(form)
    assert_close(form_value(form), expected, 1e3)
    assert all(1 << variable in form.masks for variable in form.neighbours)
    assert all(eighths % 2 for eighths in form.masks.values())
    assert_close(split_value([form.components()]), expected, 1e3)
    if len(form.masks) <= 14:
        assert_close(complex(form.scalar) * network_value(network_of(form)), expected, 1e3)


@examples(200)
@given(forms(most=7), st.integers(0, 255))
def test_reduction_keeps_the_value_at_every_setting_of_the_parameters(form, chosen):
    form.parameters = form.live & chosen
    choices = settings(variable for variable in form.neighbours if form.parameters >> variable & 1)
    expected = np.array([form_value(form, setting) for setting in choices])
    reduce_form(form)
    assert_close(np.array([form_value(form, setting) for setting in choices]), expected, 1e3)


def test_supplementary_twins_cancel():
    form = ParityForm()
    x, y, z = (form.add_variable() for _ in range(3))
    for variable, eighths in ((x, 1), (y, 5), (z, 1)):
        form.add_phase(variable, eighths)
    form.add_product(x ^ y, z)
    expected = form_value(form)
    reduce_form(form)
    assert len(form.masks) == 1
    assert_close(form_value(form), expected)


@given(circuits(max_gates=12, kind="any"), st.data())
def test_streaming_is_right_however_often_it_compacts(circuit, data):
    initial, outcome = (data.draw(strings(circuit.num_qubits)) for _ in range(2))
    lowered, every = lower(circuit.gates, circuit.num_qubits), data.draw(st.integers(1, 9))
    stream = Stream(initial, lowered.wires)
    for start in range(0, len(lowered.primitives), every):
        stream.apply(lowered.primitives[start : start + every])
        stream.compact()
    scalar, parts = stream.project(outcome).components()
    job = job_of_components(scalar, parts, "contract", Resources(True, 1 << 28))
    worker = WorkerState(1 << 28)
    value = job.combine({task: job.works[task[0]].run(task[1], worker) for task in job.tasks()}).value
    assert_close(value, dense.amplitude(circuit, outcome, initial), 1)


def test_a_long_clifford_circuit_keeps_few_variables_on_few_bits():
    gates = [gate for gate in generators.clifford_t(8, 2000).gates if gate.name != "t"]
    lowered, stream, widest = lower(gates, 8), Stream("", 8), 0
    for primitive in lowered.primitives:
        stream.apply([primitive])
        widest = max(widest, stream.form.live.bit_length())
    assert widest < 100
    assert not CircuitProblem(lowered, "", "").form(Leniency.NONE).live
