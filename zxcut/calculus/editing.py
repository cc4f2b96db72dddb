"""`Editor`: the one internal interface through which rules read and edit a diagram, whatever its storage.

Rules run millions of times, so an editor checks nothing. There are two. `MultigraphEditor` holds any diagram, in the
networkx graph that users see. `MatrixEditor` holds a graph-like diagram as an adjacency matrix, on which the rules of
full reduction are many times faster. A rule that uses only the methods here runs on both.

Those methods take and give whole sets of vertices where they can, because that is where the matrix gains. No edit
adjusts the scalar unless its docstring says so; that is the rule's duty.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from typing import Any, Self, TypeAlias

from zxcut.algebra.phase import PI, Eighths, Phase, as_phase, from_eighths, sum_but_for_rounding, to_eighths, wrapped
from zxcut.algebra.scalar import ONE, Scalar, inexact, one_plus, rotated
from zxcut.algebra.symbols import Expression
from zxcut.calculus.validation import Z

# A set of vertices in the form that its editor prefers: a frozenset, or a mask. Both are immutable and hashable, have
# the operators &, | and ^, and are false when empty. For anything else, ask the editor.
VertexSet: TypeAlias = Any
Position = tuple[float, float]


class Editor(ABC):
    """A diagram's graph, wires and scalar, with the unchecked reads and edits that rules are made of.

    `inputs`, `outputs` and `scalar` may be assigned. A Hadamard edge between two spiders of one colour is the factor
    (-1)^(xy) / sqrt(2) in their bits x and y.
    """

    inputs: list[int]
    outputs: list[int]
    scalar: Scalar

    @abstractmethod
    def copy(self) -> Self:
        """An independent copy, with the same numbers on its vertices."""

    @abstractmethod
    def part(self, spiders: VertexSet) -> Self:
        """A copy of some connected components of a closed, graph-like diagram, with the scalar 1."""

    @abstractmethod
    def name(self, vertex: int) -> int:
        """Its number in the user's diagram. Names rise with the editor's own numbers."""

    # ---- Sets of vertices.

    @abstractmethod
    def __contains__(self, vertex: int) -> bool:
        """Whether the vertex is still there."""

    @abstractmethod
    def vertex_count(self) -> int:
        """The spiders and boundaries."""

    @abstractmethod
    def vertex_set(self) -> VertexSet:
        """All the spiders and boundaries."""

    @abstractmethod
    def only(self, vertex: int) -> VertexSet:
        """The set of this one vertex."""

    @abstractmethod
    def set_of(self, vertices: Iterable[int]) -> VertexSet:
        """The set of these."""

    @abstractmethod
    def union(self, sets: Iterable[VertexSet]) -> VertexSet:
        """The vertices that are in any of the sets and have not been removed."""

    @abstractmethod
    def members(self, vertices: VertexSet) -> list[int]:
        """In rising order."""

    @abstractmethod
    def last(self, vertices: VertexSet) -> int:
        """The member with the highest number. There must be one."""

    @abstractmethod
    def size(self, vertices: VertexSet) -> int:
        """The number of members."""

    @abstractmethod
    def boundaries_among(self, vertices: VertexSet) -> VertexSet:
        """Those that are inputs or outputs."""

    @abstractmethod
    def pauli_among(self, vertices: VertexSet) -> VertexSet:
        """The spiders whose phase is a multiple of pi."""

    @abstractmethod
    def proper_clifford_among(self, vertices: VertexSet) -> VertexSet:
        """The spiders whose phase is an odd multiple of pi/2."""

    @abstractmethod
    def non_clifford_among(self, vertices: VertexSet) -> VertexSet:
        """The spiders whose phase is no multiple of pi/2."""

    @abstractmethod
    def t_like_among(self, vertices: VertexSet) -> VertexSet:
        """The spiders whose phase is an odd multiple of pi/4."""

    @abstractmethod
    def with_few_neighbours(self, vertices: VertexSet, most: int) -> list[int]:
        """Those that have at most this many neighbours, in rising order."""

    def t_count(self) -> int:
        """The number of spiders that are not Clifford."""
        return self.size(self.non_clifford_among(self.vertex_set()))

    def spiders(self) -> list[int]:
        """The vertices that are not boundaries, in rising order."""
        vertices = self.vertex_set()
        return self.members(vertices ^ self.boundaries_among(vertices))

    # ---- Reading one vertex.

    @abstractmethod
    def kind(self, vertex: int) -> str:
        """ "Z", "X", or "B" for a boundary."""

    @abstractmethod
    def phase(self, vertex: int) -> Phase:
        """In multiples of pi, and wrapped."""

    @abstractmethod
    def is_pauli(self, vertex: int) -> bool:
        """Whether it is a spider whose phase is a multiple of pi."""

    @abstractmethod
    def position(self, vertex: int) -> Position | None:
        """Where it is drawn, if that has been set."""

    @abstractmethod
    def neighbours(self, vertex: int) -> Collection[int]:
        """In no set order, and good until the next edit. A vertex with a loop is its own neighbour."""

    @abstractmethod
    def neighbourhood(self, vertex: int) -> VertexSet:
        """The set of its neighbours."""

    @abstractmethod
    def neighbour_count(self, vertex: int) -> int:
        """Parallel edges count once."""

    @abstractmethod
    def leaves(self, hub: int) -> list[int]:
        """The spiders that have no neighbour but this one, in rising order."""

    @abstractmethod
    def legs(self, vertex: int) -> list[tuple[int, bool]]:
        """For each leg, the vertex that it leads to and whether it is a Hadamard edge. A loop is two legs."""

    @abstractmethod
    def is_graph_like_at(self, spider: int, boundaries: bool = False) -> bool:
        """Whether each leg is the only edge to a spider of the same colour, and a Hadamard edge.

        With `boundaries`, a leg may also go to a boundary, by an edge of either type.
        """

    # ---- Editing the graph.

    @abstractmethod
    def add_vertex(self, kind: str, phase: Phase, legs: Iterable[tuple[int, bool]] = ()) -> int:
        """Add a vertex with a phase that is already wrapped, and with legs as `legs` gives them."""

    @abstractmethod
    def remove(self, vertex: int) -> None:
        """Remove a vertex and its edges."""

    @abstractmethod
    def connect(self, u: int, v: int, hadamard: bool) -> None:
        """Add an edge."""

    @abstractmethod
    def disconnect(self, u: int, v: int, hadamard: bool = False) -> bool:
        """Remove one edge of a type, and return whether there was one."""

    @abstractmethod
    def set_position(self, vertex: int, position: Position) -> None:
        """Say where it is drawn."""

    @abstractmethod
    def toggle_edges(self, first: VertexSet, second: VertexSet) -> None:
        """Multiply by (-1)^(ab), where a and b are the parities of the bits of two sets of spiders of one colour.

        That toggles the Hadamard edge from each spider of one set to each of the other, and adds pi to a spider that is
        in both. The scalar makes up for the edges that come and go.
        """

    @abstractmethod
    def toggle_clique(self, spiders: VertexSet) -> None:
        """Multiply by (-1)^(xy) for each pair of these spiders of one colour, as `toggle_edges` does."""

    # ---- Editing phases.

    @abstractmethod
    def store_phase(self, spider: int, phase: Phase) -> None:
        """Replace the phase by one that is already wrapped."""

    @abstractmethod
    def add_eighths(self, spiders: VertexSet, eighths: Eighths) -> None:
        """Add a multiple of pi/4, which may depend on symbols, to the phase of each spider."""

    def set_phase(self, spider: int, phase: Phase) -> None:
        """Replace the phase, in multiples of pi."""
        self.store_phase(spider, wrapped(as_phase(phase)))

    def add_phase(self, spider: int, phase: Phase) -> None:
        """Floats that add up to a multiple of pi/4 but for rounding become that, and the scalar becomes inexact."""
        added = to_eighths(as_phase(phase))
        if type(added) is int:
            if added:
                self.add_eighths(self.only(spider), added)
            return
        old = to_eighths(self.phase(spider))
        total = sum_but_for_rounding(old, added)
        if type(total) is int and float in (type(old), type(added)):
            self.scalar = inexact(self.scalar)
        self.store_phase(spider, self._settled(total))

    def _settled(self, total: Eighths) -> Phase:
        """The phase for a sum. A float that would be read back as exact becomes so now, and the scalar inexact."""
        phase = from_eighths(total)
        if isinstance(phase, float) and not isinstance(snapped := as_phase(phase), float):
            self.scalar = inexact(self.scalar)
            return wrapped(snapped)
        return phase

    # ---- Editing the scalar.

    @abstractmethod
    def is_zero(self) -> bool:
        """Whether the scalar is zero, and not just by rounding."""

    @abstractmethod
    def scale(self, sqrt2_power: int, eighths: int = 0) -> None:
        """Multiply the scalar by sqrt(2)^sqrt2_power e^(i pi eighths / 4)."""

    @abstractmethod
    def multiply(self, factor: Scalar) -> None:
        """Multiply the scalar."""

    def add_global_phase(self, phase: Phase) -> None:
        """Multiply by e^(i pi phase). A scalar holds no symbols, so they become a pair of spiders on their own."""
        if isinstance(phase, Expression):
            varying, phase = wrapped(phase.varying), phase.constant
            if varying:
                self.add_vertex(Z, varying, [(self.add_vertex(Z, PI), True)])
                self.scale(-1)
        eighths = to_eighths(phase)
        if type(eighths) is int:
            self.scale(0, eighths)
        else:
            self.multiply(rotated(ONE, phase))

    def multiply_by_one_plus(self, phase: Phase) -> None:
        """Multiply by 1 + e^(i pi phase), which with symbols is a spider with no legs."""
        if isinstance(phase, Expression):
            self.add_vertex(Z, wrapped(phase))
        else:
            self.multiply(one_plus(phase))
