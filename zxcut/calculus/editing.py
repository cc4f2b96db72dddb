"""How a diagram is held: the one module, besides `diagram`, that knows its fields.

Rules run millions of times, and networkx's methods cost several times more than the rewrites that would call them. So
the methods here work on the graph's own dicts. Their names start with an underscore because they are for zxcut alone:
they check nothing, and need a diagram that has passed `check_in_place` or came from `checked_copy`.

The dict of a single edge is replaced, and never changed, so that scratch copies can share it.
"""

from collections.abc import Callable, Iterable, Iterator, KeysView
from typing import Any

import networkx as nx

from zxcut.algebra.phase import EIGHTHS, PI, Eighths, Phase, as_phase, from_eighths, is_pauli, to_eighths, wrapped
from zxcut.algebra.scalar import ONE, inexact, one_plus, rotated, scaled
from zxcut.algebra.symbols import Expression
from zxcut.calculus.validation import BOUNDARY, Z

Attributes = dict[str, Any]
Edges = dict[int, Attributes]  # between two vertices, by networkx's key
Position = tuple[float, float]


class DiagramStorage:
    """The graph and the scalar of a `Diagram`, with the quick reads and edits that rules are made of."""

    def __init__(self) -> None:
        self._graph = nx.MultiGraph()
        self._adjacency: dict[int, dict[int, Edges]] = self._graph._adj
        self._vertices: dict[int, Attributes] = self._graph._node
        self._scalar = ONE
        self._next_vertex = 0

    def _all_vertices(self) -> KeysView[int]:
        """A live view, in the order of creation."""
        return self._vertices.keys()

    def _neighbours(self, vertex: int) -> KeysView[int]:
        """A live view. A vertex with a loop is its own neighbour."""
        return self._adjacency[vertex].keys()

    def _neighbour_count(self, vertex: int) -> int:
        return len(self._adjacency[vertex])

    def _with_neighbour_count(self, vertices: Iterable[int], count: int) -> list[int]:
        """Those of the vertices that have just this many neighbours."""
        adjacency = self._adjacency
        return [vertex for vertex in vertices if len(adjacency[vertex]) == count]

    def _with_few_neighbours(self, most: int) -> list[int]:
        return [vertex for vertex, row in self._adjacency.items() if len(row) <= most]

    def _with_pauli_phase(self, vertices: Iterable[int]) -> list[int]:
        attributes = self._vertices
        return [vertex for vertex in vertices if is_pauli(attributes[vertex]["phase"])]

    def _spiders_whose_phase(self, passes: Callable[[Phase], bool]) -> list[int]:
        return [vertex for vertex, own in self._vertices.items() if passes(own["phase"]) and own["kind"] != BOUNDARY]

    def _edge_types(self, u: int, v: int) -> list[bool]:
        """For each edge between two neighbours, whether it is a Hadamard edge."""
        return [edge["hadamard"] for edge in self._adjacency[u][v].values()]

    def _parallel_neighbours(self, vertex: int) -> list[int]:
        """The others that two or more edges lead to."""
        return [other for other, edges in self._adjacency[vertex].items() if len(edges) > 1 and other != vertex]

    def _fusing_neighbours(self, vertex: int) -> Iterator[int]:
        """The others of the same kind that a plain edge leads to."""
        vertices = self._vertices
        kind = vertices[vertex]["kind"]
        for other, edges in self._adjacency[vertex].items():
            for edge in edges.values():
                if not edge["hadamard"] and vertices[other]["kind"] == kind and other != vertex:
                    yield other
                    break

    def _is_graph_like_at(self, spider: int, boundaries: bool = False) -> bool:
        """Whether each leg is the only edge to a spider of the same colour, and a Hadamard edge.

        With `boundaries`, a leg may also go to a boundary.
        """
        vertices, row = self._vertices, self._adjacency[spider]
        kind = vertices[spider]["kind"]
        for neighbour, edges in row.items():
            if vertices[neighbour]["kind"] == kind:
                if len(edges) > 1:
                    return False
                edge = edges.get(0) or next(iter(edges.values()))  # the key is nearly always 0, and that is quicker
                if not edge["hadamard"]:
                    return False
            elif not boundaries or vertices[neighbour]["kind"] != BOUNDARY:
                return False
        return kind != BOUNDARY and spider not in row

    def _position(self, vertex: int) -> Position | None:
        return self._vertices[vertex].get("pos")

    def _place(self, vertex: int, position: Position) -> None:
        self._vertices[vertex]["pos"] = position

    def _add(self, kind: str, phase: Phase, legs: Iterable[tuple[int, bool]] = ()) -> int:
        """Add a vertex with a phase that is already wrapped, and with legs as `Diagram.legs` gives them."""
        while self._next_vertex in self._vertices:
            self._next_vertex += 1
        vertex = self._next_vertex
        self._add_as(vertex, kind, phase)
        for neighbour, hadamard in legs:
            self._connect(vertex, neighbour, hadamard)
        return vertex

    def _first_unused(self) -> int:
        """No vertex that was added by these methods has this number, or a higher one."""
        return self._next_vertex

    def _add_as(self, vertex: int, kind: str, phase: Phase) -> None:
        """Add a vertex under a number that is not in use."""
        self._vertices[vertex], self._adjacency[vertex] = {"kind": kind, "phase": phase}, {}
        if vertex >= self._next_vertex:
            self._next_vertex = vertex + 1

    def _remove(self, vertex: int) -> None:
        adjacency = self._adjacency
        del self._vertices[vertex]
        for neighbour in adjacency.pop(vertex):
            if neighbour != vertex:
                del adjacency[neighbour][vertex]

    def _connect(self, u: int, v: int, hadamard: bool) -> None:
        edges = self._adjacency[u].get(v)
        if edges is None:
            self._adjacency[u][v] = self._adjacency[v][u] = {0: {"hadamard": hadamard}}
            return
        if len(edges) == 1:
            edges = self._adjacency[u][v] = self._adjacency[v][u] = edges.copy()
        key = len(edges)
        while key in edges:
            key += 1
        edges[key] = {"hadamard": hadamard}

    def _remove_edge(self, u: int, v: int, key: int) -> None:
        edges = self._adjacency[u][v]
        if len(edges) > 1:
            del edges[key]
        else:
            del self._adjacency[u][v]
            self._adjacency[v].pop(u, None)  # a loop has gone already

    def _copy_edges(self, source: int, target: int) -> None:
        """Give the target a copy of each edge of the source. Loops, and edges between the two, become its loops."""
        for neighbour, edges in self._adjacency[source].items():
            for edge in edges.values():
                self._connect(target, target if neighbour == source else neighbour, edge["hadamard"])

    def _toggle_edges(self, spider: int, others: Iterable[int]) -> int:
        """Multiply by (-1)^(xy) for each other spider of the same colour: add a Hadamard edge, or remove one.

        Returns the power of sqrt(2) that the scalar needs: the edges added, less those removed.
        """
        adjacency = self._adjacency
        row, power = adjacency[spider], 0
        for other in others:
            edges = row.get(other)
            # The first two cases are the last two again, for speed: they are all that a graph-like diagram meets.
            if edges is None:
                row[other] = adjacency[other][spider] = {0: {"hadamard": True}}
                power += 1
            elif len(edges) == 1 and 0 in edges and edges[0]["hadamard"]:
                del row[other], adjacency[other][spider]
                power -= 1
            elif keys := [key for key, edge in edges.items() if edge["hadamard"]]:
                self._remove_edge(spider, other, keys[0])
                power -= 1
            else:
                self._connect(spider, other, hadamard=True)
                power += 1
        return power

    def _swap_edge_types(self, vertex: int) -> None:
        """Make its plain edges Hadamard edges, and the reverse. Loops stay as they are."""
        row = self._adjacency[vertex]
        for neighbour, edges in row.items():
            if neighbour != vertex:
                swapped = {key: edge | {"hadamard": not edge["hadamard"]} for key, edge in edges.items()}
                row[neighbour] = self._adjacency[neighbour][vertex] = swapped

    def _set_kind(self, vertex: int, kind: str) -> None:
        self._vertices[vertex]["kind"] = kind

    def _add_eighths(self, spiders: Iterable[int], eighths: Eighths) -> None:
        """Add a multiple of pi/4, which may depend on symbols, to the phase of each spider."""
        if eighths % 8:
            for spider in spiders:
                attributes = self._vertices[spider]
                total = to_eighths(attributes["phase"]) + eighths
                attributes["phase"] = EIGHTHS[total & 7] if type(total) is int else self._settled(total)

    def _settled(self, total: Eighths) -> Phase:
        """The phase for a sum. A float that would be read back as exact becomes so now, and the scalar inexact."""
        phase = from_eighths(total)
        if isinstance(phase, float) and not isinstance(snapped := as_phase(phase), float):
            self._scalar = inexact(self._scalar)
            return wrapped(snapped)
        return phase

    def _scale(self, sqrt2_power: int, eighths: int = 0) -> None:
        """Multiply the scalar by sqrt(2)^sqrt2_power e^(i pi eighths / 4)."""
        self._scalar = scaled(self._scalar, sqrt2_power, eighths)

    def _rotate(self, phase: Phase) -> None:
        """Multiply by e^(i pi phase). A scalar holds no symbols, so they become a pair of spiders on their own."""
        if isinstance(phase, Expression):
            varying, phase = wrapped(phase.varying), phase.constant
            if varying:
                self._add(Z, varying, [(self._add(Z, PI), True)])
                self._scale(-1)
        self._scalar = rotated(self._scalar, phase)

    def _multiply_by_one_plus(self, phase: Phase) -> None:
        """Multiply by 1 + e^(i pi phase), which with symbols is a spider with no legs."""
        if isinstance(phase, Expression):
            self._add(Z, wrapped(phase))
        else:
            self._scalar *= one_plus(phase)

    def _share(self, other: "DiagramStorage") -> None:
        """Become a copy of a diagram that has no parallel edges, but share the dicts of its edges."""
        self._adjacency.update({vertex: row.copy() for vertex, row in other._adjacency.items()})
        self._vertices.update({vertex: attributes.copy() for vertex, attributes in other._vertices.items()})
        self._scalar, self._next_vertex = other._scalar, other._next_vertex

    def _take_in(self, other: "DiagramStorage", offset: int = 0) -> None:
        """Add a copy of another's graph, with `offset` added to its vertices, and multiply by its scalar."""
        renamed = {vertex: vertex + offset if offset else vertex for vertex in other._vertices}
        adjacency = self._adjacency
        for old_vertex, old_row in other._adjacency.items():
            vertex, row = renamed[old_vertex], {}
            for old_neighbour, edges in old_row.items():
                neighbour = renamed[old_neighbour]
                if neighbour in adjacency:  # networkx needs both ends to hold the same dict
                    row[neighbour] = adjacency[neighbour][vertex]
                elif len(edges) == 1 and 0 in edges:  # as below, but quicker
                    row[neighbour] = {0: edges[0].copy()}
                else:
                    row[neighbour] = {key: edge.copy() for key, edge in edges.items()}
            adjacency[vertex] = row
        self._vertices.update({renamed[vertex]: attributes.copy() for vertex, attributes in other._vertices.items()})
        self._scalar *= other._scalar
        self._next_vertex = max(self._next_vertex, other._next_vertex + offset)
