"""What a cross-check asks of PyZX. Each step starts afresh from the text, and returns something of ours.

The steps that simulate need an amplitude that tests a simulator: one that is not zero, and that reduction alone does
not finish. `telling_states` chooses its states.
"""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice, product
from typing import Any, NamedTuple

from zxcut import costs
from zxcut.algebra.phase import Phase, is_clifford_t, is_pauli
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.gates import Gate
from zxcut.errors import require
from zxcut.execution.strategies import CONTRACT
from zxcut.formats.documents import dumps, json_in
from zxcut.formats.pyzx.objects import from_pyzx, graph_from_json
from zxcut.queries.amplitudes import amplitude_problem
from zxcut.queries.problems import wire_counts
from zxcut.queries.runs import open_runner, solve

SIMULATORS = ("bss", "magic_cat", "cut_random", "rank_width")
OPTIMISERS = ("basic_optimization", "full_optimize")
BSS_T_GATES, _CAT_LEGS = 6, range(3, 7)
_CIRCUIT_READERS = {"qasm": "from_qasm", "qc": "from_qc", "quipper": "from_quipper"}

# PyZX's matrix is ours times e^(i pi (constant + slope * first angle)), by gate and controls.
_CONVENTIONS: dict[tuple[str, str], tuple[Fraction, Fraction]] = {
    **dict.fromkeys((("rz", ""), ("rx", ""), ("rzz", "")), (Fraction(0), Fraction(1, 2))),
    ("ry", ""): (Fraction(0), Fraction(-1, 2)),
    ("rxx", ""): (Fraction(1), Fraction(-1, 2)),
    ("u", ""): (Fraction(1, 2), Fraction(1, 2)),
    **dict.fromkeys((("u2", ""), ("h", "1")), (Fraction(1, 4), Fraction(0))),
    **dict.fromkeys((("y", ""), ("u", "1"), ("cu", ""), ("rx", "1")), (Fraction(1), Fraction(0))),
}

# So many pairs are tried, or fewer where each would reduce more than its share of so many vertices in all.
_TRIES, _FEWEST_TRIES, _VERTICES_IN_ALL = 64, 6, 50_000
_KEPT = 6


def convention_phase(gates: Iterable[Gate]) -> Phase:
    """The global phase by which PyZX's gates differ from ours."""
    total: Phase = Fraction(0)
    for gate in gates:
        constant, slope = _CONVENTIONS.get((gate.name, gate.controls), (0, 0))
        total += constant + (slope * gate.phases[0] if slope else 0)
    return total


class Input(NamedTuple):
    text: str
    format: str

    @property
    def backend(self) -> str:
        """That of PyZX's graphs. A file of JSON may name its own, and PyZX follows that."""
        named = json_in(self.text).get("backend") if self.format == "json" else None
        return named if isinstance(named, str) else "simple"


class Skipped(NamedTuple):
    """The answer of a step that had no work to do, so that agreeing would show nothing."""

    reason: str


class Change(NamedTuple):
    """`keeps_scalar` is whether the step claims to."""

    before: Circuit | Diagram
    after: Circuit | Diagram
    keeps_scalar: bool


class Simulation(NamedTuple):
    """The closed diagram that a simulator was given, its value, and the largest term, which sets the rounding."""

    states: tuple[str, str]
    diagram: Diagram
    value: complex
    largest_term: float


def read(given: Input) -> Diagram | Skipped:
    if given.format not in ("json", *_CIRCUIT_READERS):
        return Skipped("PyZX does not read this format, or not with its scalar")
    return _diagram(_graph(given))


def rewrite(function: Callable[[Any], object], keeps_scalar: bool, given: Input) -> Change | Skipped:
    """The function changes a graph in place, or returns a new graph or a circuit."""
    pyzx, graph = require("pyzx", "pyzx"), _graph(given)
    before = _diagram(graph)
    answer = function(graph)
    if isinstance(answer, pyzx.Circuit):
        return Change(before, from_pyzx(answer), keeps_scalar=False)
    after = _diagram(answer if isinstance(answer, pyzx.graph.base.BaseGraph) else graph)
    return Skipped("it changed nothing") if dumps(after) == dumps(before) else Change(before, after, keeps_scalar)


def full_reduce(given: Input) -> Change | Skipped:
    return rewrite(require("pyzx", "pyzx").full_reduce, True, given)


def teleport_reduce(given: Input) -> Change | Skipped:
    return rewrite(require("pyzx", "pyzx").teleport_reduce, False, given)


def extract_circuit(given: Input) -> Change | Skipped:
    pyzx, graph = require("pyzx", "pyzx"), _graph(given)
    pyzx.full_reduce(graph)
    reduced = _diagram(graph)
    circuit: Circuit = from_pyzx(pyzx.extract_circuit(graph))
    if not reduced.spiders() and not circuit.gates:
        return Skipped("no gate is left to extract")
    return Change(reduced, circuit, keeps_scalar=False)


def optimise(name: str, given: Input) -> Change | Skipped:
    if given.format not in _CIRCUIT_READERS:
        return Skipped("it takes a circuit")
    circuit = _circuit(given)
    before: Circuit = from_pyzx(circuit)
    if before.symbols or (name == "full_optimize" and not _are_clifford_t(gate.phases for gate in before.gates)):
        return Skipped("it does not take these angles")
    after: Circuit = from_pyzx(getattr(require("pyzx", "pyzx").optimize, name)(circuit))
    return Skipped("it changed nothing") if after.gates == before.gates else Change(before, after, keeps_scalar=False)


def simulate(simulator: str, choices: Sequence[tuple[str, str]], given: Input) -> Simulation | Skipped:
    """Between the first of these pairs of states that leaves the simulator its own work to do."""
    pyzx = require("pyzx", "pyzx")
    for states in choices:
        graph = _graph(given)
        graph.apply_state(states[0])
        graph.apply_effect(states[1])
        pyzx.full_reduce(graph)
        reduced = _diagram(graph)
        if simulator in ("bss", "magic_cat") and not _are_clifford_t([map(reduced.phase, reduced.spiders())]):
            return Skipped("it takes Clifford+T alone")
        if reduced.scalar and reduced.t_count() >= _t_gates_needed(simulator, reduced):
            break
    else:
        return Skipped("no states that were tried leave it enough T gates")
    if simulator == "rank_width":
        terms = [complex(pyzx.tensorfy(graph, strategy="rw-auto"))]
    else:
        graphs = pyzx.simulation.full_decompose(pyzx.simulation.Strategy(simulator), graph)
        if any(term.num_vertices() and not term.scalar.is_zero for term in graphs):
            raise ValueError("PyZX left some terms unreduced")
        terms = [complex(term.scalar.to_number()) for term in graphs]
    return Simulation(states, reduced, sum(terms), max(map(abs, terms), default=0))


def _t_gates_needed(simulator: str, reduced: Diagram) -> int:
    """With fewer, PyZX falls back on other decompositions than the one that is named."""
    has_cat = any(is_pauli(reduced.phase(own)) and len(reduced.legs(own)) in _CAT_LEGS for own in reduced.spiders())
    return {"bss": BSS_T_GATES, "magic_cat": min(_CAT_LEGS) if has_cat else 5}.get(simulator, 1)


def _are_clifford_t(groups: Iterable[Iterable[Phase]]) -> bool:
    return all(is_clifford_t(phase) for group in groups for phase in group)


def _circuit(given: Input) -> Any:
    circuit = getattr(require("pyzx", "pyzx").Circuit, _CIRCUIT_READERS[given.format])(given.text)
    circuit.gates = [gate for gate in circuit.gates if gate.name != "Measurement"]  # our reader saw that they are final
    return circuit.to_basic_gates()


def _graph(given: Input) -> Any:
    if given.format in _CIRCUIT_READERS:
        return _circuit(given).to_graph()
    graph = graph_from_json(given.text)
    if hasattr(graph, "set_auto_simplify"):
        graph.set_auto_simplify(True)  # its simplifier asks for this
    return graph


def _diagram(graph: Any) -> Diagram:
    diagram: Diagram = from_pyzx(graph)
    return diagram


def telling_states(diagram: Diagram) -> list[tuple[str, str]]:
    """The best first: the easiest that leave enough T gates for any decomposition, and then those that leave most."""
    tries = max(min(_TRIES, _VERTICES_IN_ALL // max(len(diagram.graph), 1)), _FEWEST_TRIES)
    ranks = {}
    with open_runner({"exact": True}, "states") as runner:
        for states in dict.fromkeys(islice(_candidates(*wire_counts(diagram)), tries)):
            problem = amplitude_problem(diagram, *states)
            reduction = problem.reduced()
            planned, _ = problem.plan_within(costs.ONE_MORE_AMPLITUDE, CONTRACT, runner.resources, reduction)
            # A zero would hide a wrong factor.
            is_zero = not reduction.scalar or (planned is not None and not solve(runner, "", problem, planned).value)
            t_count = reduction.t_count
            ranks[states] = not t_count, is_zero, t_count < BSS_T_GATES, abs(t_count - BSS_T_GATES)
    return sorted(ranks, key=ranks.__getitem__)[:_KEPT]


def _candidates(inputs: int, outputs: int) -> Iterator[tuple[str, str]]:
    """A control does most in +, and a target in 0. A wire mostly has one role, and so one state at both ends."""
    yield from ((first * inputs, second * outputs) for first, second in product("+0", repeat=2))
    rng = random.Random(0)
    while True:
        initial = "".join(rng.choices("++0", k=max(inputs, outputs)))
        yield initial[:inputs], initial[:outputs]
        yield initial[:inputs], "".join(rng.choices("++0", k=outputs))
