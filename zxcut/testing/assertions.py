"""Assertions that two diagrams have the same tensor, and that a rewrite keeps it, even one written for PyZX's graphs.

A failure says in words how the two differ, and gives Python that builds the counterexample again.
"""

import math
import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np
from networkx.utils import UnionFind

from zxcut.algebra.scalar import ONE, Scalar
from zxcut.algebra.symbols import Expression
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.rule import Rule, terms_returned
from zxcut.calculus.rules.subgraph_rule import SubgraphRule
from zxcut.calculus.validation import BOUNDARY, X, Z, numbering
from zxcut.circuit.circuit import Circuit
from zxcut.equivalence.query import equivalent
from zxcut.errors import ZxcutError, one_line, require, warn
from zxcut.formats.pyzx.objects import from_pyzx, pyzx_multigraph, to_pyzx
from zxcut.testing.strategies import (
    Script,
    all_places,
    circuits,
    diagrams,
    following,
    graph_like_diagrams,
    in_context,
    phases,
)

if TYPE_CHECKING:
    import hypothesis
    from hypothesis import strategies as st
else:
    hypothesis, st = require("hypothesis", "testing"), require("hypothesis.strategies", "testing")


# Each combination is tried bare, and in this many random contexts if there are no more combinations than the next.
_CONTEXTS, _FEW_COMBINATIONS = 2, 8**3
# Hypothesis takes a while to start, so several combinations are drawn as one example.
_COMBINATIONS_PER_EXAMPLE = 8
# Coverage is thin if it reaches neither.
_ENOUGH_EXAMPLES, _ENOUGH_SHARE = 20, 1 / 3
_MATCHES_TRIED = 4
_PHASES = hypothesis.Phase.generate, hypothesis.Phase.shrink

_TOLERANCE = 1e-9
# Beside a zero, rounding may be this share of a typical entry.
_NOISE = 1e-13


@dataclass(frozen=True)
class Coverage:
    """What `sound_coverage` tried, as it returns it.

    Attributes
    ----------
    examples : int
        The diagrams that the rewrite was given.
    changed : int
        Those that it changed.
    combinations : int
        The combinations of Clifford+T phases that were gone through. It is 0 if the strategy draws none from `phases`,
        or so many that there are over 4,096.

    Examples
    --------
    >>> from zxcut.testing import sound_coverage
    >>> coverage = sound_coverage(zxcut.rules.spider_fusion)
    >>> 0 < coverage.changed < coverage.examples
    True
    """

    examples: int
    changed: int
    combinations: int


def assert_same_tensor(expected: Diagram, actual: Diagram | Sequence[Diagram]) -> None:
    """Assert that two diagrams have the same dense matrix, scalar included, to a relative tolerance of 1e-9.

    With symbols, it is proved for all their values.

    Parameters
    ----------
    expected : Diagram
        The one that is known to be right.
    actual : Diagram or sequence of Diagram
        The other, or terms that should sum to it.

    Raises
    ------
    AssertionError
        If they differ. It says how, and gives Python that builds `expected` again.
    ZxcutError
        If `expected` is not valid, or is too large for `Diagram.to_matrix`.

    Examples
    --------
    >>> from zxcut.testing import assert_same_tensor
    >>> diagram = zxcut.Circuit(1).add("t", 0).to_diagram()
    >>> assert_same_tensor(diagram, zxcut.rules.cut.apply(diagram, (1,)))
    """
    terms = [actual] if isinstance(actual, Diagram) else list(actual)
    if problem := difference(expected, terms):
        raise AssertionError(f"{problem}\n\nThe expected diagram:\n{source(expected)}")


def assert_sound(
    rewrite: Rule | Callable[[Diagram], object],
    examples: st.SearchStrategy[Diagram] | None = None,
    max_examples: int = 200,
) -> None:
    """Assert that a rewrite keeps the tensor, scalar included, on many diagrams. The search is seeded.

    Random examples come first. Then the phases that the strategy draws from `phases` go through every combination of
    multiples of pi/4, if there are at most four of them, or more that are Pauli or Clifford.

    An example tests something only if the rewrite changes it, and its tensor is not zero. If there were fewer than 20
    such, and they were under a third of all, a `UserWarning` says so.

    Parameters
    ----------
    rewrite : Rule or callable
        A callable is given a diagram. It changes that in place, or returns a new one, or returns or yields its terms. A
        rule is tried at up to four of its matches in each. `on_pyzx` adapts a rewrite of PyZX graphs.
    examples : hypothesis strategy of Diagram, optional
        By default `diagrams()`, `graph_like_diagrams()`, small circuits, and the left side of a rule from `prove_rule`.
        Use `in_context` for a pattern that is rare.
    max_examples : int, default 200
        How many random ones to try. Where too few of the default examples change, as many again are drawn of each kind.

    Raises
    ------
    AssertionError
        With Python that builds a small diagram on which the rewrite is wrong or raises. Also if it changes no example,
        since the check would then be empty.

    See Also
    --------
    sound_coverage : The same check, with a count of what it tried.

    Examples
    --------
    >>> from zxcut.testing import assert_sound
    >>> assert_sound(zxcut.rules.colour_change, max_examples=20)
    """
    sound_coverage(rewrite, examples, max_examples)


def sound_coverage(
    rewrite: Rule | Callable[[Diagram], object],
    examples: st.SearchStrategy[Diagram] | None = None,
    max_examples: int = 200,
) -> Coverage:
    """Make the check of `assert_sound`, and report how much it covered.

    Parameters
    ----------
    rewrite : Rule or callable
        As for `assert_sound`.
    examples : hypothesis strategy of Diagram, optional
        As for `assert_sound`.
    max_examples : int, default 200
        As for `assert_sound`.

    Returns
    -------
    Coverage
        How many were tried, and how many the rewrite changed.

    Raises
    ------
    AssertionError
        Where `assert_sound` does.

    Examples
    --------
    >>> from zxcut.testing import sound_coverage
    >>> sound_coverage(zxcut.rules.colour_change, max_examples=20).examples
    20
    """
    kinds, trial = _default_examples(rewrite) if examples is None else [examples], _Trial(rewrite)
    strategy = st.one_of(kinds)
    trial.search(strategy, [()], max_examples, shrinks=True)
    for kind in kinds if examples is None else ():
        if trial.is_thin:
            trial.search(kind, [()], max_examples, shrinks=True)
    combinations = all_places(trial.sizes)
    tries = 1 + _CONTEXTS * (len(combinations) <= _FEW_COMBINATIONS)
    for start in range(0, len(combinations), _COMBINATIONS_PER_EXAMPLE):
        trial.search(strategy, combinations[start : start + _COMBINATIONS_PER_EXAMPLE], tries, seed=start)
    if not trial.changed:
        raise AssertionError(f"the rewrite changed no example of {trial.examples}; plant its pattern with in_context")
    if trial.is_thin:
        warn(
            f"only {trial.telling} of {trial.examples} examples were changed by the rewrite and not zero, which is too "
            "few to show that it is sound; plant its pattern with in_context"
        )
    return Coverage(trial.examples, trial.changed, len(combinations))


def _default_examples(rewrite: Rule | Callable[[Diagram], object]) -> list[st.SearchStrategy[Diagram]]:
    kinds = [diagrams(), graph_like_diagrams(), circuits(max_qubits=2, max_gates=8).map(Circuit.to_diagram)]
    if isinstance(rewrite, SubgraphRule):
        values = {own.name: phases("pauli" if own.boolean else "any") for own in rewrite.lhs.symbols}
        kinds.insert(0, in_context(st.fixed_dictionaries(values).map(rewrite.lhs.bind)))
    return kinds


class _Trial:
    """`telling` counts the changed examples that are not zero. `sizes` has the most choices that each phase has had."""

    def __init__(self, rewrite: Rule | Callable[[Diagram], object]) -> None:
        self._rewrite = rewrite
        self.examples = self.changed = self.telling = 0
        self.sizes: list[int] = []

    @property
    def is_thin(self) -> bool:
        return self.telling < min(_ENOUGH_EXAMPLES, _ENOUGH_SHARE * self.examples)

    def search(
        self,
        strategy: st.SearchStrategy[Diagram],
        scripts: Sequence[tuple[int, ...]],
        count: int,
        shrinks: bool = False,
        seed: int = 0,
    ) -> None:
        """Draw a diagram for each script, so many times over, and raise at any that is wrong."""

        @st.composite
        def batches(draw: st.DrawFn) -> list[Diagram]:
            batch = []
            for places in scripts:
                with following(Script(places)) as script:
                    batch.append(draw(strategy))
                self.sizes = list(map(max, zip_longest(self.sizes, script.sizes, fillvalue=0)))
            return batch

        failures: list[AssertionError] = []

        def fails(batch: list[Diagram]) -> bool:
            try:
                for diagram in batch:
                    self._check(diagram)
            except AssertionError as failure:
                failures.append(failure)
                return True
            return False

        settings = hypothesis.settings(max_examples=count, database=None, deadline=None, phases=_PHASES[: 1 + shrinks])
        # A strategy's filter may refuse every draw of a script.
        with suppress(hypothesis.errors.NoSuchExample, hypothesis.errors.Unsatisfiable):
            hypothesis.find(batches(), fails, settings=settings, random=random.Random(seed))
        if failures:
            raise failures[-1]  # hypothesis runs the smallest last

    def _check(self, before: Diagram) -> None:
        self.examples += 1
        try:
            results = self._results(before)
        except Exception as error:
            raise AssertionError(
                f"The rewrite raised {one_line(error)}\n\nA counterexample:\n{source(before)}"
            ) from error
        changes = {place: terms for place, terms in results.items() if list(map(source, terms)) != [source(before)]}
        self.changed += bool(changes)
        for place, terms in changes.items():
            if problem := difference(before, terms):
                raise AssertionError(f"The rewrite is unsound: {problem}{place}\n\nA counterexample:\n{source(before)}")
        self.telling += bool(changes) and not _is_zero(before)

    def _results(self, before: Diagram) -> dict[str, list[Diagram]]:
        """The terms of each try, by the words that say where it was made."""
        if not isinstance(rewrite := self._rewrite, Rule):
            return {"": terms_returned(rewrite(copy := before.copy()), copy)}
        matches = rewrite.matches(before.copy())
        tried = matches[:: math.ceil(len(matches) / _MATCHES_TRIED) or 1]
        return {f"\nThe match was {match}.": rewrite.apply(before.copy(), match) for match in tried}


def _is_zero(diagram: Diagram) -> bool:
    return not diagram.symbols and bool(np.abs(diagram.to_matrix()).max() <= _NOISE * _typical_entry(diagram))


def difference(expected: Diagram, terms: Sequence[Diagram]) -> str | None:
    """Between a diagram and the sum of some terms, or None if there is none."""
    if any(own.symbols for own in (expected, *terms)):
        return _for_all_values(expected, terms)
    wanted = expected.to_matrix()
    try:
        matrices = [term.to_matrix() for term in terms]
    except ZxcutError as error:
        return f"the result is not a valid diagram: {error}"
    if any(matrix.shape != wanted.shape for matrix in matrices):
        return "the number of inputs or outputs changed"
    found = sum(matrices, np.zeros_like(wanted))
    size = max(float(np.abs(matrix).max()) for matrix in (wanted, *matrices))
    # Where the tensor is zero, what is left of it is rounding, in proportion to the terms that cancelled.
    noise = _NOISE * max(map(_typical_entry, (expected, *terms)))
    if np.abs(found - wanted).max() <= _TOLERANCE * size + noise:
        return None
    largest = np.abs(wanted).argmax()
    if abs(wanted.flat[largest]) > noise:
        factor = found.flat[largest] / wanted.flat[largest]
        if np.abs(found - factor * wanted).max() <= _TOLERANCE * size + noise:
            return f"the tensor was multiplied by {np.round(factor, 9):.6g}"
    return f"the matrix was\n{wanted.round(6)}\nand became\n{found.round(6)}"


def _typical_entry(diagram: Diagram) -> float:
    """The size of an entry if its terms had random signs."""
    bits, crossings = UnionFind(diagram.graph), 0
    for u, v, hadamard in diagram.graph.edges(data="hadamard", default=False):
        if (hadamard + (diagram.kind(u) == X) + (diagram.kind(v) == X)) % 2:
            crossings += 1
        else:
            bits.union(u, v)
    return abs(complex(diagram.scalar * Scalar.sqrt2(len(list(bits.to_sets())) - crossings)))


def _for_all_values(expected: Diagram, terms: Sequence[Diagram]) -> str | None:
    if len(terms) != 1:
        raise ZxcutError("a sum of terms cannot be compared for all values of its symbols; bind them first")
    if (len(expected.inputs), len(expected.outputs)) != (len(terms[0].inputs), len(terms[0].outputs)):
        return "the number of inputs or outputs changed"
    verdict = equivalent(expected, terms[0])
    if verdict.relation == "equal":
        return None
    if verdict.witness is not None:
        return f"they differ at {', '.join(f'{name} = {value}' for name, value in verdict.witness.values.items())}"
    return f"the tensor was multiplied by {verdict.factor or 'a factor'}, {verdict.note}"


def source(diagram: Diagram) -> str:
    """Python that builds the diagram again."""
    names = {vertex: f"v{number}".replace("-", "_") for vertex, number in numbering(diagram.graph).items()}
    spelt = {own.name: f"s{place}" for place, own in enumerate(diagram.symbols)}
    lines = ["d = Diagram()", *(f"{spelt[own.name]} = Symbol({own.name!r}, {own.boolean})" for own in diagram.symbols)]
    for vertex, attributes in diagram.graph.nodes(data=True):
        if attributes.get("kind") != BOUNDARY:
            method = "add_z" if attributes.get("kind") == Z else "add_x"
            lines.append(f"{names[vertex]} = d.{method}({_phase_source(attributes.get('phase', 0), spelt)})")
    lines += [f"{names.get(vertex)} = d.add_input()" for vertex in diagram.inputs]
    lines += [f"{names.get(vertex)} = d.add_output()" for vertex in diagram.outputs]
    for u, v, hadamard in diagram.graph.edges(data="hadamard", default=False):
        edge_type = ", hadamard=True" if hadamard else ""
        lines.append(f"d.connect({names[u]}, {names[v]}{edge_type})")
    if (scalar := diagram.scalar) != ONE:
        value = f"Scalar.exact{scalar.exact_form()}" if scalar.is_exact else complex(scalar)
        lines.append(f"d.scalar = {value}")
    return "\n".join(f"    {line}" for line in lines)


def _phase_source(phase: object, spelt: dict[str, str]) -> str:
    if isinstance(phase, Expression):
        products = ([repr(own), *(spelt[each.name] for each in monomial)] for monomial, own in phase.terms.items())
        return " + ".join(map(" * ".join, products))
    if not phase:
        return ""
    return str(phase) if isinstance(phase, Fraction) and phase.denominator == 1 else repr(phase)


def on_pyzx(rewrite: Callable[[Any], object], multigraph: bool = True) -> Callable[[Diagram], list[Diagram]]:
    """Adapt a rewrite of PyZX graphs, so that `assert_sound` can check it. Needs the extra `pyzx`.

    Parameters
    ----------
    rewrite : callable
        It changes a PyZX graph in place, or returns a new one, a list of terms or a `SumGraph`.
    multigraph : bool, default True
        Give it parallel edges and loops as they are, as ZXLive does. Otherwise it gets what `to_pyzx` gives, which
        PyZX's simplifiers need.

    Returns
    -------
    callable
        It takes a `Diagram`, and returns a list of terms.

    Raises
    ------
    MissingExtraError
        If PyZX is not installed.

    Examples
    --------
    >>> import pyzx
    >>> from zxcut.testing import diagrams, on_pyzx, sound_coverage
    >>> sound_coverage(on_pyzx(pyzx.simplify.to_gh, multigraph=False), diagrams(kind="clifford+t"), 20).changed > 0
    True
    """
    graph_type = require("pyzx", "pyzx").graph.base.BaseGraph

    def adapted(diagram: Diagram) -> list[Diagram]:
        graph = pyzx_multigraph(diagram) if multigraph else to_pyzx(diagram)
        unchanged = source(from_pyzx(graph))
        answer = rewrite(graph)
        listed = getattr(answer, "graphs", answer if isinstance(answer, list | tuple) else [answer])
        terms = [from_pyzx(own) for own in listed if isinstance(own, graph_type)] or [from_pyzx(graph)]
        return [diagram] if list(map(source, terms)) == [unchanged] else terms

    return adapted
