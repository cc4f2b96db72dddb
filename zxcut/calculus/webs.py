"""Pauli webs: the ways to put Paulis on the edges of a diagram so that every spider is left as it is.

A Z spider is stabilised by Z on an even number of its legs. If its phase is Clifford it can also *fire*: it is then
stabilised, up to a sign, by X or Y on all its legs, with an odd number of Y just where the phase is +-pi/2. An X spider
is the same with X and Z exchanged. These conditions are linear over GF(2), so the webs are a kernel. See Bombin and
others, arXiv:2303.08829.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from zxcut.algebra.gf2 import highest, low_bits, lowest, mask_of, ones, reduced_echelon, split_kernel
from zxcut.algebra.phase import Phase, is_clifford, is_pauli
from zxcut.algebra.symbols import Expression
from zxcut.calculus.diagram import Diagram, check_in_place, editor_of
from zxcut.calculus.validation import X
from zxcut.limits import MAX_WEB_UNKNOWNS, check_limit

Edge = tuple[int, int, int]

# A Pauli is two bits, the low one for X and the high one for Z.
_LETTERS, _X, _Z, _Y = "IXZY", 1, 2, 3
_EXCHANGED = (0, _Z, _X, _Y)


@dataclass(frozen=True)
class PauliWeb:
    """A Pauli web of a diagram with the matrix M, as `pauli_webs` returns it. It shows that outputs M = sign M inputs.

    Attributes
    ----------
    edges : dict of (int, int, int) to str
        "X", "Y" or "Z" for each edge of the web. An edge is (u, v, key) as in `Diagram.graph`, with u <= v. The Pauli
        is that at u; at the other end of a Hadamard edge, X and Z are exchanged.
    inputs, outputs : str
        The Pauli strings that it has on the wires. A *closed* web has only I in both.
    sign : int or None
        1 or -1; or None if it depends on Boolean symbols. A closed web with the sign -1 shows that M is zero.
    parity : int or expression in symbols
        The sign is (-1)^parity. Where Boolean symbols stand for the outcomes of measurements, the parity of a closed
        web is a detector.

    Examples
    --------
    >>> [(web.inputs, web.outputs, web.sign) for web in zxcut.calculus.pauli_webs(zxcut.Circuit(1).sdg(0).to_diagram())]
    [('X', 'Y', -1), ('Z', 'Z', 1)]
    """

    edges: dict[Edge, str] = field(repr=False, hash=False)
    inputs: str
    outputs: str
    sign: int | None
    parity: int | Expression


def pauli_webs(diagram: Diagram) -> list[PauliWeb]:
    """Find a basis of the Pauli webs of a diagram. Every other web is a product of these.

    The closed webs come first, and span all the closed webs: in an error-correcting circuit they are the detecting
    regions. They are made short, though not always the shortest. The others are in reduced echelon form on the wires,
    so a Clifford unitary has one for X and one for Z on each input. Those with only I on the inputs come last.

    Parameters
    ----------
    diagram : Diagram
        Any diagram, which is left as it is. A spider that is not Clifford lets only its own colour through.

    Returns
    -------
    list of PauliWeb
        The basis.

    Raises
    ------
    ZxcutError
        If the diagram is not valid, or has a vertex that is no `int`.
    LimitError
        If there are over 40,000 unknowns. Each vertex is one, and so is each edge along which spiders could fuse.

    Examples
    --------
    >>> webs = zxcut.calculus.pauli_webs(zxcut.Circuit(2).cx(0, 1).t(1).to_diagram())
    >>> [(web.inputs, web.outputs) for web in webs]
    [('XX', 'XI'), ('ZI', 'ZI'), ('IZ', 'ZZ')]
    """
    check_in_place(diagram)
    space = _WebSpace(diagram)
    edge_bits = 2 * len(space.edges)
    open_webs, closed = split_kernel(space.basis(), ~low_bits(edge_bits))
    x_bits = int("01" * len(space.edges) or "0", 2)
    closed = _short_basis(closed, x_bits)
    open_webs = [_shortened(web, closed, x_bits) for web in sorted(reduced_echelon(open_webs), reverse=True)]
    return [space.web(vector) for vector in (*closed, *open_webs)]


class _WebSpace:
    """A web is an integer with two bits for each edge, and above them two for each wire, the first input's highest.

    A boundary is treated as a Z spider whose second leg is its wire. Edges are in the order of a sweep across the
    diagram, so that a web that is small in the diagram is also short as a vector.
    """

    def __init__(self, diagram: Diagram) -> None:
        self._editor = editor = editor_of(diagram)
        self._ends = [*editor.inputs, *editor.outputs]
        self._order = order = {vertex: place for place, vertex in enumerate(_sweep(diagram))}
        edges = [(*sorted((u, v)), key, own) for u, v, key, own in diagram.graph.edges(keys=True, data="hadamard")]
        self.edges = sorted(edges, key=lambda edge: sorted((order[edge[0]], order[edge[1]]), reverse=True))

    def _colour(self, vertex: int) -> int:
        return _X if self._editor.kind(vertex) == X else _Z

    def basis(self) -> Iterator[int]:
        """The unknowns are whether each spider fires, and its own colour on each wire and each edge that fuses.

        There is an equation for the parity of its own colour at each spider, and one for each edge that fuses, whose
        two ends fire together. An edge that does not fuse has the own colour of each end just where the other end
        fires.
        """
        editor, order = self._editor, self._order
        fusing = [(self._colour(u) == self._colour(v)) != hadamard for u, v, _, hadamard in self.edges]
        check_limit(len(order) + sum(fusing), MAX_WEB_UNKNOWNS, "unknowns for Pauli webs")
        equations: dict[int, list[int]] = {vertex: [] for vertex in order}
        bits: dict[int, list[int]] = {vertex: [] for vertex in order}
        unknowns = []  # each as its place in the sweep, its equations, and its bits in a web
        next_equation = len(order)
        for place, ((u, v, _, _), fuses) in enumerate(zip(self.edges, fusing, strict=True)):
            own_colour = 2 * place + (self._colour(u) == _Z)
            bits[u].append(own_colour ^ 1)
            if fuses:
                unknowns.append((max(order[u], order[v]), [order[u], order[v]], [own_colour]))
                equations[u].append(next_equation)
                equations[v].append(next_equation)
                next_equation += 1
            else:
                bits[v].append(own_colour)
                equations[u].append(order[v])
                equations[v].append(order[u])
        for place, end in enumerate(reversed(self._ends), len(self.edges)):
            bits[end].append(2 * place + 1)
            unknowns.append((len(order), [order[end]], [2 * place]))
        for vertex, place in order.items():
            if editor.neighbour_count(vertex) and is_clifford(phase := editor.phase(vertex)):
                unknowns.append((place, equations[vertex] + [place] * (not is_pauli(phase)), bits[vertex]))
        unknowns.sort(key=lambda unknown: unknown[0])
        size = len(unknowns)
        columns = (_sum_of_bits(own) << size | 1 << place for place, (_, own, _) in enumerate(unknowns))
        for solution in split_kernel(columns, ~low_bits(size))[1]:
            yield mask_of(bit for place in ones(solution) for bit in unknowns[place][2])

    def web(self, vector: int) -> PauliWeb:
        """The sign is the product of the eigenvalue of each spider that fires, and of -1 for each Y on a plain edge."""
        editor, count = self._editor, len(self.edges)
        edges, fired, quarter_turns = {}, set(), 0
        for place in sorted({bit >> 1 for bit in ones(vector & low_bits(2 * count))}):
            u, v, key, hadamard = self.edges[place]
            pauli = vector >> 2 * place & 3
            edges[u, v, key] = _LETTERS[pauli]
            for vertex, seen in (u, pauli), (v, _EXCHANGED[pauli] if hadamard else pauli):
                if seen != self._colour(vertex):
                    fired.add(vertex)
                quarter_turns += (seen == _Y) * (1 if self._colour(vertex) == _Z else -1)
            quarter_turns += 2 * (pauli == _Y and not hadamard)
        on_wires = vector >> 2 * count
        wires = "".join("IZXY"[on_wires >> 2 * place & 3] for place in reversed(range(len(self._ends))))
        inputs, outputs = wires[: len(editor.inputs)], wires[len(editor.inputs) :]
        quarter_turns += outputs.count("Y") - inputs.count("Y")
        phases: list[Phase] = [phase for vertex in fired if (phase := editor.phase(vertex))]
        parity = (Fraction(quarter_turns, 2) - sum(phases)) % 2
        if isinstance(parity, Expression):
            return PauliWeb(edges, inputs, outputs, None, parity)
        return PauliWeb(edges, inputs, outputs, -1 if parity else 1, int(parity))


def _sum_of_bits(positions: list[int]) -> int:
    total = 0
    for position in positions:
        total ^= 1 << position
    return total


def _sweep(diagram: Diagram) -> list[int]:
    """The vertices, breadth first from the inputs, and then from the lowest of each component that has none."""
    editor, order = editor_of(diagram), dict[int, None]()
    for starts in (editor.inputs, *([vertex] for vertex in sorted(editor.vertices()))):
        layer = [vertex for vertex in starts if vertex not in order]
        while layer:
            order.update(dict.fromkeys(layer))
            layer = list({own: None for vertex in layer for own in editor.neighbours(vertex) if own not in order})
    return list(order)


def _length(web: int, x_bits: int) -> int:
    return ((web | web >> 1) & x_bits).bit_count()


def _short_basis(webs: list[int], x_bits: int) -> list[int]:
    """First the basis of minimal span, in which no two start or end together. Then each is shortened by the others."""
    by_end: dict[int, int] = {}
    for web in webs:
        while (end := highest(web)) in by_end:
            web ^= by_end[end]
        by_end[end] = web
    by_start: dict[int, int] = {}
    for _, web in sorted(by_end.items()):
        while (start := lowest(web)) in by_start:
            web ^= by_start[start]
        by_start[start] = web
    webs, is_changed = list(by_start.values()), True
    while is_changed:
        is_changed = False
        for place, web in enumerate(webs):
            webs[place] = _shortened(web, webs[:place] + webs[place + 1 :], x_bits)
            is_changed |= webs[place] != web
    return sorted(webs)


def _shortened(web: int, others: list[int], x_bits: int) -> int:
    length = _length(web, x_bits)
    while True:
        best = min((web ^ other for other in others if web & other), key=lambda own: _length(own, x_bits), default=web)
        if _length(best, x_bits) >= length:
            return web
        web, length = best, _length(best, x_bits)
