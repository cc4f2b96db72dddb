"""Reading PyZX and ZXLive JSON, version 2."""

import json
from contextlib import AbstractContextManager
from typing import Any

import networkx as nx

from zxcut.algebra.symbols import parameter
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.identity import find_identity, remove_identity
from zxcut.calculus.validation import BOUNDARY, X, Z, is_position
from zxcut.circuit.boxes import attach
from zxcut.errors import FormatError, LimitError, errors_naming, quoted
from zxcut.formats.zx_json.boxes import BOXES, Box, box_of, replace_box
from zxcut.formats.zx_json.numbers import read_phase, read_scalar
from zxcut.formats.zx_json.polynomials import Booleans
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
        if spacer in graph and any(find_identity(diagram, spacer)):  # someone may have edited it into a real spider
            remove_identity(diagram, spacer)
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
