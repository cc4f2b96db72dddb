"""The steps of a cross-check that ask PyZX for a flow or for Pauli webs, and what would be wrong with its answers.

Neither answer is unique. A flow is held to its definition, and webs must span the same space as ours.
"""

import importlib.util
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from zxcut.algebra.gf2 import combine, echelon, mask_of, ones
from zxcut.algebra.phase import PI_OVER_4, ZERO_PHASE, Phase, is_clifford
from zxcut.algebra.symbols import Expression
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.flows import OpenGraph, Stuck, focused_flow, measured_along_axes
from zxcut.calculus.simplification import full_reduce, to_graph_like
from zxcut.calculus.webs import pauli_webs
from zxcut.cross_checking.pyzx_steps import Skipped
from zxcut.errors import require

FLOWS = ("gflow", "pauli_flow")
# By the two ends of an edge, the lower first, the Pauli at that end.
Web = dict[tuple[int, int], str]


class TheirFlow(NamedTuple):
    """On a graph-like diagram. `found` has the layers and the correction sets, or is None if PyZX found no flow."""

    name: str
    diagram: Diagram
    found: tuple[dict[int, int], dict[int, set[int]]] | None


class TheirWebs(NamedTuple):
    diagram: Diagram
    closed: list[Web]
    others: list[Web]


def flow(name: str, source: Diagram) -> TheirFlow | Skipped:
    """PyZX's gflow has no phase gadgets, so only its Pauli flow is asked of the reduced diagram."""
    diagram = source.copy()
    if name == "pauli_flow":
        full_reduce(diagram)
    to_graph_like(diagram)
    for spider in set(diagram.spiders()).difference(OpenGraph(diagram).spiders):
        diagram.remove(spider)
    if len(diagram.spiders()) == len(diagram.outputs):
        return Skipped("no spider is measured")
    module = require("pyzx.gflow", "pyzx")
    graph, names = _their_graph(diagram, PI_OVER_4)
    if name == "gflow":
        found = module.gflow(graph)
    elif importlib.util.find_spec("pyzx.flow"):
        found = require("pyzx.flow", "pyzx").pauli_flow(graph)
    else:
        found = module.gflow(graph, pauli=True)
    if found is None:
        return TheirFlow(name, diagram, None)
    layers = {names[vertex]: layer for vertex, layer in found[0].items()}
    return TheirFlow(name, diagram, (layers, {names[own]: {names[v] for v in found[1][own]} for own in found[1]}))


def fault_of_flow(theirs: TheirFlow) -> str | None:
    graph = OpenGraph(theirs.diagram)
    measurements = measured_along_axes(graph)
    if theirs.name == "gflow":
        measurements = dict.fromkeys(measurements, "XY")
    if theirs.found is None:
        return None if isinstance(focused_flow(graph, measurements), Stuck) else "there is one, but PyZX finds none"
    (layers, corrections), names = theirs.found, graph.spiders
    places = {spider: place for place, spider in enumerate(names)}
    for place in measurements:
        members = corrections.get(names[place], set())
        if not members <= places.keys() or not _corrects(
            graph, place, mask_of(map(places.__getitem__, members)), measurements, layers
        ):
            return f"PyZX's correction set of spider {names[place]} breaks the definition"
    return None


def _corrects(
    graph: OpenGraph, place: int, members: int, measurements: Mapping[int, str], layers: Mapping[int, int]
) -> bool:
    """On what is not measured later, its stabiliser must flip this outcome, and leave every other as it is."""
    odd, layer = combine(graph.rows, members), layers.get(graph.spiders[place], 0)
    for other in ones(members | odd | 1 << place):
        if other in measurements and layers.get(graph.spiders[other], 0) <= layer:
            pauli, axis = "IXZY"[(members >> other & 1) + 2 * (odd >> other & 1)], measurements[other]
            flips = pauli != "I" and pauli != axis
            if flips != (other == place) or (axis == "XY" and pauli not in "IZ"):
                return False
    return not members & mask_of(graph.inputs)


def webs(source: Diagram) -> TheirWebs | Skipped:
    """PyZX takes a simple graph with Clifford phases, so the others are set to 0.

    It raises an error on a Hadamard edge, so each is given as an H-box, which stands for the edge's higher end.
    """
    diagram = source.copy()
    if any(u == v or len(edges) > 1 for u, row in diagram.graph.adjacency() for v, edges in row.items()):
        to_graph_like(diagram)
    if not diagram.graph.number_of_edges():
        return Skipped("there are no edges")
    for spider in diagram.spiders():
        diagram.set_phase(spider, _clifford_or(diagram.phase(spider), ZERO_PHASE))
    graph, names = _their_graph(diagram, ZERO_PHASE)
    pyzx = require("pyzx", "pyzx")
    for u, v in [edge for edge in graph.edges() if graph.edge_type(edge) == pyzx.EdgeType.HADAMARD]:
        graph.remove_edge((u, v))
        box = graph.add_vertex(pyzx.VertexType.H_BOX, phase=1)
        graph.add_edges([(u, box), (box, v)])
        names.append(names[max(u, v)])
    others, closed = require("pyzx.web", "pyzx").compute_pauli_webs(graph)

    def named(web: Any) -> Web:
        halves = web.half_edges().items()
        return {(names[u], names[v]): pauli for (u, v), pauli in halves if u < v and names[u] < names[v]}

    return TheirWebs(diagram, list(map(named, closed)), list(map(named, others)))


def fault_of_webs(theirs: TheirWebs) -> str | None:
    places = {(min(u, v), max(u, v)): place for place, (u, v) in enumerate(theirs.diagram.graph.edges())}

    def rank(some: list[Web]) -> int:
        return len(echelon(sum("IXZY".index(web[edge]) << 2 * places[edge] for edge in web) for web in some))

    found = pauli_webs(theirs.diagram)
    every = [{(u, v): pauli for (u, v, _), pauli in web.edges.items()} for web in found]
    closed = [own for own, web in zip(every, found, strict=True) if not (web.inputs + web.outputs).strip("I")]
    if any(edge not in places for web in theirs.closed + theirs.others for edge in web):
        return "one of PyZX's webs is on an edge that the diagram does not have"
    for what, ours, own in ("closed webs", closed, theirs.closed), ("webs", every, theirs.closed + theirs.others):
        if rank(ours + own) > len(ours):
            return f"one of PyZX's {what} is no such web"
        if rank(own) < len(ours):
            return f"PyZX finds {rank(own):,} independent {what}, of {len(ours):,}"
    return None


def _clifford_or(phase: Phase, other: Fraction) -> Phase:
    return other if not is_clifford(phase) else phase.constant if isinstance(phase, Expression) else phase


def _their_graph(diagram: Diagram, non_clifford: Fraction) -> tuple[Any, list[int]]:
    """A simple graph with one value for all the phases that are not Clifford, and our name for each of its vertices."""
    pyzx = require("pyzx", "pyzx")
    graph, names = pyzx.Graph(), sorted(diagram.graph)
    types = {"B": pyzx.VertexType.BOUNDARY, "Z": pyzx.VertexType.Z, "X": pyzx.VertexType.X}
    vertices = {
        name: graph.add_vertex(types[diagram.kind(name)], phase=_clifford_or(diagram.phase(name), non_clifford))
        for name in names
    }
    for u, v, hadamard in diagram.graph.edges(data="hadamard"):
        graph.add_edge((vertices[u], vertices[v]), pyzx.EdgeType.HADAMARD if hadamard else pyzx.EdgeType.SIMPLE)
    graph.set_inputs(tuple(vertices[name] for name in diagram.inputs))
    graph.set_outputs(tuple(vertices[name] for name in diagram.outputs))
    return graph, names
