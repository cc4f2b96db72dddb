"""Diagrams as TikZ, in the style that TikZiT edits and PyZX reads, with one node or one edge on each line.

Both directions go through a document of PyZX's JSON. So, as there, parallel edges and loops are written with spacers,
since PyZX reads none. Phases are set as LaTeX. What a picture cannot show goes in PyZX's comment of JSON in base 64: it
holds the kinds of the symbols, and we add the scalar and the wires.
"""

import base64
import json
import re
from collections import ChainMap, Counter
from fractions import Fraction
from typing import Any

import networkx as nx

from zxcut.algebra.phase import Phase
from zxcut.algebra.symbols import NAME, Expression
from zxcut.calculus.diagram import Diagram, checked_copy, editor_of
from zxcut.calculus.validation import BOUNDARY, X, Z
from zxcut.drawing.layout import layout
from zxcut.errors import FormatError, ZxcutError, quoted, warn, with_line
from zxcut.formats.pyzx.json_numbers import constant_text, read_phase
from zxcut.formats.pyzx.json_reader import (
    DUMMY,
    FORMAT_KEY,
    H_BOX,
    HADAMARD,
    IN_RADIANS,
    PLAIN,
    TYPE_CODES,
    W_INPUT,
    W_OUTPUT,
    WITHIN_W,
    Z_BOX,
    Document,
    diagram_of,
    member,
    parse_json,
)
from zxcut.formats.pyzx.json_writer import document_of
from zxcut.formats.text import numbered_lines
from zxcut.limits import MAX_NESTING, MAX_PHASE_CHARACTERS, MAX_VERTICES, check_limit

_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau phi varphi chi psi
    omega upsilon varepsilon vartheta varkappa varrho varsigma Gamma Delta Theta Lambda Xi Sigma Upsilon Phi Psi Omega
    ell""".split()  # noqa: SIM905
_FRACTION = re.compile(r"\\(?:[tdcs]|nice)?frac(?![a-z])")
_SHORT_ARGUMENT = re.compile(r"\\[A-Za-z]+|\w")
_SUBSCRIPT = re.compile(r"_\s*\{\s*(\w+)\s*\}")
_POWER = re.compile(r"\^\s*\{\s*(\d+)\s*\}")
# What changes only how the label looks.
_SPACING = re.compile(
    r"\\[ ,;:!()]|~|\$|\\(?:left|right|[bB]igg?[lr]?|q?quad|(?:display|text|script)style|ensuremath"
    r"|math(?:rm|it|bf|sf)|text(?:rm|it|bf)?|boldsymbol|bm|tiny|scriptsize|footnotesize|small|large)(?![A-Za-z])"
)

_COMMENT = re.compile(r"^\s*%\s*pyzx-metadata:\s*(\S+)", re.MULTILINE)
# The start of the label that shows a scalar.
SCALAR_LABEL = "scalar: "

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
# The styles that PyZX and ZXLive write or read. Any other that is made of the words above is a guess.
_KNOWN_STYLE = re.compile(
    r"none|empty|boundary|label|text|h|(small )?hadamard|w( input| output| triangle)?|dummy( node|( phase)? spider)?"
    r"|(z|x|white|green|grey|gray|red)(( phase)? (dot|spider|node))?"
    r"|zbox( phase)?|(z|white|green)( phase box| box( phase)?)"
)
_KIND_NAMES = {TYPE_CODES[BOUNDARY]: "a boundary", TYPE_CODES[Z]: "a Z spider", TYPE_CODES[X]: "an X spider"}
_KIND_NAMES |= {H_BOX: "an H-box", Z_BOX: "a Z-box", W_INPUT: "a W input", W_OUTPUT: "a W output", DUMMY: "a note"}
_EDGE_STYLES = {
    **dict.fromkeys(("none", "empty", "simple"), PLAIN),
    **dict.fromkeys(("w edge", "w io edge"), WITHIN_W),
    "hadamard edge": HADAMARD,
}

_NOTED = (FORMAT_KEY, "variable_types", IN_RADIANS, "scalar", "inputs", "outputs")


def latex_of(phase: Phase) -> str:
    """A symbol stands for its whole angle, as is usual, and a Boolean one is followed by pi."""
    if isinstance(phase, Expression):
        text = phase.text(_inline_constant, " ", "π").replace("π", r"\pi")
        return NAME.sub(lambda name: _name_in_latex(name[0]), text)
    if isinstance(phase, float) or phase.denominator == 1:
        return _inline_constant(phase)
    return rf"\frac{{{_inline_constant(Fraction(phase.numerator))}}}{{{phase.denominator}}}"


def _inline_constant(constant: Fraction | float) -> str:
    if isinstance(constant, float):
        return rf"{constant_text(constant)}\pi"
    head = {1: "", -1: "-"}.get(constant.numerator, constant.numerator)
    return rf"{head}\pi" + (f"/{constant.denominator}" if constant.denominator > 1 else "")


def _name_in_latex(name: str) -> str:
    if name.count("_") > 1 or name.endswith("_"):
        raise ZxcutError(f"TikZ cannot show the symbol {quoted(name)}; bind it to one with fewer underscores")
    return "\\" + name if name.partition("_")[0] in _GREEK else name


def plain_text_of(latex: str) -> str:
    check_limit(len(latex), MAX_PHASE_CHARACTERS, "characters in a label")
    text = _POWER.sub(r"^\1 ", _SUBSCRIPT.sub(r"_\1 ", _SPACING.sub(" ", latex.replace("\u2212", "-"))))
    text = re.sub(r"\\(?:cdot|times)(?![a-z])", "*", _without_fractions(text, 0))
    text = re.sub(r"\\(?:pi|uppi|neg)(?![a-z])", "π", text)
    text = re.sub(rf"\\({'|'.join(_GREEK)})(?![a-z])", r" \1", text)
    return text.replace("{", "(").replace("}", ")").strip()


def _without_fractions(text: str, depth: int) -> str:
    """With each fraction written as a division."""
    check_limit(depth, MAX_NESTING, "levels of nesting")
    parts, position = [], 0
    while fraction := _FRACTION.search(text, position):
        top, middle = _argument(text, fraction.end())
        bottom, end = _argument(text, middle)
        top, bottom = _without_fractions(top, depth + 1), _without_fractions(bottom, depth + 1)
        parts += [text[position : fraction.start()], f"(({top})/({bottom}))"]
        position = end
    return "".join([*parts, text[position:]])


def _argument(text: str, start: int) -> tuple[str, int]:
    """That of a LaTeX command, which is in braces or else is one character or command. Also returns where it ends."""
    while text[start : start + 1].isspace():
        start += 1
    if short := _SHORT_ARGUMENT.match(text, start):
        return short[0], short.end()
    depth = 0
    for end in range(start, len(text) if text.startswith("{", start) else start):
        depth += (text[end] == "{") - (text[end] == "}")
        if not depth:
            return text[start + 1 : end], end + 1
    raise ZxcutError(f"a fraction in the label {quoted(text.strip())} lacks its numerator or denominator")


def comment_of(notes: dict[str, Any]) -> str:
    return f"% pyzx-metadata: {base64.urlsafe_b64encode(json.dumps(notes).encode()).decode()}"


def notes_in(text: str) -> dict[str, Any]:
    if (comment := _COMMENT.search(text)) is None:
        return {}
    try:
        notes = parse_json(base64.urlsafe_b64decode(comment[1]).decode())
    except ValueError:
        notes = None
    if not isinstance(notes, dict):
        raise FormatError("the comment pyzx-metadata is damaged", text.count("\n", 0, comment.start(1)) + 1)
    return notes


def read_tikz(text: str) -> Diagram:
    check_limit(text.count("\n"), MAX_VERTICES, "vertices and edges")
    notes = notes_in(text)
    booleans, data = member(notes, "variable_types", dict, {}), member(notes, "data", dict, {})
    vertices: list[Document] = []
    edges: list[list[int]] = []
    guesses: dict[str, str] = {}  # a warning for each style that is not known
    if text.count(r"\end{tikzpicture}") != 1:
        raise FormatError(r"there must be just one \end{tikzpicture}; is the file cut short?")
    for number, line in numbered_lines(text):
        try:
            if node := _NODE.fullmatch(line := line.strip()):
                vertices.append(_vertex(node, style := _style(node[1]), booleans, "scalar" in notes))
                if style and not _KNOWN_STYLE.fullmatch(style):
                    guess = f"is not known, and was taken for {_KIND_NAMES[vertices[-1]['t']]}"
                    guesses.setdefault(style, f"line {number}: the style {quoted(style)} {guess}")
                vertices[-1]["data"] |= member(data, node[2], dict, {})
            elif (edge := _EDGE.fullmatch(line)) and edge[2]:
                edges.append([int(edge[2]), int(edge[3] or edge[2]), _edge_type(edge[1])])
            elif line and not line.startswith("%") and not _FRAME.fullmatch(line):
                raise ZxcutError(f"expected a node or an edge as TikZiT writes them, but found {quoted(line)}")
        except ZxcutError as error:
            raise with_line(error, number) from None
    for warning in guesses.values():
        warn(warning)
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


def _vertex(node: re.Match[str], style: str, booleans: dict[str, bool], has_scalar: bool) -> Document:
    label = plain_text_of(node[5])
    first, *others = style.split() or ["none"]
    if first not in _NODE_STYLES or not _OTHER_WORDS.issuperset(others):
        raise ZxcutError(f"the style {quoted(style)} of a node is not known")
    code = _NODE_STYLES[first]
    code = W_INPUT if "input" in others else Z_BOX if "box" in others and code == TYPE_CODES[Z] else code
    vertex: Document = {"id": int(node[2]), "t": code, "pos": [float(node[3]), -float(node[4])], "data": {}}
    if code == DUMMY:
        if node[5].startswith(SCALAR_LABEL) and not has_scalar:
            warn("the picture shows a scalar, but its comment with the value is gone, so that is taken as 1")
    elif code == TYPE_CODES[BOUNDARY] and label:
        raise ZxcutError(f"the text {quoted(node[5])} may be a scalar, which is not read; give a note the style label")
    elif code == Z_BOX or (code == H_BOX and _is_complex(label) and complex(label)):  # PyZX's "0" is a phase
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


def write_tikz(diagram: Diagram) -> str:
    # TikZiT numbers its nodes from 0, and PyZX refuses two on one point.
    graph = nx.convert_node_labels_to_integers((diagram := checked_copy(diagram)).graph)
    number = {vertex: place for place, vertex in enumerate(diagram.graph)}
    inputs, outputs = ([number[wire] for wire in own] for own in (diagram.inputs, diagram.outputs))
    diagram = Diagram.from_networkx(graph, inputs, outputs, diagram.scalar)
    for vertex, point in layout(graph, diagram.inputs, diagram.outputs).items():
        editor_of(diagram).set_position(vertex, point)
    document, taken, nodes = document_of(diagram), set[tuple[int, int]](), []
    for vertex in document["vertices"]:
        x, y = (round(100 * part) for part in vertex["pos"])
        while (x, y) in taken:
            y -= 10
        taken.add((x, y))
        phase = diagram.phase(vertex["id"]) if vertex["id"] in graph else 0
        kind = next(kind for kind, code in TYPE_CODES.items() if code == vertex["t"])
        style = "none" if kind == BOUNDARY else f"{kind} phase dot" if phase else f"{kind} dot"
        nodes.append(_node(style, vertex["id"], x, y, f"${latex_of(phase)}$" if phase else ""))
    if diagram.scalar != 1:
        left, bottom = min((x for x, _ in taken), default=0), max((y for _, y in taken), default=0)
        nodes.append(_node("label", len(nodes), left, bottom + 100, f"{SCALAR_LABEL}{diagram.scalar.decimal(6)}"))
    ends = {vertex["id"]: ".center" * (vertex["t"] == TYPE_CODES[BOUNDARY]) for vertex in document["vertices"]}
    edges = [
        rf"\draw {'[style=hadamard edge] ' * (code == HADAMARD)}({u}{ends[u]}) to ({v}{ends[v]});"
        for u, v, code in document["edges"]
    ]
    data = {vertex["id"]: vertex["data"] for vertex in document["vertices"] if "data" in vertex}
    notes = {key: document[key] for key in _NOTED if key in document} | {"data": data}
    layers = [*_layer("nodelayer", nodes), *_layer("edgelayer", edges)]
    # The comment goes inside, so that it is copied with the picture. PyZX finds it on any line.
    return "\n".join([r"\begin{tikzpicture}", comment_of(notes), *layers, r"\end{tikzpicture}", ""])


def _node(style: str, number: int, x: int, y: int, label: str) -> str:
    """The position is in hundredths, and y grows downwards."""
    return rf"\node [style={style}] ({number}) at ({x / 100:.2f}, {-y / 100:.2f}) {{{label}}};"


def _layer(name: str, lines: list[str]) -> list[str]:
    return [f"\t\\begin{{pgfonlayer}}{{{name}}}", *(f"\t\t{line}" for line in lines), "\t\\end{pgfonlayer}"]
