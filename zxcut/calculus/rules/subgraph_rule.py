"""`SubgraphRule`: the rule that replaces a copy of one diagram, its left side, by another, its right side.

It takes on trust how the two sides relate. `equivalence.proved_rules` proves that, and is the only maker of these.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import networkx as nx
from networkx.algorithms.isomorphism import GraphMatcher

from zxcut.algebra.congruences import Values, agree, solutions, value_at
from zxcut.algebra.phase import PI, ZERO_PHASE, Phase, wrapped
from zxcut.algebra.scalar import Scalar, inexact, one_plus
from zxcut.algebra.symbols import Expression, Variable, symbols_in
from zxcut.calculus.diagram import Diagram, check_near, editor_of
from zxcut.calculus.editing import VertexSet
from zxcut.calculus.multigraph import MultigraphEditor
from zxcut.calculus.rules.basic import remove_identity
from zxcut.calculus.rules.editor_rule import EditorRule, Match, has_loop
from zxcut.calculus.rules.rule import Rule
from zxcut.calculus.validation import BOUNDARY, Z
from zxcut.errors import ZxcutError, quoted

Leg = tuple[int, bool]


class Factor(NamedTuple):
    """The left side is `scalar` e^(i pi `phase`) times the right side."""

    scalar: Scalar
    phase: Phase = ZERO_PHASE


# The factor at some values of the symbols, or None where there is none that a diagram's scalar could hold.
FactorAt = Callable[[Values], Factor | None]


class _Instance(NamedTuple):
    """A match in full. `wires` has the spider and its leg that each boundary of the left side stands for."""

    wires: dict[int, tuple[int, Leg]]
    values: Values
    factor: Factor


def check_matchable(lhs: Diagram) -> None:
    """Refuse a left side that could not be told in a diagram."""
    if not lhs.spiders():
        raise ZxcutError("the left side has no spider, so it has nothing to match")
    if any(lhs.kind(lhs.legs(boundary)[0][0]) == BOUNDARY for boundary in (*lhs.inputs, *lhs.outputs)):
        raise ZxcutError("the left side has a bare wire, which would match every edge; leave it out of both sides")
    phases = [lhs.phase(spider) for spider in lhs.spiders()]
    linear = symbols_in(own for own in phases if isinstance(own, Expression) and all(map(_is_linear, own.terms)))
    for symbol in lhs.symbols:
        if not symbol.boolean and symbol not in linear:
            raise ZxcutError(f"no phase of the left side is linear in {quoted(symbol.name)}, so no match can bind it")


def _is_linear(monomial: tuple[Variable, ...]) -> bool:
    return sum(not variable.boolean for variable in monomial) <= 1


class SubgraphRule(Rule):
    """A match is the spiders that stand for those of the left side, in the order of `lhs.spiders()`.

    Both sides must be valid. The left side must have the scalar 1, and pass `check_matchable`.
    """

    def __init__(self, name: str, lhs: Diagram, rhs: Diagram, factor_at: FactorAt) -> None:
        super().__init__(name, self._matches_at, self._replace)
        self.lhs, self._left, self._right, self._factor_at = lhs, editor_of(lhs), editor_of(rhs), factor_at
        self._spiders = lhs.spiders()
        self._forms = [lhs.phase(spider) for spider in self._spiders]
        self._unknowns = [symbol.variables.pop() for symbol in symbols_in((*lhs.symbols, *rhs.symbols))]
        self._pattern = _simple_graph(self._left, self._spiders)
        is_connected = nx.is_connected(self._pattern)
        self._radius: int | None = nx.eccentricity(self._pattern, self._spiders[0]) if is_connected else None

    def _fits(self, editor: MultigraphEditor, vertex: int, spider: int) -> bool:
        """Whether a vertex could stand for a spider of the left side, by itself."""
        pattern, phase = self._pattern.nodes[spider], self._left.phase(spider)
        return (
            editor.kind(vertex) == self._left.kind(spider)
            and editor.neighbour_count(vertex) <= pattern["legs"] == len(editor.legs(vertex))
            and (isinstance(phase, Expression) or agree(phase, editor.phase(vertex)))
        )

    def _candidates_near(self, editor: MultigraphEditor, vertices: Iterable[int]) -> set[int]:
        """The spiders that could be in a match, and are within its radius of these."""

        def fitting(among: Iterable[int]) -> set[int]:
            return {own for own in among if any(self._fits(editor, own, spider) for spider in self._spiders)}

        if self._radius is None:
            return fitting(editor.vertices())
        found = frontier = fitting(vertices)
        for _ in range(self._radius):
            frontier = fitting(editor.union(map(editor.neighbours, frontier)) - found)
            found = found | frontier
        return found

    def _matches_at(self, diagram: Diagram, anchor: int) -> Iterator[Match]:
        editor, first = editor_of(diagram), self._spiders[0]
        if not self._fits(editor, anchor, first):
            return
        near = _simple_graph(editor, sorted(self._candidates_near(editor, [anchor])))
        matcher = GraphMatcher(
            near,
            self._pattern,
            node_match=lambda own, wanted: (
                (own["vertex"] == anchor) == (wanted["vertex"] == first)
                and self._fits(editor, own["vertex"], wanted["vertex"])
            ),
            edge_match=lambda own, wanted: own["types"] >= wanted["types"],
        )
        # A monomorphism lets two of the spiders be joined by more than the left side has: that is two wires, joined.
        for mapping in matcher.subgraph_monomorphisms_iter():
            image = {spider: vertex for vertex, spider in mapping.items()}
            match = tuple(image[spider] for spider in self._spiders)
            if self._instance(editor, match) is not None:
                yield match

    def _instance(self, editor: MultigraphEditor, match: Match) -> _Instance | None:
        image = dict(zip(self._spiders, match, strict=True))
        if (wires := self._wires(editor, image)) is None:
            return None
        for values in solutions(self._forms, [editor.phase(vertex) for vertex in match], self._unknowns):
            if (factor := self._factor_at(values)) is not None:
                return _Instance(wires, values, factor)
        return None

    def _wires(self, editor: MultigraphEditor, image: Mapping[int, int]) -> dict[int, tuple[int, Leg]] | None:
        """None unless each spider has the left side's edges, and one more leg for each of its wires.

        A Hadamard on a wire of the left side must be there. A plain wire takes either, since the Hadamard may be put
        down to the rest of the diagram.
        """
        wires = {}
        for spider, vertex in image.items():
            if not self._fits(editor, vertex, spider):
                return None
            legs, spare = self._left.legs(spider), Counter(editor.legs(vertex))
            spare.subtract((image[other], hadamard) for other, hadamard in legs if other in image)
            if min(spare.values(), default=0) < 0:
                return None
            ends = (own for own in legs if own[0] not in image)
            for (boundary, wanted), leg in zip(_hadamards_first(ends), _hadamards_first(spare.elements()), strict=True):
                if wanted and not leg[1]:
                    return None
                wires[boundary] = vertex, leg
        return wires

    def _replace(self, diagram: Diagram, *match: int) -> None:
        editor, left, right = editor_of(diagram), self._left, self._right
        instance = self._instance(editor, match)
        assert instance is not None
        phases = {own: wrapped(value_at(right.phase(own), instance.values)) for own in right.spiders()}
        has_floats = any(map(_is_inexact, (*self._forms, *map(editor.phase, match))))

        # The boundaries of the right side come in as identity spiders, which serves for its bare wires too.
        ends = dict(zip((*left.inputs, *left.outputs), (*right.inputs, *right.outputs), strict=True))
        new = {spider: editor.add_vertex(right.kind(spider), phase) for spider, phase in phases.items()}
        self._place(editor, match, new)
        new |= {boundary: editor.add_vertex(Z, ZERO_PHASE) for boundary in ends.values()}
        for u, v, hadamard in right.edges():
            editor.connect(new[u], new[v], hadamard)
        loose: dict[tuple[int, Leg], list[Leg]] = defaultdict(list)
        for boundary, (vertex, (other, hadamard)) in instance.wires.items():
            end, is_used = new[ends[boundary]], left.legs(boundary)[0][1]
            if other not in match:
                editor.connect(end, other, hadamard != is_used)
            elif far_ends := loose[other, (vertex, hadamard)]:
                far_end, is_used_there = far_ends.pop()
                editor.connect(end, far_end, hadamard ^ is_used ^ is_used_there)
            else:
                loose[vertex, (other, hadamard)].append((end, is_used))
        for vertex in match:
            editor.remove(vertex)
        for boundary in ends.values():
            _dissolve(editor, new[boundary])

        scalar = instance.factor.scalar * right.scalar
        editor.multiply(inexact(scalar) if has_floats else scalar)
        editor.add_global_phase(instance.factor.phase)

    def _place(self, editor: MultigraphEditor, match: Match, new: Mapping[int, int]) -> None:
        """Draw the new spiders as the right side has them, about the centre of those that they replace."""
        if not (old := [own for own in map(editor.position, match) if own is not None]):
            return
        drawn = {vertex: own for spider, vertex in new.items() if (own := self._right.position(spider)) is not None}
        for place, vertex in enumerate(own for own in new.values() if own not in drawn):
            drawn[vertex] = place / 2, 0.0
        if drawn:
            dx, dy = (fmean(own[axis] for own in old) - fmean(own[axis] for own in drawn.values()) for axis in (0, 1))
            for vertex, (x, y) in drawn.items():
                editor.set_position(vertex, (x + dx, y + dy))

    def _holds_at(self, diagram: Diagram, match: Match, vertices: list[int]) -> bool:
        check_near(diagram, vertices, 1)
        is_well_formed = len(set(vertices)) == len(match) == len(self._spiders)
        return is_well_formed and self._instance(editor_of(diagram), match) is not None

    def _bound_to(self, diagram: Diagram) -> EditorRule:
        def starts(editor: MultigraphEditor, changed: VertexSet) -> list[int]:
            return sorted(self._candidates_near(editor, changed))

        return replace(super()._bound_to(diagram), starts=starts, reach=self._radius or 0)


def _simple_graph(editor: MultigraphEditor, spiders: list[int]) -> "nx.Graph[int]":
    """Parallel edges are one edge, which counts their types. Loops are left out."""
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from((own, {"vertex": own, "legs": len(editor.legs(own))}) for own in spiders)
    for u in spiders:
        for v in editor.neighbours(u):
            if u < v and v in graph:
                graph.add_edge(u, v, types=Counter(editor.edge_types(u, v)))
    return graph


def _hadamards_first(legs: Iterable[Leg]) -> list[Leg]:
    return sorted(legs, key=lambda leg: (not leg[1], leg[0]))


def _is_inexact(phase: Phase) -> bool:
    return not phase.is_exact if isinstance(phase, Expression) else isinstance(phase, float)


def _dissolve(editor: MultigraphEditor, identity: int) -> None:
    """Remove an identity spider. Wires may have closed into a circle, which is the trace of I or of H."""
    if has_loop(editor, identity):
        editor.multiply(one_plus(PI if editor.legs(identity)[0][1] else ZERO_PHASE))
        editor.remove(identity)
    else:
        remove_identity(editor, identity)
