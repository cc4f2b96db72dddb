"""The public `Rule`: a user's two functions, or one of our own rules, behind the checks that an editor leaves out."""

import numbers
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar, cast

from zxcut.calculus.diagram import Diagram, check_in_place, check_near, editor_of, need_diagram
from zxcut.calculus.multigraph import MultigraphEditor
from zxcut.calculus.rules import basic, graph_like, graph_states
from zxcut.calculus.rules.editor_rule import EditorRule, Match
from zxcut.errors import ZxcutError, errors_naming, quoted

Found = TypeVar("Found")

BUILT_IN = {
    rule.name: rule
    for module in (basic, graph_like, graph_states)
    for rule in vars(module).values()
    if isinstance(rule, EditorRule)
}


class Rule:
    """A rewrite rule: find its `matches`, and `apply` it at one, or give it to `calculus.simplify`.

    Ours are in `zxcut.rules`. Each holds in both colours and keeps the scalar, and `help` of one states it and says
    what its match is. Make your own from two functions, or from two diagrams with `prove_rule`. Nothing checks that two
    functions keep the tensor, until you give their rule to `testing.assert_sound`.

    Parameters
    ----------
    name : str
        What traces and errors call it.
    find : callable
        `find(diagram, vertex)` yields or returns the matches at a vertex, which may be a boundary. A match is a tuple
        that holds that vertex, and anything else that the rewrite needs. It must leave the diagram as it is.
    rewrite : callable
        `rewrite(diagram, *match)` changes the diagram in place, scalar included, and need return nothing. Or it leaves
        the diagram as it is, and returns or yields new diagrams that sum to it.

    Attributes
    ----------
    name : str
        As given. For one of ours, it is its name in `zxcut.rules`.

    Raises
    ------
    ZxcutError
        If the name is no string, or either function cannot be called.

    Examples
    --------
    >>> def find(diagram, vertex):
    ...     if diagram.kind(vertex) != "B" and not diagram.legs(vertex) and diagram.phase(vertex) == 0:
    ...         yield (vertex,)
    >>> def rewrite(diagram, spider):
    ...     diagram.remove(spider)
    ...     diagram.scalar *= 2
    >>> diagram = zxcut.Diagram()
    >>> spider = diagram.add_z()
    >>> zxcut.rules.Rule("two", find, rewrite).apply(diagram, (spider,))[0].scalar
    <Scalar 2>
    """

    def __init__(
        self, name: str, find: Callable[[Diagram, int], Iterable[Match] | None], rewrite: Callable[..., object]
    ) -> None:
        if not isinstance(name, str) or not name:
            raise ZxcutError(f"a rule needs a name, not {quoted(name)}")
        for role, function in (("find", find), ("rewrite", rewrite)):
            if not callable(function):
                raise ZxcutError(f"the {role} of a rule is a function, not {quoted(function)}")
        self.name, self._find, self._rewrite = name, find, rewrite

    def matches(self, diagram: Diagram, at: int | None = None) -> list[Match]:
        """Find every place where the rule applies. Applying it at one may spoil the others.

        Parameters
        ----------
        diagram : Diagram
            Where to look.
        at : int, optional
            Look at this vertex alone, and check only what lies near it.

        Returns
        -------
        list of tuple
            Each match of one of our rules starts with the vertex at which it is found.

        Raises
        ------
        ZxcutError
            If the diagram is not valid, or has no vertex `at`.

        Examples
        --------
        >>> diagram = zxcut.Circuit(1).add("t", 0).add("s", 0).to_diagram()
        >>> zxcut.rules.spider_fusion.matches(diagram), zxcut.rules.spider_fusion.matches(diagram, at=2)
        ([(1, 2), (2, 1)], [(2, 1)])
        """
        rule, editor = self._bound_to(need_diagram(diagram)), editor_of(diagram)
        if at is None:
            check_in_place(diagram)
            return rule.matches(editor)
        if not _vertices_in(diagram, (at,)):
            raise ZxcutError(f"there is no vertex {quoted(at)}")
        return _checked_near(diagram, [int(at)], rule.reach + 1, lambda: list(rule.matches_at(editor, int(at))))

    def apply(self, diagram: Diagram, match: Match) -> list[Diagram]:
        """Apply the rule at one match. The time that takes goes with the part that it touches, not with the diagram.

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
            If the rule does not match there, or the diagram is not valid near the match. Then nothing is changed.

        Examples
        --------
        >>> diagram = zxcut.Circuit(1).add("t", 0).add("s", 0).to_diagram()
        >>> _ = zxcut.rules.spider_fusion.apply(diagram, (1, 2))
        >>> diagram.phase(1)
        Fraction(3, 4)
        """
        if isinstance(match, tuple | list) and (vertices := _vertices_in(need_diagram(diagram), match)):
            tidy = tuple(int(own) if _is_integer(own) else own for own in match)
            if self._holds_at(diagram, tidy, vertices):
                return self._terms(diagram, tidy)
        raise ZxcutError(f"{self.name} does not match at {quoted(match)}; its matches() lists where it does")

    def __repr__(self) -> str:
        return f"<Rule {self.name}>"

    def _holds_at(self, diagram: Diagram, match: Match, vertices: list[int]) -> bool:
        check_near(diagram, vertices, 1)
        return any(match in self._found(diagram, vertex) for vertex in vertices)

    def _found(self, diagram: Diagram, vertex: int) -> Iterator[Match]:
        if not isinstance(found := self._find(diagram, vertex) or (), Iterable):
            raise ZxcutError(f"the find of {self.name} must yield or return its matches, not {quoted(found)}")
        for match in found:
            if not isinstance(match, tuple | list) or vertex not in match:
                raise ZxcutError(
                    f"the find of {self.name} gave {quoted(match)} at vertex {vertex}, "
                    "but each match must be a tuple that holds that vertex"
                )
            yield tuple(match)

    def _terms(self, diagram: Diagram, match: Match) -> list[Diagram]:
        return terms_returned(self._rewrite(diagram, *match), diagram)

    def _bound_to(self, diagram: Diagram) -> EditorRule:
        """The form in which the driver runs it on one diagram."""

        def rewrite(editor: MultigraphEditor, *match: object) -> frozenset[int]:
            # A user's rewrite does not say what it changed, so take it to be the match, what is new, and their
            # neighbours.
            matched, first_new = _vertices_in(diagram, match), editor.first_unused_vertex()
            before = [editor.neighbourhood(vertex) for vertex in matched]
            if self._terms(diagram, match) != [diagram]:
                raise ZxcutError(f"{self.name} returned new diagrams, but to simplify a rule must rewrite in place")
            left = editor.union([matched, range(first_new, editor.first_unused_vertex())])
            changed = editor.union([left, *before, *map(editor.neighbours, left)])
            with errors_naming(f"after {self.name} at {quoted(match)}"):
                check_near(diagram, changed, 0)
            return changed

        return EditorRule(self.name, lambda _, vertex: self._found(diagram, vertex), rewrite)


class _BuiltIn(Rule):
    """One of our rules, which works on the diagram's editor."""

    def __init__(self, rule: EditorRule) -> None:
        self.name, self._rule, self.__doc__ = rule.name, rule, rule.statement  # so that help() of a rule states it

    def __reduce__(self) -> tuple[object, ...]:
        return built_in, (self.name,)

    def _holds_at(self, diagram: Diagram, match: Match, vertices: list[int]) -> bool:
        rule, editor = self._rule, editor_of(diagram)
        starts_at_a_vertex = type(match[0]) is int and match[0] in editor
        return starts_at_a_vertex and _checked_near(diagram, vertices, rule.reach, lambda: rule.holds_at(editor, match))

    def _terms(self, diagram: Diagram, match: Match) -> list[Diagram]:
        if self._rule is not basic.cut:
            self._rule.rewrite(editor_of(diagram), *match)
            return [diagram]
        terms = [diagram.copy(), diagram.copy()]
        for bit, term in enumerate(terms):
            self._rule.rewrite(editor_of(term), *match, bit)
        return terms

    def _bound_to(self, diagram: Diagram) -> EditorRule:
        return self._rule


_PUBLIC: dict[str, Rule] = {name: _BuiltIn(rule) for name, rule in BUILT_IN.items()}


def built_in(name: str) -> Rule:
    """The public form of one of our rules."""
    return _PUBLIC[name]


def terms_returned(returned: object, diagram: Diagram) -> list[Diagram]:
    """The diagrams that a user's rewrite returned or yielded. If there are none, it changed `diagram` in place."""
    if isinstance(returned, Diagram):
        return [returned]
    terms = list(returned) if isinstance(returned, list | tuple | Iterator) else []
    return terms if terms and all(isinstance(term, Diagram) for term in terms) else [diagram]


def _is_integer(value: object) -> bool:
    return type(value) is int or (isinstance(value, numbers.Integral) and not isinstance(value, bool))


def _vertices_in(diagram: Diagram, match: Iterable[object]) -> list[int]:
    """The items of a match that are vertices of the diagram."""
    editor, vertices = editor_of(diagram), []
    for item in match:
        if type(item) is int:
            if item in editor:
                vertices.append(item)
        elif (_is_integer(item) or not isinstance(item, numbers.Number)) and item in diagram.graph:
            check_in_place(diagram)  # which refuses a vertex that is no int
            vertices.append(int(cast(int, item)))
    return vertices


def _checked_near(diagram: Diagram, vertices: list[int], reach: int, search: Callable[[], Found]) -> Found:
    check_near(diagram, vertices, reach)
    try:
        return search()
    except (AttributeError, KeyError, TypeError):
        # On its way the search looked further out, where a user has left out an attribute, or made a fault.
        check_in_place(diagram)
        return search()
