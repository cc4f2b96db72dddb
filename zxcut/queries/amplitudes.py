"""Amplitudes of circuits and diagrams, and values of closed diagrams."""

import time
from typing import Unpack

from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit, gates_of_unitary
from zxcut.circuit.primitives import lower
from zxcut.engine.methods.state_vector import FinalState, StateVector
from zxcut.errors import ZxcutError
from zxcut.execution.checkpoint import digest
from zxcut.execution.options import RunOptions, takes_run_options
from zxcut.execution.runner import Runner
from zxcut.queries.problems import (
    CircuitProblem,
    DiagramProblem,
    Problem,
    checked_states,
    shared_problem,
    wire_counts,
)
from zxcut.queries.runs import Result, finished, open_runner, solve


@takes_run_options
def amplitude(
    circuit: Circuit | Diagram, outcome: str | None = None, *, initial: str | None = None, **options: Unpack[RunOptions]
) -> Result:
    """Compute <outcome| circuit |initial>, global phase included.

    Parameters
    ----------
    circuit : Circuit or Diagram
        `load` reads one from a file. Final measurements are ignored. The qubits of a diagram are its inputs and its
        outputs.
    outcome : str, optional
        The state at the end: 0, 1, + or - for each qubit, with qubit 0 first. By default all 0.
    initial : str, optional
        The state at the start: 0, 1, + or - for each qubit, with qubit 0 first. By default all 0.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    Result
        Its `value` is a `Scalar`: exact if every angle is a multiple of pi/4, and `complex` converts it.

    Raises
    ------
    ZxcutError
        If the circuit is not unitary, a string has a wrong length or character, an option is not valid, or a checkpoint
        is damaged or belongs to another call.
    LimitError
        If the run is predicted to take over a day and is not forced, or cannot fit the memory.

    See Also
    --------
    plan : The cost of an amplitude, before paying it.

    Examples
    --------
    >>> circuit = zxcut.Circuit(1).add("h", 0).add("t", 0).add("h", 0)
    >>> value = zxcut.amplitude(circuit, "0").value
    >>> print(value)
    (2 + √2 + i√2)/4
    >>> value.decimal(4)
    '0.8536 + 0.3536i'
    >>> print(zxcut.amplitude(circuit, "+", initial="+", exact=False).value)
    ≈ 1
    """
    start = time.perf_counter()
    initial, outcome = checked_states(circuit, initial, outcome)
    with open_runner(options, "amplitude", circuit, initial, outcome) as runner:
        return finished(solve(runner, "value", amplitude_problem(circuit, initial, outcome)), start)


@takes_run_options
def evaluate(diagram: Diagram, **options: Unpack[RunOptions]) -> Result:
    """Compute the value of a diagram with no open wires.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    Result
        Its `value` is a `Scalar`, which includes the diagram's own.

    Raises
    ------
    ZxcutError
        If the diagram is not valid or has open wires, or an option or a checkpoint is not valid.
    LimitError
        If the run is predicted to take over a day and is not forced, or cannot fit the memory.

    Examples
    --------
    >>> diagram = zxcut.Diagram()
    >>> diagram.connect(diagram.add_z(0.25), diagram.add_x())
    >>> print(zxcut.evaluate(diagram).value)
    √2
    """
    inputs, outputs = wire_counts(diagram)
    if inputs or outputs:
        raise ZxcutError(
            f"evaluate needs a diagram with no open wires, and this has {inputs} inputs and {outputs} outputs; "
            "use amplitude, or plug them"
        )
    return amplitude(diagram, **options)


def amplitude_problem(source: Circuit | Diagram, initial: str, outcome: str) -> Problem:
    """<outcome| source |initial>, for strings that have been checked."""
    if isinstance(source, Diagram):
        return DiagramProblem(source.plug(initial, outcome))
    gates, question = gates_of_unitary(source, "an amplitude"), ("amplitude", initial, outcome)
    return shared_problem(
        source, gates, question, lambda own: CircuitProblem(lower(own, len(initial)), initial, outcome)
    )


def final_state(runner: Runner, stage: str, plan: StateVector) -> FinalState:
    """Run a state vector in this process. No job keeps the plan, so snapshots are saved under its digest."""
    return plan.final_state(runner.evolve(lambda: f"{stage} {digest(plan.record())}", plan, here=True))
