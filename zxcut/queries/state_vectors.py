"""`statevector`: every amplitude, by applying a circuit's gates to a vector, or by one batch for a diagram."""

import math
from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import mask_of, ones
from zxcut.algebra.scalar import inexact, log2_error_of
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import check_string
from zxcut.circuit.circuit import Circuit, gates_of_unitary
from zxcut.circuit.primitives import Lowering, PrimitiveCircuit, lower
from zxcut.engine.methods.batches import ParameterBatch
from zxcut.engine.methods.state_vector import plan_state_vector
from zxcut.engine.pathsum.builders import MAX_VARIABLES, diagram_builder
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.errors import LimitError
from zxcut.execution.options import RunOptions, takes_run_options
from zxcut.execution.runner import Runner
from zxcut.queries.amplitudes import final_state
from zxcut.queries.batches import values_of_batch
from zxcut.queries.diagram_states import plugged
from zxcut.queries.problems import DiagramProblem, need_circuit
from zxcut.queries.runs import open_runner

# A state, a bound on the norm of its errors, and whether that holds for each entry relative to itself.
StateAndError = tuple[NDArray[np.complex128], float, bool]

# The amplitudes of a diagram are scalars at first, so only so many are held at once.
_AMPLITUDES_AT_ONCE = 1 << 14


@takes_run_options
def statevector(
    circuit: Circuit | Diagram, *, initial: str | None = None, **options: Unpack[RunOptions]
) -> NDArray[np.complex128]:
    """Compute every amplitude of the state that a circuit makes, global phase included.

    A Clifford+T circuit is run exactly, if that fits the memory, and is rounded at the end: a zero is then 0.0, and
    any other entry is right to 12 digits or more. In floats, each entry is off by at most about 1e-14 for each gate,
    however small it is. The strategy makes no difference, and a circuit is run in this process.

    Parameters
    ----------
    circuit : Circuit or Diagram
        Final measurements are ignored. The state of a diagram is on its outputs, with `initial` on any inputs. It has
        the diagram's scalar, and is not normalised.
    initial : str, optional
        The state at the start: 0, 1, + or - for each qubit, with qubit 0 first. By default all 0.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    numpy.ndarray
        2^n complex floats. Qubit 0 is the most significant bit of the index, so an outcome is at `int(outcome, 2)`.

    Raises
    ------
    ZxcutError
        If the circuit is not unitary, `initial` has a wrong length or character, or an option is not valid.
    LimitError
        If two copies of the state do not fit the memory, which by default holds 25 qubits.
    RangeError
        If an exact amplitude is too small for a float.

    See Also
    --------
    amplitudes : Some of them, as exact scalars, and for any number of qubits.

    Examples
    --------
    >>> zxcut.statevector(zxcut.Circuit(2).h(0).t(0).h(1).h(1).x(1)).round(3).tolist()
    [0j, (0.707+0j), 0j, (0.5+0.5j)]
    """
    return state_and_error(circuit, initial=initial, **options)[0]


def state_and_error(circuit: Circuit | Diagram, *, initial: str | None, **options: Unpack[RunOptions]) -> StateAndError:
    """`statevector`, with its error."""
    if isinstance(circuit, Diagram):
        diagram = plugged(circuit, initial, "statevector")
        with open_runner(options, "statevector", diagram, shares_plans=True) as runner:
            return _state_of_diagram(runner, diagram)
    need_circuit(circuit, "statevector")
    initial = check_string(initial, circuit.num_qubits, "initial")
    gates = gates_of_unitary(circuit, "a state vector")
    with open_runner(options, "statevector", circuit, initial) as runner:
        _check_fits(runner, circuit.num_qubits)
        in_floats = replace(runner.resources, exact=False)
        lowered = lower(gates, circuit.num_qubits, Lowering.WHOLE)
        plan = plan_state_vector(lowered, initial, "", runner.resources) or plan_state_vector(
            lowered, initial, "", in_floats
        )
        assert plan is not None
        runner.refuse_if_infeasible(plan.cost_estimate.operations)
        state = final_state(runner, "state", plan)
        return state.as_floats(), state.error_as_floats, plan.exact


def _check_fits(runner: Runner, qubits: int) -> None:
    if plan_state_vector(PrimitiveCircuit(qubits, []), "", "", replace(runner.resources, exact=False)) is None:
        raise LimitError(
            f"the state of {qubits} qubits needs 2^{qubits + 5} bytes, which is past the memory budget; raise that, or "
            "ask for just some amplitudes"
        )


class _OpenDiagram(DiagramProblem):
    """Its outputs are parameters, which rise with them."""

    def path_sum(self, snapping: AngleSnapping, most_variables: int = MAX_VARIABLES) -> PathSum:
        builder = diagram_builder(self.diagram(), snapping)
        return builder.project_with_parameters(range(len(builder.wires)))[0]


def _state_of_diagram(runner: Runner, diagram: Diagram) -> StateAndError:
    _check_fits(runner, len(diagram.outputs))
    state = np.zeros(1 << len(diagram.outputs), np.complex128)
    path_sum, log2_error = _OpenDiagram(diagram).snapped_path_sum()
    parameters = ones(path_sum.parameters)  # falling, as the bits of an index rise; a path sum that is zero has none
    error, relative_error, is_exact = 0.0, 0.0, True
    starts = range(0, len(state), _AMPLITUDES_AT_ONCE)
    for number, start in enumerate(starts):
        indices = range(start, min(start + _AMPLITUDES_AT_ONCE, len(state)))
        settings = [mask_of(own for bit, own in enumerate(parameters) if index >> bit & 1) for index in indices]
        batch = ParameterBatch(path_sum, settings, runner.resources)
        runner.refuse_if_infeasible(len(starts) * batch.rough_cost / costs.SEARCH_GAIN)
        runner.refuse_if_infeasible(len(starts) * batch.operations)
        with runner.part(number, len(starts)):
            values = [own.value for own in values_of_batch(runner, batch, log2_error)]
        for index, value in zip(indices, values, strict=True):
            rounded = inexact(value)
            state[index] = complex(rounded)
            own_error = 2.0 ** log2_error_of(rounded)
            error, is_exact = math.hypot(error, own_error), is_exact and value.is_exact
            if state[index]:
                relative_error = max(relative_error, own_error / abs(state[index]))
    return state, relative_error if is_exact else error, is_exact
