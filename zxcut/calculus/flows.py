"""Causal flow, gflow and Pauli flow: the conditions under which a diagram is a deterministic measurement pattern.

A graph-like diagram is an *open graph*: a graph of spiders, some of which are inputs and some outputs. Every spider but
an output is measured. A flow gives each measured spider a *correction set*, whose stabiliser undoes a wrong outcome
there and disturbs only spiders that are measured later.

Gflow and Pauli flow are found by the linear algebra of Mitosek and Backens (arXiv:2410.23439). They differ only in how
each spider is taken to be measured. Causal flow is found as Mhalla and Perdrix do (arXiv:0709.2670).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from zxcut.algebra.gf2 import highest, low_bits, mask_of, ones
from zxcut.algebra.phase import PI, is_clifford, is_pauli
from zxcut.algebra.symbols import Expression
from zxcut.calculus.diagram import Diagram, checked_copy, editor_of
from zxcut.calculus.driver import Trace, run
from zxcut.calculus.editing import Editor
from zxcut.calculus.rules.basic import insert_identity
from zxcut.calculus.rules.editor_rule import is_spider, only_neighbour
from zxcut.calculus.simplification import GRAPH_LIKE
from zxcut.errors import ZxcutError, quoted
from zxcut.limits import MAX_FLOW_SPIDERS, check_limit

KINDS = ("causal", "gflow", "pauli")


@dataclass(frozen=True, eq=False)
class Flow:
    """A flow on a graph-like diagram, as `flow` returns it.

    Attributes
    ----------
    kind : str
        "causal", "gflow" or "pauli".
    diagram : Diagram
        The one whose spiders are meant below. It is the diagram that was given if that is graph-like, and otherwise a
        graph-like copy, in which each spider that was not fused away keeps its number.
    layers : dict of int to int
        The order of measurement: each spider's layer, from 0. The outputs alone are in the last.
    corrections : mapping of int to frozenset of int
        The correction set of each spider but the outputs. In a causal flow it is one neighbour, the successor.
    measurements : dict of int to str
        The plane in which each of those is measured, "XY", "YZ" or "XZ", or in a Pauli flow its axis, "X" or "Y".

    Examples
    --------
    >>> found = zxcut.calculus.flow(zxcut.Circuit(1).t(0).h(0).t(0).to_diagram(), "causal")
    >>> assert found is not None
    >>> found.layers, found.corrections[1], found.measurements
    ({1: 0, 2: 1}, frozenset({2}), {1: 'XY'})
    """

    kind: str
    diagram: Diagram
    layers: dict[int, int] = field(repr=False)
    corrections: Mapping[int, frozenset[int]] = field(repr=False)
    measurements: dict[int, str] = field(repr=False)


def flow(diagram: Diagram, kind: str = "gflow") -> Flow | None:
    """Find a flow of a diagram. Each kind is more general than the one before it.

    A causal flow (Danos and Kashefi) measures every spider in the XY plane. So does a gflow (Browne, Kashefi, Mhalla
    and Perdrix), but for a phase gadget: its hub is measured in the YZ plane, or with a phase of +-pi/2 in the XZ
    plane, and its leaf is no part of the flow. A Pauli flow measures a spider along X if its phase is a multiple of pi,
    along Y if it is another Clifford phase, and otherwise in the XY plane. That covers phase gadgets as they are.

    The flow is maximally delayed, so it has the fewest layers. A gflow or a Pauli flow is also focused.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is. If it is not graph-like, the flow is that of a graph-like copy. Its scalar plays no part,
        and neither does a pair of spiders that only holds a symbolic global phase.
    kind : {"causal", "gflow", "pauli"}, default "gflow"
        Which flow to look for.

    Returns
    -------
    Flow or None
        None if there is no flow of that kind.

    Raises
    ------
    ZxcutError
        If the diagram is not valid, or the kind is unknown.
    LimitError
        If a gflow or a Pauli flow is asked of over 20,000 spiders. Their time is cubic at worst. A causal flow takes
        linear time.

    Examples
    --------
    >>> diagram = zxcut.Circuit(3).ccx(0, 1, 2).to_diagram()
    >>> zxcut.calculus.full_reduce(diagram)
    >>> [zxcut.calculus.flow(diagram, kind) is not None for kind in ("causal", "gflow", "pauli")]
    [False, True, True]
    """
    if kind not in KINDS:
        raise ZxcutError(f'a kind of flow is "causal", "gflow" or "pauli", not {quoted(kind)}')
    graph = OpenGraph(checked_copy(diagram))
    is_renumbered = any(type(vertex) is not int for vertex in diagram.graph)
    on = graph.diagram if graph.was_rewritten or is_renumbered else diagram
    if kind == "causal":
        if (causal := causal_flow(graph)) is None:
            return None
        corrections = {spider: frozenset([successor]) for spider, successor in causal.successors.items()}
        return Flow(kind, on, _numbered(causal.layers), corrections, dict.fromkeys(corrections, "XY"))
    measurements = measured_in_planes(graph) if kind == "gflow" else measured_along_axes(graph)
    if isinstance(found := focused_flow(graph, measurements), Stuck):
        return None
    names = graph.spiders
    layers = _numbered([[names[place] for place in layer] for layer in found.layers])
    sets = _SetsOfSpiders({names[place]: mask for place, mask in found.corrections.items()}, names)
    return Flow(kind, on, layers, sets, {names[place]: label for place, label in measurements.items()})


def _numbered(last_first: Sequence[Sequence[int]]) -> dict[int, int]:
    return {spider: number for number, layer in enumerate(reversed(last_first)) for spider in layer}


class _SetsOfSpiders(Mapping[int, frozenset[int]]):
    """Sets that are kept as masks until they are read, since all of them together can have n^2 members."""

    def __init__(self, masks: dict[int, int], names: Sequence[int]) -> None:
        self._masks, self._names = masks, names

    def __getitem__(self, spider: int) -> frozenset[int]:
        return frozenset(map(self._names.__getitem__, ones(self._masks[spider])))

    def __iter__(self) -> Iterator[int]:
        return iter(self._masks)

    def __len__(self) -> int:
        return len(self._masks)

    def __repr__(self) -> str:
        return repr(dict(self))


class OpenGraph:
    """A valid diagram, which is made graph-like in place, with at most one input and one output on each spider.

    A spider's *place* is its index in `spiders`, and its bit in a mask. `inputs` and `outputs` have the place of the
    spider on each wire, whose edge to its boundary may be of either type. `global_phases` are the spiders that hold a
    symbolic global phase. They and their partners are left out.
    """

    def __init__(self, diagram: Diagram) -> None:
        self.diagram, self.editor = diagram, (editor := editor_of(diagram))
        applied: Trace = []
        run(editor, GRAPH_LIKE, trace=applied)
        self.was_rewritten = bool(applied)
        for side in editor.inputs, editor.outputs:
            taken = set()
            for boundary in side:
                if not is_spider(editor, vertex := only_neighbour(editor, boundary)) or vertex in taken:
                    insert_identity(editor, vertex, boundary)
                    self.was_rewritten = True
                taken.add(only_neighbour(editor, boundary))
        spiders = editor.spiders()
        self.global_phases = [spider for spider in spiders if _holds_a_global_phase(editor, spider)]
        left_out = {*self.global_phases, *(only_neighbour(editor, spider) for spider in self.global_phases)}
        self.spiders = [spider for spider in spiders if spider not in left_out]
        self.phases = [editor.phase(spider) for spider in self.spiders]
        places = {spider: place for place, spider in enumerate(self.spiders)}
        self.neighbours = [[places[own] for own in editor.neighbours(name) if own in places] for name in self.spiders]
        self.inputs, self.outputs = (
            [places[only_neighbour(editor, boundary)] for boundary in side] for side in (editor.inputs, editor.outputs)
        )

    @cached_property
    def rows(self) -> list[int]:
        """The adjacency matrix."""
        check_limit(len(self.spiders), MAX_FLOW_SPIDERS, "spiders for a gflow or a Pauli flow")
        return list(map(mask_of, self.neighbours))


def _holds_a_global_phase(editor: Editor, spider: int) -> bool:
    """Whether it is as `Editor.add_global_phase` leaves it."""
    if not isinstance(editor.phase(spider), Expression) or editor.neighbour_count(spider) != 1:
        return False
    partner = only_neighbour(editor, spider)
    return editor.neighbour_count(partner) == 1 and is_spider(editor, partner) and editor.phase(partner) == PI


class CausalFlow(NamedTuple):
    """By the names of spiders. The layers start with the last, which is the outputs."""

    successors: dict[int, int]
    layers: list[list[int]]


def causal_flow(graph: OpenGraph) -> CausalFlow | None:
    """From the outputs back: a spider that has one neighbour left without a layer becomes its successor."""
    neighbours, inputs, names = graph.neighbours, set(graph.inputs), graph.spiders
    waiting, has_layer = [len(own) for own in neighbours], [False] * len(names)
    successors, layers, layer = {}, [], list(graph.outputs)
    while layer:
        layers.append([names[place] for place in layer])
        changed = set(layer)
        for place in layer:
            has_layer[place] = True
            changed.update(neighbours[place])
            for neighbour in neighbours[place]:
                waiting[neighbour] -= 1
        found = {
            next(own for own in neighbours[place] if not has_layer[own]): place
            for place in sorted(changed)
            if has_layer[place] and waiting[place] == 1 and place not in inputs
        }
        successors.update({names[place]: names[successor] for place, successor in found.items()})
        layer = list(found)
    return CausalFlow(successors, layers) if all(has_layer) else None


def measured_along_axes(graph: OpenGraph) -> dict[int, str]:
    """The measurement at each place, for a Pauli flow."""
    outputs = set(graph.outputs)
    return {
        place: "X" if is_pauli(phase) else "Y" if is_clifford(phase) else "XY"
        for place, phase in enumerate(graph.phases)
        if place not in outputs
    }


def measured_in_planes(graph: OpenGraph) -> dict[int, str]:
    """The measurement at each place, for a gflow. Each hub takes in one leaf, which is then not measured."""
    planes = dict.fromkeys(measured_along_axes(graph), "XY")
    interior = planes.keys() - graph.inputs
    for leaf in sorted(interior, key=lambda place: (is_clifford(graph.phases[place]), place)):
        if len(graph.neighbours[leaf]) == 1 and planes[leaf] == "XY":
            (hub,) = graph.neighbours[leaf]
            if hub in interior and planes.get(hub) == "XY" and is_clifford(graph.phases[hub]):
                planes[hub] = "YZ" if is_pauli(graph.phases[hub]) else "XZ"
                del planes[leaf]
    return planes


class FocusedFlow(NamedTuple):
    """By place, with each correction set as a mask. The layers start with the last, which is the outputs."""

    corrections: dict[int, int]
    layers: list[list[int]]


class Stuck(NamedTuple):
    """The places that show that there is no flow: they have no correction sets, or else theirs allow no order."""

    places: list[int]
    have_corrections: bool


def focused_flow(graph: OpenGraph, measurements: Mapping[int, str]) -> FocusedFlow | Stuck:
    """The maximally delayed, focused flow for these measurements.

    The stabiliser of a set c is X on c and Z on its odd neighbourhood. Two vectors over the measured spiders depend
    linearly on c. The *flow demand* says which outcomes it flips, and must be that of the corrected spider alone. The
    *order demand* says which measurements it changes otherwise, and those must come later. One integer holds all three,
    with the flow demand highest and c lowest, so that one elimination serves.
    """
    size = len(graph.rows)
    flow_basis, kernel = dict[int, int](), []
    for column in _demands(graph, measurements):
        while (lead := highest(column) - 2 * size) in flow_basis:
            column ^= flow_basis[lead]
        if lead >= 0:
            flow_basis[lead] = column
        else:
            kernel.append(column)
    if unsolvable := [place for place in measurements if place not in flow_basis]:
        return Stuck(unsolvable, have_corrections=False)
    solutions: dict[int, int] = {}
    for place in sorted(flow_basis):
        solution = flow_basis[place]
        for lower in ones(solution >> 2 * size)[1:]:
            solution ^= solutions[lower] | 1 << 2 * size + lower
        solutions[place] = solution & low_bits(2 * size)
    return _layered(solutions, kernel, size, graph.outputs)


def _demands(graph: OpenGraph, measurements: Mapping[int, str]) -> Iterator[int]:
    """For the set of each one spider that may be in a correction set."""

    def measured(*labels: str) -> int:
        return mask_of(place for place, label in measurements.items() if label in labels)

    flipped_by_x, flipped_by_z = measured("Y", "YZ", "XZ"), measured("X", "Y", "XY")
    changed_by_x, changed_by_z = measured("XY", "XZ"), measured("YZ", "XZ")
    size = len(graph.rows)
    for place in sorted({*measurements, *graph.outputs}.difference(graph.inputs)):
        own, row = 1 << place, graph.rows[place]
        flow_demand, order_demand = own & flipped_by_x | row & flipped_by_z, own & changed_by_x | row & changed_by_z
        yield (flow_demand << size | order_demand) << size | own


def _layered(solutions: dict[int, int], kernel: list[int], size: int, outputs: list[int]) -> FocusedFlow | Stuck:
    """From the outputs back: a layer is the spiders whose order demand can be met by those that already have one.

    Any vector of the kernel may be added to a solution. Each takes one spider without a layer as its pivot, which is
    then cleared from the order demand of all the others. When that spider gets a layer, the vector takes a new pivot.
    """
    corrections, layers, by_pivot = {}, [list(outputs)], dict[int, int]()
    waiting = mask_of(solutions) << size
    while solutions:
        while kernel:
            if (pivot := highest((vector := kernel.pop()) & waiting)) >= 0:
                kernel = [own ^ vector if own >> pivot & 1 else own for own in kernel]
                for vectors in solutions, by_pivot:
                    vectors.update({key: own ^ vector for key, own in vectors.items() if own >> pivot & 1})
                by_pivot[pivot] = vector
        if not (layer := [place for place, solution in solutions.items() if not solution & waiting]):
            return Stuck(_cycle(solutions, waiting, size), have_corrections=True)
        layers.append(layer)
        waiting ^= mask_of(layer) << size
        corrections.update({place: solutions.pop(place) & low_bits(size) for place in layer})
        kernel = [by_pivot.pop(size + place) for place in layer if size + place in by_pivot]
    return FocusedFlow(corrections, layers)


def _cycle(solutions: dict[int, int], waiting: int, size: int) -> list[int]:
    """Spiders each of which must come before the next."""
    path, place = dict[int, int](), max(solutions)
    while place not in path:
        path[place] = len(path)
        place = highest(solutions[place] & waiting) - size
    return list(path)[path[place] :]
