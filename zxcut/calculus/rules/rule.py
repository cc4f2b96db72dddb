"""The `Rule` class, and the tests on spiders that several rules share.

To derive a rule's scalar, read a spider of phase a as a bit x that is summed over, with the factor e^(i a x). An edge
then does one of two things. It *fuses* two spiders if it makes their bits equal, and it *crosses* them if it gives the
factor (-1)^(xy) / sqrt(2). A Hadamard edge between like colours crosses, and so does a plain edge between unlike
colours. The other two kinds fuse.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from zxcut.algebra.phase import is_pauli
from zxcut.algebra.symbols import Expression
from zxcut.calculus.diagram import Diagram, check_in_place, editor_of
from zxcut.calculus.editing import Editor
from zxcut.calculus.validation import BOUNDARY, X, Z
from zxcut.errors import ZxcutError, quoted

Match = tuple[Any, ...]


@dataclass(frozen=True, repr=False)
class Rule:
    """A rewrite rule: find its `matches`, and `apply` it at one.

    The rules are in `zxcut.rules`. Each holds in both colours and keeps the scalar, and `help` of one states it and
    says what its match is.

    Attributes
    ----------
    name : str
        Its name in `zxcut.rules`, and in the trace of a simplification.

    Examples
    --------
    >>> zxcut.rules.hopf
    <Rule hopf>
    """

    name: str
    # Yields the matches that start at a vertex.
    _find: Callable[[Editor, int], Iterable[Match]]
    # Changes the diagram at a match, and returns the vertices near which another rule may now match.
    _rewrite: Callable[..., Iterable[int]]
    _statement: str | None = None
    # Whether a graph-like diagram is still so afterwards.
    _keeps_graph_like: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "__doc__", self._statement)  # so that help() of a rule states it

    def matches(self, diagram: Diagram) -> list[Match]:
        """Find every place where the rule applies. Applying it at one may spoil the others.

        Parameters
        ----------
        diagram : Diagram
            Where to look.

        Returns
        -------
        list of tuple
            Each match starts with a vertex.

        Raises
        ------
        ZxcutError
            If the diagram is not valid.

        Examples
        --------
        >>> diagram = zxcut.Circuit(1).add("t", 0).add("s", 0).to_diagram()
        >>> zxcut.rules.spider_fusion.matches(diagram)
        [(1, 2), (2, 1)]
        """
        check_in_place(diagram)
        editor = editor_of(diagram)
        return [match for vertex in editor.vertices() for match in self._find(editor, vertex)]

    def apply(self, diagram: Diagram, match: Match) -> list[Diagram]:
        """Apply the rule at one match.

        Parameters
        ----------
        diagram : Diagram
            A rewrite changes it in place. `cut` leaves it as it is.
        match : tuple
            One of `matches(diagram)`.

        Returns
        -------
        list of Diagram
            The diagrams that sum to the original: for a rewrite this one alone, and for `cut` two new ones.

        Raises
        ------
        ZxcutError
            If the diagram is not valid, or the rule does not match there. Then nothing is changed.

        Examples
        --------
        >>> diagram = zxcut.Circuit(1).add("t", 0).add("s", 0).to_diagram()
        >>> _ = zxcut.rules.spider_fusion.apply(diagram, (1, 2))
        >>> diagram.phase(1)
        Fraction(3, 4)
        """
        checked = self._checked(diagram, match)
        self._rewrite(editor_of(diagram), *checked)
        return [diagram]

    def _checked(self, diagram: Diagram, match: Match) -> Match:
        check_in_place(diagram)
        starts_here = isinstance(match, tuple | list) and match and match[0] in diagram.graph
        if starts_here and tuple(match) in self._find(editor_of(diagram), match[0]):
            return tuple(match)
        raise ZxcutError(f"{self.name} does not match at {quoted(match)}; its matches() lists where it does")

    def _where(self, condition: Callable[..., object]) -> "Rule":
        """The rule at only those matches that meet a condition."""

        def find(editor: Editor, vertex: int) -> Iterator[Match]:
            return (match for match in self._find(editor, vertex) if condition(editor, *match))

        return replace(self, _find=find)

    def __repr__(self) -> str:
        return f"<Rule {self.name}>"


OPPOSITE = {Z: X, X: Z}


def is_spider(editor: Editor, vertex: int) -> bool:
    return editor.kind(vertex) != BOUNDARY


def is_pauli_spider(editor: Editor, vertex: int) -> bool:
    return is_pauli(editor.phase(vertex)) and editor.kind(vertex) != BOUNDARY


def has_loop(editor: Editor, vertex: int) -> bool:
    return vertex in editor.neighbours(vertex)


def simple_legs(editor: Editor, vertex: int, count: int) -> list[tuple[int, bool]]:
    """The legs of a spider that has exactly `count` of them and no loop; otherwise none."""
    neighbours = editor.neighbours(vertex)
    if len(neighbours) > count or vertex in neighbours or not is_spider(editor, vertex):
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
    return [neighbour for neighbour in editor.neighbours(spider) if not is_spider(editor, neighbour)]


def leaves_of(editor: Editor, hub: int) -> list[int]:
    """The spiders that have no neighbour but this one."""
    return [leaf for leaf in editor.with_neighbour_count(editor.neighbours(hub), 1) if is_spider(editor, leaf)]


def first_neighbour(editor: Editor, vertex: int) -> int:
    return next(iter(editor.neighbours(vertex)))


def is_symbolic_scalar(editor: Editor, u: int, v: int) -> bool:
    """Whether two neighbours are on their own, with a value that depends on symbols, so that no scalar can hold it."""
    if editor.neighbour_count(u) > 1 or editor.neighbour_count(v) > 1:
        return False
    phases = editor.phase(u), editor.phase(v)
    return all(phases) and any(isinstance(phase, Expression) for phase in phases)
