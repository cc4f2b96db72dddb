"""Writing a diagram as PyZX JSON, version 2, in a form that PyZX can simplify.

Its simplifier needs a graph with no parallel edges or loops, and its reader would remove them and lose their scalar. So
such edges are broken up by identity spiders, which are marked as spacers, and which we drop again on reading.
The graph is then simple, and asks for PyZX's simple backend: on its multigraph backend, PyZX reduces less and may
extract a wrong circuit.
"""

from collections import Counter
from itertools import count
from typing import Any

from zxcut.algebra.phase import phase_text, writable
from zxcut.algebra.symbols import Expression, is_plain_name
from zxcut.calculus.diagram import Diagram, checked_copy
from zxcut.calculus.validation import Z
from zxcut.drawing.layout import Point, layout
from zxcut.errors import ZxcutError, quoted
from zxcut.formats.pyzx.json_numbers import polynomial_text, scalar_fields
from zxcut.formats.pyzx.json_reader import (
    FORMAT_KEY,
    FORMAT_VERSION,
    HADAMARD,
    IN_RADIANS,
    PLAIN,
    SPACER,
    TYPE_CODES,
    Document,
)
from zxcut.limits import MAX_PHASE_DIGITS

# How far spacers are drawn from the straight line between the ends of their edge.
_SPACER_OFFSET = 0.3


def document_of(diagram: Diagram, with_spacers: bool = True) -> Document:
    """The inverse of `diagram_of`."""
    diagram = checked_copy(diagram)
    graph, symbols = diagram.graph, diagram.symbols
    for symbol in symbols:
        if not is_plain_name(symbol.name):
            raise ZxcutError(f"the name {quoted(symbol.name)} cannot be written in a phase; bind it to another symbol")
    in_radians = [symbol.name for symbol in symbols if symbol.radians]
    positions = dict(graph.nodes(data="pos"))
    if any(position is None for position in positions.values()):
        positions = layout(graph, diagram.inputs, diagram.outputs)
    vertices = [_vertex(number, attributes, positions[number]) for number, attributes in graph.nodes(data=True)]
    edges, unused, inputs = [], count(max(graph, default=0) + 1), set(diagram.inputs)
    earlier: Counter[frozenset[int]] = Counter()
    for u, v, hadamard in graph.edges(data="hadamard"):
        ends = frozenset((u, v))
        # PyZX cannot take the tensor of a bare wire between two inputs either.
        spacers = 2 if u == v else int(earlier[ends] > 0 or ends <= inputs)
        earlier[ends] += 1
        for point in _points_beside(positions[u], positions[v], spacers * with_spacers, earlier[ends]):
            spacer = next(unused)
            vertices.append({"id": spacer, "t": TYPE_CODES[Z], "pos": point, "data": {SPACER: True}})
            edges.append([u, spacer, PLAIN])
            u = spacer
        edges.append([u, v, HADAMARD if hadamard else PLAIN])
    return {
        "version": 2,
        FORMAT_KEY: FORMAT_VERSION,
        "backend": "simple" if with_spacers else "multigraph",
        "auto_simplify": with_spacers,
        "variable_types": {symbol.name: symbol.boolean for symbol in symbols},
        **({IN_RADIANS: in_radians} if in_radians else {}),
        "scalar": scalar_fields(diagram.scalar),
        "inputs": diagram.inputs,
        "outputs": diagram.outputs,
        "vertices": vertices,
        "edges": edges,
    }


def _vertex(number: int, attributes: dict[str, Any], position: Point) -> Document:
    vertex = {"id": number, "t": TYPE_CODES[attributes["kind"]], "pos": [float(part) for part in position]}
    if isinstance(phase := writable(attributes["phase"], MAX_PHASE_DIGITS), Expression):
        vertex["phase"] = polynomial_text(phase)
    elif phase:
        vertex["phase"] = repr(phase) if isinstance(phase, float) else phase_text(phase)
    if "label" in attributes:
        vertex["data"] = {"zxcut_label": str(attributes["label"])}
    return vertex


def _points_beside(start: Point, end: Point, spacers: int, lane: int) -> list[list[float]]:
    x, y = (float(start[0]) + float(end[0])) / 2, (float(start[1]) + float(end[1])) / 2
    return [[x + _SPACER_OFFSET * (1 - 2 * place), y - _SPACER_OFFSET * lane] for place in range(spacers)]
