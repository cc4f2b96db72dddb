"""Comparing where a side is a diagram, which need not be unitary, by three inner products."""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from zxcut import costs
from zxcut.algebra.rounding import ANGLE_ERROR, log2
from zxcut.algebra.scalar import ONE, ZERO, Scalar, inexact, is_close, log2_ceiling, log2_error_of, square_root, widened
from zxcut.calculus.diagram import Diagram, checked_copy, closed_by_trace
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.layout import Layout, with_spares
from zxcut.equivalence.distance import distance_of
from zxcut.equivalence.miter import resources_for
from zxcut.equivalence.pair import FREE, Side, Wiring
from zxcut.equivalence.verdict import Verdict
from zxcut.execution.runner import Runner
from zxcut.queries.problems import DiagramProblem, wire_counts
from zxcut.queries.runs import run_problem

_MAX_FLOAT_EXPONENT = 1023


def compare_diagrams(runner: Runner, a: Side, b: Side, wiring: Wiring, tolerance: float) -> tuple[Verdict, float]:
    """The verdict on two sides of which one or both are diagrams, and the operations that it took."""
    products = _inner_products(runner, a, b, wiring)
    ab, aa, bb = products.ab, products.aa, products.bb
    came_out_exact = all(value.is_exact for value in (ab, aa, bb))
    # If all floats cancelled, what is left is judged exactly, so that they hide no rare fault.
    differs = came_out_exact and ab * ab.conjugate() != aa * bb
    is_exact = came_out_exact and runner.settings.exact and not products.has_floats
    if is_exact:
        tolerance = 0.0
    else:
        ab, aa, bb = (widened(inexact(own), log2(products.dropped) + log2_ceiling(own)) for own in (ab, aa, bb))
    relation, overlap, factor = _judge(ab, aa, bb, tolerance)
    distance = 0.0 if came_out_exact and relation != "different" else distance_of(overlap)
    if differs:
        relation, factor, distance = "different", None, distance or math.ulp(0)
    verdict = Verdict(
        relation, overlap, factor, is_exact, tolerance, distance=distance, bound=_frobenius_distance(ab, aa, bb)
    )
    return verdict, products.operations


class _Products(NamedTuple):
    """<a, b>, <a, a> and <b, b>, for angles that are within `dropped` radians of the true ones."""

    ab: Scalar
    aa: Scalar
    bb: Scalar
    has_floats: bool
    dropped: float
    operations: float


def _inner_products(runner: Runner, a: Side, b: Side, wiring: Wiring) -> _Products:
    first, second = wired_diagrams(a, b, wiring)
    has_floats = _has_floats(first) or _has_floats(second)
    # The keys name the stages of a checkpoint. The norm of a circuit is that of any isometry, but for any rounding.
    values = dict.fromkeys(("aa", "bb"), Scalar.sqrt2(2 * len(first.inputs)))
    to_compute = {"ab": (first, second)}
    for key, diagram, side in (("aa", first, a), ("bb", second, b)):
        if isinstance(side, Diagram) or not diagram.scalar.is_exact:
            diagram.scalar = _as_exact(diagram.scalar)
            to_compute[key] = diagram, diagram

    resources, operations, dropped = resources_for(runner, len(first.inputs)), 0.0, 0.0
    for number, (key, (left, right)) in enumerate(to_compute.items()):
        closed = inner_product(left, right)
        operations += costs.BUILT_PRIMITIVE * len(closed.graph)
        problem = DiagramProblem(closed, snaps_angles=has_floats)
        with runner.part(number, len(to_compute)):
            plan = partial(problem.plan, runner.settings.strategy, resources)
            planned, total = run_problem(runner, key + _suffix(a, b, wiring), problem, plan)
        values[key] = total.value
        operations += total.operations
        dropped += planned.dropped + ANGLE_ERROR
    return _Products(values["ab"], abs(values["aa"]), abs(values["bb"]), has_floats, dropped, operations)


def _suffix(a: Side, b: Side, wiring: Wiring) -> str:
    """A checkpoint's fingerprint leaves out the layouts that circuits bring, so the names of its stages have them."""
    return "" if wire_counts(a) == wire_counts(b) else f" {wiring.of_a[:2]} {wiring.of_b[:2]}"


def wired_diagrams(a: Side, b: Side, wiring: Wiring) -> tuple[Diagram, Diagram]:
    """New diagrams whose wires match in order."""
    spares = max(wire_counts(side)[1] - len(wiring.of_a.outputs) for side in (a, b))
    return _wired(a, wiring.of_a, wiring.initial, spares), _wired(b, wiring.of_b, wiring.initial, spares)


def inner_product(left: Diagram, right: Diagram) -> Diagram:
    """The closed diagram of Tr(left† right)."""
    return closed_by_trace(right.compose(left.adjoint()))


def _wired(side: Side, layout: Layout, initial: str, spares: int) -> Diagram:
    """With its qubits in order, and then `spares` more outputs: its own spare wires, and states |0>."""
    diagram = side.to_diagram() if isinstance(side, Circuit) else checked_copy(side)
    inputs, outputs = diagram.inputs, diagram.outputs
    diagram.inputs = [inputs[wire] for wire in with_spares(layout.inputs, len(inputs))]
    diagram.outputs = [outputs[wire] for wire in with_spares(layout.outputs, len(outputs))]
    if missing := len(layout.outputs) + spares - len(outputs):
        diagram = diagram.tensor(Circuit(missing).to_diagram())
    states = initial.ljust(len(diagram.inputs), "0")
    return diagram if set(states) <= {FREE} else diagram.plug(states)


def _has_floats(diagram: Diagram) -> bool:
    return not diagram.scalar.is_exact or any(isinstance(diagram.phase(spider), float) for spider in diagram.spiders())


def _as_exact(scalar: Scalar) -> Scalar:
    """A float is a dyadic fraction."""
    if scalar.is_exact:
        return scalar
    mantissa, exponent = scalar.frexp()
    real, imaginary = Scalar(Fraction(mantissa.real)), Scalar(Fraction(mantissa.imag))
    return (real + imaginary * Scalar.phase(Fraction(1, 2))) * Scalar.sqrt2(2 * exponent)


def _judge(ab: Scalar, aa: Scalar, bb: Scalar, tolerance: float) -> tuple[str, Scalar, Scalar | None]:
    """The relation, the overlap and the factor. A square has twice the relative error, so twice the tolerance."""
    if not aa and not bb:
        return "equal", ONE, ONE
    if not aa or not bb:
        return "different", ZERO, None
    overlap = ab / (aa if aa == bb else square_root(aa * bb))
    if not is_close(ab * ab.conjugate(), aa * bb, 2 * tolerance):  # equality in Cauchy-Schwarz
        return "different", overlap, None
    if is_close(ab, aa, tolerance):
        return "equal", overlap, ab / aa
    same_norm = is_close(aa, bb, 2 * tolerance)
    return "phase" if same_norm else "scalar", overlap, ab / aa


def _frobenius_distance(ab: Scalar, aa: Scalar, bb: Scalar) -> float:
    """At the best global phase, and rounded up into the range of floats. It bounds the operator norm."""
    total = aa + bb
    if not total:
        return 0.0
    # aa + bb - 2 |ab|, with the root that may be inexact kept out of the difference.
    square = (total * total - 4 * ab * ab.conjugate()) / (total + 2 * abs(ab))
    if not square and log2_error_of(square) == -math.inf:
        return 0.0
    exponent = log2_ceiling(square) / 2
    return math.inf if exponent > _MAX_FLOAT_EXPONENT else max(math.nextafter(2**exponent, math.inf), math.ulp(0))
