"""`MatrixEditor`: a graph-like diagram as its adjacency matrix over GF(2), with one integer for each row.

Local complementation and pivoting add one row to many others, which is an XOR for each neighbour here, where a
multigraph changes one edge at a time. A set of vertices is a mask, so a phase is added to a whole neighbourhood at
once, and a copy is that of one dict.

`fast_copy` makes one from a multigraph, and `write_to` puts the result back.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from zxcut.algebra.gf2 import highest, mask_of, ones
from zxcut.algebra.phase import EIGHTHS, Eighths, Phase, from_eighths, is_clifford, is_pauli, to_eighths
from zxcut.algebra.scalar import ONE, Scalar, is_surely_zero, scaled
from zxcut.algebra.snapping import is_near_a_snapped_angle
from zxcut.algebra.symbols import Expression
from zxcut.calculus.editing import Editor, Position
from zxcut.calculus.multigraph import MultigraphEditor
from zxcut.calculus.validation import BOUNDARY, Z

# The rows of n vertices take up to n^2 / 8 bytes however sparse they are, and each edit takes time in proportion to n.
MAX_MATRIX_VERTICES = 1 << 15
# The terms of a decomposition share most of their rows, so for small diagrams the members of each are remembered.
_MAX_VERTICES_REMEMBERED, _ROWS_REMEMBERED = 400, 1 << 14


def _rising(mask: int) -> Sequence[int]:
    return ones(mask)[::-1]


@lru_cache(_ROWS_REMEMBERED)
def _remembered(mask: int) -> Sequence[int]:
    return _rising(mask)


class MatrixEditor(Editor):
    """A diagram of Z spiders, joined by single Hadamard edges, and boundaries, whose edges are of either type.

    No edit may leave that form. Vertices are numbered from 0 in the order of their names, and no number is used twice.
    """

    def __init__(self, source: MultigraphEditor) -> None:
        self._names, self._first_new_name = sorted(source.vertices()), source.first_unused_vertex()
        number = {name: place for place, name in enumerate(self._names)}
        self._next_vertex = len(number)
        self._members = _remembered if len(number) <= _MAX_VERTICES_REMEMBERED else _rising
        self._rows = {own: mask_of(map(number.__getitem__, source.neighbours(name))) for name, own in number.items()}
        self.inputs, self.outputs = ([number[name] for name in side] for side in (source.inputs, source.outputs))
        boundaries = [*source.inputs, *source.outputs]
        self._boundaries = mask_of(number[name] for name in boundaries)
        self._spiders = ((1 << len(number)) - 1) ^ self._boundaries
        self._plain_ends = mask_of(number[name] for name in boundaries if not source.legs(name)[0][1])
        # Only a spider that is put on a wire is placed by its neighbours.
        self._positions = {own: source.position(name) for name, own in number.items()} if boundaries else {}

        # The three binary digits of each phase, in eighths of a turn. Any phase that is not a multiple of pi/4 is in
        # `_other_phases`, and there the digits hold what is still to be added to it.
        self._quarter_pi = self._half_pi = self._pi = 0
        self._other_phases: dict[int, Phase] = {}
        self._other_non_clifford = 0
        # Adding a multiple of pi/4 to one of these other phases may change what kind it is, and so cannot wait.
        self._added_at_once = 0
        for name, own in number.items():
            if phase := source.phase(name):
                self.store_phase(own, phase)

        self.scalar = source.scalar

    @property
    def scalar(self) -> Scalar:
        """It is stored with the 1/sqrt(2) of every edge in it, so that toggling edges need not count them."""
        return scaled(self._factor, self._sqrt2_power + self._edge_count(), self._eighths)

    @scalar.setter
    def scalar(self, value: Scalar) -> None:
        self._factor, self._sqrt2_power, self._eighths = value, -self._edge_count(), 0
        self._is_zero = is_surely_zero(value)

    def _edge_count(self) -> int:
        return sum(map(int.bit_count, self._rows.values())) // 2

    def copy(self) -> "MatrixEditor":
        duplicate = object.__new__(MatrixEditor)
        duplicate.__dict__ = self.__dict__.copy()
        duplicate._rows, duplicate._other_phases = self._rows.copy(), self._other_phases.copy()
        duplicate._positions = self._positions.copy()
        duplicate.inputs, duplicate.outputs = self.inputs.copy(), self.outputs.copy()
        return duplicate

    def part(self, spiders: int) -> "MatrixEditor":
        part = self.copy()
        part._rows, part._spiders = {own: self._rows[own] for own in self._members(spiders)}, spiders
        part.scalar = ONE
        return part

    def name(self, vertex: int) -> int:
        past_the_end = vertex - len(self._names)
        return self._names[vertex] if past_the_end < 0 else self._first_new_name + past_the_end

    def write_to(self, target: MultigraphEditor) -> None:
        """Make a multigraph this diagram. Those of its vertices and edges that are still here keep their attributes."""
        names = {vertex: self.name(vertex) for vertex in self._rows}
        target.keep_only(set(names.values()), self.name(self._next_vertex))
        for vertex, name in names.items():
            if name in target:
                target.store_phase(name, self.phase(vertex))
            else:
                target.add_vertex_as(name, self.kind(vertex), self.phase(vertex))
                if (position := self.position(vertex)) is not None:
                    target.set_position(name, position)
        earlier = ((names[vertex], ones(row & ((1 << vertex) - 1))) for vertex, row in self._rows.items())
        plain = {names[vertex] for vertex in ones(self._plain_ends)}
        target.replace_edges(((name, map(names.__getitem__, reversed(others))) for name, others in earlier), plain)
        target.inputs[:], target.outputs[:] = ([names[own] for own in side] for side in (self.inputs, self.outputs))
        target.scalar = self.scalar

    # ---- Sets of vertices.

    def __contains__(self, vertex: int) -> bool:
        return vertex in self._rows

    def vertex_count(self) -> int:
        return len(self._rows)

    def vertex_set(self) -> int:
        return self._spiders | self._boundaries

    def only(self, vertex: int) -> int:
        return 1 << vertex

    def set_of(self, vertices: Iterable[int]) -> int:
        return mask_of(vertices)

    def union(self, sets: Iterable[int]) -> int:
        total = 0
        for vertices in sets:
            total |= vertices
        return total & (self._spiders | self._boundaries)

    def members(self, vertices: int) -> list[int]:
        return list(self._members(vertices))

    def last(self, vertices: int) -> int:
        return highest(vertices)

    def size(self, vertices: int) -> int:
        return vertices.bit_count()

    def boundaries_among(self, vertices: int) -> int:
        return vertices & self._boundaries

    def pauli_among(self, vertices: int) -> int:
        return vertices & self._spiders & ~(self._quarter_pi | self._half_pi | self._other_non_clifford)

    def proper_clifford_among(self, vertices: int) -> int:
        return vertices & self._spiders & self._half_pi & ~(self._quarter_pi | self._other_non_clifford)

    def non_clifford_among(self, vertices: int) -> int:
        return vertices & self._spiders & (self._quarter_pi | self._other_non_clifford)

    def t_like_among(self, vertices: int) -> int:
        return vertices & self._spiders & self._quarter_pi & ~self._other_non_clifford

    def with_few_neighbours(self, vertices: int, most: int) -> list[int]:
        rows = self._rows
        return [vertex for vertex in self._members(vertices) if rows[vertex].bit_count() <= most]

    # ---- Reading one vertex.

    def kind(self, vertex: int) -> str:
        return BOUNDARY if self._boundaries >> vertex & 1 else Z

    def phase(self, vertex: int) -> Phase:
        bit = 1 << vertex
        eighths = (self._quarter_pi & bit and 1) + (self._half_pi & bit and 2) + (self._pi & bit and 4)
        if vertex not in self._other_phases:
            return EIGHTHS[eighths]
        other = self._other_phases[vertex]
        return other if not eighths or self._added_at_once & bit else from_eighths(to_eighths(other) + eighths)

    def is_pauli(self, vertex: int) -> bool:
        bit = 1 << vertex
        return not (
            self._quarter_pi & bit or self._half_pi & bit or self._other_non_clifford & bit or self._boundaries & bit
        )

    def position(self, vertex: int) -> Position | None:
        return self._positions.get(vertex)

    def neighbours(self, vertex: int) -> Sequence[int]:
        return self._members(self._rows[vertex])

    def neighbourhood(self, vertex: int) -> int:
        return self._rows[vertex]

    def neighbour_count(self, vertex: int) -> int:
        return self._rows[vertex].bit_count()

    def leaves(self, hub: int) -> list[int]:
        rows, row_of_a_leaf = self._rows, 1 << hub
        return [vertex for vertex in self._members(rows[hub] & self._spiders) if rows[vertex] == row_of_a_leaf]

    def legs(self, vertex: int) -> list[tuple[int, bool]]:
        plain = self._plain_ends
        return [(other, not (plain >> other | plain >> vertex) & 1) for other in self.members(self._rows[vertex])]

    def is_graph_like_at(self, spider: int, boundaries: bool = False) -> bool:
        ends = self._boundaries
        return not ends or (not ends >> spider & 1 and (boundaries or not self._rows[spider] & ends))

    # ---- Editing the graph.

    def add_vertex(self, kind: str, phase: Phase, legs: Iterable[tuple[int, bool]] = ()) -> int:
        vertex = self._next_vertex
        self._next_vertex += 1
        self._rows[vertex] = 0
        if kind == Z:
            self._spiders |= 1 << vertex
        else:
            assert kind == BOUNDARY
            self._boundaries |= 1 << vertex
        if phase:
            self.store_phase(vertex, phase)
        for neighbour, hadamard in legs:
            self.connect(vertex, neighbour, hadamard)
        return vertex

    def remove(self, vertex: int) -> None:
        rows, bit = self._rows, 1 << vertex
        if row := rows.pop(vertex):
            for neighbour in self._members(row):
                rows[neighbour] ^= bit
            self._sqrt2_power += row.bit_count()
        if self._spiders & bit:
            self._spiders ^= bit
        else:
            self._boundaries ^= bit
        if self._plain_ends:
            self._plain_ends &= ~(row | bit)

    def connect(self, u: int, v: int, hadamard: bool) -> None:
        rows, first, second = self._rows, 1 << u, 1 << v
        assert u != v and not rows[u] & second
        rows[u] |= second
        rows[v] |= first
        self._sqrt2_power -= 1
        if not hadamard:
            ends = self._boundaries & (first | second)
            assert ends
            self._plain_ends |= ends

    def disconnect(self, u: int, v: int, hadamard: bool = False) -> bool:
        rows, first, second = self._rows, 1 << u, 1 << v
        plain_ends = self._plain_ends & (first | second)
        if not rows[u] & second or hadamard == bool(plain_ends):
            return False
        rows[u] ^= second
        rows[v] ^= first
        self._sqrt2_power += 1
        self._plain_ends ^= plain_ends
        return True

    def set_position(self, vertex: int, position: Position) -> None:
        self._positions[vertex] = position

    def toggle_edges(self, first: int, second: int) -> None:
        rows = self._rows
        if common := first & second:
            either = first ^ second
            for spider in self._members(common):
                rows[spider] ^= either
            self.add_eighths(common, 4)
        for spider in self._members(first ^ common):
            rows[spider] ^= second
        for spider in self._members(second ^ common):
            rows[spider] ^= first

    def toggle_clique(self, spiders: int) -> None:
        rows = self._rows
        for spider in self._members(spiders):
            rows[spider] ^= spiders ^ (1 << spider)

    # ---- Editing phases and the scalar.

    def store_phase(self, spider: int, phase: Phase) -> None:
        bit, eighths = 1 << spider, to_eighths(phase)
        if spider in self._other_phases:
            del self._other_phases[spider]
            self._other_non_clifford &= ~bit
            self._added_at_once &= ~bit
        if type(eighths) is not int:
            self._other_phases[spider] = phase
            self._other_non_clifford |= 0 if is_clifford(phase) else bit
            self._added_at_once |= bit if _may_change_kind(phase) else 0
            eighths = 2 if is_clifford(phase) and not is_pauli(phase) else 0
        if bool(self._quarter_pi & bit) != bool(eighths & 1):
            self._quarter_pi ^= bit
        if bool(self._half_pi & bit) != bool(eighths & 2):
            self._half_pi ^= bit
        if bool(self._pi & bit) != bool(eighths & 4):
            self._pi ^= bit

    def add_eighths(self, spiders: int, eighths: Eighths) -> None:
        one_by_one = spiders
        if type(eighths) is int:
            one_by_one &= self._added_at_once
            if eighths & 1:
                carry = self._quarter_pi & spiders
                self._quarter_pi ^= spiders
                self._pi ^= self._half_pi & carry
                self._half_pi ^= carry
            if eighths & 2:
                self._pi ^= self._half_pi & spiders
                self._half_pi ^= spiders
            if eighths & 4:
                self._pi ^= spiders
        if one_by_one and eighths % 8:
            for spider in self._members(one_by_one):
                self.store_phase(spider, self._settled(to_eighths(self.phase(spider)) + eighths))

    def is_zero(self) -> bool:
        return self._is_zero

    def scale(self, sqrt2_power: int, eighths: int = 0) -> None:
        self._sqrt2_power += sqrt2_power
        self._eighths += eighths

    def multiply(self, factor: Scalar) -> None:
        self._factor = factor if self._factor is ONE else self._factor * factor
        self._is_zero = is_surely_zero(self._factor)


def _may_change_kind(phase: Phase) -> bool:
    """Whether adding a multiple of pi/4 may make a phase that is no such multiple Clifford, or exact."""
    if isinstance(phase, Expression):
        return phase.varying.is_whole
    return isinstance(phase, float) and is_near_a_snapped_angle(phase)


def fits_a_matrix(editor: Editor) -> bool:
    return editor.vertex_count() <= MAX_MATRIX_VERTICES


def fast_copy(editor: MultigraphEditor) -> Editor:
    """A copy of a graph-like diagram of Z spiders, as a matrix unless it is too large for that."""
    return MatrixEditor(editor) if fits_a_matrix(editor) else editor.copy()
