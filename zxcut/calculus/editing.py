"""`Editor`: the storage of a diagram, and the one internal interface through which zxcut reads and edits it.

Rewrite rules run millions of times, and both networkx's methods and the checks of `Diagram` cost more than the rewrites
themselves. So each `Diagram` keeps its graph in an `Editor`, whose methods work on networkx's own dicts and check
nothing. Rules are written against this interface alone. `editor_of(diagram)` gives a diagram's editor.

The diagram must be valid: built by zxcut, or else passed through `check_in_place` or `checked_copy`. No edit adjusts
the scalar unless its docstring says so; that is the caller's duty.

The dict of a single edge is replaced, never changed, so that scratch copies can share it.
"""

import math
from collections.abc import Callable, Iterable, Iterator, KeysView
from typing import Any

import networkx as nx

from zxcut.algebra.phase import (
    EIGHTHS,
    PI,
    ROUNDING_NOISE,
    Eighths,
    Phase,
    as_phase,
    from_eighths,
    is_pauli,
    to_eighths,
    wrapped,
)
from zxcut.algebra.scalar import ONE, inexact, one_plus, rotated, scaled
from zxcut.algebra.symbols import Expression
from zxcut.calculus.validation import BOUNDARY, Z

Attributes = dict[str, Any]
Edges = dict[int, Attributes]  # between two vertices, by networkx's key
Position = tuple[float, float]


class Editor:
    """A diagram's graph, wires and scalar, with the unchecked reads and edits that rules are made of.

    `inputs`, `outputs` and `scalar` are those of the diagram, and may be assigned. The other fields are for `diagram`
    and this module alone. The methods come in four groups: reading vertices, reading edges, editing the graph, and
    editing phases and the scalar.
    """

    def __init__(self) -> None:
        self.nx_graph = nx.MultiGraph()
        self.edge_data: dict[int, dict[int, Edges]] = self.nx_graph._adj
        self.node_data: dict[int, Attributes] = self.nx_graph._node
        self.scalar = ONE
        self.next_vertex = 0
        self.inputs: list[int] = []
        self.outputs: list[int] = []

    # ---- Reading vertices.

    def kind(self, vertex: int) -> str:
        """ "Z", "X", or "B" for a boundary."""
        kind: str = self.node_data[vertex]["kind"]
        return kind

    def phase(self, vertex: int) -> Phase:
        """In multiples of pi. A float that is just a multiple of pi/4 is read as exact, as `Diagram.phase` reads it."""
        stored: Phase = self.node_data[vertex]["phase"]
        return stored if type(stored) is not float or stored % 0.25 > 0 else wrapped(as_phase(stored))

    def spiders(self) -> list[int]:
        """The vertices that are not boundaries, in the order of creation."""
        return [vertex for vertex, own in self.node_data.items() if own["kind"] != BOUNDARY]

    def vertices(self) -> KeysView[int]:
        """A live view, in the order of creation."""
        return self.node_data.keys()

    def neighbours(self, vertex: int) -> KeysView[int]:
        """A live view. A vertex with a loop is its own neighbour."""
        return self.edge_data[vertex].keys()

    def neighbour_count(self, vertex: int) -> int:
        """Parallel edges count once."""
        return len(self.edge_data[vertex])

    def with_neighbour_count(self, vertices: Iterable[int], count: int) -> list[int]:
        """Those of the vertices that have just this many neighbours."""
        adjacency = self.edge_data
        return [vertex for vertex in vertices if len(adjacency[vertex]) == count]

    def with_few_neighbours(self, most: int) -> list[int]:
        """All the vertices that have at most this many neighbours."""
        return [vertex for vertex, row in self.edge_data.items() if len(row) <= most]

    def with_pauli_phase(self, vertices: Iterable[int]) -> list[int]:
        """Those of the vertices whose phase is a multiple of pi."""
        attributes = self.node_data
        return [vertex for vertex in vertices if is_pauli(attributes[vertex]["phase"])]

    def spiders_whose_phase(self, passes: Callable[[Phase], bool]) -> list[int]:
        """The spiders whose phase passes a test."""
        return [vertex for vertex, own in self.node_data.items() if passes(own["phase"]) and own["kind"] != BOUNDARY]

    def position(self, vertex: int) -> Position | None:
        """Where it is drawn, if that has been set."""
        return self.node_data[vertex].get("pos")

    # ---- Reading edges.

    def legs(self, vertex: int) -> list[tuple[int, bool]]:
        """For each leg, the vertex that it leads to and whether it is a Hadamard edge. A loop is two legs."""
        row = self.edge_data[vertex]
        legs = [(neighbour, edge["hadamard"]) for neighbour, edges in row.items() for edge in edges.values()]
        return legs + [leg for leg in legs if leg[0] == vertex] if vertex in row else legs

    def edge_types(self, u: int, v: int) -> list[bool]:
        """For each edge between two neighbours, whether it is a Hadamard edge."""
        return [edge["hadamard"] for edge in self.edge_data[u][v].values()]

    def parallel_neighbours(self, vertex: int) -> list[int]:
        """The others that two or more edges lead to."""
        return [other for other, edges in self.edge_data[vertex].items() if len(edges) > 1 and other != vertex]

    def fusing_neighbours(self, vertex: int) -> Iterator[int]:
        """The others of the same kind that a plain edge leads to."""
        vertices = self.node_data
        kind = vertices[vertex]["kind"]
        for other, edges in self.edge_data[vertex].items():
            for edge in edges.values():
                if not edge["hadamard"] and vertices[other]["kind"] == kind and other != vertex:
                    yield other
                    break

    def is_graph_like_at(self, spider: int, boundaries: bool = False) -> bool:
        """Whether each leg is the only edge to a spider of the same colour, and a Hadamard edge.

        With `boundaries`, a leg may also go to a boundary.
        """
        vertices, row = self.node_data, self.edge_data[spider]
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

    # ---- Editing the graph.

    def set_position(self, vertex: int, position: Position) -> None:
        """Say where it is drawn."""
        self.node_data[vertex]["pos"] = position

    def add_vertex(self, kind: str, phase: Phase, legs: Iterable[tuple[int, bool]] = ()) -> int:
        """Add a vertex with a phase that is already wrapped, and with legs as `legs` gives them."""
        while self.next_vertex in self.node_data:
            self.next_vertex += 1
        vertex = self.next_vertex
        self.add_vertex_as(vertex, kind, phase)
        for neighbour, hadamard in legs:
            self.connect(vertex, neighbour, hadamard)
        return vertex

    def first_unused_vertex(self) -> int:
        """No vertex that was added by these methods has this number, or a higher one."""
        return self.next_vertex

    def add_vertex_as(self, vertex: int, kind: str, phase: Phase) -> None:
        """Add a vertex under a number that is not in use."""
        self.node_data[vertex], self.edge_data[vertex] = {"kind": kind, "phase": phase}, {}
        if vertex >= self.next_vertex:
            self.next_vertex = vertex + 1

    def remove(self, vertex: int) -> None:
        """Remove a vertex and its edges."""
        adjacency = self.edge_data
        del self.node_data[vertex]
        for neighbour in adjacency.pop(vertex):
            if neighbour != vertex:
                del adjacency[neighbour][vertex]

    def connect(self, u: int, v: int, hadamard: bool) -> None:
        """Add an edge, beside any that are there."""
        edges = self.edge_data[u].get(v)
        if edges is None:
            self.edge_data[u][v] = self.edge_data[v][u] = {0: {"hadamard": hadamard}}
            return
        if len(edges) == 1:
            edges = self.edge_data[u][v] = self.edge_data[v][u] = edges.copy()
        key = len(edges)
        while key in edges:
            key += 1
        edges[key] = {"hadamard": hadamard}

    def annotate_last_edge(self, u: int, v: int, attributes: Attributes) -> None:
        """Give a user's attributes to the edge that was just added between two vertices. It keeps its type."""
        edges = self.edge_data[u][v]
        key = next(reversed(edges))
        edges[key] = {**attributes, **edges[key]}

    def disconnect(self, u: int, v: int, hadamard: bool = False) -> bool:
        """Remove one edge of a type, and return whether there was one."""
        for key, edge in self.edge_data[u].get(v, {}).items():
            if edge.get("hadamard", False) == hadamard:
                self._remove_edge(u, v, key)
                return True
        return False

    def _remove_edge(self, u: int, v: int, key: int) -> None:
        edges = self.edge_data[u][v]
        if len(edges) > 1:
            del edges[key]
        else:
            del self.edge_data[u][v]
            self.edge_data[v].pop(u, None)  # a loop has gone already

    def copy_edges(self, source: int, target: int) -> None:
        """Give the target a copy of each edge of the source. Loops, and edges between the two, become its loops."""
        for neighbour, edges in self.edge_data[source].items():
            for edge in edges.values():
                self.connect(target, target if neighbour == source else neighbour, edge["hadamard"])

    def toggle_edges(self, spider: int, others: Iterable[int]) -> int:
        """Multiply by (-1)^(xy) for each other spider of the same colour: add a Hadamard edge, or remove one.

        Returns the power of sqrt(2) that the scalar needs: the edges added, less those removed.
        """
        adjacency = self.edge_data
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
                self.connect(spider, other, hadamard=True)
                power += 1
        return power

    def swap_edge_types(self, vertex: int) -> None:
        """Make its plain edges Hadamard edges, and the reverse. Loops stay as they are."""
        row = self.edge_data[vertex]
        for neighbour, edges in row.items():
            if neighbour != vertex:
                swapped = {key: edge | {"hadamard": not edge["hadamard"]} for key, edge in edges.items()}
                row[neighbour] = self.edge_data[neighbour][vertex] = swapped

    def set_kind(self, vertex: int, kind: str) -> None:
        """Change its colour, or make a boundary a spider. Its edges stay as they are."""
        self.node_data[vertex]["kind"] = kind

    def become_copy_of(self, other: "Editor") -> None:
        """Become a copy of a diagram that has no parallel edges, but share the dicts of its edges."""
        self.edge_data.update({vertex: row.copy() for vertex, row in other.edge_data.items()})
        self.node_data.update({vertex: attributes.copy() for vertex, attributes in other.node_data.items()})
        self.scalar, self.next_vertex = other.scalar, other.next_vertex

    def add_copy_of(self, other: "Editor", offset: int = 0) -> None:
        """Add a copy of another's graph, with `offset` added to its vertices, and multiply by its scalar."""
        renamed = {vertex: vertex + offset if offset else vertex for vertex in other.node_data}
        adjacency = self.edge_data
        for old_vertex, old_row in other.edge_data.items():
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
        self.node_data.update({renamed[vertex]: attributes.copy() for vertex, attributes in other.node_data.items()})
        self.scalar *= other.scalar
        self.next_vertex = max(self.next_vertex, other.next_vertex + offset)

    # ---- Editing phases and the scalar.

    def set_phase(self, spider: int, phase: Phase) -> None:
        """Replace the phase, in multiples of pi."""
        self.node_data[spider]["phase"] = wrapped(as_phase(phase))

    def add_phase(self, spider: int, phase: Phase) -> None:
        """Floats that add up to a multiple of pi/4 but for rounding become that, and the scalar becomes inexact."""
        old, added = to_eighths(self.phase(spider)), to_eighths(as_phase(phase))
        total = old + added
        if isinstance(total, float) and not isinstance(old, Expression):
            # A tiny angle that is added to an exact one is no rounding, and stays.
            left_over, first, second = (abs(math.remainder(eighths, 1)) for eighths in (total, old, added))
            if left_over < ROUNDING_NOISE < min(first, second):
                total, self.scalar = round(total), inexact(self.scalar)
        self.node_data[spider]["phase"] = self._settled(total)

    def add_eighths(self, spiders: Iterable[int], eighths: Eighths) -> None:
        """Add a multiple of pi/4, which may depend on symbols, to the phase of each spider."""
        if eighths % 8:
            for spider in spiders:
                attributes = self.node_data[spider]
                total = to_eighths(attributes["phase"]) + eighths
                attributes["phase"] = EIGHTHS[total & 7] if type(total) is int else self._settled(total)

    def _settled(self, total: Eighths) -> Phase:
        """The phase for a sum. A float that would be read back as exact becomes so now, and the scalar inexact."""
        phase = from_eighths(total)
        if isinstance(phase, float) and not isinstance(snapped := as_phase(phase), float):
            self.scalar = inexact(self.scalar)
            return wrapped(snapped)
        return phase

    def scale(self, sqrt2_power: int, eighths: int = 0) -> None:
        """Multiply the scalar by sqrt(2)^sqrt2_power e^(i pi eighths / 4)."""
        self.scalar = scaled(self.scalar, sqrt2_power, eighths)

    def add_global_phase(self, phase: Phase) -> None:
        """Multiply by e^(i pi phase). A scalar holds no symbols, so they become a pair of spiders on their own."""
        if isinstance(phase, Expression):
            varying, phase = wrapped(phase.varying), phase.constant
            if varying:
                self.add_vertex(Z, varying, [(self.add_vertex(Z, PI), True)])
                self.scale(-1)
        self.scalar = rotated(self.scalar, phase)

    def multiply_by_one_plus(self, phase: Phase) -> None:
        """Multiply by 1 + e^(i pi phase), which with symbols is a spider with no legs."""
        if isinstance(phase, Expression):
            self.add_vertex(Z, wrapped(phase))
        else:
            self.scalar *= one_plus(phase)
