"""Reading the JSON of PyZX and ZXLive.

The reader takes version 2, and the older .qgraph of Quantomatic and PyZX is first translated to that. Vertices that are
not spiders, such as H-boxes, are replaced by spiders.
"""

import cmath
import json
import math
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import networkx as nx

from zxcut.algebra.phase import PI, ZERO_PHASE
from zxcut.algebra.symbols import parameter
from zxcut.calculus.diagram import Diagram, editor_of
from zxcut.calculus.rules.basic import find_identity, remove_identity
from zxcut.calculus.validation import BOUNDARY, X, Z, is_position
from zxcut.circuit.diagrams import attach, h_box, phase_box, w_node, z_box
from zxcut.errors import FormatError, LimitError, errors_naming, quoted
from zxcut.formats.pyzx.json_numbers import Booleans, read_label, read_phase, read_scalar
from zxcut.limits import MAX_VERTICES, check_limit

Document = dict[str, Any]

TYPE_CODES = {BOUNDARY: 0, Z: 1, X: 2}
DUMMY = 99
PLAIN, HADAMARD, WITHIN_W = 1, 2, 3
_KINDS = {code: kind for kind, code in TYPE_CODES.items()}
# Marks what we write, under a key that PyZX ignores, so that a later format can be told from this one.
FORMAT_KEY, FORMAT_VERSION = "zxcut_format", 1
SPACER = "zxcut_spacer"
IN_RADIANS = "zxcut_radians"  # the names of the symbols that are bound in radians

BOXES = H_BOX, W_INPUT, W_OUTPUT, Z_BOX = 3, 4, 5, 6
# Makes its state for a number of legs; or is None for an H-box with the label -1.
Box = Callable[[int], Diagram] | None

# The spiders are placed round the box on a sunflower's spiral.
_SPACING, _GOLDEN_ANGLE = 0.3, 2.4

_TYPES = {
    "z": TYPE_CODES[Z],
    "x": TYPE_CODES[X],
    "hadamard": H_BOX,
    "w_input": W_INPUT,
    "w_output": W_OUTPUT,
    "z_box": Z_BOX,
    "dummy": DUMMY,
}
_KEYS = ("wire_vertices", "node_vertices", "undir_edges")


def located(place: str) -> AbstractContextManager[None]:
    """JSON is often one long line, so errors name the item at fault."""
    return errors_naming(place, as_format_error=True)


def member(container: Any, key: str, kind: type, default: Any = None) -> Any:
    """The value of a key of a JSON object, checked against its type."""
    value = container.get(key, default) if isinstance(container, dict) else None
    if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        wanted = {dict: "an object", list: "a list", int: "an integer", str: "a string"}[kind]
        raise FormatError(f"{key!r} must be {wanted}, not {quoted(value)}")
    return value


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, parse_float=_number)
    except json.JSONDecodeError as error:
        raise FormatError(f"this is not valid JSON: {error.msg} at column {error.colno}", error.lineno) from None
    except RecursionError:
        raise LimitError("the JSON is nested past the limit of the parser") from None
    except ValueError:
        raise LimitError("a number in the JSON is past the limit on digits") from None


def _number(text: str) -> int | float:
    """Some tools write every number with a point, ids and types too."""
    return int(text[:-2]) if text.endswith(".0") else float(text)


def diagram_of(document: Document, symbolic_labels: bool = False) -> Diagram:
    """The diagram that a parsed document holds. For `symbolic_labels`, see `read_label`."""
    if document.get("version", 2) != 2 or document.get(FORMAT_KEY, FORMAT_VERSION) != FORMAT_VERSION:
        version = document.get(FORMAT_KEY, document.get("version"))
        raise FormatError(f"this is not a ZX diagram of a version that this zxcut reads (it says {quoted(version)})")
    vertices, edges = member(document, "vertices", list), member(document, "edges", list)
    check_limit(len(vertices) + len(edges), MAX_VERTICES, "vertices and edges")
    booleans = member(document, "variable_types", dict, {})
    with located("the scalar"):
        record = document.get("scalar", {})
        closed = read_scalar(parse_json(record) if isinstance(record, str) else record, booleans)
    graph = nx.MultiGraph()
    boxes: dict[int, Box] = {}
    dummies: set[int] = set()
    for position, vertex in enumerate(vertices):
        name = vertex.get("name", vertex.get("id")) if isinstance(vertex, dict) else position
        with located(f"vertex {quoted(name)}"):
            _add_vertex(graph, vertex, dummies, booleans)
            if vertex["t"] in BOXES:
                boxes[vertex["id"]] = box_of(vertex, booleans, symbolic_labels)
    for edge in edges:
        if not isinstance(edge, list) or len(edge) != 3 or any(type(part) is not int for part in edge):
            raise FormatError(f"an edge is [source, target, type], not {quoted(edge)}")
        u, v, code = edge
        if u in dummies and v in dummies:
            continue
        if u not in graph or v not in graph:
            raise FormatError(f"edge {quoted(edge)} ends on a vertex that is missing, or is a dummy")
        if code not in (PLAIN, HADAMARD) and not (code == WITHIN_W and u in boxes and v in boxes):
            raise FormatError(f"edge {quoted(edge)} has a type that is not supported; 1 is plain and 2 is Hadamard")
        graph.add_edge(u, v, hadamard=code == HADAMARD)
    with located("the diagram"):
        inputs, outputs = (member(document, key, list, []) for key in ("inputs", "outputs"))
        if not inputs and not outputs:
            inputs, outputs = _wires_by_position(graph)
        diagram = Diagram.from_networkx(graph, inputs, outputs)
    attach(diagram, closed, [])
    for vertex, box in boxes.items():
        with located(f"vertex {vertex}"):
            replace_box(diagram, vertex, box)
    for spacer in (vertex["id"] for vertex in vertices if vertex.get("data", {}).get(SPACER)):
        # Someone may have edited it into a real spider.
        if spacer in graph and any(find_identity(editor_of(diagram), spacer)):
            remove_identity(editor_of(diagram), spacer)
    in_radians = {str(name): parameter(str(name)) for name in member(document, IN_RADIANS, list, [])}
    return diagram.bind(in_radians) if in_radians else diagram


def _add_vertex(graph: Any, vertex: Any, dummies: set[int], booleans: Booleans) -> None:
    """A box is a Z spider for now."""
    number, code, data = member(vertex, "id", int), member(vertex, "t", int), member(vertex, "data", dict, {})
    if number in graph or number in dummies:
        raise FormatError("its id is used twice")
    if code == DUMMY:  # a note on the canvas, with no meaning
        dummies.add(number)
        return
    if vertex.get("is_ground"):
        raise FormatError("a ground is not supported")
    if code not in _KINDS and code not in BOXES:
        raise FormatError(f"type {quoted(code)} is not supported")
    attributes: Document = {"kind": _KINDS.get(code, Z), "phase": read_phase(vertex.get("phase", 0), booleans)}
    if is_position(vertex.get("pos")):
        attributes["pos"] = tuple(vertex["pos"])
    if isinstance(data.get("zxcut_label"), str):
        attributes["label"] = data["zxcut_label"]
    graph.add_node(number, **attributes)


def _wires_by_position(graph: Any) -> tuple[list[int], list[int]]:
    """Where no boundary is marked, an input lies left of its neighbour and an output right, each side from the top."""
    inputs: dict[float, int] = {}
    outputs: dict[float, int] = {}
    for boundary in (vertex for vertex, kind in graph.nodes(data="kind") if kind == BOUNDARY):
        own, *others = (graph.nodes[vertex].get("pos") for vertex in (boundary, *graph[boundary]))
        is_plain = own is not None and len(others) == 1 and others[0] is not None and others[0][0] != own[0]
        side = inputs if is_plain and own[0] < others[0][0] else outputs
        if not is_plain or side.setdefault(own[1], boundary) != boundary:
            raise FormatError(
                f"boundary {boundary} is neither an input nor an output, and its position does not show which it is, "
                "or in what order; mark the inputs and outputs"
            )
    return [inputs[height] for height in sorted(inputs)], [outputs[height] for height in sorted(outputs)]


def box_of(vertex: dict[str, Any], booleans: Booleans, symbolic_labels: bool) -> Box:
    """In PyZX each half of a W node is a W tensor, and an H-box's label wins over its phase."""
    code, label = vertex["t"], vertex.get("data", {}).get("label")
    phase = read_phase(vertex.get("phase", 0), booleans)
    if code == H_BOX and label is None:
        return None if phase % 2 == PI else partial(phase_box, phase=phase)
    if code != H_BOX and phase:
        raise FormatError("a Z-box or a W node has no phase")
    if code in (W_INPUT, W_OUTPUT):
        return w_node
    value = read_label(1 if label is None else label, booleans, symbolic_labels)
    return partial(h_box if code == H_BOX else z_box, label=value)


def replace_box(diagram: Diagram, vertex: int, box: Box) -> None:
    """The box is held as a Z spider until now."""
    editor = editor_of(diagram)
    for hadamard in list(editor.edge_types(vertex, vertex)) if vertex in editor.neighbours(vertex) else ():
        diagram.disconnect(vertex, vertex, hadamard)
        editor.add_vertex(Z, ZERO_PHASE, [(vertex, False), (vertex, hadamard)])
    legs, centre = diagram.legs(vertex), editor.position(vertex)
    if box is None and len(legs) == 2:  # sqrt(2) times a Hadamard edge
        neighbour, hadamard = legs[0]
        diagram.set_phase(vertex, ZERO_PHASE)
        diagram.disconnect(vertex, neighbour, hadamard)
        diagram.connect(vertex, neighbour, not hadamard)
        editor.scale(1)
        return
    diagram.remove(vertex)
    added = attach(diagram, phase_box(len(legs), PI) if box is None else box(len(legs)), legs)
    check_limit(len(editor.vertices()), MAX_VERTICES, "vertices, once the boxes are spiders,")
    for place, spider in enumerate(added):
        point = complex(*centre or (0, 0)) + cmath.rect(_SPACING * math.sqrt(place), _GOLDEN_ANGLE * place)
        editor.set_position(spider, (point.real, point.imag))


def as_version_2(old: Document) -> Document:
    """A document that is in no older format stays as it is."""
    if "version" in old or not any(key in old for key in _KEYS):
        return old
    for key in ("dir_edges", "bang_boxes"):
        if old.get(key):
            raise FormatError(f"{key!r} is not supported")
    vertices: dict[str, Document] = {}
    ends: dict[str, list[tuple[float, int]]] = {"input": [], "output": []}
    hadamard_edges, plain_wires = set(), set()
    for key in ("node_vertices", "wire_vertices"):
        for name, item in _named(old, key).items():
            with located(f"vertex {quoted(name)}"):
                if name in vertices:
                    raise FormatError("its name is used twice")
                notes, data = member(item, "annotation", dict, {}), member(item, "data", dict, {})
                vertex = vertices[name] = {"id": len(vertices), "name": name, "t": TYPE_CODES[BOUNDARY]}
                if is_position(notes.get("coord")):
                    vertex["pos"] = [notes["coord"][0], -notes["coord"][1]]
                if key == "node_vertices":
                    vertex.update(_node(data))
                    if "label" in notes and vertex["t"] in (H_BOX, Z_BOX):
                        vertex["data"] = {"label": notes["label"]}
                    if vertex["t"] == H_BOX and str(data.get("is_edge")).lower() == "true":
                        vertex.update(t=TYPE_CODES[Z], phase=0)
                        hadamard_edges.add(name)
                    continue
                sides = [side for side in ends if notes.get(side, False) is not False]
                for side in sides:
                    ends[side].append((_place_of_wire(vertex, notes, side), vertex["id"]))
                if not sides and not notes.get("boundary"):
                    plain_wires.add(name)
    edges, legs = _edges(old, vertices, hadamard_edges)
    for name in plain_wires:
        if legs[name] == 2:  # a bend in a wire
            vertices[name]["t"] = TYPE_CODES[Z]
    boundaries = {f"{side}s": [number for _, number in sorted(listed)] for side, listed in ends.items()}
    return {
        "version": 2,
        "variable_types": old.get("variable_types", {}),
        "scalar": old.get("scalar", {}),
        "vertices": list(vertices.values()),
        "edges": edges,
        **boundaries,
    }


def _place_of_wire(vertex: Document, notes: Document, side: str) -> float:
    """An index gives a wire's place. Wires that are only marked true go from the top, and then in the file's order."""
    place: float = vertex.get("pos", [0, 0])[1] if notes[side] is True else member(notes, side, int)
    return place


def _edges(
    old: Document, vertices: dict[str, Document], hadamard_edges: set[str]
) -> tuple[list[list[int]], Counter[str]]:
    """The edges, and the number of legs of each vertex."""
    edges = []
    legs: Counter[str] = Counter()
    for name, item in _named(old, "undir_edges").items():
        with located(f"edge {quoted(name)}"):
            hadamard, pair = False, [member(item, end, str) for end in ("src", "tgt")]
            if item.get("type") not in (None, "w_io") or not vertices.keys() >= set(pair):
                raise FormatError("it ends on a missing vertex, or has a type that is not supported")
            for end in pair:
                # A Hadamard node becomes an identity spider, whose first leg carries the Hadamard.
                legs[end] += 1
                hadamard ^= end in hadamard_edges and legs[end] == 1
            edges.append(
                [
                    *(vertices[end]["id"] for end in pair),
                    WITHIN_W if item.get("type") else HADAMARD if hadamard else PLAIN,
                ]
            )
    for name in sorted(hadamard_edges):
        if legs[name] != 2:
            raise FormatError(f"vertex {quoted(name)}: a Hadamard edge needs two ends, not {legs[name]}")
    return edges, legs


def _named(old: Document, key: str) -> dict[str, Any]:
    items: dict[str, Any] = member(old, key, dict, {}) if old.get(key) else {}
    return items


def _node(data: Document) -> Document:
    kind = member(data, "type", str, "Z")
    if kind.lower() not in _TYPES:
        raise FormatError(f"type {quoted(kind)} is not supported")
    ground = str(data.get("ground")).lower() == "true"
    code, phase = _TYPES[kind.lower()], data.get("value", "")
    if phase == "" and code == H_BOX:
        phase = 1  # a Hadamard node with no value is the Hadamard gate itself
    return {"t": code, "phase": phase, "is_ground": ground}
