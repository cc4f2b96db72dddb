"""Reading a picture that TikZiT, PyZX or we wrote: one node or one edge on each line."""

import re
import warnings
from collections import ChainMap, Counter

from zxcut.algebra.symbols import NAME
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import BOUNDARY, X, Z
from zxcut.errors import FormatError, ZxcutError, quoted, with_line
from zxcut.formats.text import numbered_lines
from zxcut.formats.tikz.labels import plain_text_of
from zxcut.formats.tikz.notes import SCALAR_LABEL, notes_in
from zxcut.formats.zx_json.boxes import H_BOX, W_INPUT, W_OUTPUT, Z_BOX
from zxcut.formats.zx_json.document import DUMMY, HADAMARD, PLAIN, TYPE_CODES, WITHIN_W, Document, diagram_of, member
from zxcut.formats.zx_json.numbers import read_phase
from zxcut.limits import MAX_VERTICES, check_limit

_OPTIONS, _NUMBER = r"\s*(?:\[([^\]]*)\])?\s*", r"\s*([-+]?[0-9]{0,12}\.?[0-9]{1,20})\s*"
_NODE = re.compile(rf"\\node{_OPTIONS}\(([0-9]{{1,12}})\)\s*at\s*\({_NUMBER},{_NUMBER}\)\s*\{{(.*)\}}\s*;")
_END = r"\(([0-9]{0,12})(?:\.center)?\)"
_EDGE = re.compile(rf"\\draw{_OPTIONS}{_END}\s*(?:to|--)\s*{_END}\s*;")
_FRAME = re.compile(r"\\(?:begin|end)\{(?:tikzpicture|pgfonlayer)\}.*|\\path \[use as bounding box\].*")
# A style is told by its first word.
_NODE_STYLES = {
    **dict.fromkeys(("none", "empty", "boundary"), TYPE_CODES[BOUNDARY]),
    **dict.fromkeys(("z", "white", "green"), TYPE_CODES[Z]),
    **dict.fromkeys(("x", "grey", "gray", "red"), TYPE_CODES[X]),
    **dict.fromkeys(("hadamard", "h", "small"), H_BOX),
    **dict.fromkeys(("label", "text", "dummy"), DUMMY),
    "zbox": Z_BOX,
    "w": W_OUTPUT,
}
_OTHER_WORDS = {"dot", "spider", "node", "phase", "hadamard", "triangle", "output", "input", "box"}
_EDGE_STYLES = {
    **dict.fromkeys(("none", "empty", "simple"), PLAIN),
    **dict.fromkeys(("w edge", "w io edge"), WITHIN_W),
    "hadamard edge": HADAMARD,
}


def read_tikz(text: str) -> Diagram:
    check_limit(text.count("\n"), MAX_VERTICES, "vertices and edges")
    notes = notes_in(text)
    booleans, data = member(notes, "variable_types", dict, {}), member(notes, "data", dict, {})
    vertices: list[Document] = []
    edges: list[list[int]] = []
    if text.count(r"\end{tikzpicture}") != 1:
        raise FormatError(r"there must be just one \end{tikzpicture}; is the file cut short?")
    for number, line in numbered_lines(text):
        try:
            if node := _NODE.fullmatch(line := line.strip()):
                vertices.append(_vertex(node, booleans, "scalar" in notes))
                vertices[-1]["data"] |= member(data, node[2], dict, {})
            elif (edge := _EDGE.fullmatch(line)) and edge[2]:
                edges.append([int(edge[2]), int(edge[3] or edge[2]), _edge_type(edge[1])])
            elif line and not line.startswith("%") and not _FRAME.fullmatch(line):
                raise ZxcutError(f"expected a node or an edge as TikZiT writes them, but found {quoted(line)}")
        except ZxcutError as error:
            raise with_line(error, number) from None
    legs = Counter(end for edge in edges for end in edge[:2])
    for vertex in vertices:
        if vertex["t"] == TYPE_CODES[BOUNDARY] and legs[vertex["id"]] != 1:  # a bend in a wire, or a stray point
            if legs[vertex["id"]] > 2:
                raise FormatError(f"node {vertex['id']} has no style, but joins {legs[vertex['id']]} edges")
            vertex["t"] = TYPE_CODES[Z] if legs[vertex["id"]] else DUMMY
    return diagram_of({**notes, "version": 2, "vertices": vertices, "edges": edges})


def _style(options: str | None) -> str:
    """Options that only bend or colour are passed over, but none may hide a style's meaning."""
    found = re.search(r"style\s*=([^,]*)", options or "")
    bare = (own.strip() for own in (options or "").split(",") if "=" not in own)
    named = [own for own in bare if own and not own.startswith(("bend", "loop"))]
    return " ".join((found[1] if found else named[0] if named else "none").lower().split())


def _edge_type(options: str | None) -> int:
    if (style := _style(options)) not in _EDGE_STYLES:
        raise ZxcutError(f"the style {quoted(style)} of an edge is not known")
    return _EDGE_STYLES[style]


def _vertex(node: re.Match[str], booleans: dict[str, bool], has_scalar: bool) -> Document:
    style, label = _style(node[1]), plain_text_of(node[5])
    first, *others = style.split() or ["none"]
    if first not in _NODE_STYLES or not _OTHER_WORDS.issuperset(others):
        raise ZxcutError(f"the style {quoted(style)} of a node is not known")
    code = _NODE_STYLES[first]
    code = W_INPUT if "input" in others else Z_BOX if "box" in others and code == TYPE_CODES[Z] else code
    vertex: Document = {"id": int(node[2]), "t": code, "pos": [float(node[3]), -float(node[4])], "data": {}}
    if code == DUMMY:
        if node[5].startswith(SCALAR_LABEL) and not has_scalar:
            warnings.warn(
                "the picture shows a scalar, but its comment with the value is gone, so that is taken as 1",
                stacklevel=2,
            )
    elif code == TYPE_CODES[BOUNDARY] and label:
        raise ZxcutError(f"the text {quoted(node[5])} may be a scalar, which is not read; give a note the style label")
    elif code == Z_BOX or (code == H_BOX and _is_complex(label)):
        vertex["data"]["label"] = label or 1
    else:
        # Only our comment declares symbols, and a picture may have none, so any other name is a real symbol.
        declared = ChainMap(booleans, dict.fromkeys(NAME.findall(label), False))
        vertex["phase"] = read_phase(label or int(code == H_BOX), declared)
    return vertex


def _is_complex(text: str) -> bool:
    try:
        complex(text)
    except ValueError:
        return False
    return True
