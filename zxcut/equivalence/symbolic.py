"""Equivalence for all values of some symbols.

The inner products of the two sides are sums of exponentials of the real symbols, and `Judge` tests identities among
those exactly. Boolean symbols are taken as further wires, or case by case.
"""

import itertools
import math
import random
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from zxcut import costs
from zxcut.algebra.exponentials import Exponentials
from zxcut.algebra.phase import EIGHTHS, ZERO_PHASE, Phase, wrapped
from zxcut.algebra.rounding import log2
from zxcut.algebra.scalar import ONE, ZERO, Scalar, inexact, is_close, log2_ceiling, scaled
from zxcut.algebra.symbols import Expression, Symbol, Value, Variable, as_bind_takes, symbol_of, symbols_in
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import X
from zxcut.circuit.circuit import Circuit, instructions_of, view_of
from zxcut.circuit.diagrams import with_bits_as_inputs
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import flattened
from zxcut.circuit.qasm_writer import escaped_name
from zxcut.engine.methods.components import job_of_components
from zxcut.engine.methods.cuts import SymbolicExpansion
from zxcut.engine.pathsum.builders import diagram_path_sum
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.equivalence.channels import choi_states, trace_of_product
from zxcut.equivalence.circuits import mismatch
from zxcut.equivalence.diagrams import inner_product, wired_diagrams
from zxcut.equivalence.miter import Miter
from zxcut.equivalence.pair import Side, Wiring, needs_channels, pair_of, wiring_of
from zxcut.equivalence.verdict import Verdict, Witness
from zxcut.errors import LimitError
from zxcut.execution.checkpoint import digest
from zxcut.execution.runner import Runner
from zxcut.execution.strategies import AUTO

Values = dict[Variable, Value]

# Values are tried as multiples of pi over each of these in turn, so that the first to show a difference are simple.
_DENOMINATORS, _TRIES_EACH = (1, 2, 4, 8, 16, 4096), 8
# Values that give this share of the largest difference possible will do.
_CLEAR_DIFFERENCE = 1e-3

Named = dict[str, Phase]
# The ordinary verdict on the two, with these values bound.
AtValues = Callable[[Named], Verdict]

# With more Boolean symbols than the first they are tried as wires, and with more than the second not every case is.
_FEW_BITS, _MAX_BITS = 2, 12
# Up to this many symbolic phases are expanded quickly enough as they are.
_FEW_PHASES = 4
# Values are drawn from the multiples of pi over each of these.
_PROBES = (4, 4096, 4096)
_RELATIONS = ("equal", "phase", "scalar", "different")


class Products(NamedTuple):
    """<a, b>, <a, a> and <b, b>."""

    ab: Exponentials
    aa: Exponentials
    bb: Exponentials

    def at(self, values: Values) -> "Products":
        return Products(*(own.at(values) for own in self))

    def mean(self) -> "Products":
        return Products(*(own.mean() for own in self))


class Finding(NamedTuple):
    """b is a times `factor` e^(i pi `phase`), where that is known. `values` show a difference."""

    relation: str
    factor: Scalar | None = None
    phase: Expression | None = None
    values: Values | None = None
    may_vanish: bool = False  # whether one side may be zero at values where the other is not


class Judge:
    """Decides how two maps relate for all values of their real symbols, from their three inner products.

    With `only_equal`, a factor is a difference like any other. With `b_may_vanish`, the factor may be zero. `tolerance`
    is for inexact products.
    """

    def __init__(
        self, products: Products, tolerance: float, only_equal: bool = False, b_may_vanish: bool = False
    ) -> None:
        self._products, self._only_equal, self._b_may_vanish = products, only_equal, b_may_vanish
        self._log2_size = max(log2_ceiling(own.constant) for own in (products.aa, products.bb))
        self._tolerance, self._log2_tolerance = tolerance, log2(2 * tolerance)

    def by_means(self) -> Finding | None:
        """The mean over all values is an inner product too, and shows whether one factor serves for all of them."""
        means = ab, aa, bb = self._products.mean()
        if self._is_zero(aa - ab) and self._is_zero(bb - ab):
            return Finding("equal", ONE if aa.constant else None)
        if self._only_equal or not self._are_parallel(means):
            return None
        return Finding("phase" if self._is_zero(aa - bb) else "scalar", ab.constant / aa.constant)

    def finding(self) -> Finding:
        if (found := self.by_means() or self._by_one_exponential()) is not None:
            return found
        if self._b_may_vanish and self._products.bb.is_zero():
            return Finding("scalar", ZERO, may_vanish=True)
        tried = []
        for values in _some_values(self._products):
            if (gap := self._gap(self._products.at(values))) >= _CLEAR_DIFFERENCE:
                return Finding("different", values=values)
            tried.append((gap, values))
        gap, values = max(tried, key=lambda own: own[0])
        if gap or self._only_equal or not self._are_parallel(self._products):
            return Finding("different", values=values)
        keeps_norm = self._is_zero(self._products.aa - self._products.bb)
        return Finding("phase" if keeps_norm else "scalar", may_vanish=not keeps_norm)

    def _by_one_exponential(self) -> Finding | None:
        """If b is a times c e^(i phase), that is the phase of the largest term of <a, b>, as 0 is that of <a, a>."""
        ab, aa, bb = self._products
        sizes = {phase: log2_ceiling(own) for phase, own in ab.coefficients().items()}
        if self._only_equal or (phase := max(sizes, key=sizes.__getitem__, default=None)) is None:
            return None
        turned = Judge(Products(ab.times(ONE, -phase), aa, bb), self._tolerance).by_means()
        return turned and turned._replace(relation=turned.relation.replace("equal", "phase"), phase=phase)

    def _is_zero(self, value: Exponentials) -> bool:
        return value.is_zero(self._log2_tolerance + self._log2_size)

    def _are_parallel(self, products: Products) -> bool:
        """Equality in Cauchy-Schwarz, where neither is zero."""
        ab, aa, bb = products
        if aa.is_zero() or bb.is_zero():
            return False
        size = log2_ceiling(aa.constant * bb.constant)
        return (aa * bb - ab * ab.conjugate()).is_zero(self._log2_tolerance + size)

    def _gap(self, at_values: Products) -> float:
        """From 0, where the two are not different at some values, to about 1."""
        ab, aa, bb = at_values
        if self._is_zero(aa - ab) and self._is_zero(bb - ab):
            return 0
        if self._only_equal:
            share = (aa + bb - ab - ab).constant / (aa + bb).constant
        elif aa.is_zero() or bb.is_zero():
            return 0 if self._b_may_vanish and bb.is_zero() else 1
        elif self._are_parallel(at_values):
            return 0
        else:
            share = (aa * bb - ab * ab.conjugate()).constant / (aa * bb).constant
        return max(2 ** log2_ceiling(share), math.ulp(0))


def _some_values(products: Products) -> Iterator[Values]:
    """The last are spread over the longest period of each symbol, which a small coefficient makes long."""
    periods: dict[Variable, Fraction] = {}
    for phase in (phase for own in products for phase, _ in own.terms if phase is not None):
        for monomial, coefficient in phase.terms.items():
            for variable in monomial:
                periods[variable] = max(periods.get(variable, Fraction(1)), 1 / abs(coefficient))
    rng, variables = random.Random(0), sorted(periods)
    for denominator in _DENOMINATORS:
        for _ in range(_TRIES_EACH):
            yield {own: Fraction(rng.randrange(2 * denominator), denominator) for own in variables}
    for _ in range(_TRIES_EACH):
        yield {own: periods[own] * Fraction(rng.randrange(2**40), 2**39) for own in variables}


def exported_names(a: Side, b: Side) -> dict[str, str]:
    """For each symbol that only b has, one that only a has, where one name is how OpenQASM writes the other."""
    of_a, of_b = ({symbol.name for symbol in side.symbols} for side in (a, b))
    only_a, only_b = of_a - of_b, of_b - of_a
    pairs = [(escaped_name(name), name) for name in only_a if escaped_name(name) in only_b]
    pairs += [(name, escaped_name(name)) for name in only_b if escaped_name(name) in only_a]
    uses = Counter(name for pair in pairs for name in pair)
    return {in_b: in_a for in_b, in_a in sorted(pairs) if uses[in_b] == uses[in_a] == 1}


def renamed(side: Side, names: dict[str, str]) -> Side:
    """With other names for some of its symbols."""
    variables = (symbol.variables.pop() for symbol in side.symbols if symbol.name in names)
    return side.bind({own.name: symbol_of(own._replace(name=names[own.name])) for own in variables})


def with_both_names(verdict: Verdict, names: dict[str, str]) -> Verdict:
    """The verdict once b's symbols were `renamed`, with values that can be bound to b as it was given."""
    in_b, in_a = next(iter(names.items()))
    note = f"b's {in_b} was taken for a's {in_a}{', and so on' * (len(names) > 1)}"
    if (witness := verdict.witness) is not None and witness.values:
        values = {**witness.values, **{own: witness.values[other] for own, other in names.items()}}
        verdict = replace(verdict, witness=replace(witness, values=values))
    return replace(verdict, note="; ".join(filter(None, (verdict.note, note))))


def compare_for_all_values(runner: Runner, a: Side, b: Side, wiring: Wiring, tolerance: float, at: AtValues) -> Verdict:
    """The verdict on two sides with symbols: a proof for all values, or values at which they differ."""
    prover = _Prover(runner, a, b, wiring, tolerance)
    if isinstance(a, Circuit) and isinstance(b, Circuit) and not prover.as_channels:
        if view_of(a).measured and view_of(b).measured and mismatch(a.measurements, b.measurements):
            return _shown_at(as_bind_takes(prover.symbols, prover.zeros), at)
        prover.wiring = pair_of(a, b, wiring)[1]
    try:
        finding = prover.with_shared_phases_opened() or prover.finding(costs.QUICK_SYMBOLIC_CUTS)
    except LimitError:
        finding = None
    # A difference mostly shows at any values. And floats, which agree only on average, must hide no rare fault.
    if finding is None or (not prover.is_exact and finding.relation != "different"):
        for values in _probes(prover.symbols):
            if (verdict := at(values)).relation == "different":
                return _with_values(verdict, values)
    if finding is None:
        try:
            finding = prover.finding(math.inf if runner.settings.force else costs.MAX_SYMBOLIC_CUTS)
        except LimitError as error:
            raise LimitError(
                f"the two agree at the values that were tried, but that is no proof, and {error}"
            ) from None
    return _verdict(finding, prover, tolerance, at)


def as_multiple_for_all_values(runner: Runner, a: Diagram, b: Diagram, tolerance: float) -> tuple[Finding, bool]:
    """Whether b is a multiple of a, which at some values may be zero times it; and whether the finding is exact."""
    prover = _Prover(runner, a, b, wiring_of(a, b, None, None, None), tolerance, b_may_vanish=True)
    most_cuts = math.inf if runner.settings.force else costs.MAX_SYMBOLIC_CUTS
    return prover.with_shared_phases_opened() or prover.finding(most_cuts), prover.is_exact


class _Prover:
    """`is_exact` says whether all that it has found so far is."""

    def __init__(
        self, runner: Runner, a: Side, b: Side, wiring: Wiring, tolerance: float, b_may_vanish: bool = False
    ) -> None:
        self._b_may_vanish = b_may_vanish
        self._runner, self._sides, self.wiring, self._tolerance = runner, (a, b), wiring, tolerance
        self.symbols = symbols_in((*a.symbols, *b.symbols))
        self._bits = [symbol for symbol in self.symbols if symbol.boolean]
        self.zeros: Named = {symbol.name: ZERO_PHASE for symbol in self.symbols}
        self.is_exact = runner.settings.exact and not any(map(_has_floats, (a, b)))
        self.as_channels = needs_channels(a, b, wiring)

    def finding(self, most_cuts: float) -> Finding:
        expansion, bits = SymbolicExpansion(self._value_of, self.is_exact, most_cuts), self._bits
        if len(bits) > _FEW_BITS and not self.as_channels:
            first, second = (with_bits_as_inputs(own, bits) for own in wired_diagrams(*self._sides, self.wiring))
            if (found := self._judge(expansion, self._path_sums(first, second)).by_means()) is not None:
                return found
        findings = []
        for case in _cases(bits, self._runner.settings.force):
            found = self._judge(expansion, self._path_sums_at(case)).finding()
            if found.values is not None:
                return found._replace(values=found.values | {own.variables.pop(): case[own.name] for own in bits})
            findings.append(found)
        return _of_all_cases(findings, bits, self._tolerance)

    def with_shared_phases_opened(self) -> Finding | None:
        """Cancel the symbolic phases that two diagrams have in common, before anything is expanded.

        Such a phase becomes an open leg of its spider on both sides. If the two then agree, they do so whatever is
        plugged into those legs. If they do not, that shows nothing.
        """
        if not any(isinstance(side, Diagram) for side in self._sides):
            return None
        first, second = wired_diagrams(*self._sides, self.wiring)
        if _open_shared_phases(first, second) <= _FEW_PHASES:
            return None
        first, second = (with_bits_as_inputs(own, self._bits) for own in (first, second))
        pairs, was_exact = ((first, second), (first, first), (second, second)), self.is_exact
        with suppress(LimitError):
            path_sums = [diagram_path_sum(inner_product(*pair)) for pair in pairs]
            expansion = SymbolicExpansion(self._value_of, self.is_exact, costs.QUICK_SYMBOLIC_CUTS)
            if (found := self._judge(expansion, path_sums).by_means()) is not None:
                return found
        self.is_exact = was_exact
        return None

    def _path_sums_at(self, case: Named) -> list[PathSum]:
        a, b = (side.bind(case) if case else side for side in self._sides)
        if not (isinstance(a, Circuit) and isinstance(b, Circuit)):
            return self._path_sums(*wired_diagrams(a, b, self.wiring))
        if not self.as_channels:  # built in step, their phases cancel as they come; and each has the norm 1
            miter = Miter(pair_of(a, b, self.wiring)[0], snaps_angles=False)
            return [miter.path_sum(AngleSnapping.ROUNDING), PathSum(), PathSum()]
        x, y = choi_states(a, b, self.wiring)
        if x == y:  # any three equal numbers say so
            return [PathSum() for _ in range(3)]
        return [trace_of_product(*pair).path_sum(AngleSnapping.ROUNDING) for pair in ((x, y), (x, x), (y, y))]

    def _path_sums(self, first: Diagram, second: Diagram) -> list[PathSum]:
        path_sums = [diagram_path_sum(inner_product(first, second))]
        for side, diagram in zip(self._sides, (first, second), strict=True):
            # The norm of a circuit is that of any isometry.
            known = PathSum()
            known.sqrt2_power = 2 * len(diagram.inputs)
            path_sums.append(known if isinstance(side, Circuit) else diagram_path_sum(inner_product(diagram, diagram)))
        return path_sums

    def _judge(self, expansion: SymbolicExpansion, path_sums: list[PathSum]) -> Judge:
        products = Products(*map(expansion.expand, path_sums))
        self.is_exact &= all(own.is_exact for own in products)
        if not self.is_exact:
            products = Products(*(Exponentials((phase, inexact(x)) for phase, x in own.items()) for own in products))
        return Judge(products, self._tolerance, only_equal=self.as_channels, b_may_vanish=self._b_may_vanish)

    def _value_of(self, path_sum: PathSum) -> Scalar:
        scalar, parts = path_sum.components()
        if not parts:
            return scalar
        runner = self._runner
        stage = f"term {digest(path_sum.record())}"
        with runner.unreported():
            return runner.run(stage, lambda: job_of_components(scalar, parts, AUTO, runner.resources))[1].value


def _open_shared_phases(first: Diagram, second: Diagram) -> int:
    """Pair off, in order, the spiders whose phases have the same real symbols. Returns how many pairs there are."""
    holders: tuple[dict[Expression, list[int]], ...] = ({}, {})
    for diagram, spiders_with in zip((first, second), holders, strict=True):
        for spider in diagram.spiders():
            phase = diagram.phase(spider)
            if isinstance(phase, Expression) and not all(variable.boolean for variable in phase.variables):
                spiders_with.setdefault(phase.varying, []).append(spider)
    count = 0
    for varying, spiders in holders[0].items():
        for pair in zip(spiders, holders[1].get(varying, ()), strict=False):
            count += 1
            for diagram, spider in zip((first, second), pair, strict=True):
                diagram.add_phase(spider, -varying)
                diagram.connect(spider, diagram.add_input(), hadamard=diagram.kind(spider) == X)
    return count


def _has_floats(side: Side) -> bool:
    if isinstance(side, Diagram):
        phases = [*map(side.phase, side.spiders()), ZERO_PHASE if side.scalar.is_exact else 0.0]
    else:
        phases = [
            phase
            for instruction in flattened(instructions_of(side))
            if isinstance(instruction, Gate)
            for phase in instruction.phases
        ]
    return any(isinstance(own, float) or (isinstance(own, Expression) and not own.is_exact) for own in phases)


def _cases(bits: list[Symbol], forced: bool) -> Iterator[Named]:
    names = [symbol.name for symbol in bits]
    if len(bits) > _MAX_BITS and not forced:
        raise LimitError(f"their factor may depend on {len(bits)} Boolean symbols, which is too many cases to try")
    for values in itertools.product((ZERO_PHASE, Fraction(1)), repeat=len(bits)):
        yield dict(zip(names, values, strict=True))


def _probes(symbols: tuple[Symbol, ...]) -> Iterator[Named]:
    rng = random.Random(0)
    for denominator in _PROBES:
        phases = {
            own.name: Fraction(rng.randrange(2))
            if own.boolean
            else Fraction(rng.randrange(2 * denominator), denominator)
            for own in symbols
        }
        yield as_bind_takes(symbols, phases)


def _of_all_cases(findings: list[Finding], bits: list[Symbol], tolerance: float) -> Finding:
    """One finding from those of `_cases`. A case in which both are zero fits any factor."""
    telling = [own for own in findings if own != Finding("equal")] or [Finding("equal", ONE)]
    worst = max(telling, key=lambda own: _RELATIONS.index(own.relation))
    general = Finding(worst.relation, may_vanish=any(own.may_vanish for own in telling))
    if (factor := telling[0].factor) is None:
        return general
    phases = []
    for own in findings:
        eighths = 0 if own == Finding("equal") else _eighths_between(factor, own.factor, tolerance)
        if eighths is None:
            return general
        phases.append((own.phase or ZERO_PHASE) + EIGHTHS[eighths])
    if all(
        own.phase == worst.phase and own.factor is not None and is_close(own.factor, factor, tolerance)
        for own in telling
    ):
        return worst
    phase = _interpolated(phases, bits)
    return Finding(worst.relation, factor, phase) if isinstance(phase, Expression) else general


def _eighths_between(first: Scalar, second: Scalar | None, tolerance: float) -> int | None:
    turned = (
        eighths for eighths in range(8) if second is not None and is_close(scaled(first, 0, eighths), second, tolerance)
    )
    return next(turned, None)


def _interpolated(phases: list[Phase], bits: list[Symbol]) -> Phase:
    """The polynomial that is each of these phases in its case."""
    if not bits:
        return phases[0]
    half = len(phases) // 2
    at_zero, at_one = _interpolated(phases[:half], bits[1:]), _interpolated(phases[half:], bits[1:])
    return wrapped(at_zero + bits[0] * (at_one - at_zero))


def _verdict(finding: Finding, prover: _Prover, tolerance: float, at: AtValues) -> Verdict:
    is_exact, tolerance = prover.is_exact, 0.0 if prover.is_exact else tolerance
    if finding.values is not None:
        phases = prover.zeros | {own.name: value for own, value in finding.values.items()}
        verdict = _shown_at(as_bind_takes(prover.symbols, phases), at)
        return replace(verdict, is_exact=is_exact, tolerance=tolerance)
    names = ", ".join(symbol.name for symbol in prover.symbols)
    note, factor = f"for all values of {names}" if len(prover.symbols) <= 8 else "for all values", finding.factor
    if finding.phase is not None:
        note, factor = f"{note}, the factor is {'' if factor == ONE else f'({factor}) '}exp(iπ({finding.phase}))", None
        note += ", with the parameters in multiples of π" * any(symbol.radians for symbol in prover.symbols)
    elif factor is None:
        note += ", with a factor that depends on them" + ", wherever neither side is zero" * finding.may_vanish
    overlap = ONE if finding.factor is None else finding.factor / abs(finding.factor)
    bound = math.inf if finding.relation == "scalar" else 0.0
    return Verdict(finding.relation, overlap, factor, is_exact, tolerance, bound=bound, note=note)


def _shown_at(values: Named, at: AtValues) -> Verdict:
    """The difference has been proved, though a comparison in floats may be too coarse to see it."""
    try:
        verdict = at(values)
    except LimitError:
        verdict = Verdict("different", ZERO, None, False, 0.0, bound=math.inf, note="the distance was not found")
    return _with_values(replace(verdict, relation="different", factor=None), values)


def _with_values(verdict: Verdict, values: Named) -> Verdict:
    return replace(verdict, witness=replace(verdict.witness or Witness("", "", ZERO, ZERO), values=values))
