"""`MultigraphEditor`: the storage of a `Diagram`, which is the networkx multigraph that users see.

networkx's methods cost more than most rewrites, so this works on networkx's own dicts. `editor_of(diagram)` gives a
diagram's editor. The diagram must be valid: built by zxcut, or else passed through `check_in_place` or `checked_copy`.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, KeysView, Set
from itertools import combinations, product
from typing import Any, cast

import networkx as nx

from zxcut.algebra.phase import EIGHTHS, Eighths, Phase, as_phase, is_clifford, is_pauli, is_t_like, to_eighths, wrapped
from zxcut.algebra.scalar import ONE, Scalar, is_surely_zero, scaled
from zxcut.calculus.editing import Editor, Position
from zxcut.calculus.validation import BOUNDARY, check_vertex, is_hadamard, is_tidy_spider, phase_of
from zxcut.errors import ZxcutError, quoted

Attributes = dict[str, Any]
Edges = dict[int, Attributes]  # between two vertices, by networkx's key


class MultigraphEditor(Editor):
    """Any diagram. Beside the methods of `Editor` it has those for colours, parallel edges and attributes.

    Its own fields are for `diagram` and this module alone. Where it takes a set of vertices, any iterable will do, but
    for `toggle_edges`.
    """

    def __init__(self) -> None:
        self.nx_graph = nx.MultiGraph()
        self.edge_data: dict[int, dict[int, Edges]] = self.nx_graph._adj
        self.node_data: dict[int, Attributes] = self.nx_graph._node
        self.scalar = ONE
        self.next_vertex = 0
        self.inputs = []
        self.outputs = []

    def copy(self) -> "MultigraphEditor":
        duplicate = MultigraphEditor()
        duplicate.add_copy_of(self)
        duplicate.inputs, duplicate.outputs = list(self.inputs), list(self.outputs)
        return duplicate

    def part(self, spiders: frozenset[int]) -> "MultigraphEditor":
        part = MultigraphEditor()
        for spider in sorted(spiders):
            earlier = [leg for leg in self.legs(spider) if leg[0] < spider]
            part.add_vertex_as(spider, self.kind(spider), self.phase(spider))
            for leg in earlier:
                part.connect(spider, *leg)
        return part

    def name(self, vertex: int) -> int:
        return vertex

    # ---- Sets of vertices.

    def __contains__(self, vertex: int) -> bool:
        return vertex in self.node_data

    def vertices(self) -> KeysView[int]:
        """A live view, in the order of creation."""
        return self.node_data.keys()

    def vertex_count(self) -> int:
        return len(self.node_data)

    def vertex_set(self) -> frozenset[int]:
        return frozenset(self.node_data)

    def only(self, vertex: int) -> frozenset[int]:
        return frozenset((vertex,))

    def set_of(self, vertices: Iterable[int]) -> frozenset[int]:
        return frozenset(vertices)

    def union(self, sets: Iterable[Iterable[int]]) -> frozenset[int]:
        return frozenset(filter(self.node_data.__contains__, set[int]().union(*sets)))

    def members(self, vertices: Iterable[int]) -> list[int]:
        return sorted(vertices)

    def last(self, vertices: Iterable[int]) -> int:
        return max(vertices)

    def size(self, vertices: Collection[int]) -> int:
        return len(vertices)

    def of_kind(self, vertices: Iterable[int], kind: str) -> frozenset[int]:
        """Those that are Z spiders, or X spiders, or boundaries."""
        attributes = self.node_data
        return frozenset([vertex for vertex in vertices if attributes[vertex]["kind"] == kind])

    def boundaries_among(self, vertices: Iterable[int]) -> frozenset[int]:
        return self.of_kind(vertices, BOUNDARY)

    def pauli_among(self, vertices: Iterable[int]) -> frozenset[int]:
        return frozenset(filter(self.is_pauli, vertices))

    def proper_clifford_among(self, vertices: Iterable[int]) -> frozenset[int]:
        return self._whose_phase(vertices, lambda phase: is_clifford(phase) and not is_pauli(phase))

    def non_clifford_among(self, vertices: Iterable[int]) -> frozenset[int]:
        return self._whose_phase(vertices, lambda phase: not is_clifford(phase))

    def t_like_among(self, vertices: Iterable[int]) -> frozenset[int]:
        return self._whose_phase(vertices, is_t_like)

    def _whose_phase(self, vertices: Iterable[int], passes: Callable[[Phase], bool]) -> frozenset[int]:
        attributes = self.node_data
        return frozenset([vertex for vertex in vertices if passes(attributes[vertex]["phase"])])

    def with_few_neighbours(self, vertices: Iterable[int], most: int) -> list[int]:
        adjacency = self.edge_data
        return sorted(vertex for vertex in vertices if len(adjacency[vertex]) <= most)

    # ---- Reading one vertex.

    def kind(self, vertex: int) -> str:
        kind: str = self.node_data[vertex]["kind"]
        return kind

    def phase(self, vertex: int) -> Phase:
        """A float that is just a multiple of pi/4 is read as exact, as `Diagram.phase` reads it."""
        stored: Phase = self.node_data[vertex]["phase"]
        return stored if type(stored) is not float or stored % 0.25 > 0 else wrapped(as_phase(stored))

    def is_pauli(self, vertex: int) -> bool:
        attributes = self.node_data[vertex]
        return is_pauli(attributes["phase"]) and attributes["kind"] != BOUNDARY

    def position(self, vertex: int) -> Position | None:
        return self.node_data[vertex].get("pos")

    def neighbours(self, vertex: int) -> KeysView[int]:
        return self.edge_data[vertex].keys()

    def neighbourhood(self, vertex: int) -> frozenset[int]:
        return frozenset(self.edge_data[vertex])

    def neighbour_count(self, vertex: int) -> int:
        return len(self.edge_data[vertex])

    def leaves(self, hub: int) -> list[int]:
        return [leaf for leaf in self.with_few_neighbours(self.edge_data[hub], 1) if self.kind(leaf) != BOUNDARY]

    def legs(self, vertex: int) -> list[tuple[int, bool]]:
        row = self.edge_data[vertex]
        legs = [(neighbour, edge["hadamard"]) for neighbour, edges in row.items() for edge in edges.values()]
        return legs + [leg for leg in legs if leg[0] == vertex] if vertex in row else legs

    def edges(self) -> Iterable[tuple[int, int, bool]]:
        """The two ends of each edge, and whether it is a Hadamard edge."""
        return cast(Iterable[tuple[int, int, bool]], self.nx_graph.edges(data="hadamard"))

    def edge_types(self, u: int, v: int) -> Iterator[bool]:
        """For each edge between two neighbours, whether it is a Hadamard edge."""
        return (edge["hadamard"] for edge in self.edge_data[u][v].values())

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

    def add_vertex(self, kind: str, phase: Phase, legs: Iterable[tuple[int, bool]] = ()) -> int:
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
        adjacency = self.edge_data
        del self.node_data[vertex]
        for neighbour in adjacency.pop(vertex):
            if neighbour != vertex:
                del adjacency[neighbour][vertex]

    def connect(self, u: int, v: int, hadamard: bool) -> None:
        edges = self.edge_data[u].get(v)
        if edges is None:
            self.edge_data[u][v] = self.edge_data[v][u] = {0: {"hadamard": hadamard}}
            return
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

    def set_position(self, vertex: int, position: Position) -> None:
        self.node_data[vertex]["pos"] = position

    def set_kind(self, vertex: int, kind: str) -> None:
        """Change its colour, or make a boundary a spider. Its edges stay as they are."""
        self.node_data[vertex]["kind"] = kind

    def copy_edges(self, source: int, target: int) -> None:
        """Give the target a copy of each edge of the source. Loops, and edges between the two, become its loops."""
        for neighbour, edges in self.edge_data[source].items():
            for edge in edges.values():
                self.connect(target, target if neighbour == source else neighbour, edge["hadamard"])

    def swap_edge_types(self, vertex: int) -> None:
        """Make its plain edges Hadamard edges, and the reverse. Loops stay as they are."""
        for neighbour, edges in self.edge_data[vertex].items():
            if neighbour != vertex:
                for edge in edges.values():
                    edge["hadamard"] = not edge["hadamard"]

    def toggle_edges(self, first: frozenset[int], second: frozenset[int]) -> None:
        common = first & second
        self.scale(self._toggle(product(first - common, second)) + self._toggle(product(common, second - common)))
        self.add_eighths(common, 4)

    def toggle_clique(self, spiders: Iterable[int]) -> None:
        self.scale(self._toggle(combinations(spiders, 2)))

    def _toggle(self, pairs: Iterable[tuple[int, int]]) -> int:
        """Remove a Hadamard edge between each pair, or else add one. Returns the edges added, less those removed."""
        adjacency, power = self.edge_data, 0
        for u, v in pairs:
            edges = adjacency[u].get(v)
            # The first two cases are the last two again, for speed: they are all that a graph-like diagram meets.
            if edges is None:
                adjacency[u][v] = adjacency[v][u] = {0: {"hadamard": True}}
                power += 1
            elif len(edges) == 1 and 0 in edges and edges[0]["hadamard"]:
                del adjacency[u][v], adjacency[v][u]
                power -= 1
            elif self.disconnect(u, v, hadamard=True):
                power -= 1
            else:
                self.connect(u, v, hadamard=True)
                power += 1
        return power

    # ---- Editing phases and the scalar.

    def store_phase(self, spider: int, phase: Phase) -> None:
        self.node_data[spider]["phase"] = phase

    def add_eighths(self, spiders: Iterable[int], eighths: Eighths) -> None:
        if eighths % 8:
            for spider in spiders:
                attributes = self.node_data[spider]
                total = to_eighths(attributes["phase"]) + eighths
                attributes["phase"] = EIGHTHS[total & 7] if type(total) is int else self._settled(total)

    def is_zero(self) -> bool:
        return is_surely_zero(self.scalar)

    def scale(self, sqrt2_power: int, eighths: int = 0) -> None:
        self.scalar = scaled(self.scalar, sqrt2_power, eighths)

    def multiply(self, factor: Scalar) -> None:
        self.scalar *= factor

    # ---- Whole graphs.

    def check(self, vertices: Set[int]) -> None:
        """Check some vertices and at least the edges among them, and fill in the attributes that a user may have left
        out.
        """
        for vertex in vertices:
            attributes = self.node_data[vertex]
            if type(vertex) is not int:
                raise ZxcutError(
                    f"vertex {quoted(vertex)} is not an integer; build the diagram with Diagram.from_networkx"
                )
            if not is_tidy_spider(attributes):
                check_vertex(vertex, attributes)
                attributes["phase"] = wrapped(phase_of(vertex, attributes))
        for vertex in vertices:
            row = self.edge_data[vertex]
            for neighbour in row if len(row) <= len(vertices) else row.keys() & vertices:
                for edge in row[neighbour].values():
                    if type(edge.get("hadamard")) is not bool:
                        edge["hadamard"] = is_hadamard(vertex, neighbour, edge)

    def add_copy_of(self, other: "MultigraphEditor", offset: int = 0) -> None:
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

    def add_attributes_of(self, other: "MultigraphEditor") -> None:
        """Copy a user's attributes from the vertices that another has too, and from the single edges between those."""
        for vertex, row in self.edge_data.items():
            if vertex in other:
                self.node_data[vertex] = other.node_data[vertex] | self.node_data[vertex]
                for neighbour in row.keys() & other.edge_data[vertex].keys():
                    self.annotate_last_edge(vertex, neighbour, next(iter(other.edge_data[vertex][neighbour].values())))

    def keep_only(self, vertices: Collection[int], first_unused_vertex: int) -> None:
        """Forget all other vertices. Edges may still lead to them, until `replace_edges`."""
        for vertex in [vertex for vertex in self.node_data if vertex not in vertices]:
            del self.node_data[vertex], self.edge_data[vertex]
        self.next_vertex = max(self.next_vertex, first_unused_vertex)

    def replace_edges(self, neighbours: Iterable[tuple[int, Iterable[int]]], plain_ends: Collection[int]) -> None:
        """Make these the edges, each given once. They are Hadamard edges, but for those at some boundaries.

        A pair that had an edge already keeps its attributes. The graph must have no parallel edges.
        """
        adjacency, old = self.edge_data, self.edge_data.copy()
        adjacency.update({vertex: {} for vertex in adjacency})
        for vertex, others in neighbours:
            row, old_row = adjacency[vertex], old[vertex]
            for other in others:
                row[other] = adjacency[other][vertex] = old_row.get(other) or {0: {"hadamard": True}}
        for boundary in self.boundaries_among(adjacency):
            for edges in adjacency[boundary].values():
                for edge in edges.values():
                    edge["hadamard"] = boundary not in plain_ends
