"""The one shape that every rule has."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from zxcut.calculus.diagram import Diagram, check_in_place
from zxcut.errors import ZxcutError, quoted

Match = tuple[Any, ...]


@dataclass(frozen=True, repr=False)
class Rule:
    """A rewrite rule: find its `matches`, and `apply` it at one.

    A match is a tuple that starts with a vertex. `_find(diagram, vertex)` yields those that start there. `_rewrite`
    changes the diagram, and returns the vertices near which another rule may now match.
    """

    name: str
    _find: Callable[[Diagram, int], Iterable[Match]]
    _rewrite: Callable[..., Iterable[int]]

    def matches(self, diagram: Diagram) -> list[Match]:
        """Every place where the rule applies. Applying it at one may spoil the others."""
        check_in_place(diagram)
        return [match for vertex in diagram._vertices for match in self._find(diagram, vertex)]

    def apply(self, diagram: Diagram, match: Match) -> list[Diagram]:
        """Apply the rule, and return the diagrams that sum to the original.

        A rewrite changes the diagram in place and returns it alone. Where the rule does not match, this raises
        `ZxcutError` and changes nothing.
        """
        self._rewrite(diagram, *self._checked(diagram, match))
        return [diagram]

    def _checked(self, diagram: Diagram, match: Match) -> Match:
        check_in_place(diagram)
        starts_here = isinstance(match, tuple | list) and match and match[0] in diagram._graph
        if starts_here and tuple(match) in self._find(diagram, match[0]):
            return tuple(match)
        raise ZxcutError(f"{self.name} does not match at {quoted(match)}; its matches() lists where it does")

    def _where(self, condition: Callable[..., object]) -> "Rule":
        """The rule at only those matches that meet a condition."""

        def find(diagram: Diagram, vertex: int) -> Iterator[Match]:
            return (match for match in self._find(diagram, vertex) if condition(diagram, *match))

        return replace(self, _find=find)

    def __repr__(self) -> str:
        return f"<Rule {self.name}>"
