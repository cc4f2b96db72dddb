"""`prove_rule` and `load_rule`: a rewrite rule from two diagrams, once one is proved to be a multiple of the other."""

import random
from contextlib import suppress
from fractions import Fraction
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.congruences import Values, value_at
from zxcut.algebra.phase import ZERO_PHASE
from zxcut.algebra.scalar import ONE, ZERO, holds_to, inexact
from zxcut.algebra.symbols import as_bind_takes, symbols_in
from zxcut.calculus.diagram import Diagram, checked_copy
from zxcut.calculus.rules.rule import Rule
from zxcut.calculus.rules.subgraph_rule import Factor, SubgraphRule, check_matchable
from zxcut.equivalence.diagrams import inner_product
from zxcut.equivalence.symbolic import Finding, as_multiple_for_all_values
from zxcut.errors import FormatError, LimitError, RangeError, ZxcutError, errors_naming, quoted
from zxcut.execution.options import RunOptions, Settings, takes_run_options
from zxcut.files import PathLike
from zxcut.formats.documents import json_in, load_text
from zxcut.formats.pyzx.zxlive import claims_of
from zxcut.queries.amplitudes import evaluate
from zxcut.queries.problems import wire_counts
from zxcut.queries.runs import open_runner

# For a proof in floats. It compares squared norms, and so sees a fault of only the square root of this. The dense
# matrices are therefore compared too, at some values, and must agree to `_DENSE_TOLERANCE`.
_TOLERANCE, _DENSE_TOLERANCE, _DENSE_TRIES = 1e-14, 1e-13, 4
# A norm that is divided by must hold so many bits.
_BITS_OF_A_DIVISOR = 40
_MAX_WIRES_SHOWN = 16
_MAX_FACTORS_KEPT = 4096


@takes_run_options
def prove_rule(name: str, lhs: Diagram, rhs: Diagram, **options: Unpack[RunOptions]) -> Rule:
    """Make a rewrite rule from two diagrams, after proving it for all values of their symbols.

    The proof is that the left side is a multiple of the right. The rule puts that factor into the scalar, so the
    scalars of the two sides need not be right, and the factor may depend on the symbols.

    The rule matches spiders that have the colours, the edges and the numbers of legs of the left side. A plain open
    wire matches a leg of either type. The symbols take the values that make the phases agree modulo 2 pi, and those
    may hold a diagram's own symbols. A symbol that this leaves free is 0. The rule does not match where the right side
    is zero and the left is not, nor where the factor is left depending on a diagram's symbols by more than a phase.

    Parameters
    ----------
    name : str
        What traces and errors call it.
    lhs, rhs : Diagram
        What is replaced, and what replaces it. Their inputs correspond in order, and so do their outputs.
    **options
        Any of the `RunOptions` but `checkpoint`, for the proof.

    Returns
    -------
    Rule
        Its match is the spiders that stand for `lhs.spiders()`, in that order. If it meets a float, or was proved in
        floats, it leaves the scalar inexact.

    Raises
    ------
    ZxcutError
        If the rule is false, with a counterexample. Also if a side is not valid, or the left side has no spider, has a
        bare wire, or has a real symbol in which none of its phases is linear.
    LimitError
        If the proof is too hard.

    Examples
    --------
    >>> a = zxcut.Symbol("a")
    >>> lhs = zxcut.Circuit(1).add("p", 0, phases=[a]).x(0).to_diagram()
    >>> rhs = zxcut.Circuit(1).x(0).add("p", 0, phases=[-a]).to_diagram()
    >>> rule, diagram = zxcut.prove_rule("past a NOT", lhs, rhs), zxcut.Circuit(1).t(0).x(0).to_diagram()
    >>> _ = rule.apply(diagram, rule.matches(diagram)[0])
    >>> print([str(diagram.phase(spider)) for spider in diagram.spiders()], diagram.scalar == zxcut.Scalar.phase(0.25))
    ['1', '7/4'] True
    """
    with errors_naming("the left side"):
        left = checked_copy(lhs)
    with errors_naming("the right side"):
        right = checked_copy(rhs)
    if Settings.of(options).checkpoint is not None:
        raise ZxcutError("the proof of a rule keeps no checkpoint")
    with errors_naming(f"the rule {quoted(name)}"):
        if wire_counts(left) != wire_counts(right):
            shapes = (*wire_counts(left), *wire_counts(right))
            raise ZxcutError("the left side has {} inputs and {} outputs, but the right has {} and {}".format(*shapes))
        check_matchable(left)
        # What is matched and replaced is the graph. But a right side that is zero says that the left is.
        left.scalar, right.scalar = ONE, ONE if right.scalar else ZERO
        finding, is_exact = _proof(left, right, options)
        if finding.factor == ZERO:
            raise ZxcutError("it is false: the left side is always zero, and the right side is not")
        values = finding.values
        if values is None and not is_exact:
            values = _dense_counterexample(left, right)
        if values is not None:
            raise ZxcutError(_counterexample(left, right, values))
    return SubgraphRule(name, left, right, _Factors(left, right, _as_factor(finding, is_exact)))


@takes_run_options
def load_rule(path: PathLike, **options: Unpack[RunOptions]) -> Rule:
    """Read a rule that ZXLive saved (.zxr), and prove it as `prove_rule` does.

    Parameters
    ----------
    path : str or os.PathLike
        The file.
    **options
        Any of the `RunOptions` but `checkpoint`, for the proof.

    Returns
    -------
    Rule
        It has the name that is in the file.

    Raises
    ------
    FormatError
        If the file is no rule, or a diagram in it cannot be read.
    ZxcutError
        Where `prove_rule` raises it, as when the rule is false.
    LimitError
        If the proof is too hard.

    Examples
    --------
    >>> import json
    >>> sides = [zxcut.dumps(circuit.to_diagram()) for circuit in (zxcut.Circuit(1).t(0).t(0), zxcut.Circuit(1).s(0))]
    >>> with open("rule.zxr", "w") as file:
    ...     json.dump({"lhs_graph": sides[0], "rhs_graph": sides[1], "name": "T T is S"}, file)
    >>> zxcut.load_rule("rule.zxr")
    <Rule T T is S>
    """
    text = load_text(path)
    with errors_naming(str(path)):
        document = json_in(text)
        if not isinstance(document, dict) or "lhs_graph" not in document:
            raise FormatError("this is no rule of ZXLive's, since it has no 'lhs_graph'; a proof is for zxcut.verify")
        (claim,) = claims_of(document)
        return prove_rule(claim.name, claim.before, claim.after, **options)


def _proof(lhs: Diagram, rhs: Diagram, options: RunOptions) -> tuple[Finding, bool]:
    with open_runner(options, "prove_rule") as runner:
        return as_multiple_for_all_values(runner, rhs, lhs, _TOLERANCE)


def _as_factor(finding: Finding, is_exact: bool) -> Factor | None:
    """None if it is more than a number times a phase."""
    scalar = ONE if finding.relation == "equal" else finding.factor
    if scalar is None or not (scalar or is_exact):  # a zero in floats may not be one
        return None
    return Factor(scalar if is_exact else inexact(scalar), finding.phase or ZERO_PHASE)


class _Factors:
    """The factor of a proved rule at any values. Where the proof gave no `formula`, it is computed for each."""

    def __init__(self, lhs: Diagram, rhs: Diagram, formula: Factor | None) -> None:
        self._sides, self._formula = (lhs, rhs), formula
        self._known: dict[tuple[object, ...], Factor | None] = {}

    def __call__(self, values: Values) -> Factor | None:
        if self._formula is not None:
            return Factor(self._formula.scalar, value_at(self._formula.phase, values))
        key = tuple((type(value), value) for _, value in sorted(values.items()))
        if key not in self._known:
            if len(self._known) >= _MAX_FACTORS_KEPT:
                self._known.clear()
            self._known[key] = self._computed(*(_at(side, values) for side in self._sides))
        return self._known[key]

    @staticmethod
    def _computed(lhs: Diagram, rhs: Diagram) -> Factor | None:
        if lhs.symbols or rhs.symbols:
            try:
                return _as_factor(*_proof(lhs, rhs, {}))
            except LimitError:
                return None
        overlap, norm = (evaluate(inner_product(rhs, side)).value for side in (lhs, rhs))
        return Factor(overlap / norm) if norm and holds_to(norm, _BITS_OF_A_DIVISOR) else None


def _at(side: Diagram, values: Values) -> Diagram:
    """As `bind`, but in multiples of pi throughout, and with 0 for a symbol that has no value."""
    bound, zeros = side.copy(), {symbol.variables.pop(): ZERO_PHASE for symbol in side.symbols}
    for spider in bound.spiders():
        bound.set_phase(spider, value_at(side.phase(spider), zeros | values))
    return bound


def _dense_counterexample(lhs: Diagram, rhs: Diagram) -> Values | None:
    rng, variables = random.Random(0), [own.variables.pop() for own in symbols_in((*lhs.symbols, *rhs.symbols))]
    for _ in range(_DENSE_TRIES if variables else 1):
        values: Values = {
            own: Fraction(rng.randrange(2)) if own.boolean else Fraction(rng.randrange(8192), 4096) for own in variables
        }
        left, right = (_at(side, values).to_matrix().ravel() for side in (lhs, rhs))
        largest = np.abs(right).argmax()
        misfit = np.abs(left * right[largest] - right * left[largest]).max()
        if misfit > _DENSE_TOLERANCE * np.abs(left).max() * abs(right[largest]):
            return values
    return None


def _counterexample(lhs: Diagram, rhs: Diagram, values: Values) -> str:
    symbols = symbols_in((*lhs.symbols, *rhs.symbols))
    by_name = {own.name: values.get(own.variables.pop(), ZERO_PHASE) for own in symbols}
    shown = ", ".join(f"{name} = {value}" for name, value in as_bind_takes(symbols, by_name).items())
    reason = "the left side is no multiple of the right"
    if sum(wire_counts(lhs)) <= _MAX_WIRES_SHOWN:
        with suppress(LimitError, RangeError):
            reason = _entries_that_differ(*(_at(side, values).to_matrix() for side in (lhs, rhs)))
    return f"it is false{f' at {shown}' if shown else ''}: {reason}"


def _entries_that_differ(left: NDArray[np.complex128], right: NDArray[np.complex128]) -> str:
    """The largest entry of the right side, which fixes the factor, and the entry that this factor fits worst."""
    largest = np.abs(right).argmax()
    misfits = np.abs(left - right * (left.flat[largest] / right.flat[largest] if right.flat[largest] else 0))
    digits = 4 if misfits.max() > 1e-2 * np.abs(left).max() else 15
    entries = []
    for index in dict.fromkeys((largest, misfits.argmax())):
        outcome, initial = (
            f"{own + size:b}"[1:] for own, size in zip(np.unravel_index(index, left.shape), left.shape, strict=True)
        )
        first, second = (_shown(side.flat[index], np.abs(side).max(), digits) for side in (left, right))
        entries.append(f"<{outcome}|M|{initial}> is {first} on the left and {second} on the right")
    return ", but ".join(entries)


def _shown(entry: complex, size: float, digits: int) -> str:
    real, imaginary = (float(part) if abs(part) > _DENSE_TOLERANCE * size else 0.0 for part in (entry.real, entry.imag))
    return f"{complex(real, imaginary):.{digits}g}" if imaginary else f"{real:.{digits}g}"
