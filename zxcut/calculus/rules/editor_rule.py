"""`EditorRule`, the form of every rule that the driver runs, and the tests on spiders that several rules share.

To derive a rule's scalar, read a spider of phase a as a bit x that is summed over, with the factor e^(i a x). An edge
then does one of two things. It *fuses* two spiders if it makes their bits equal, and it *crosses* them if it gives the
factor (-1)^(xy) / sqrt(2). A Hadamard edge between like colours crosses, and so does a plain edge between unlike
colours. The other two kinds fuse.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from zxcut.algebra.symbols import Expression
from zxcut.calculus.editing import Editor, VertexSet
from zxcut.calculus.validation import BOUNDARY, X, Z

Match = tuple[Any, ...]
# Each takes an editor first. That is an `Editor` for a graph-like rule, and otherwise a `MultigraphEditor`.
Find = Callable[[Any, int], Iterable[Match]]
Rewrite = Callable[..., VertexSet]
Starts = Callable[[Any, VertexSet], Iterable[int]]


def any_vertex(editor: Editor, vertices: VertexSet) -> list[int]:
    return editor.members(vertices)


@dataclass(frozen=True)
class EditorRule:
    """A rule that is written against an editor, and checks nothing. `Rule` wraps one for users."""

    name: str
    # Yields the matches that start at a vertex.
    find: Find
    # Changes the diagram at a match, and returns the vertices whose phases or edges it changed.
    rewrite: Rewrite
    statement: str = ""
    # Where matches may have arisen once some vertices have changed. It only saves time: `find` tests everything. Public
    # `matches` goes through it too, so the tests of a rule show any match that it hides.
    starts: Starts = any_vertex
    # It reads and changes nothing that is more than this many edges from its match.
    reach: int = 1

    def matches_at(self, editor: Editor, vertex: int) -> Iterable[Match]:
        return self.find(editor, vertex)

    def matches(self, editor: Editor) -> list[Match]:
        return [match for vertex in self.starts(editor, editor.vertex_set()) for match in self.find(editor, vertex)]

    def holds_at(self, editor: Editor, match: Match) -> bool:
        """Whether a tuple that starts with a vertex is a match."""
        return match in self.find(editor, match[0])

    def sweep(self, editor: Editor, changed: VertexSet) -> Iterator[Match] | None:
        """Pass once over some vertices, and yield matches there. The diagram may be rewritten between two of them.

        Most sweeps have nowhere to start, and are None, which is quicker than an empty generator.
        """
        starts = self.starts(editor, changed)
        return self._first_matches(editor, starts) if starts else None

    def _first_matches(self, editor: Editor, starts: Iterable[int]) -> Iterator[Match]:
        find = self.find
        for vertex in starts:
            if vertex in editor:
                for match in find(editor, vertex):
                    yield match
                    break

    def where(self, condition: Callable[..., object]) -> Self:
        """The rule at only those matches that meet a condition, which takes the editor and the match."""

        def find(editor: Editor, vertex: int) -> Iterator[Match]:
            return (match for match in self.find(editor, vertex) if condition(editor, *match))

        return replace(self, find=find)


# Yields pairs of lists of spiders. Every match near the given vertices has one spider in each list of some pair.
Classes = Callable[[Editor, VertexSet], Iterable[tuple[Sequence[int], Sequence[int]]]]


class PairRule(EditorRule):
    """A rule on two spiders that are alike, and need not be joined.

    Searching from each spider for its like is quadratic where many share a neighbour. So this sorts all the spiders in
    question into `classes` at once, and then tests pairs by `is_match`.
    """

    def __init__(
        self,
        name: str,
        classes: Classes,
        is_match: Callable[[Editor, int, int], bool],
        rewrite: Rewrite,
        statement: str,
        reach: int = 1,
    ) -> None:
        super().__init__(name, self.matches_at, rewrite, statement, reach=reach)
        self._classes, self._is_match = classes, is_match

    def matches_at(self, editor: Editor, vertex: int) -> list[Match]:
        partners = {v for left, right in self._classes(editor, editor.only(vertex)) if vertex in left for v in right}
        return [(vertex, v) for v in sorted(partners) if self.holds_at(editor, (vertex, v))]

    def matches(self, editor: Editor) -> list[Match]:
        pairs = {(u, v) for left, right in self._classes(editor, editor.vertex_set()) for u in left for v in right}
        return [pair for pair in sorted(pairs) if self.holds_at(editor, pair)]

    def holds_at(self, editor: Editor, match: Match) -> bool:
        if len(match) != 2 or type(match[1]) is not int or match[0] == match[1]:
            return False
        return match[0] in editor and match[1] in editor and self._is_match(editor, *match)

    def sweep(self, editor: Editor, changed: VertexSet) -> Iterator[Match]:
        for left, right in list(self._classes(editor, changed)):
            partners = list(right)
            for u in left:
                while partners and partners[-1] not in editor:
                    partners.pop()
                for v in reversed(partners):
                    if u not in editor:
                        break
                    if self.holds_at(editor, (u, v)):
                        yield u, v


OPPOSITE = {Z: X, X: Z}


def pauli_spiders(editor: Editor, vertices: VertexSet) -> list[int]:
    return editor.members(editor.pauli_among(vertices))


def pauli_spiders_of_few_legs(editor: Editor, vertices: VertexSet) -> list[int]:
    return editor.with_few_neighbours(editor.pauli_among(vertices), 2)


def is_spider(editor: Editor, vertex: int) -> bool:
    return editor.kind(vertex) != BOUNDARY


def has_loop(editor: Editor, vertex: int) -> bool:
    return vertex in editor.neighbours(vertex)


def simple_legs(editor: Editor, vertex: int, count: int) -> list[tuple[int, bool]]:
    """The legs of a spider that has exactly `count` of them and no loop; otherwise none."""
    if editor.neighbour_count(vertex) > count or has_loop(editor, vertex) or not is_spider(editor, vertex):
        return []
    legs = editor.legs(vertex)
    return legs if len(legs) == count else []


def crosses(editor: Editor, u: int, v: int, hadamard: bool) -> bool:
    """Whether an edge of this type from the spider u to the vertex v crosses."""
    kind = editor.kind(v)
    return kind != BOUNDARY and hadamard == (kind == editor.kind(u))


def boundaries_of(editor: Editor, spider: int) -> list[int]:
    if not editor.inputs and not editor.outputs:
        return []
    return editor.members(editor.boundaries_among(editor.neighbourhood(spider)))


def only_neighbour(editor: Editor, leaf: int) -> int:
    return editor.last(editor.neighbourhood(leaf))


def is_symbolic_scalar(editor: Editor, u: int, v: int) -> bool:
    """Whether two neighbours are on their own, with a value that depends on symbols, so that no scalar can hold it."""
    if editor.neighbour_count(u) > 1 or editor.neighbour_count(v) > 1:
        return False
    phases = editor.phase(u), editor.phase(v)
    return all(phases) and any(isinstance(phase, Expression) for phase in phases)
