"""Diagrams as SVG, in the usual colours."""

import math
import re
from collections.abc import Mapping, Sequence
from html import escape
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.phase import Phase, as_phase, phase_text
from zxcut.algebra.scalar import Scalar
from zxcut.algebra.symbols import Expression
from zxcut.drawing.layout import Point, layout
from zxcut.errors import ZxcutError, quoted
from zxcut.limits import check_limit

MAX_DRAWN = 20_000

# The ends of a line, or the four points of a cubic Bézier curve.
Curve = list[Point]

# Lengths are in pixels.
_UNIT, _MARGIN, _RADIUS, _PADDING = 50, 44, 10, 8
_CAPTION_CHARACTER, LABEL_CHARACTER, _NOTE_CHARACTER = 7, 6.4, 5.2
# Parallel edges are this far apart. A blocked one bends by the second, and by one part in the third of its length.
_EDGE_SPACING, _DETOUR, _LENGTH_PER_DETOUR = 16, 24, 30
_SMALLEST_LOOP = 36
# Characters. Longer exact forms are shown as decimals.
_MAX_CAPTION, _MAX_LABEL = 60, 7
_FILLS = {"Z": "#ccffcc", "X": "#ff8888"}
_PLAIN, _HADAMARD = 'stroke="#000"', 'stroke="#2277ff" stroke-dasharray="5 3"'
_WEB_COLOURS = {"Z": "#6cd66c", "X": "#ff7070"}
_WEB_STROKES = {"X": [("X", 8)], "Z": [("Z", 8)], "Y": [("Z", 12), ("X", 6)]}
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class Web(Protocol):
    """What is drawn of a Pauli web."""

    @property
    def edges(self) -> Mapping[tuple[int, int, int], str]: ...


def diagram_svg(
    graph: Any, inputs: Sequence[int], outputs: Sequence[int], scalar: Scalar, notes: Mapping[int, str], web: Web | None
) -> str:
    """The picture of a checked graph. A vertex shows its note, or else its label."""
    check_limit(len(graph) + graph.number_of_edges(), MAX_DRAWN, "vertices and edges to draw")
    paulis = {} if web is None else _checked_paulis(web, graph)
    units = layout(graph, inputs, outputs)
    left, top = (min((point[axis] for point in units.values()), default=0) for axis in (0, 1))
    points = {vertex: (_MARGIN + _UNIT * (x - left), _MARGIN + _UNIT * (y - top)) for vertex, (x, y) in units.items()}
    caption = _caption(scalar)
    caption_width = 2 * _PADDING + _CAPTION_CHARACTER * len(caption)
    width = max([2 * _MARGIN, caption_width, *(x + _MARGIN for x, _ in points.values())])
    height = max([_MARGIN, *(y + _MARGIN for _, y in points.values())]) + (_PADDING if caption else 0)
    obstacles = np.array(list(points.values()))
    highlights, parts = [], []
    order = {vertex: position for position, vertex in enumerate(graph)}
    for u, row in graph.adjacency():
        for v, edges in row.items():
            if order[u] <= order[v]:
                curves = _loops(points[u], len(edges)) if u == v else _arcs(points[u], points[v], len(edges), obstacles)
                for curve, (key, edge) in zip(curves, edges.items(), strict=True):
                    style = _HADAMARD if edge.get("hadamard") else _PLAIN
                    parts.append(f'<path d="{_path(curve)}" fill="none" stroke-width="1.4" {style}/>')
                    if pauli := paulis.get((u, v, key)) or paulis.get((v, u, key)):
                        from_its_start = curve if (u, v, key) in paulis else curve[::-1]
                        highlights += _highlights(from_its_start, pauli, bool(edge.get("hadamard")))
    shown = {vertex: str(notes.get(vertex, label)) for vertex, label in graph.nodes(data="label", default="")}
    parts += [_backing(points[vertex], note) for vertex, note in shown.items() if note]
    for vertex, attributes in graph.nodes(data=True):
        parts += _vertex(points[vertex], attributes, shown[vertex])
    if caption:
        parts.append(text_at(_PADDING, height - _PADDING, caption, ' text-anchor="start" fill="#555"'))
    return framed(highlights + parts, width, height)


def _checked_paulis(web: Web, graph: Any) -> Mapping[tuple[int, int, int], str]:
    if not isinstance(paulis := getattr(web, "edges", None), dict):
        raise ZxcutError(f"a web is one of those that pauli_webs returns, not {quoted(web)}")
    for edge, pauli in paulis.items():
        if not (isinstance(edge, tuple) and len(edge) == 3 and graph.has_edge(*edge)) or pauli not in ("X", "Y", "Z"):
            raise ZxcutError(f"the web is not of this diagram, which has no edge {quoted(edge)} for {quoted(pauli)}")
    return paulis


def _highlights(curve: Curve, pauli: str, hadamard: bool) -> list[str]:
    """Y has both colours. Halfway along a Hadamard edge, X and Z are exchanged."""
    pieces = [(curve, pauli)]
    if hadamard and pauli != "Y":
        pieces = [(_first_half(curve), pauli), (_first_half(curve[::-1]), "Z" if pauli == "X" else "X")]
    return [
        f'<path d="{_path(piece)}" fill="none" stroke-width="{width}" stroke="{_WEB_COLOURS[colour]}"/>'
        for piece, letter in pieces
        for colour, width in _WEB_STROKES[letter]
    ]


def _first_half(curve: Curve) -> Curve:
    """By de Casteljau's construction."""
    half = []
    while curve:
        half.append(curve[0])
        curve = [((x + next_x) / 2, (y + next_y) / 2) for (x, y), (next_x, next_y) in pairwise(curve)]
    return half


def _path(curve: Curve) -> str:
    start, *others = (f"{x:.1f},{y:.1f}" for x, y in curve)
    return f"M{start} {'L' if len(others) == 1 else 'C'}{' '.join(others)}"


def framed(parts: Sequence[str], width: float, height: float) -> str:
    """A whole picture of these elements, on white."""
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="0 0 {width:.0f} {height:.0f}" '
        'font-family="DejaVu Sans, sans-serif" font-size="11" text-anchor="middle">'
    )
    return "\n".join([opening, '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"])


def phase_label(phase: Phase) -> str:
    """As it is written, if that is short or has symbols, and otherwise to three digits."""
    label = phase_text(phase)
    return label if len(label) <= _MAX_LABEL or isinstance(phase, Expression) else f"{float(phase):.3g}π"


def _caption(scalar: Scalar) -> str:
    if scalar == 1:
        return ""
    text = str(scalar)
    return f"scalar: {text if len(text) <= _MAX_CAPTION else scalar.decimal(6)}"


def _backing(point: Point, note: str) -> str:
    """It fades the edges that pass under a vertex's note."""
    left, y = point[0] + 5, point[1] - _RADIUS - 6.5
    ends = f'x1="{left:.1f}" y1="{y:.1f}" x2="{left + _NOTE_CHARACTER * len(note):.1f}" y2="{y:.1f}"'
    return f'<line {ends} stroke="#fff" stroke-width="11" stroke-opacity="0.8"/>'


def _vertex(point: Point, attributes: dict[str, Any], note: str) -> list[str]:
    x, y = point
    if attributes["kind"] not in _FILLS:
        parts = [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5"/>']
    else:
        phase = as_phase(attributes.get("phase", 0))
        label = phase_label(phase) if phase else ""
        half = max(_RADIUS, LABEL_CHARACTER / 2 * len(label) + 3)
        parts = [
            f'<rect x="{x - half:.1f}" y="{y - _RADIUS:.1f}" width="{2 * half:.1f}" height="{2 * _RADIUS}" '
            f'rx="{_RADIUS}" fill="{_FILLS[attributes["kind"]]}" stroke="#000"/>'
        ]
        if label:
            parts.append(text_at(x, y + 4, label))
    if note:
        parts.append(text_at(x + 5, y - _RADIUS - 3, note, ' text-anchor="start" font-size="10" fill="#a000a0"'))
    return parts


def text_at(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}"{style}>{escape(_NOT_XML.sub("�", text))}</text>'


def _arcs(start: Point, end: Point, count: int, obstacles: NDArray[np.float64]) -> list[Curve]:
    """Parallel edges fan out, and an edge that would pass through another vertex bends round it."""
    length = math.dist(start, end) or 1
    dx, dy = (end[0] - start[0]) / length, (end[1] - start[1]) / length
    along, across = ((obstacles - start) @ [[dx, -dy], [dy, dx]]).T
    blocked = bool(((along > 1) & (along < length - 1) & (abs(across) < _RADIUS)).any())
    curves = []
    for place in range(count):
        if blocked:
            bend = _EDGE_SPACING * place + _DETOUR + length / _LENGTH_PER_DETOUR
        else:
            bend = _EDGE_SPACING * (place - (count - 1) / 2)
        controls = [
            (start[0] + share * length * dx + bend * dy, start[1] + share * length * dy - bend * dx)
            for share in (0.2, 0.8)
        ]
        curves.append([start, *controls, end] if bend else [start, end])
    return curves


def _loops(point: Point, count: int) -> list[Curve]:
    x, y = point
    sizes = (_SMALLEST_LOOP + _EDGE_SPACING * place / max(count - 1, 1) for place in range(count))
    return [[point, (x - size, y - size), (x + size, y - size), point] for size in sizes]
