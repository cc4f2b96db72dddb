"""The `Diagram` class."""

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.phase import (
    PI,
    ZERO_PHASE,
    Phase,
    as_phase,
    is_clifford,
    wrapped,
)
from zxcut.algebra.scalar import Number, Scalar
from zxcut.algebra.symbols import Expression, Symbol, checked_values, need_values, symbols_in
from zxcut.calculus.adjacency_matrix import MatrixEditor
from zxcut.calculus.editing import Editor
from zxcut.calculus.multigraph import Attributes, MultigraphEditor
from zxcut.calculus.oracle import dense_matrix
from zxcut.calculus.validation import (
    BOUNDARY,
    KINDS,
    STATES,
    X,
    Z,
    check_graph,
    check_one_edge,
    check_string,
    check_wires,
    is_hadamard,
    kind_of,
    numbering,
    phase_of,
)
from zxcut.drawing.svg import Web, diagram_svg
from zxcut.errors import LimitError, ZxcutError, quoted

_ALONG_WIRES, _ACROSS_WIRES = 0, 1  # the axes of a position
_PLUGS = {"0": (X, ZERO_PHASE), "1": (X, PI), "+": (Z, ZERO_PHASE), "-": (Z, PI)}


class Diagram:
    """A ZX diagram and its scalar, on a `networkx.MultiGraph` with integer vertices.

    A new diagram is empty, and has the scalar 1. A vertex has the attributes "kind" ("Z", "X" or "B" for a boundary),
    "phase" (in multiples of pi) and maybe "pos". An edge has the attribute "hadamard". Parallel edges, loops and bare
    wires are all allowed. A Z spider of phase a is |0...0><0...0| + e^(i pi a) |1...1><1...1|, an X spider is the same
    with |+> and |->, and a Hadamard edge is the unitary H.

    Attributes
    ----------
    inputs, outputs : list of int
        The boundaries, in the order of the wires. Each needs exactly one edge.

    Examples
    --------
    >>> cnot = zxcut.Diagram()
    >>> z, x = cnot.add_z(), cnot.add_x()
    >>> for spider in (z, x):
    ...     cnot.connect(cnot.add_input(), spider)
    ...     cnot.connect(spider, cnot.add_output())
    >>> cnot.connect(z, x)
    >>> cnot.scalar = zxcut.Scalar.sqrt2()
    >>> cnot.to_matrix().real.round().astype(int).tolist()
    [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]
    """

    def __init__(self) -> None:
        self._editor = MultigraphEditor()

    @staticmethod
    def from_networkx(
        graph: Any, inputs: Sequence[Hashable] = (), outputs: Sequence[Hashable] = (), scalar: Number = 1
    ) -> "Diagram":
        """Make a diagram from a copy of a networkx graph.

        Parameters
        ----------
        graph : networkx.Graph or networkx.MultiGraph
            Undirected, with the attributes that `Diagram` describes. "phase" and "hadamard" may be left out. Vertices
            that are not all integers are numbered in order, and keep their names in the attribute "label".
        inputs, outputs : sequence of vertices, optional
            The boundaries, in the order of the wires.
        scalar : Scalar or number, default 1
            The factor of the whole.

        Returns
        -------
        Diagram
            A new diagram, which shares nothing with the graph.

        Raises
        ------
        ZxcutError
            If the graph is not a valid diagram. The message names the vertex or edge at fault.

        Examples
        --------
        >>> import networkx as nx
        >>> graph = nx.Graph([("spider", "out")])
        >>> nx.set_node_attributes(graph, {"spider": "Z", "out": "B"}, "kind")
        >>> zxcut.Diagram.from_networkx(graph, outputs=["out"])
        <Diagram of 0 inputs, 1 outputs, 1 spiders and 1 edges>
        """
        check_graph(graph, inputs, outputs)
        diagram, number = Diagram(), numbering(graph)
        is_renumbered = any(type(name) is not int for name in graph)
        for name, attributes in graph.nodes(data=True):
            own = {**attributes, "phase": wrapped(phase_of(name, attributes))}
            diagram._editor.node_data[number[name]] = own | {"label": name} if is_renumbered else own
            diagram._editor.edge_data[number[name]] = {}
        for u, v, attributes in graph.edges(data=True):
            diagram._editor.connect(number[u], number[v], bool(attributes.get("hadamard")))
            if len(attributes) > ("hadamard" in attributes):
                diagram._editor.annotate_last_edge(number[u], number[v], attributes)
        diagram.inputs, diagram.outputs = [number[name] for name in inputs], [number[name] for name in outputs]
        diagram.scalar = scalar
        diagram._editor.next_vertex = max(number.values(), default=-1) + 1
        return diagram

    @property
    def graph(self) -> Any:
        """The `networkx.MultiGraph` itself, not a copy.

        It may be edited. A missing "phase" is 0, and an edge with no "hadamard" is plain. Whatever reads a part that is
        not valid raises `ZxcutError`, and names it. Rewriting in place needs the vertices to stay integers.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.graph.add_node(0, kind="Z", phase=0.5)
        >>> print(zxcut.evaluate(diagram).value)
        1 + i
        """
        # Our own edits go past networkx, and leave it stale.
        getattr(self._editor.nx_graph, "__networkx_cache__", {}).clear()
        return self._editor.nx_graph

    @property
    def inputs(self) -> list[int]:
        """The boundaries that are inputs, in order. The list may be changed or replaced."""
        return self._editor.inputs

    @inputs.setter
    def inputs(self, boundaries: list[int]) -> None:
        self._editor.inputs = boundaries

    @property
    def outputs(self) -> list[int]:
        """The boundaries that are outputs, in order. The list may be changed or replaced."""
        return self._editor.outputs

    @outputs.setter
    def outputs(self, boundaries: list[int]) -> None:
        self._editor.outputs = boundaries

    @property
    def scalar(self) -> Scalar:
        """The factor of the whole diagram. Any number can be assigned to it."""
        return self._editor.scalar

    @scalar.setter
    def scalar(self, value: Number) -> None:
        self._editor.scalar = value if type(value) is Scalar else Scalar(value)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """Those that its phases hold, in the order of their names."""
        return symbols_in(attributes.get("phase") for attributes in self._editor.node_data.values())

    def bind(self, values: Mapping[Any, Any]) -> "Diagram":
        """Give values to some or all of the symbols.

        Parameters
        ----------
        values : mapping of str or Symbol to number
            In multiples of pi, but in radians for a parameter from Qiskit or OpenQASM, and 0 or 1 for a Boolean
            symbol. A value may hold other symbols. A list is for "name[0]", "name[1]" and so on, and a key may be
            Qiskit's own object. Names that the diagram does not have are passed over.

        Returns
        -------
        Diagram
            A new diagram, with the same vertices.

        Raises
        ------
        ZxcutError
            If a value does not fit its symbol, or the diagram is not valid.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> spider = diagram.add_z(2 * zxcut.Symbol("a"))
        >>> diagram.bind({"a": 0.25}).phase(spider)
        Fraction(1, 2)
        """
        duplicate, checked = checked_copy(self), checked_values(self.symbols, values)
        for attributes in duplicate._editor.node_data.values():
            if isinstance(attributes["phase"], Expression):
                attributes["phase"] = wrapped(attributes["phase"].bound(checked))
        return duplicate

    def add_z(self, phase: Phase = 0) -> int:
        """Add a Z spider with no legs.

        Parameters
        ----------
        phase : Fraction, int or float, default 0
            In multiples of pi. A float that is a multiple of pi/4096 to 15 digits is that multiple, exactly.

        Returns
        -------
        int
            The new vertex.

        Raises
        ------
        ZxcutError
            If the phase is not a finite real number.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.phase(diagram.add_z(0.25))
        Fraction(1, 4)
        """
        return self._editor.add_vertex(Z, wrapped(as_phase(phase)))

    def add_x(self, phase: Phase = 0) -> int:
        """Add an X spider with no legs.

        Parameters
        ----------
        phase : Fraction, int or float, default 0
            In multiples of pi, as for `add_z`.

        Returns
        -------
        int
            The new vertex.

        Raises
        ------
        ZxcutError
            If the phase is not a finite real number.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.kind(diagram.add_x(1))
        'X'
        """
        return self._editor.add_vertex(X, wrapped(as_phase(phase)))

    def add_input(self) -> int:
        """Add a boundary as the last input. It is still to be connected.

        Returns
        -------
        int
            The new vertex.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.add_input(), diagram.inputs
        (0, [0])
        """
        self.inputs.append(self._editor.add_vertex(BOUNDARY, ZERO_PHASE))
        return self.inputs[-1]

    def add_output(self) -> int:
        """Add a boundary as the last output. It is still to be connected.

        Returns
        -------
        int
            The new vertex.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.add_output(), diagram.outputs
        (0, [0])
        """
        self.outputs.append(self._editor.add_vertex(BOUNDARY, ZERO_PHASE))
        return self.outputs[-1]

    def connect(self, u: int, v: int, hadamard: bool = False) -> None:
        """Add an edge, beside any that are there.

        Parameters
        ----------
        u, v : int
            Its ends. They may be the same spider.
        hadamard : bool, default False
            Whether it is a Hadamard edge.

        Raises
        ------
        ZxcutError
            If an end is not a vertex.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.connect(diagram.add_z(), diagram.add_x(), hadamard=True)
        >>> diagram.legs(0)
        [(1, True)]
        """
        for end in (u, v):
            self._attributes(end)
        self._editor.connect(u, v, hadamard)

    def disconnect(self, u: int, v: int, hadamard: bool = False) -> None:
        """Remove one edge.

        Parameters
        ----------
        u, v : int
            Its ends.
        hadamard : bool, default False
            Whether it is a Hadamard edge.

        Raises
        ------
        ZxcutError
            If there is no such edge of that type.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.connect(diagram.add_z(), diagram.add_x())
        >>> diagram.disconnect(0, 1)
        >>> diagram.legs(0)
        []
        """
        if u not in self._editor.edge_data or not self._editor.disconnect(u, v, hadamard):
            raise ZxcutError(f"there is no {'Hadamard' if hadamard else 'plain'} edge from {quoted(u)} to {quoted(v)}")

    def remove(self, spider: int) -> None:
        """Remove a spider and its edges. The scalar stays as it is.

        Parameters
        ----------
        spider : int
            The vertex to remove.

        Raises
        ------
        ZxcutError
            If it is a boundary, or no vertex.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.remove(diagram.add_z())
        >>> diagram.spiders()
        []
        """
        self._spider(spider)
        self._editor.remove(spider)

    def spiders(self) -> list[int]:
        """List the vertices that are not boundaries.

        Returns
        -------
        list of int
            In the order of their creation.

        Raises
        ------
        ZxcutError
            If an edit of `graph` left a vertex without a valid kind.

        Examples
        --------
        >>> zxcut.Circuit(2).add("cx", 0, 1).to_diagram().spiders()
        [2, 3]
        """
        return [vertex for vertex in self._editor.node_data if self.kind(vertex) != BOUNDARY]

    def kind(self, vertex: int) -> str:
        """Tell what a vertex is.

        Parameters
        ----------
        vertex : int
            A spider or a boundary.

        Returns
        -------
        str
            "Z", "X", or "B" for a boundary.

        Raises
        ------
        ZxcutError
            If there is no such vertex, or an edit of `graph` left it without a valid kind.

        Examples
        --------
        >>> diagram = zxcut.Circuit(1).add("x", 0).to_diagram()
        >>> [diagram.kind(vertex) for vertex in diagram.graph]
        ['B', 'X', 'B']
        """
        try:
            kind: str = self._editor.node_data[vertex]["kind"]
            if kind in KINDS:
                return kind
        except (KeyError, TypeError):
            pass
        return kind_of(vertex, self._attributes(vertex))  # which says what is wrong

    def phase(self, vertex: int) -> Phase:
        """Give the phase of a vertex.

        Parameters
        ----------
        vertex : int
            A spider, or a boundary, whose phase is 0.

        Returns
        -------
        Fraction or float
            In multiples of pi, modulo 2. It is a float only where it is inexact.

        Raises
        ------
        ZxcutError
            If there is no such vertex, or an edit of `graph` left it without a valid phase.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.phase(diagram.add_z(-0.25)), diagram.phase(diagram.add_z(0.3))
        (Fraction(7, 4), 0.3)
        """
        try:
            stored = self._editor.node_data[vertex]["phase"]
            if type(stored) is Fraction:
                return stored
            # A float that rewriting left must not pass for exact. One that is just a multiple of pi/4 came from a user.
            if type(stored) is float and stored % 0.25 > 0:
                return stored
        except (KeyError, TypeError):
            pass
        return wrapped(phase_of(vertex, self._attributes(vertex)))

    def legs(self, vertex: int) -> list[tuple[int, bool]]:
        """List the legs of a vertex. A loop is two legs.

        Parameters
        ----------
        vertex : int
            A spider or a boundary.

        Returns
        -------
        list of (int, bool)
            The far end of each leg, and whether its edge is a Hadamard edge.

        Raises
        ------
        ZxcutError
            If there is no such vertex, or an edit of `graph` left one of its edges without a valid type.

        Examples
        --------
        >>> zxcut.Circuit(1).add("t", 0).add("h", 0).to_diagram().legs(1)
        [(0, False), (2, True)]
        """
        self._attributes(vertex)
        legs, row = [], self._editor.edge_data[vertex]
        for neighbour, edges in row.items():
            for edge in edges.values():
                hadamard = edge.get("hadamard")
                legs.append((neighbour, hadamard if type(hadamard) is bool else is_hadamard(vertex, neighbour, edge)))
        if vertex in row:
            legs += [(neighbour, hadamard) for neighbour, hadamard in legs if neighbour == vertex]
        return legs

    def set_phase(self, spider: int, phase: Phase) -> None:
        """Replace the phase of a spider.

        Parameters
        ----------
        spider : int
            The vertex to change.
        phase : Fraction, int or float
            In multiples of pi, as for `add_z`.

        Raises
        ------
        ZxcutError
            If the vertex is not a spider, or the phase is not a finite real number.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.set_phase(diagram.add_z(), 2.5)
        >>> diagram.phase(0)
        Fraction(1, 2)
        """
        self._spider(spider)
        self._editor.set_phase(spider, phase)

    def add_phase(self, spider: int, phase: Phase) -> None:
        """Add to the phase of a spider.

        Floats that cancel to a multiple of pi/4 become that multiple, and the scalar becomes inexact.

        Parameters
        ----------
        spider : int
            The vertex to change.
        phase : Fraction, int or float
            In multiples of pi, as for `add_z`.

        Raises
        ------
        ZxcutError
            If the vertex is not a spider, or the phase is not a finite real number.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> diagram.add_phase(diagram.add_z(0.25), 1)
        >>> diagram.phase(0)
        Fraction(5, 4)
        """
        self._spider(spider)["phase"] = self.phase(spider)  # as a user left it, it may be missing or not wrapped
        self._editor.add_phase(spider, phase)

    def t_count(self) -> int:
        """Count the spiders whose phase is not a multiple of pi/2.

        Returns
        -------
        int
            The count as the diagram stands, with no simplification.

        Raises
        ------
        ZxcutError
            If an edit of `graph` left a vertex without a valid phase.

        Examples
        --------
        >>> zxcut.Circuit(3).add("ccx", 0, 1, 2).to_diagram().t_count()
        7
        """
        count = 0
        for vertex, attributes in self._editor.node_data.items():
            phase = attributes.get("phase")
            if not is_clifford(phase if type(phase) is Fraction else phase_of(vertex, attributes)):
                count += 1
        return count

    def copy(self) -> "Diagram":
        """Copy the diagram, even if it is not yet valid.

        Returns
        -------
        Diagram
            A new diagram with the same vertices, which can be changed without changing this one.

        Examples
        --------
        >>> diagram = zxcut.Diagram()
        >>> _ = diagram.copy().add_z()
        >>> diagram.spiders()
        []
        """
        return diagram_of(self._editor)

    def adjoint(self) -> "Diagram":
        """Mirror the diagram, and negate its phases.

        Returns
        -------
        Diagram
            A new diagram whose matrix is the conjugate transpose.

        Raises
        ------
        ZxcutError
            If the diagram is not valid. The message names the vertex or edge at fault.

        Examples
        --------
        >>> zxcut.Circuit(1).add("t", 0).to_diagram().adjoint().phase(1)
        Fraction(7, 4)
        """
        duplicate = checked_copy(self)
        duplicate.inputs, duplicate.outputs = duplicate.outputs, duplicate.inputs
        duplicate.scalar = duplicate.scalar.conjugate()
        for attributes in duplicate._editor.node_data.values():
            attributes["phase"] = wrapped(-attributes["phase"])
            if "pos" in attributes:
                attributes["pos"] = (-attributes["pos"][0], attributes["pos"][1])
        return duplicate

    def tensor(self, below: "Diagram") -> "Diagram":
        """Put two diagrams side by side.

        Parameters
        ----------
        below : Diagram
            Its wires come after those of this one.

        Returns
        -------
        Diagram
            A new diagram whose matrix is numpy.kron(self.to_matrix(), below.to_matrix()).

        Raises
        ------
        ZxcutError
            If either is not a valid diagram.

        Examples
        --------
        >>> gate = zxcut.Circuit(1).add("t", 0).to_diagram()
        >>> gate.tensor(gate)
        <Diagram of 2 inputs, 2 outputs, 2 spiders and 4 edges>
        """
        both, inputs, outputs = self._beside(below, _ACROSS_WIRES)
        both.inputs += inputs
        both.outputs += outputs
        return both

    def compose(self, after: "Diagram") -> "Diagram":
        """Wire the outputs of this diagram to the inputs of another.

        Parameters
        ----------
        after : Diagram
            What is applied second.

        Returns
        -------
        Diagram
            A new diagram whose matrix is after.to_matrix() @ self.to_matrix().

        Raises
        ------
        ZxcutError
            If either is not a valid diagram, or the numbers of wires differ.

        Examples
        --------
        >>> gate = zxcut.Circuit(1).add("t", 0).to_diagram()
        >>> print(zxcut.amplitude(gate.compose(gate), "1", initial="1").value)
        i
        """
        both, inputs, outputs = self._beside(after, _ALONG_WIRES)
        if len(self.outputs) != len(inputs):
            raise ZxcutError(f"cannot compose {len(self.outputs)} outputs with {len(inputs)} inputs")
        both._join(both.outputs, inputs)
        both.outputs = outputs
        return both

    def plug(self, initial: str | None = None, outcome: str | None = None) -> "Diagram":
        """Close wires with normalised states and effects.

        Parameters
        ----------
        initial, outcome : str, optional
            A character for each input, or each output: 0, 1, + or -, or "." to leave that wire open. None leaves the
            whole side open.

        Returns
        -------
        Diagram
            A new diagram with fewer open wires.

        Raises
        ------
        ZxcutError
            If the diagram is not valid, or a string has a wrong length or character.

        Examples
        --------
        >>> bell = zxcut.Circuit(2).add("cx", 0, 1).to_diagram().plug(initial="+0")
        >>> print(zxcut.evaluate(bell.plug(outcome="11")).value)
        √2/2
        """
        duplicate = checked_copy(self)
        if initial is not None:
            duplicate.inputs = duplicate._plug(duplicate.inputs, initial, "initial")
        if outcome is not None:
            duplicate.outputs = duplicate._plug(duplicate.outputs, outcome, "outcome")
        return duplicate

    def to_matrix(self) -> NDArray[np.complex128]:
        """Contract the diagram densely, from the definition of a spider, with no rewriting.

        Returns
        -------
        numpy.ndarray
            Complex, scalar included, of shape (2^outputs, 2^inputs). Wire 0 is the most significant bit.

        Raises
        ------
        ZxcutError
            If the diagram is not valid. The message names the vertex or edge at fault.
        LimitError
            If it needs a tensor of over 2^26 entries.
        RangeError
            If the entries are out of a float's range.

        Examples
        --------
        >>> zxcut.Circuit(1).add("x", 0).to_diagram().to_matrix().real.round().astype(int).tolist()
        [[0, 1], [1, 0]]
        """
        check_graph(self._editor.nx_graph, self.inputs, self.outputs)
        need_values(self.symbols, "a matrix")
        return dense_matrix(self._editor.nx_graph, self.inputs, self.outputs, self._editor.scalar)

    def to_svg(self, notes: dict[int, str] | None = None, *, web: Web | None = None) -> str:
        """Draw the diagram. Its boundaries need not be connected yet.

        Parameters
        ----------
        notes : dict of int to str, optional
            Text to write beside some vertices.
        web : PauliWeb, optional
            One of its `pauli_webs`, to highlight: X in red, Z in green, and Y in both.

        Returns
        -------
        str
            An SVG document.

        Raises
        ------
        ZxcutError
            If the diagram is not valid. The message names the vertex or edge at fault.
        LimitError
            If it is too large to draw.

        Examples
        --------
        >>> "here" in zxcut.Circuit(1).add("t", 0).to_diagram().to_svg({1: "here"})
        True
        """
        check_graph(self._editor.nx_graph, self.inputs, self.outputs, complete=False)
        return diagram_svg(self._editor.nx_graph, self.inputs, self.outputs, self._editor.scalar, notes or {}, web)

    def __copy__(self) -> "Diagram":
        """`copy.copy` shares the graph, but a scalar or wires that are assigned to one leave the other alone."""
        duplicate = object.__new__(type(self))
        vars(duplicate).update(vars(self), _editor=copy.copy(self._editor))
        return duplicate

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except LimitError:
            return None

    def __repr__(self) -> str:
        wires = f"{len(self.inputs)} inputs, {len(self.outputs)} outputs"
        # A diagram that is not valid must print too.
        spiders = sum(attributes.get("kind") != BOUNDARY for attributes in self._editor.node_data.values())
        return f"<Diagram of {wires}, {spiders} spiders and {self._editor.nx_graph.number_of_edges()} edges>"

    def _attributes(self, vertex: int) -> Attributes:
        try:
            return self._editor.node_data[vertex]
        except (KeyError, TypeError):
            raise ZxcutError(f"there is no vertex {quoted(vertex)}") from None

    def _spider(self, vertex: int) -> Attributes:
        attributes = self._attributes(vertex)
        if attributes.get("kind") == BOUNDARY:
            raise ZxcutError(f"vertex {vertex} is a boundary, not a spider")
        return attributes

    def _plug(self, boundaries: list[int], states: str, what: str) -> list[int]:
        """Make boundaries into states, and return those that are left open."""
        left_open = []
        for boundary, state in zip(boundaries, check_string(states, len(boundaries), what, STATES + "."), strict=True):
            if state == ".":
                left_open.append(boundary)
            else:
                attributes = self._editor.node_data[boundary]
                attributes["kind"], attributes["phase"] = _PLUGS[state]
                self._editor.scale(-1)  # a spider with one leg is sqrt(2) times a normalised state
        return left_open

    def _beside(self, other: "Diagram", axis: int) -> tuple["Diagram", list[int], list[int]]:
        """Both diagrams in one, with the other's inputs and outputs. It is drawn further along the axis."""
        both, other = checked_copy(self), checked_copy(other)
        own = [attributes["pos"][axis] for attributes in both._editor.node_data.values() if "pos" in attributes]
        placed = [attributes for attributes in other._editor.node_data.values() if "pos" in attributes]
        shift = 1 + max(own, default=-1) - min((attributes["pos"][axis] for attributes in placed), default=0)
        for attributes in placed:
            x, y = attributes["pos"]
            attributes["pos"] = (x + shift, y) if axis == _ALONG_WIRES else (x, y + shift)
        offset = 1 + max(both._editor.node_data, default=-1) - min(other._editor.node_data, default=0)
        both._editor.add_copy_of(other._editor, offset)
        return both, [vertex + offset for vertex in other.inputs], [vertex + offset for vertex in other.outputs]

    def _join(self, outputs: Sequence[int], inputs: Sequence[int]) -> None:
        """Wire boundaries together. They become identity spiders, which also serves for cups, caps and circles."""
        for output, input_ in zip(outputs, inputs, strict=True):
            self._editor.node_data[output]["kind"] = self._editor.node_data[input_]["kind"] = Z
            self.connect(output, input_)


def editor_of(diagram: Diagram) -> MultigraphEditor:
    """The unchecked interface to a diagram that is known to be valid. Its edits change the diagram."""
    return diagram._editor


def checked_copy(diagram: Diagram) -> Diagram:
    """A copy that the rules can trust, whatever a user has done to `diagram.graph`."""
    need_diagram(diagram)
    duplicate = Diagram.from_networkx(diagram._editor.nx_graph, diagram.inputs, diagram.outputs, diagram.scalar)
    duplicate._editor.next_vertex = max(duplicate._editor.next_vertex, diagram._editor.next_vertex)
    return duplicate


def check_in_place(diagram: Diagram) -> None:
    """Check a diagram that is about to be rewritten, and fill in the attributes that a user may have left out."""
    editor = editor_of(need_diagram(diagram))
    check_wires(editor.nx_graph, editor.inputs, editor.outputs)
    editor.check(editor.vertices())


def check_near(diagram: Diagram, vertices: Iterable[int], reach: int) -> None:
    """`check_in_place` for only what lies within so many edges of some vertices."""
    editor, region = diagram._editor, set(vertices)
    for _ in range(reach):
        region = region.union(*map(editor.neighbours, region))
    editor.check(region)
    for boundary in editor.boundaries_among(region):
        check_one_edge(editor.nx_graph, boundary)


def diagram_of(editor: Editor, source: Diagram | None = None) -> Diagram:
    """A new diagram from either storage. Its vertices and edges get the attributes that they have in a `source`."""
    if isinstance(editor, MatrixEditor):
        diagram = Diagram()
        editor.write_to(diagram._editor)
        if source is not None:
            diagram._editor.add_attributes_of(source._editor)
    else:
        assert isinstance(editor, MultigraphEditor)
        diagram = object.__new__(Diagram)
        diagram._editor = editor.copy()
    return diagram


def closed_by_trace(diagram: Diagram) -> Diagram:
    """A new, closed diagram: each output wired to its input."""
    closed = diagram.copy()
    closed._join(closed.outputs, closed.inputs)
    closed.inputs, closed.outputs = [], []
    return closed


def need_diagram(diagram: Diagram) -> Diagram:
    """Refuse anything else."""
    if not isinstance(diagram, Diagram):
        raise ZxcutError(f"expected a Diagram, not {quoted(diagram)}")
    return diagram
