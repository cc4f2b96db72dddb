"""Expectations of Pauli strings and of their weighted sums: one string at a time, or all from one state vector."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, Unpack

from zxcut import costs
from zxcut.algebra.scalar import ONE, ZERO, Scalar, as_meant, is_surely_zero
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import check_string
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.deferred_measurement import defer_measurements
from zxcut.circuit.gates import Gate, turns_to_z
from zxcut.circuit.primitives import Lowering, pauli_primitives
from zxcut.engine.methods.selector import Candidate, select
from zxcut.engine.methods.state_vector import StateVector, plan_state_vector
from zxcut.engine.pathsum.density_matrix import SIGNED, SUMMED
from zxcut.errors import ZxcutError, errors_naming, quoted, require
from zxcut.execution.options import RunOptions, takes_run_options
from zxcut.execution.runner import Runner
from zxcut.execution.strategies import SEPARATELY, STATE_VECTOR
from zxcut.queries.amplitudes import final_state
from zxcut.queries.diagram_states import DiagramState, plugged
from zxcut.queries.probabilities import sandwich
from zxcut.queries.problems import (
    CircuitProblem,
    NoisyProblem,
    PlannedJob,
    Problem,
    light_cone,
    made_once,
    need_circuit,
    shared_problem,
)
from zxcut.queries.runs import DeferredTCount, Result, combined, finished, open_runner, solve

# A sum is costed from this many of its strings.
_PROBES = 3


class QiskitOperator(Protocol):
    """A `SparsePauliOp`, a `Pauli` or a `SparseObservable`, for type checkers that do not have Qiskit."""

    @property
    def num_qubits(self) -> int | None: ...


def pauli_sum(given: str | Mapping[str, Any] | QiskitOperator, qubits: int) -> dict[str, Scalar]:
    """The weight of each string, in capitals and with qubit 0 first. There is at least one."""
    if isinstance(given, str):
        return {check_string(given.upper(), qubits, "the Pauli string", "IXYZ"): ONE}
    terms = given.items() if isinstance(given, Mapping) else _terms_from_qiskit(given)
    weights: dict[str, Scalar] = {}
    for pauli, weight in terms:
        with errors_naming(f"the term {quoted(pauli)}"):
            pauli = check_string(pauli.upper() if isinstance(pauli, str) else pauli, qubits, "the Pauli string", "IXYZ")
            scalar = as_meant(weight)
        weights[pauli] = weights[pauli] + scalar if pauli in weights else scalar
    return {pauli: weight for pauli, weight in weights.items() if not is_surely_zero(weight)} or {"I" * qubits: ZERO}


def _terms_from_qiskit(operator: Any) -> list[tuple[str, Any]]:
    is_from_qiskit = any(kind.__module__.startswith("qiskit") for kind in type(operator).__mro__)
    if is_from_qiskit:
        information = require("qiskit.quantum_info", "qiskit")
        if isinstance(operator, getattr(information, "SparseObservable", ())):
            operator = information.SparsePauliOp.from_sparse_observable(operator)
        if isinstance(operator, information.Pauli | information.SparsePauliOp):
            return [(label[::-1], weight) for label, weight in information.SparsePauliOp(operator).to_list()]
    raise ZxcutError(
        f'expected a Pauli string, a mapping such as {{"ZZ": 0.5}}, or a SparsePauliOp, not {quoted(operator)}'
    )


@takes_run_options
def expectation(
    circuit: Circuit | Diagram,
    pauli: str | Mapping[str, Any] | QiskitOperator,
    *,
    initial: str | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Compute the expectation of a Pauli string, or of a weighted sum of them, in the state that a circuit makes.

    Parameters
    ----------
    circuit : Circuit or Diagram
        A circuit may measure, reset, branch and be noisy. The state is that before its final measurements. A diagram
        stands for its state, normalised: its outputs are the qubits, and `initial` is for any inputs.
    pauli : str, mapping of str to number, or qiskit.quantum_info.SparsePauliOp
        I, X, Y or Z for each qubit, with qubit 0 first, in either case; or such strings with their weights. Qiskit's
        operators act on the same qubits as there, though their labels have qubit 0 last.
    initial : str, optional
        The state at the start: 0, 1, + or - for each qubit, with qubit 0 first. By default all 0.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    Result
        Its `value` is a `Scalar`, which is real if the weights are, and `float` then converts it. A weight is exact
        if it is a multiple of 1/256, or a `Fraction` over any power of 2. The `t_count` is that of the first string.

    Raises
    ------
    ZxcutError
        If a string has a wrong length or character, a diagram is zero, or an option or a checkpoint is not valid.
    LimitError
        If the run is predicted to take over a day and is not forced, or cannot fit the memory.

    Examples
    --------
    >>> print(zxcut.expectation(zxcut.Circuit(1).add("h", 0).add("t", 0), "Y").value)
    √2/2
    >>> print(zxcut.expectation(zxcut.Circuit(2).h(0).cx(0, 1), {"ZZ": 0.5, "YY": -1.25}).value)
    7/4
    """
    start = time.perf_counter()
    if isinstance(circuit, Diagram):
        return finished(_of_diagram(plugged(circuit, initial, "expectation"), pauli, options), start)
    need_circuit(circuit, "expectation")
    weights = pauli_sum(pauli, circuit.num_qubits)
    initial = check_string(initial, circuit.num_qubits, "initial")
    asked = pauli.upper() if isinstance(pauli, str) else list(weights)  # what is saved does not depend on the weights
    with open_runner(options, "expectation", circuit, initial, asked) as runner:
        strings = _Strings(runner, circuit, initial, list(weights))
        results = [solve(runner, "value", strings.problem(0))] if isinstance(pauli, str) else strings.results()
    return finished(combined(results, _weighted_sum(weights, results)), start)


def _weighted_sum(weights: Mapping[str, Scalar], results: Sequence[Result]) -> Scalar:
    return sum((weight * result.value.real for weight, result in zip(weights.values(), results, strict=True)), ZERO)


def _of_diagram(diagram: Diagram, pauli: str | Mapping[str, Any] | QiskitOperator, options: RunOptions) -> Result:
    weights, results = pauli_sum(pauli, len(diagram.outputs)), []
    with open_runner(options, "expectation", diagram, list(weights)) as runner:
        with runner.part(0, len(weights) + 1):
            state = DiagramState(runner, diagram)
        for number, string in enumerate(weights, 1):
            with runner.part(number, len(weights) + 1):
                results.append(state.expectation(f"string {string}", pauli_primitives(string)))
    return combined([*results, state.norm], _weighted_sum(weights, results))


class _Reading(NamedTuple):
    """A state vector, and the strings on its wires."""

    plan: StateVector
    paulis: list[str]
    operations: float


class _Strings:
    """Some Pauli strings whose expectations are wanted in one state, with the two methods for them."""

    def __init__(self, runner: Runner, circuit: Circuit, initial: str, paulis: list[str]) -> None:
        self._runner, self._circuit, self._deferred = runner, circuit, defer_measurements(circuit, with_bits=False)
        self._initial, self._paulis = self._deferred.padded(initial), paulis
        self._probes = {(len(paulis) - 1) * (probe + 1) // _PROBES for probe in range(_PROBES)}

    def results(self) -> list[Result]:
        candidates = {SEPARATELY: self._separately(), STATE_VECTOR: self._by_state_vector()}
        choice = select(candidates, self._runner.settings.strategy)
        self._runner.refuse_if_infeasible(choice.operations)
        return choice.plan()

    def problem(self, number: int) -> Problem:
        deferred, letters = self._deferred, self._letters(self._paulis[number])
        if deferred.is_noisy:
            turns = turns_to_z(list(letters), "".join(letters.values()))
            return NoisyProblem(
                [*deferred.instructions, *turns], self._initial, deferred.spread(dict.fromkeys(letters, SIGNED), SUMMED)
            )

        def make(gates: Sequence[Gate]) -> CircuitProblem:
            cone = light_cone(gates, letters)
            middle = pauli_primitives(cone.restrict(deferred.spread(letters, "I")))
            return sandwich(cone.circuit, cone.restrict(self._initial), middle)

        return shared_problem(self._circuit, deferred.gates, ("expectation", self._initial, self._paulis[number]), make)

    def _letters(self, pauli: str) -> dict[int, str]:
        return {wire: letter for wire, letter in zip(self._deferred.qubits, pauli, strict=True) if letter != "I"}

    def _separately(self) -> Candidate[Callable[[], list[Result]]]:
        """Each string as a problem of its own. A few are planned to find the cost of all, and keep their plans."""
        runner, count = self._runner, len(self._paulis)
        finding_a_cone = costs.GATE_INTO_BLOCK * len(self._deferred.instructions)
        yield count * (costs.SMALLEST_PROBLEM + finding_a_cone)
        probes: dict[int, tuple[Problem, PlannedJob]] = {}
        for number in self._probes:
            problem = self.problem(number)
            probes[number] = problem, problem.plan(runner.settings.strategy, runner.resources)
        total = sum(own.job.operations + own.setup_cost + problem.reading_cost() for problem, own in probes.values())
        yield total * count / len(probes)

        def run() -> list[Result]:
            results = []
            for number in range(count):
                with runner.part(number, count):
                    problem, planned = probes.pop(number, None) or (self.problem(number), None)
                    results.append(solve(runner, self._paulis[number], problem, planned))
            return results

        return run

    def _reading(self) -> _Reading | None:
        """The plan for one state vector of all the light cones, if that can be done."""
        runner, deferred = self._runner, self._deferred
        if deferred.is_noisy:
            return None
        resources = replace(runner.resources, memory=runner.resources.memory // 2)  # the rest is for copies of it

        def make(gates: Sequence[Gate]) -> _Reading | None:
            letters = [self._letters(pauli) for pauli in self._paulis]
            cone = light_cone(gates, set[int]().union(*letters), Lowering.WHOLE)
            if (plan := plan_state_vector(cone.circuit, cone.restrict(self._initial), "", resources)) is None:
                return None
            paulis = ["".join(own.get(qubit, "I") for qubit in cone.qubits) for own in letters]
            flips = len({pauli.replace("Z", "I").replace("Y", "X") for pauli in paulis})
            entries = plan.cost_estimate.memory / 2 / costs.ENTRY_BYTES
            reading = costs.pauli_strings(len(paulis), len(paulis) if plan.exact else flips, entries)
            return _Reading(plan.in_order(), paulis, plan.cost_estimate.operations + reading)

        question = "strings", self._initial, tuple(self._paulis), resources.exact, resources.memory
        reading, binding = made_once(self._circuit, deferred.gates, question, make)
        if reading is None or binding is None:
            return reading
        plan = replace(reading.plan, circuit=binding.put_into(reading.plan.circuit))
        if resources.exact and plan.circuit.is_clifford_t and not plan.exact:  # the floats lie outside the cones
            return make(deferred.gates)
        return reading._replace(plan=plan)

    def _by_state_vector(self) -> Candidate[Callable[[], list[Result]]]:
        if (reading := self._reading()) is None:
            return None
        yield reading.operations
        if self._runner.resources.exact and reading.plan.circuit.may_reduce_to_clifford_t:
            is_exact_separately = all(self.problem(number).reduces_exactly() for number in self._probes)
            yield costs.of_rounding_method(reading.operations) if is_exact_separately else reading.operations

        def run() -> list[Result]:
            runner = self._runner
            state = final_state(runner, "state", reading.plan)
            values = state.expectations(reading.paulis, runner.resources.memory * 3 // 4)
            strategy, each = runner.settings.strategy.name, reading.operations / len(values)
            t_count = DeferredTCount.of(self.problem(0))
            return [
                Result(value, int(not number), strategy, 0, each, STATE_VECTOR, True, t_count)
                for number, value in enumerate(values)
            ]

        return run
