"""Two circuits that are to be compared, and which wire of one stands for which of the other.

`wiring_of` takes that from the arguments, the layouts and the measurements, and `pair_of` makes a `CircuitPair`. Each
simplification then gives a smaller pair with the same overlap. The first is here: removing the gates that the two have
in common at one end, which is exact and takes gates of any width.
"""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from networkx.utils import UnionFind

from zxcut import costs
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import STATES, check_string
from zxcut.circuit.circuit import Circuit, layout_of, view_of
from zxcut.circuit.gates import Gate
from zxcut.circuit.layout import Layout, checked_wires, with_spares
from zxcut.errors import ZxcutError
from zxcut.queries.problems import wire_counts

# The position of a gate that is not the user's.
ADDED = -1

Side = Circuit | Diagram
FREE = "."


class GateSequence(NamedTuple):
    """What is left of one circuit: gates, and the position of each in the circuit as it was given."""

    gates: list[Gate]
    positions: list[int]

    @staticmethod
    def added(gates: list[Gate]) -> "GateSequence":
        return GateSequence(gates, [ADDED] * len(gates))

    @property
    def wires(self) -> set[int]:
        return {wire for gate in self.gates for wire in gate.qubits}

    def then(self, after: "GateSequence") -> "GateSequence":
        return GateSequence(self.gates + after.gates, self.positions + after.positions)

    def only(self, places: Iterable[int]) -> "GateSequence":
        """The gates at these places in `gates`."""
        kept = list(places)
        return GateSequence([self.gates[place] for place in kept], [self.positions[place] for place in kept])

    def backwards(self) -> "GateSequence":
        return GateSequence(self.gates[::-1], self.positions[::-1])


@dataclass(frozen=True)
class CircuitPair:
    """Wire w of `a` starts as the wire `starts[w]` of `b`, and ends as its wire `ends[w]`. Both have as many wires.

    The wires of `a` in `zeros`, and their partners in `b`, start in |0>. The others are free, and take any input. So
    each side is an isometry from the free wires, and the overlap of the pair is the mean, over the inputs x, of the
    inner product of a x with b x.
    """

    a: GateSequence
    b: GateSequence
    starts: dict[int, int]
    ends: dict[int, int]
    zeros: frozenset[int]

    @property
    def width(self) -> int:
        return len(self.starts)

    @property
    def free_wires(self) -> list[int]:
        return [wire for wire in self.starts if wire not in self.zeros]

    @property
    def size(self) -> int:
        return len(self.a.gates) + len(self.b.gates)

    @cached_property
    def has_floats(self) -> bool:
        return any(isinstance(phase, float) for gate in self.a.gates + self.b.gates for phase in gate.phases)

    @cached_property
    def own_gates(self) -> int:
        """How many of the user's gates are left, global phases apart."""
        both = self.a.then(self.b)
        return sum(1 for gate, position in zip(*both, strict=True) if gate.qubits and position != ADDED)

    @property
    def shared_zeros(self) -> set[int]:
        """The wires in `zeros` that both circuits work on."""
        busy_b = self.b.wires if self.zeros else set()
        return {wire for wire in self.zeros & self.a.wires if self.starts[wire] in busy_b} if busy_b else set()

    @property
    def dense_operations(self) -> float:
        """The cost of multiplying out both matrices, or infinity if they are too large."""
        legs = self.width + len(self.free_wires)
        return self.size * (costs.GATE_INTO_BLOCK + 2.0**legs) if legs <= costs.MAX_DENSE_LEGS else math.inf

    @cached_property
    def is_small(self) -> bool:
        """Whether multiplying out its parts is as quick as any other way."""
        return (
            sum(part.dense_operations for part in self.parts)
            < costs.QUICK_MATRICES + costs.cancellation_move(2) * self.width
        )

    def without_idle_wires(self) -> "CircuitPair":
        busy_a, busy_b = self.a.wires, self.b.wires
        kept = [
            wire
            for wire, partner in self.starts.items()
            if wire in busy_a or partner in busy_b or partner != self.ends[wire]
        ]
        return self._on(kept, self.a, self.b)

    @cached_property
    def parts(self) -> list["CircuitPair"]:
        """Pairs on separate wires, whose overlaps multiply. Idle wires are left out, and global phases are one part."""
        # A wire w of a is ~w here, to tell it from those of b.
        group_of = UnionFind()
        for wire in self.starts:
            group_of.union(~wire, self.starts[wire], self.ends[wire])
        for wires in {gate.qubits for gate in self.a.gates}:
            group_of.union(*(~wire for wire in wires))
        for wires in {gate.qubits for gate in self.b.gates}:
            group_of.union(*wires)
        group = {wire: group_of[wire] for wire in list(group_of)}

        members: dict[int | None, tuple[list[int], list[int], list[int]]] = {None: ([], [], [])}
        for wire in self.starts:
            members.setdefault(group[~wire], ([], [], []))[0].append(wire)
        for place, gate in enumerate(self.a.gates):
            members[group[~gate.qubits[0]] if gate.qubits else None][1].append(place)
        for place, gate in enumerate(self.b.gates):
            members[group[gate.qubits[0]] if gate.qubits else None][2].append(place)
        return [
            self._on(wires, self.a.only(in_a), self.b.only(in_b))
            for wires, in_a, in_b in members.values()
            if in_a or in_b or len(wires) > 1
        ]

    def _on(self, wires: list[int], a: GateSequence, b: GateSequence) -> "CircuitPair":
        starts, ends = ({wire: partners[wire] for wire in wires} for partners in (self.starts, self.ends))
        return CircuitPair(a, b, starts, ends, self.zeros.intersection(wires))


def without_common_start(pair: CircuitPair) -> CircuitPair:
    """A gate on a wire that starts in |0> stays, since the rest would no longer start there."""
    a, b = _cancelled(pair.a, pair.b, pair.starts, pair.zeros)
    return replace(pair, a=a, b=b)


def without_common_end(pair: CircuitPair) -> CircuitPair:
    """The pair less the gates that its two circuits have in common at their ends."""
    a, b = _cancelled(pair.a.backwards(), pair.b.backwards(), pair.ends, frozenset())
    return replace(pair, a=a.backwards(), b=b.backwards())


def _cancelled(
    a: GateSequence, b: GateSequence, partners: Mapping[int, int], barred: Set[int]
) -> tuple[GateSequence, GateSequence]:
    """Remove equal gates for as long as each is the first on all its wires."""
    queues_a, queues_b = _queues(a), _queues(b)
    gone_a: set[int] = set()
    gone_b: set[int] = set()
    to_visit = list(queues_a)
    while to_visit:
        wire = to_visit.pop()
        if not queues_a[wire] or not queues_b[partners[wire]]:
            continue
        first_a, first_b = queues_a[wire][0], queues_b[partners[wire]][0]
        gate, other = a.gates[first_a], b.gates[first_b]
        if (
            _is_same(gate, other, partners)
            and barred.isdisjoint(gate.qubits)
            and all(queues_a[own][0] == first_a and queues_b[partners[own]][0] == first_b for own in gate.qubits)
        ):
            gone_a.add(first_a)
            gone_b.add(first_b)
            for own in gate.qubits:
                queues_a[own].popleft()
                queues_b[partners[own]].popleft()
            to_visit += gate.qubits
    return _without(a, gone_a), _without(b, gone_b)


def _queues(sequence: GateSequence) -> dict[int, deque[int]]:
    """For each wire, the places of its gates."""
    queues = defaultdict[int, deque[int]](deque)
    for place, gate in enumerate(sequence.gates):
        for wire in gate.qubits:
            queues[wire].append(place)
    return queues


def _is_same(gate: Gate, other: Gate, partners: Mapping[int, int]) -> bool:
    return (gate.name, gate.controls, gate.phases) == (other.name, other.controls, other.phases) and tuple(
        map(partners.__getitem__, gate.qubits)
    ) == other.qubits


def _without(sequence: GateSequence, gone: set[int]) -> GateSequence:
    return sequence.only(place for place in range(len(sequence.gates)) if place not in gone) if gone else sequence


@dataclass(frozen=True)
class Wiring:
    """Where the qubits that are compared start and end in each circuit.

    The two layouts have one shape. `initial` has a state for each of their inputs, or `FREE` where any input is
    compared.
    """

    of_a: Layout
    of_b: Layout
    initial: str


def wiring_of(
    a: Side, b: Side, inputs: Iterable[int] | None, outputs: Iterable[int] | None, initial: str | None
) -> Wiring:
    """The wiring that the arguments of `equivalent` ask for, or else the one that the two sides' layouts give."""
    of_a, of_b = _own_layouts(a, b) if inputs is outputs is None else _given_layouts(a, b, inputs, outputs)
    count = len(of_a.inputs)
    return Wiring(
        of_a, of_b, FREE * count if initial is None else check_string(initial, count, "initial", STATES + FREE)
    )


def _whole(side: Side) -> Layout:
    inputs, outputs = wire_counts(side)
    return Layout(tuple(range(inputs)), tuple(range(outputs)))


def _stored(side: Side) -> Layout:
    return (layout_of(side) if isinstance(side, Circuit) else None) or _whole(side)


def _readings(side: Side, other: Side) -> Iterator[Layout]:
    """The ways to take the wires of one side for qubits, the likeliest first."""
    layout, wanted = _stored(side), len(_stored(other).inputs)
    yield layout
    if len(layout.inputs) < wanted <= len(layout.inputs + layout.more_inputs):
        outputs = with_spares(layout.outputs, wire_counts(side)[1])
        yield Layout((layout.inputs + layout.more_inputs)[:wanted], tuple(outputs[:wanted]))
    yield _whole(side)


def _own_layouts(a: Side, b: Side) -> tuple[Layout, Layout]:
    has_diagram = isinstance(a, Diagram) or isinstance(b, Diagram)
    if has_diagram and wire_counts(a) == wire_counts(b):  # a diagram keeps no layout
        return _whole(a), _whole(b)
    for of_a, of_b in itertools.product(_readings(a, b), _readings(b, a)):
        if of_a.shape == of_b.shape:
            if of_a == _whole(a) != _stored(a) or of_b == _whole(b) != _stored(b):
                return _without_ancillas(a, of_a, b, of_b)
            return of_a, of_b
    of_a, of_b = _stored(a), _stored(b)
    if has_diagram or any(len(layout.inputs) != len(layout.outputs) for layout in (of_a, of_b)):
        shapes = " and ".join("{} inputs, {} outputs".format(*layout.shape) for layout in (of_a, of_b))
        raise ZxcutError(
            f"the two have different numbers of wires: {shapes}. Say where they lie with inputs and outputs"
        )
    count = min(len(of_a.inputs), len(of_b.inputs))
    return Layout(of_a.inputs[:count], of_a.outputs[:count]), Layout(of_b.inputs[:count], of_b.outputs[:count])


def _without_ancillas(a: Side, of_a: Layout, b: Side, of_b: Layout) -> tuple[Layout, Layout]:
    """Where a circuit is taken wire by wire in spite of its layout, its ancillas still start in 0."""
    own_a, own_b = set(_stored(a).inputs), set(_stored(b).inputs)
    kept = [(u, v) for u, v in zip(of_a.inputs, of_b.inputs, strict=True) if u in own_a and v in own_b]
    return Layout(tuple(u for u, _ in kept), of_a.outputs), Layout(tuple(v for _, v in kept), of_b.outputs)


def _given_layouts(
    a: Side, b: Side, inputs: Iterable[int] | None, outputs: Iterable[int] | None
) -> tuple[Layout, Layout]:
    widths = wire_counts(b)
    starts = None if inputs is None else checked_wires(inputs, widths[0], "inputs")
    ends = starts if outputs is None else checked_wires(outputs, widths[1], "outputs")
    assert ends is not None
    if outputs is None:
        checked_wires(ends, widths[1], "outputs, which default to inputs,")
    of_b = Layout(_stored(b).inputs[: len(ends)] if starts is None else starts, ends)
    for of_a in (_whole(a), _stored(a)):
        if of_a.shape == of_b.shape:
            return of_a, of_b
    raise ZxcutError(
        "inputs and outputs give a wire of b for each qubit of a, so they need {} and {} entries, not {} and {}".format(
            *_stored(a).shape, *of_b.shape
        )
    )


def after_shared_resets(a: Circuit, b: Circuit, wiring: Wiring, overridden: str = FREE) -> Wiring:
    """An input that both circuits reset first starts in 0, if its state is one of `overridden`."""
    of_a, of_b = view_of(a).reset, view_of(b).reset
    inputs = zip(wiring.of_a.inputs, wiring.of_b.inputs, wiring.initial, strict=True)
    states = ("0" if in_a in of_a and in_b in of_b and state in overridden else state for in_a, in_b, state in inputs)
    return replace(wiring, initial="".join(states))


def needs_channels(a: Side, b: Side, wiring: Wiring) -> bool:
    """Whether two sides are circuits that cannot be compared as unitaries with final measurements.

    A final measurement that leaves no bit behind still dephases its qubit. Unless both circuits have the same ones,
    only their channels can say whether that makes a difference.
    """
    if not (isinstance(a, Circuit) and isinstance(b, Circuit)):
        return False
    if not (a.is_unitary and b.is_unitary):
        return True
    of_a, of_b = view_of(a), view_of(b)
    lost_a, lost_b = (own.measured.difference(own.measurements.values()) for own in (of_a, of_b))
    if not (of_a.measured and of_b.measured and (lost_a or lost_b)):
        return False
    ends = ends_of(a, b, wiring)
    return {ends[qubit] for qubit in lost_a} != lost_b


def pair_of(a: Circuit, b: Circuit, wiring: Wiring) -> tuple[CircuitPair, Wiring]:
    """The narrower gets idle wires, and the spare wires pair off in order. Also returns where the qubits really end.

    A measured qubit ends where its bit is measured, whatever the layout says.
    """
    width, of_a, of_b = max(a.num_qubits, b.num_qubits), wiring.of_a, wiring.of_b
    starts = dict(zip(with_spares(of_a.inputs, width), with_spares(of_b.inputs, width), strict=True))
    ends = ends_of(a, b, wiring)
    states = {wire: state for wire, state in zip(of_a.inputs, wiring.initial, strict=True) if state != FREE}
    zeros = frozenset(range(width)).difference(of_a.inputs).union(states)
    prepared_b = {starts[wire]: state for wire, state in states.items()}
    pair = CircuitPair(_sequence(a, states), _sequence(b, prepared_b), starts, ends, zeros)
    return pair, Wiring(of_a, Layout(of_b.inputs, tuple(ends[wire] for wire in of_a.outputs)), wiring.initial)


def ends_of(a: Circuit, b: Circuit, wiring: Wiring) -> dict[int, int]:
    """The wire of b that each wire of a ends as. Those that are measured into one bit are partners."""
    width, of_a, of_b = max(a.num_qubits, b.num_qubits), a.measurements, b.measurements
    ends = dict(zip(with_spares(wiring.of_a.outputs, width), with_spares(wiring.of_b.outputs, width), strict=True))
    holder = {partner: wire for wire, partner in ends.items()}
    for bit in sorted(of_a.keys() & of_b.keys()):
        wire, wanted = of_a[bit], of_b[bit]
        displaced, given_up = holder[wanted], ends[wire]
        ends[displaced], holder[given_up] = given_up, displaced
        ends[wire], holder[wanted] = wanted, wire
    return ends


def _sequence(circuit: Circuit, states: dict[int, str]) -> GateSequence:
    flips = [Gate("x", (wire,)) for wire, state in states.items() if state in "1-"]
    turns = [Gate("h", (wire,)) for wire, state in states.items() if state in "+-"]
    gates = list(circuit.gates)
    return GateSequence.added(flips + turns).then(GateSequence(gates, list(range(len(gates)))))
