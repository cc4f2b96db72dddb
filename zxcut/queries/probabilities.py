"""Probabilities of outcomes, and of parts of them."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Unpack

from zxcut import costs
from zxcut.algebra.scalar import ZERO
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import STATES, check_string
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.deferred_measurement import DeferredCircuit, defer_measurements
from zxcut.circuit.gates import Gate
from zxcut.circuit.primitives import (
    GLOBAL_PHASE,
    Primitive,
    PrimitiveCircuit,
    adjoint,
    projector,
)
from zxcut.engine.methods.selector import Candidate, costing, select
from zxcut.engine.pathsum.density_matrix import SUMMED
from zxcut.errors import ZxcutError
from zxcut.execution.options import RunOptions, takes_run_options
from zxcut.execution.runner import Runner
from zxcut.execution.strategies import (
    SEPARATELY,
)
from zxcut.queries.diagram_states import DiagramState, plugged
from zxcut.queries.problems import CircuitProblem, NoisyProblem, light_cone, need_circuit
from zxcut.queries.runs import Result, combined, finished, method_of, open_runner, solve

# With few qubits summed over, their amplitudes may cost less than one problem of twice the T-count.
_MAX_SUMMED_QUBITS = 12

# Wires, where None is a constant 0, each with its state or ".".
Wanted = Sequence[tuple[int | None, str]]


@takes_run_options
def probability(
    circuit: Circuit | Diagram,
    pattern: str,
    *,
    initial: str | None = None,
    measured: bool = False,
    **options: Unpack[RunOptions],
) -> Result:
    """Compute the probability that measuring some or all of the qubits, or reading the classical bits, gives a pattern.

    Parameters
    ----------
    circuit : Circuit or Diagram
        A circuit may measure, reset, branch and be noisy. A pattern of qubits is taken before its final measurements.
        A diagram stands for its state, normalised: its outputs are the qubits, and `initial` is for any inputs.
    pattern : str
        For each qubit, with qubit 0 first: 0 or 1; + or -, to measure it in the X basis; or "." to sum over it.
    initial : str, optional
        The state at the start: 0, 1, + or - for each qubit, with qubit 0 first. By default all 0.
    measured : bool, default False
        The pattern is of the classical bits, with 0, 1 or "." for each. A bit that nothing writes is 0.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    Result
        Its `value` is a real `Scalar`, which `float` converts.

    Raises
    ------
    ZxcutError
        If a string has a wrong length or character, a diagram is zero, or an option or a checkpoint is not valid.
    LimitError
        If the run is predicted to take over a day and is not forced, or cannot fit the memory.

    Examples
    --------
    >>> circuit = zxcut.Circuit(2).add("h", 0).add("t", 0).add("h", 0).add("cx", 0, 1)
    >>> print(zxcut.probability(circuit, ".1").value)
    (2 - √2)/4
    """
    start = time.perf_counter()
    if isinstance(circuit, Diagram):
        diagram = plugged(circuit, initial, "probability", measured)
        pattern = check_string(pattern, len(diagram.outputs), "pattern", STATES + ".")
        with open_runner(options, "probability", diagram, pattern) as runner:
            with runner.part(0, 2):
                of_diagram = DiagramState(runner, diagram)
            with runner.part(1, 2):
                result = of_diagram.probability("value", pattern)
        return finished(combined([result, of_diagram.norm], result.value), start)
    need_circuit(circuit, "probability")
    deferred = defer_measurements(circuit, with_bits=measured)
    initial = check_string(initial, circuit.num_qubits, "initial")
    if measured:
        need_measurements(deferred)
        pattern = check_string(pattern, circuit.num_bits, "pattern", "01.", each="classical bit")
        wanted = [(deferred.bits.get(bit), state) for bit, state in enumerate(pattern)]
    else:
        pattern = check_string(pattern, circuit.num_qubits, "pattern", STATES + ".")
        wanted = list(zip(deferred.qubits, pattern, strict=True))
    with open_runner(options, "probability", circuit, initial, wanted if measured else pattern) as runner:
        return finished(probability_of(runner, "", deferred, initial, wanted), start)


def need_measurements(deferred: DeferredCircuit) -> None:
    if not deferred.bits:
        raise ZxcutError("this circuit has no measurements; leave out `measured` to report every qubit")


def probability_of(runner: Runner, stage: str, deferred: DeferredCircuit, initial: str, wanted: Wanted) -> Result:
    """The probability that each of some wires ends in a state."""
    states = _states_by_wire(wanted)
    if states is None:  # an idle wire, which cannot be 1, makes that an answer like any other
        deferred, states = DeferredCircuit(1, [0]), {0: "1"}
        initial = "0"
    if deferred.is_noisy:
        result = solve(runner, f"{stage}noisy", noisy_probability(deferred, initial, states))
        return replace(result, value=abs(result.value.real))
    cone, pattern = light_cone(deferred.gates, states), deferred.spread(states, ".")
    return marginal(runner, stage, cone.circuit, cone.restrict(deferred.padded(initial)), cone.restrict(pattern))


def noisy_probability(deferred: DeferredCircuit, initial: str, states: Mapping[int, str]) -> NoisyProblem:
    """The problem of the probability that some wires of a noisy circuit end in these states."""
    turns = [Gate("h", (wire,)) for wire, state in states.items() if state in "+-"]
    endings = deferred.spread(states, SUMMED).replace("+", "0").replace("-", "1")
    return NoisyProblem([*deferred.instructions, *turns], deferred.padded(initial), endings)


def _states_by_wire(wanted: Wanted) -> dict[int, str] | None:
    """None if they contradict each other."""
    states: dict[int, str] = {}
    for wire, state in wanted:
        if state != "." and state != ("0" if wire is None else states.setdefault(wire, state)):
            return None
    return states


def marginal(runner: Runner, stage: str, circuit: PrimitiveCircuit, initial: str, pattern: str) -> Result:
    """The probability of a pattern, in which each "." is a qubit that is summed over.

    That is one problem, the circuit and its inverse around a projector, or else a sum of squared amplitudes.
    """
    strategy, summed = runner.settings.strategy, pattern.count(".")
    if not summed:
        return _sum_of_squares(runner, stage, circuit, initial, pattern)
    doubled = sandwich(circuit, initial, projector(pattern))
    planned = doubled.plan(strategy, runner.resources)

    def as_one_problem() -> Result:
        result = solve(runner, f"{stage}doubled", doubled, planned)
        return replace(result, value=abs(result.value.real))

    def as_squares() -> Candidate[Callable[[], Result]]:
        yield costs.NEGLIGIBLE
        if summed > _MAX_SUMMED_QUBITS:
            return None
        first = CircuitProblem(circuit, initial, pattern.replace(".", "0"))
        each = first.plan(strategy, runner.resources).job.operations
        yield (each + costs.ONE_MORE_AMPLITUDE) * 2**summed
        runner.refuse_if_infeasible(each * 2**summed)
        return lambda: _sum_of_squares(runner, stage, circuit, initial, pattern)

    one_problem: Candidate[Callable[[], Result]] = costing(planned.job.operations, as_one_problem)
    return select({method_of(planned.job, strategy): one_problem, SEPARATELY: as_squares()}, strategy).plan()


def _sum_of_squares(runner: Runner, stage: str, circuit: PrimitiveCircuit, initial: str, pattern: str) -> Result:
    choices = ["01" if state == "." else state for state in pattern]
    outcomes = ["".join(states) for states in product(*choices)]
    results = []
    for number, outcome in enumerate(outcomes):
        with runner.part(number, len(outcomes)):
            results.append(solve(runner, f"{stage}amplitude {outcome}", CircuitProblem(circuit, initial, outcome)))
    squares = (result.value * result.value.conjugate() for result in results)
    return combined(results, sum(squares, ZERO).real)


def sandwich(circuit: PrimitiveCircuit, initial: str, middle: Sequence[Primitive]) -> CircuitProblem:
    """<initial| circuit^-1 middle circuit |initial>. Global phases cancel, so they are left out and cannot round."""
    forward = [primitive for primitive in circuit.primitives if primitive[0] != GLOBAL_PHASE]
    return CircuitProblem(PrimitiveCircuit(circuit.wires, [*forward, *middle, *adjoint(forward)]), initial, initial)
