"""Comparing circuits that measure midway, reset, branch or are noisy, by their Choi states.

Each side acts on halves of Bell pairs, and what it discards is traced out. Two channels are equal just if those two
density matrices are, which the traces of their three products show.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from zxcut.algebra.rounding import ANGLE_ERROR, log2
from zxcut.algebra.scalar import ONE, Scalar, inexact, log2_ceiling, log2_error_of, square_root, widened
from zxcut.calculus.validation import STATES
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.deferred_measurement import DeferredCircuit, defer_measurements, deferred_channel
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Noise, stored_text
from zxcut.circuit.layout import Layout
from zxcut.engine.pathsum.builders import MAX_VARIABLES
from zxcut.engine.pathsum.density_matrix import SUMMED
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.engine.pathsum.signature import without_vanishing_signature
from zxcut.equivalence.distance import MOST_BOUND, allowed_bound, distance_of
from zxcut.equivalence.pair import FREE, Wiring, after_shared_resets, ends_of
from zxcut.equivalence.verdict import Verdict
from zxcut.errors import LimitError
from zxcut.execution.checkpoint import digest
from zxcut.execution.runner import Runner
from zxcut.queries.problems import NoisyProblem
from zxcut.queries.runs import run_problem


class ChoiState(NamedTuple):
    """The state of the `kept` wires after some instructions.

    They are the halves left behind, the outputs, and the bits.
    """

    instructions: list[Gate | Noise]
    initial: str
    kept: list[int]

    @property
    def text(self) -> str:
        """As the name of a stage in a checkpoint spells it."""
        return f"Choi(steps={stored_text(self.instructions)}, initial={self.initial!r}, kept={self.kept!r})"


class _Traces(NamedTuple):
    """tr(a b), tr(a a) and tr(b b). Each is exact, or has its error."""

    ab: Scalar
    aa: Scalar
    bb: Scalar


def compare_channels(runner: Runner, a: Circuit, b: Circuit, wiring: Wiring, tolerance: float) -> Verdict:
    """The verdict on two circuits as channels. If they differ, it also says whether their bits still agree."""
    bits, note = _compared_bits(a, b)
    free = _initial_that_matters(a, b, wiring).count(FREE)
    verdict = _compare_states(runner, *choi_states(a, b, wiring), free, tolerance)
    if not verdict and bits:
        with suppress(LimitError), runner.unreported():  # it is only an aid to the verdict
            of_bits = _compare_states(runner, *choi_states(a, b, wiring, with_qubits=False), free, tolerance)
            verdict = replace(verdict, same_bits=bool(of_bits))
    notes = ["compared as channels", note, "they differ only in what the measurements cannot see" * verdict.same_bits]
    return replace(verdict, note="; ".join(filter(None, notes)))


def choi_states(a: Circuit, b: Circuit, wiring: Wiring, with_qubits: bool = True) -> tuple[ChoiState, ChoiState]:
    """The Choi states of two circuits, on matching wires. Without `with_qubits`, only the bits are kept as outputs."""
    (bits, _), initial = _compared_bits(a, b), _initial_that_matters(a, b, wiring)
    return (
        _choi(deferred_channel(a), wiring.of_a, initial, bits, with_qubits),
        _choi(deferred_channel(b), _following_measurements(a, b, wiring), initial, bits, with_qubits),
    )


class _TraceOfProduct(NoisyProblem):
    def path_sum(self, snapping: AngleSnapping, most_variables: int = MAX_VARIABLES) -> PathSum:
        return without_vanishing_signature(super().path_sum(snapping, most_variables))


def trace_of_product(first: ChoiState, second: ChoiState, snaps_angles: bool = False) -> NoisyProblem:
    """The problem of the trace of the product of two density matrices."""
    shift, initial = len(first.initial), first.initial + second.initial
    moved = [
        instruction._replace(qubits=tuple(shift + wire for wire in instruction.qubits))
        for instruction in second.instructions
    ]
    crossed = [(own, shift + other) for own, other in zip(first.kept, second.kept, strict=True)]
    return _TraceOfProduct(first.instructions + moved, initial, SUMMED * len(initial), crossed, snaps_angles)


def _compared_bits(a: Circuit, b: Circuit) -> tuple[list[int], str]:
    """A bit that the other side does not have is scratch, and so is every bit if the other side writes none."""
    sides = defer_measurements(a), defer_measurements(b)
    count = min(a.num_bits, b.num_bits) if all(side.bits for side in sides) else 0
    written = sides[0].bits.keys() | sides[1].bits.keys()
    compared = sorted(bit for bit in written if bit < count)
    if len(compared) == len(written):
        return compared, ""
    owner = "a" if max(written) in sides[0].bits else "b"
    return compared, f"the bits from {count} on, which only {owner} writes, were left out"


def _following_measurements(a: Circuit, b: Circuit, wiring: Wiring) -> Layout:
    """That of b, where each qubit that is measured last ends on the wire that is measured into its bit."""
    ends = ends_of(a, b, wiring)
    outputs = tuple(ends[wire] for wire in wiring.of_a.outputs)
    return Layout(wiring.of_b.inputs, outputs) if all(wire < b.num_qubits for wire in outputs) else wiring.of_b


def _initial_that_matters(a: Circuit, b: Circuit, wiring: Wiring) -> str:
    """An input that both sides reset at once might as well be 0, whatever it is."""
    return after_shared_resets(a, b, wiring, overridden=STATES + FREE).initial


def _choi(side: DeferredCircuit, layout: Layout, initial: str, bits: list[int], with_qubits: bool) -> ChoiState:
    given = dict(zip(layout.inputs, initial, strict=True))
    free = [wire for wire, state in given.items() if state == FREE]
    halves = list(range(side.wires, side.wires + len(free)))
    # A copy of a bit is classical, since the wire that it came from is traced out.
    copies = list(range(side.wires + len(free), side.wires + len(free) + len(bits)))
    pairing = [Gate("x", pair, (), "1") for pair in zip(halves, free, strict=True)]
    copying = [
        Gate("x", (side.bits[bit], copy), (), "1") for bit, copy in zip(bits, copies, strict=True) if bit in side.bits
    ]
    states = side.spread(given, "0").replace(FREE, "0") + "+" * len(free) + "0" * len(bits)
    outputs = [side.qubits[qubit] for qubit in layout.outputs if with_qubits]
    return ChoiState([*pairing, *side.instructions, *copying], states, halves + outputs + copies)


def _compare_states(runner: Runner, a: ChoiState, b: ChoiState, free: int, tolerance: float) -> Verdict:
    if a == b:
        exact = runner.settings.exact
        return Verdict("equal", ONE, ONE, is_exact=exact, tolerance=0.0 if exact else tolerance)
    gates = (instruction for instruction in a.instructions + b.instructions if isinstance(instruction, Gate))
    has_floats = any(isinstance(phase, float) for gate in gates for phase in gate.phases)
    traces, dropped = _traces(runner, a, b, has_floats)
    came_out_exact = all(trace.is_exact for trace in traces)
    is_exact = came_out_exact and runner.settings.exact and not has_floats
    # If all floats cancelled, what is left is judged exactly, so that they hide no rare fault.
    agree = traces.ab == traces.aa == traces.bb if came_out_exact else _are_close(traces, tolerance)
    # No angle moves a channel by more than twice itself.
    bound = min(_diamond_bound(traces, free, len(a.kept)) + 2 * dropped, MOST_BOUND)
    if agree and not came_out_exact and bound > allowed_bound(tolerance):
        raise LimitError(
            "as channels the two agree on average, but with floats on so many wires that does not rule out a rare "
            f"fault: the bound on any input is {bound:.2g}. Compare them on some inputs, with initial, or in parts"
        )
    ab, aa, bb = traces
    overlap = ab / (aa if aa == bb else square_root(aa * bb))
    distance = 0.0 if agree and came_out_exact else distance_of(overlap) or math.ulp(0) * (not agree)
    if not is_exact:
        overlap = widened(inexact(overlap), log2(2 * dropped) - log2_ceiling(aa * bb) / 2)
    relation, factor = ("equal", ONE) if agree else ("different", None)
    return Verdict(relation, overlap, factor, is_exact, 0.0 if is_exact else tolerance, distance=distance, bound=bound)


def _traces(runner: Runner, a: ChoiState, b: ChoiState, has_floats: bool) -> tuple[_Traces, float]:
    """Also returns how far, in all, the angles that they hold for are from the true ones."""
    values, dropped, resources = [], 0.0, replace(runner.resources, sharp=True)
    for number, (first, second) in enumerate(((a, b), (a, a), (b, b))):
        problem = trace_of_product(first, second, snaps_angles=has_floats)
        with runner.part(number, 3):
            # A checkpoint's fingerprint leaves out the layouts that circuits bring, so the stage's name has them.
            stage = f"channels {number} {digest(f'({first.text}, {second.text})')}"
            plan = partial(problem.plan, runner.settings.strategy, resources)
            planned, total = run_problem(runner, stage, problem, plan)
        values.append(total.value.real)
        dropped += planned.dropped + ANGLE_ERROR * has_floats
    return _Traces(*values), dropped


def _are_close(traces: _Traces, tolerance: float) -> bool:
    """A trace is the square of an overlap, so it has twice the tolerance."""
    gaps = traces.aa - traces.ab, traces.bb - traces.ab
    allowed = log2(2 * tolerance) + log2_ceiling(traces.aa)
    return all(log2_ceiling(gap) <= max(allowed, log2_error_of(gap) + 1) for gap in gaps)


def _diamond_bound(traces: _Traces, free: int, kept: int) -> float:
    """On the trace norm of the difference of the two outputs, for any input, entangled or not."""
    ab, aa, bb = traces
    # The trace norm is at most the Frobenius norm times the root of the dimension, and an input gains at most 2^free.
    exponent = free + (kept + log2_ceiling(aa + bb - 2 * ab)) / 2
    if any(purity.is_exact and purity == ONE for purity in (aa, bb)):
        # Beside an isometry, no input loses more fidelity than 2^free times what the Bell pairs lose.
        exponent = min(exponent, 1 + (free + log2_ceiling(ONE - ab)) / 2)
    return 0.0 if exponent == -math.inf else max(math.nextafter(2 ** min(exponent, 1), math.inf), math.ulp(0))
