"""Where each vertex of a drawing goes. One unit is the spacing of a circuit's wires.

A graph-like diagram that has become tangled is arranged afresh, with wires in rows and phase gadgets above their
targets. A spider on a boundary stays in that boundary's row. Each spider then moves in turn to the point of a grid
where fewest edges run through vertices, and its own edges are short.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.phase import as_phase, is_pauli

Point = tuple[float, float]
Cells = dict[tuple[int, int], list[Point]]  # the places taken, by their nearest whole point

_MAX_SPRINGS = 400  # networkx needs scipy for much larger graphs
# A vertex keeps its own place if no other is within the first distance, and is otherwise moved to the second from all.
_CLEARANCE, _CLEARANCE_IF_MOVED = 0.45, 0.7
# Free places are sought along a sunflower's spiral, which starts downwards. Angles are in radians.
_GOLDEN_ANGLE, _FIRST_ANGLE, _MAX_STEPS = 2.4, 1.6, 202
_MAX_GAP = 1.5
# The grid from which springs start.
_COLUMN_WIDTH, _ROW_HEIGHT = 1.6, 1.2

Points = NDArray[np.complex128]  # x + iy

_HUB_ROW, _LEAF_ROW, _GADGET_SPACING = -1.4, -2.3, 0.95
# An edge should keep the first distance from a vertex, and two vertices the second from each other.
_EDGE_CLEARANCE, _VERTEX_CLEARANCE = 0.36, 0.95
# The costs of an edge through a vertex and of two vertices on one point, where a unit of an edge's length costs 1.
_BLOCKING, _CROWDING = 60, 3000
_TANGLED_SHARE = 1 / 8
_COLUMNS_PER_SPIDER, _CELLS_PER_SPIDER, _GRID_STEP = 0.6, 4, 0.5
# A larger diagram keeps its first arrangement, as the search is cubic and such a picture is a tangle anyway.
_MAX_SEARCHED, _MAX_EDGES_SEARCHED, _SWEEPS = 120, 600, 3


def layout(graph: Any, inputs: Sequence[int], outputs: Sequence[int]) -> dict[int, Point]:
    """Keep the positions that vertices have, and put the others in free places near their neighbours.

    A graph-like diagram that rewriting has tangled is arranged afresh.
    """
    given = {vertex: (float(pos[0]), float(pos[1])) for vertex, pos in graph.nodes(data="pos") if pos is not None}
    most_are_given = 2 * len(given) > len(graph)
    if is_graph_like(graph) and is_tangled(graph, given):
        wanted = arranged(graph, inputs, outputs)
    else:
        wanted = _without_gaps(given) if most_are_given else _by_springs(graph, inputs, outputs)
    placed: dict[int, Point] = {}
    cells: Cells = {}
    for vertex in sorted(graph, key=lambda vertex: vertex not in wanted):
        near = [placed[other] for other in graph[vertex] if other in placed] or [(0.0, 0.0)]
        among_neighbours = sum(x for x, _ in near) / len(near), sum(y for _, y in near) / len(near)
        x, y = placed[vertex] = _free_place(wanted.get(vertex, among_neighbours), cells)
        cells.setdefault((round(x), round(y)), []).append((x, y))
    return placed


def _free_place(centre: Point, cells: Cells) -> Point:
    for step in range(_MAX_STEPS):
        radius, angle = _CLEARANCE_IF_MOVED * math.sqrt(step), _GOLDEN_ANGLE * step + _FIRST_ANGLE
        x, y = centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)
        nearby_cells = [(round(x) + i, round(y) + j) for i in (-1, 0, 1) for j in (-1, 0, 1)]
        clearance = _CLEARANCE_IF_MOVED if step else _CLEARANCE
        if all(math.dist((x, y), point) >= clearance for cell in nearby_cells for point in cells.get(cell, ())):
            break
    return x, y


def _without_gaps(points: dict[int, Point]) -> dict[int, Point]:
    """Close the empty stretches that rewriting leaves."""
    moved: list[dict[float, float]] = []
    for axis in (0, 1):
        values = sorted({point[axis] for point in points.values()})
        new = dict.fromkeys(values[:1], 0.0)
        for low, high in pairwise(values):
            new[high] = new[low] + min(high - low, _MAX_GAP)
        moved.append(new)
    return {vertex: (moved[0][x], moved[1][y]) for vertex, (x, y) in points.items()}


def _by_springs(graph: Any, inputs: Sequence[int], outputs: Sequence[int]) -> dict[int, Point]:
    spiders = [vertex for vertex in graph if vertex not in inputs and vertex not in outputs]
    side = math.isqrt(len(spiders)) + 1
    height = max(_ROW_HEIGHT * (side - 1), len(inputs) - 1, len(outputs) - 1)
    width = _COLUMN_WIDTH * side + 1
    pinned = {
        boundary: (x, height * (row + 0.5) / len(boundaries))
        for x, boundaries in ((0.0, inputs), (width, outputs))
        for row, boundary in enumerate(boundaries)
    }
    points = pinned | {
        spider: (_COLUMN_WIDTH * (1 + place // side), _ROW_HEIGHT * (place % side))
        for place, spider in enumerate(spiders)
    }
    if spiders and 1 < len(graph) <= _MAX_SPRINGS:
        sprung = nx.spring_layout(nx.Graph(graph), k=1.0, pos=points, fixed=list(pinned) or None, seed=0, scale=side)
        for spider in spiders:
            x, y = map(float, sprung[spider])
            if pinned:  # keep between the boundaries
                x, y = min(max(x, 1), width - 1), min(max(y, -1), height + 1)
            points[spider] = x, y
    return points


def is_graph_like(graph: Any) -> bool:
    kinds = dict(graph.nodes(data="kind"))
    inner = [own for u, v, own in graph.edges(data="hadamard") if "B" not in (kinds[u], kinds[v])]
    return bool(inner) and all(inner) and "X" not in kinds.values()


def is_tangled(graph: Any, given: dict[int, tuple[float, float]]) -> bool:
    """Whether a gadget or most vertices have no position, or many edges run through one, as after rewriting."""
    boundaries = {vertex for vertex, kind in graph.nodes(data="kind") if kind == "B"}
    if 2 * len(given) <= len(graph) or not given.keys() >= _gadgets(graph, boundaries).keys():
        return True
    edges = [(complex(*given[u]), complex(*given[v])) for u, v in graph.edges() if u in given and v in given]
    if not 0 < len(edges) <= _MAX_EDGES_SEARCHED:
        return False
    starts, ends = np.array(edges).T[:, :, None]
    is_blocked = (_blocking(starts, ends, np.array([complex(*own) for own in given.values()])) > 0.5).any(axis=1)
    return bool(is_blocked.mean() > _TANGLED_SHARE)


def arranged(graph: Any, inputs: Sequence[int], outputs: Sequence[int]) -> dict[int, tuple[float, float]]:
    boundaries = {*inputs, *outputs}
    leaf_of = _gadgets(graph, boundaries)
    others = boundaries | leaf_of.keys() | set(leaf_of.values())
    spiders = sorted((own for own in graph if own not in others), key=lambda own: graph.nodes[own].get("pos", [0])[0])
    height = max(len(inputs) - 1, len(outputs) - 1, math.isqrt(len(spiders)) - 1, 1)
    columns_needed = min(_COLUMNS_PER_SPIDER, _CELLS_PER_SPIDER / height) * len(spiders)
    width = math.ceil(max(_GADGET_SPACING * len(leaf_of) + 1, columns_needed + 3))
    place: dict[int, complex] = {}
    for x, wires in ((0, inputs), (width, outputs)):
        rows = np.linspace(0, height, len(wires)) if len(wires) > 1 else [height / 2]
        place |= {wire: complex(x, y) for wire, y in zip(wires, rows, strict=False)}
    wires_of = {spider: [place[other] for other in graph[spider] if other in boundaries] for spider in spiders}
    for number, spider in enumerate(spiders):
        point = complex(1 + (width - 2) * (number + 0.5) / len(spiders), number % (height + 1))
        if own := wires_of[spider]:
            point = complex(min(max(_side_of(own), 1), width - 1), own[0].imag)
        place[spider] = point
    _place_gadgets(graph, leaf_of, place, width)
    if len(graph) <= _MAX_SEARCHED and graph.number_of_edges() <= _MAX_EDGES_SEARCHED:
        for sweep in range(_SWEEPS):
            for spider in spiders:
                place[spider] = _best_place(graph, spider, _grid(width, height, wires_of[spider]), place)
            if not sweep:
                _place_gadgets(graph, leaf_of, place, width)
    return {vertex: (point.real, point.imag) for vertex, point in place.items()}


def _side_of(wires: list[complex]) -> float:
    return sum(wire.real for wire in wires) / len(wires)


def _grid(width: int, height: int, wires: list[complex]) -> Points:
    """The places open to a spider that meets boundaries at these points."""
    columns = np.arange(1, width - 1 + _GRID_STEP / 2, _GRID_STEP)
    rows = np.arange(0, height + _GRID_STEP / 2, _GRID_STEP)
    if wires:
        columns, rows = columns[abs(columns - _side_of(wires)) <= width / 2], np.array([wires[0].imag])
    grid: Points = (columns[:, None] + 1j * rows).ravel()
    return grid


def _gadgets(graph: Any, boundaries: set[int]) -> dict[int, int]:
    """The leaf of each hub."""
    leaf_of = {}
    for leaf in graph:
        if leaf not in boundaries and graph.degree(leaf) == 1:
            (hub,) = graph[leaf]
            is_hub = hub not in boundaries and graph.degree(hub) > 1 and boundaries.isdisjoint(graph[hub])
            if is_hub and is_pauli(as_phase(graph.nodes[hub].get("phase", 0))):
                leaf_of[hub] = leaf
    return leaf_of


def _place_gadgets(graph: Any, leaf_of: dict[int, int], place: dict[int, complex], width: int) -> None:
    """Each as near as there is room to the mean of its targets."""
    wanted = {}
    for hub, leaf in leaf_of.items():
        targets = [place[other].real for other in graph[hub] if other != leaf and other in place]
        wanted[hub] = sum(targets) / len(targets) if targets else width / 2
    x = 0.0
    for number, hub in enumerate(sorted(wanted, key=wanted.__getitem__)):
        x = min(max(wanted[hub], x + _GADGET_SPACING), width - _GADGET_SPACING * (len(wanted) - number))
        place[hub], place[leaf_of[hub]] = complex(x, _HUB_ROW), complex(x, _LEAF_ROW)


def _best_place(graph: Any, spider: int, candidates: Points, place: dict[int, complex]) -> complex:
    others = np.array([point for vertex, point in place.items() if vertex != spider])
    neighbours = np.array([place[other] for other in graph[spider] if other != spider], complex)
    far_edges = np.array([(place[u], place[v]) for u, v in graph.edges() if spider not in (u, v)], complex).reshape(
        -1, 2
    )
    column = candidates[:, None]
    blocked = _blocking(far_edges[:, 0], far_edges[:, 1], column).sum(axis=1)
    for neighbour in neighbours:
        blocked += _blocking(column, neighbour, others).sum(axis=1)
    crowded = np.maximum(1 - abs(column - others) / _VERTEX_CLEARANCE, 0).sum(axis=1)
    cost = _BLOCKING * blocked + _CROWDING * crowded + abs(column - neighbours).sum(axis=1)
    return complex(candidates[cost.argmin()])


def _blocking(starts: Points, ends: Points, points: Points) -> NDArray[np.float64]:
    """From 0, where an edge is clear of a point, to 1 where it runs through it. The three broadcast together."""
    lengths = np.maximum(abs(ends - starts), 1e-9)
    seen = (points - starts) * np.conj(ends - starts) / lengths  # along the edge, and across it
    is_between = (seen.real > _EDGE_CLEARANCE / 2) & (seen.real < lengths - _EDGE_CLEARANCE / 2)
    return np.where(is_between, np.maximum(1 - abs(seen.imag) / _EDGE_CLEARANCE, 0), 0.0)
