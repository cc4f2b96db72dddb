"""The verdict on two unitary circuits: on their gates and their final measurements, and where they first differ.

Measurements can make a difference, where their bits do not match, or excuse one, where no bit shows it.
"""

from dataclasses import replace

from zxcut import costs
from zxcut.algebra.scalar import ONE, inexact, log2_ceiling
from zxcut.circuit.circuit import Circuit, line_of, view_of
from zxcut.circuit.gates import Gate, inverse, on_qubits
from zxcut.circuit.locations import Location
from zxcut.equivalence.cancellation.passes import AlternatingCancellation, Truncation
from zxcut.equivalence.comparison import Comparison
from zxcut.equivalence.distance import (
    MOST_BOUND,
    MOST_DISTANCE,
    allowed_bound,
    allowed_distance,
    estimate_by_matrices,
    is_one,
)
from zxcut.equivalence.pair import ADDED, CircuitPair, GateSequence, Wiring, pair_of, without_common_start
from zxcut.equivalence.verdict import Verdict
from zxcut.errors import LimitError
from zxcut.execution.runner import Runner

# A part is to blame if its distance is this share of the largest. Smaller ones may be a compiler's approximations.
_SHARE_TO_BLAME = 0.1
# A part says where a fault is only if it is a few gates: at most the first number of one circuit. Of the other, which
# may be its compiled form, it may have the second number, or a tenth of all. Past the third number on both sides
# together, it must also leave out half of the two circuits.
_FEW_GATES, _FEW_COMPILED_GATES, _ALWAYS_FEW = 12, 64, 24

Measurements = dict[int, int]  # the wire of each bit


def compare_circuits(
    runner: Runner, a: Circuit, b: Circuit, wiring: Wiring, tolerance: float
) -> tuple[Verdict, Wiring, float]:
    """The verdict on two unitary circuits.

    Also returns the wiring, once the measurements have been followed, and the operations that it took.
    """
    pair, wiring = pair_of(a, b, wiring)
    comparison = Comparison(runner, pair, tolerance)
    verdict = _on_gates(a, b, comparison, tolerance)
    reset_a, reset_b = {pair.starts[qubit] for qubit in view_of(a).reset}, view_of(b).reset
    if reset_a & reset_b:
        verdict = _noting(verdict, "the qubits that both reset at the start were compared from after that")
    if reset_a ^ reset_b:
        verdict = _noting(verdict, "resets at the start were left out where only one circuit has them")
    of_a, of_b = a.measurements, b.measurements
    if bool(view_of(a).measured) != bool(view_of(b).measured):
        verdict = _noting(
            verdict, f"only {'a' if view_of(a).measured else 'b'} measures, so the gates alone were compared"
        )
    elif reason := mismatch(of_a, of_b):
        verdict = _noting(replace(verdict, relation="different", factor=None), reason)
    elif of_a and not verdict:
        budget = max(costs.AID_OVER_VERDICT * comparison.operations, costs.UNSEEN_AT_LEAST)
        if is_unseen(comparison.after_start, set(of_a.values()), tolerance, budget):
            verdict = _noting(replace(verdict, same_bits=True), "they differ only in what the measurements cannot see")
    return verdict, wiring, comparison.operations


def _on_gates(a: Circuit, b: Circuit, comparison: Comparison, tolerance: float) -> Verdict:
    try:
        estimate = comparison.estimate()
    except LimitError as error:
        if (best := comparison.best).doubt < MOST_DISTANCE or best.bound < MOST_BOUND:
            note = f"the distance is between {best.low:.2g} and {best.high:.2g}"
            unproved = Verdict("unproved", inexact(best.overlap), None, is_exact=False, tolerance=tolerance, note=note)
            error.verdict = replace(unproved, distance=best.distance, bound=best.bound)
        raise
    if comparison.is_exact(estimate):
        overlap, agree = estimate.overlap, not estimate.distance
        verdict = Verdict("different", overlap, None, is_exact=True, tolerance=0.0)
    else:
        overlap, agree = inexact(estimate.overlap), bool(estimate.is_within(tolerance))
        verdict = Verdict("different", overlap, None, is_exact=False, tolerance=tolerance)
    verdict = replace(verdict, distance=estimate.distance, bound=estimate.bound)
    if not estimate.is_sharp:
        verdict = _noting(verdict, f"the distance is an estimate, between {estimate.low:.2g} and {estimate.high:.2g}")
    if agree:
        return replace(verdict, relation="equal" if is_one(overlap, tolerance) else "phase", factor=overlap)
    if comparison.cancellation_as_an_aid().rest.is_small:  # a trace alone gives a poor bound
        verdict = replace(verdict, bound=min(verdict.bound, comparison.by_cancellation.bound))
    if (where := locate(a, b, comparison)) is None:
        verdict = _noting(verdict, "the two do not cancel down to a few gates, so no place is named")
    return replace(verdict, where=where or (None, None))


def _noting(verdict: Verdict, note: str) -> Verdict:
    return replace(verdict, note=f"{verdict.note}; {note}" if verdict.note else note)


def locate(
    a: Circuit, b: Circuit, comparison: Comparison
) -> tuple[Location[Gate] | None, Location[Gate] | None] | None:
    """The first gate of each circuit that alternating cancellation could not undo, or None for its end.

    Cancellation also stops at sound gates, where a compiler has resynthesised much at once. So there is no place
    unless it comes so near from both ends that the fault must lie in the few gates between.
    """
    after_start, core = comparison.after_start, comparison.core
    if core.shared_zeros:  # those would stop the alternating cancellation at the start, wherever the fault is
        after_start = without_common_start(replace(after_start, zeros=after_start.zeros - core.shared_zeros))
        core = without_common_start(replace(core, zeros=core.zeros - core.shared_zeros))
    cancellation = comparison.cancellation_as_an_aid()
    if core is not comparison.core:
        cancellation = AlternatingCancellation(core).finished(as_an_aid=True)
    blamed, undone = _to_blame(cancellation.rest, cancellation.whole_truncation.mean), cancellation.undone
    if not blamed:  # all the difference was dropped on the way, so it starts where dropping did
        blamed, undone = cancellation.strict_rest.parts, cancellation.strict_undone
    elif not (blamed := [part for part in blamed if _is_few_gates(part, len(a.gates) + len(b.gates))]):
        return None
    wires_a = {wire for part in blamed for wire in part.starts}
    wires_b = {wire for part in blamed for wire in part.starts.values()}
    in_a = _first_left(core.a, after_start.a, undone[0], wires_a)
    in_b = _first_left(core.b, after_start.b, undone[1], wires_b)
    return _location(a, in_a), _location(b, in_b)


def _to_blame(rest: CircuitPair, dropped: float) -> list[CircuitPair]:
    distances = [
        estimate_by_matrices(part).distance if part.dense_operations <= costs.NEGLIGIBLE else 1.0 for part in rest.parts
    ]
    least = max(_SHARE_TO_BLAME * max(distances, default=0), dropped)
    return [part for part, distance in zip(rest.parts, distances, strict=True) if distance > least]


def _is_few_gates(part: CircuitPair, in_all: int) -> bool:
    fewer, more = sorted(len(side.positions) - side.positions.count(ADDED) for side in (part.a, part.b))
    is_short = fewer <= _FEW_GATES and more <= max(_FEW_COMPILED_GATES, in_all // 10)
    return is_short and fewer + more <= max(_ALWAYS_FEW, in_all // 2)


def _first_left(core: GateSequence, with_end: GateSequence, undone: set[int], wires: set[int]) -> int | None:
    """On these wires: the first gate of the core that was not undone, or else its last, or else the next after it."""
    in_core, in_all = (
        [
            position
            for gate, position in zip(*sequence, strict=True)
            if position != ADDED and not wires.isdisjoint(gate.qubits)
        ]
        for sequence in (core, with_end)
    )
    left = [position for position in in_core if position not in undone]
    return next(iter(left or in_core[-1:] or in_all), None)


def _location(circuit: Circuit, position: int | None) -> Location[Gate] | None:
    return None if position is None else Location(position, circuit.gates[position], line_of(circuit, position))


def mismatch(of_a: Measurements, of_b: Measurements) -> str | None:
    """Why no matching of the wires can make two sets of measurements the same, if none can."""
    if only := of_a.keys() ^ of_b.keys():
        return f"only {'a' if min(only) in of_a else 'b'} measures into bit {min(only)}"
    first_of_a: dict[int, int] = {}
    first_of_b: dict[int, int] = {}
    for bit in sorted(of_a):
        in_a, in_b = first_of_a.setdefault(of_a[bit], bit), first_of_b.setdefault(of_b[bit], bit)
        if in_a != in_b:
            return (
                f"only {'a' if in_a < in_b else 'b'} measures one qubit into both bit {min(in_a, in_b)} and bit {bit}"
            )
    return None


def is_unseen(pair: CircuitPair, measured: set[int], tolerance: float, budget: float) -> bool:
    """Whether it can be shown, within some operations, that measuring the wires `measured` never tells a from b.

    That is so if W, which is a undone and then b, commutes with Z on each of those wires. Alternating cancellation from
    the start leaves a W of few gates, in small parts.
    """
    cancellation = AlternatingCancellation(_on_all_inputs(pair), both_ends=False).finished()
    truncation, budget = cancellation.whole_truncation, budget - cancellation.operations
    for part in cancellation.rest.parts:
        for wire in measured.intersection(part.starts):
            commuting = AlternatingCancellation(_z_before_and_after(part, wire)).finished()
            budget -= commuting.operations
            if budget < 0 or any(own.dense_operations > costs.NEGLIGIBLE for own in commuting.rest.parts):
                return False
            truncation += commuting.whole_truncation + _with_its_phase(commuting.rest)
            if truncation.mean > allowed_distance(tolerance) or truncation.worst > allowed_bound(tolerance):
                return False
    return truncation.mean <= allowed_distance(tolerance) and truncation.worst <= allowed_bound(tolerance)


def _on_all_inputs(pair: CircuitPair) -> CircuitPair:
    """A state that both circuits work on is left free.

    That asks for more than is needed, but it can go through alternating cancellation.
    """
    return without_common_start(replace(pair, zeros=pair.zeros - pair.shared_zeros))


def _z_before_and_after(part: CircuitPair, wire: int) -> CircuitPair:
    """On the wires of b. W starts from what a puts out, so only the wires that a leaves idle are known to be |0>."""
    gates = inverse(on_qubits(part.a.gates, part.starts)) + part.b.gates
    between = GateSequence(gates, list(range(len(gates))))
    before, after = (GateSequence([Gate("z", (partners[wire],))], [0]) for partners in (part.starts, part.ends))
    same_wires = {partner: partner for partner in part.starts.values()}
    zeros = frozenset(part.starts[own] for own in part.zeros - part.a.wires)
    return CircuitPair(before.then(between), between.then(after), same_wires, same_wires, zeros)


def _with_its_phase(pair: CircuitPair) -> Truncation:
    """How far a small pair is from equal. Here a global phase counts: a sign would mean a flipped bit."""
    truncation, overlap = Truncation(), ONE
    for part in pair.parts:
        estimate = estimate_by_matrices(part)
        truncation += Truncation(estimate.bound, estimate.distance)
        overlap *= estimate.overlap
    by_phase = 2 ** log2_ceiling(overlap - ONE)
    return truncation + Truncation(by_phase, by_phase)
