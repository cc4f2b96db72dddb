"""Local complementation and pivoting of graph states, which change the graph and keep every spider.

A vertex of a graph state is a spider whose legs are Hadamard edges to spiders of its own colour, but for one other leg,
its *wire*. That leads to a boundary, perhaps through local Cliffords. The two rules change the graph, and put on the
wires the local Cliffords that make up for it (Van den Nest, Dehaene and De Moor, arXiv:quant-ph/0308151). What they put
there never looks like an edge of the graph, so they can be applied again and again.
"""

from collections.abc import Iterator

from zxcut.algebra.phase import PI_OVER_2, ZERO_PHASE, Phase
from zxcut.calculus.multigraph import MultigraphEditor
from zxcut.calculus.rules.editor_rule import OPPOSITE, EditorRule, Match, is_spider

Leg = tuple[int, bool]


def _wire(editor: MultigraphEditor, spider: int) -> Leg | None:
    """None if the spider is no vertex of a graph state."""
    legs, kind = editor.legs(spider), editor.kind(spider)
    wires = [(other, hadamard) for other, hadamard in legs if not hadamard or editor.kind(other) != kind]
    is_simple = len(legs) == editor.neighbour_count(spider)  # a loop or a parallel edge makes more legs
    return wires[0] if len(wires) == 1 and is_simple and is_spider(editor, spider) else None


def _graph_neighbours(editor: MultigraphEditor, spider: int) -> frozenset[int]:
    wire = _wire(editor, spider)
    assert wire is not None
    return editor.neighbourhood(spider) - {wire[0]}


def _put_on_wire(
    editor: MultigraphEditor, spider: int, gates: list[tuple[str, Phase]], hadamard: bool = False
) -> list[int]:
    """Put spiders on a wire, the nearest first, and maybe a Hadamard after them. Returns them, and the wire's end."""
    wire = _wire(editor, spider)
    assert wire is not None
    end, start, stop = spider, editor.position(spider), editor.position(wire[0])
    editor.disconnect(spider, *wire)
    added = []
    for place, (kind, phase) in enumerate(gates, 1):
        added.append(end := editor.add_vertex(kind, phase, [(end, False)]))
        if start is not None and stop is not None:
            share = place / (len(gates) + 1)
            editor.set_position(end, (start[0] + share * (stop[0] - start[0]), start[1] + share * (stop[1] - start[1])))
    editor.connect(end, wire[0], wire[1] != hadamard)
    return [*added, wire[0]]


_COMPLEMENTATION = """
Local complementation of a graph state about a vertex: toggle the edges among its neighbours, and keep every spider.

Each neighbour gains the phase -pi/2. The vertex gains a pi/2 spider of the other colour on its wire, and any phase of
its own moves onto the wire behind that. The match is (spider,). The scalar is sqrt(2) for each edge added, and
1/sqrt(2) for each edge removed.
"""


def find_vertex(editor: MultigraphEditor, spider: int) -> Iterator[Match]:
    if _wire(editor, spider) is not None:
        yield (spider,)


def complement(editor: MultigraphEditor, spider: int) -> list[int]:
    kind, phase, neighbours = editor.kind(spider), editor.phase(spider), _graph_neighbours(editor, spider)
    on_wire = _put_on_wire(editor, spider, [(OPPOSITE[kind], PI_OVER_2), *([(kind, phase)] if phase else [])])
    editor.store_phase(spider, ZERO_PHASE)
    editor.add_eighths(neighbours, -2)
    editor.toggle_clique(neighbours)
    return [spider, *neighbours, *on_wire]


graph_state_complementation = EditorRule("graph_state_complementation", find_vertex, complement, _COMPLEMENTATION)

_PIVOT = """
Pivoting of a graph state about an edge from u to v, which keeps every spider.

The two exchange their other neighbours, and each gains a Hadamard on its wire. Any phase of its own goes before that,
on a spider of the other colour. The edges are toggled between the neighbours of u alone, of v alone and of both, and
those of both gain pi. The match is (u, v). The scalar is sqrt(2) for each edge added, and 1/sqrt(2) for each removed.
"""


def find_edge(editor: MultigraphEditor, u: int) -> Iterator[Match]:
    if _wire(editor, u) is not None:
        for v in sorted(_graph_neighbours(editor, u)):
            if _wire(editor, v) is not None:
                yield u, v


def pivot(editor: MultigraphEditor, u: int, v: int) -> list[int]:
    of_u, of_v, on_wires = _graph_neighbours(editor, u) - {v}, _graph_neighbours(editor, v) - {u}, []
    for spider in (u, v):
        kind, phase, wire = editor.kind(spider), editor.phase(spider), _wire(editor, spider)
        assert wire is not None
        # A Hadamard edge straight to a spider of this colour would pass for an edge of the graph.
        needs_spider = phase or editor.kind(wire[0]) == kind
        on_wires += _put_on_wire(editor, spider, [(OPPOSITE[kind], phase)] if needs_spider else [], hadamard=True)
        editor.store_phase(spider, ZERO_PHASE)
    editor.toggle_edges(of_u, of_v)
    editor.toggle_edges(frozenset((u, v)), of_u ^ of_v)
    return [u, v, *of_u, *of_v, *on_wires]


graph_state_pivot = EditorRule("graph_state_pivot", find_edge, pivot, _PIVOT)
