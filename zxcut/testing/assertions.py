"""Assertions that two diagrams have the same tensor, and that a rewrite keeps it."""

import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING

from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.rule import Rule
from zxcut.errors import one_line
from zxcut.extras import require
from zxcut.testing.combinations import Script, all_places, following
from zxcut.testing.differences import difference, source
from zxcut.testing.strategies import diagrams

if TYPE_CHECKING:
    import hypothesis
    from hypothesis import strategies as st
else:
    hypothesis, st = require("hypothesis", "testing"), require("hypothesis.strategies", "testing")


# Each combination is tried bare, and in this many random contexts if there are no more combinations than the next.
_CONTEXTS, _FEW_COMBINATIONS = 2, 8**3
# Hypothesis takes a while to start, so several combinations are drawn as one example.
_COMBINATIONS_PER_EXAMPLE = 8
_PHASES = hypothesis.Phase.generate, hypothesis.Phase.shrink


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
    >>> coverage = sound_coverage(zxcut.rules.hopf)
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

    Parameters
    ----------
    rewrite : Rule or callable
        A callable is given a diagram. It changes that in place, or returns a new one, or returns a list of terms. A
        rule is applied at its first match. `on_pyzx` adapts a rewrite of PyZX graphs.
    examples : hypothesis strategy of Diagram, optional
        By default `diagrams()`. Use `in_context` for a pattern that is rare.
    max_examples : int, default 200
        How many random ones to try.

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
        By default `diagrams()`.
    max_examples : int, default 200
        How many random ones to try.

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
    trial = _Trial(rewrite, diagrams() if examples is None else examples)
    trial.search([()], max_examples, shrinks=True)
    combinations = all_places(trial.sizes)
    tries = 1 + _CONTEXTS * (len(combinations) <= _FEW_COMBINATIONS)
    for start in range(0, len(combinations), _COMBINATIONS_PER_EXAMPLE):
        trial.search(combinations[start : start + _COMBINATIONS_PER_EXAMPLE], tries, seed=start)
    if not trial.changed:
        raise AssertionError(f"the rewrite changed no example of {trial.examples}; plant its pattern with in_context")
    return Coverage(trial.examples, trial.changed, len(combinations))


class _Trial:
    """`sizes` has the most choices that each draw of a phase has had."""

    def __init__(self, rewrite: Rule | Callable[[Diagram], object], strategy: st.SearchStrategy[Diagram]) -> None:
        self._rewrite, self._strategy = rewrite, strategy
        self.examples = self.changed = 0
        self.sizes: list[int] = []

    def search(self, scripts: Sequence[tuple[int, ...]], count: int, shrinks: bool = False, seed: int = 0) -> None:
        """Draw a diagram for each script, so many times over, and raise at any that is wrong."""

        @st.composite
        def batches(draw: st.DrawFn) -> list[Diagram]:
            batch = []
            for places in scripts:
                with following(Script(places)) as script:
                    batch.append(draw(self._strategy))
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
            terms = self._terms(before.copy())
        except Exception as error:
            raise AssertionError(
                f"The rewrite raised {one_line(error)}\n\nA counterexample:\n{source(before)}"
            ) from error
        if len(terms) != 1 or source(terms[0]) != source(before):
            self.changed += 1
        if problem := difference(before, terms):
            raise AssertionError(f"The rewrite is unsound: {problem}\n\nA counterexample:\n{source(before)}")

    def _terms(self, diagram: Diagram) -> list[Diagram]:
        if isinstance(self._rewrite, Rule):
            return next((self._rewrite.apply(diagram, match) for match in self._rewrite.matches(diagram)), [diagram])
        answer = self._rewrite(diagram)
        if isinstance(answer, list | tuple) and answer and all(isinstance(term, Diagram) for term in answer):
            return list(answer)
        return [answer if isinstance(answer, Diagram) else diagram]
