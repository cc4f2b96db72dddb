"""The SVG pictures of docs/, drawn by zxcut. `tox -e pictures` writes them again."""

import doctest
import re
from fractions import Fraction

import zxcut
from tests.support import ROOT
from zxcut import Diagram, rules, tiered
from zxcut.cli.diagram_commands import weight_notes

# Vertices are "kind phase x,y", numbered from 0. "-" is a plain edge and "~" a Hadamard edge. Then comes the match,
# and the positions of the spiders that the rule adds.
RULE_EXAMPLES = {
    "spider_fusion": ("Z 1/4 1,.5; Z 1/2 2,.5; B 0 0,0; B 0 0,1; B 0 3,0; B 0 3,1", "0-1 0-2 0-3 1-4 1-5", (0, 1), ""),
    "colour_change": ("X 1/4 1,.5; B 0 0,.5; B 0 2,0; B 0 2,1", "0~1 0-2 0-3", (0,), ""),
    "pi_commutation": ("X 1 1,.5; Z 1/4 2,.5; B 0 0,.5; B 0 4,0; B 0 4,1", "2-0 0-1 1-3 1-4", (0, 1), "3,0 3,1"),
    "bialgebra": (
        "X 0 1,.5; Z 0 2,.5; B 0 0,0; B 0 0,1; B 0 3,0; B 0 3,1",
        "0-1 0-2 0-3 1-4 1-5",
        (0, 1),
        "1,0 1,1 2,0 2,1",
    ),
    "state_copy": ("X 1 0,.5; Z 1/4 1,.5; B 0 2,0; B 0 2,1", "0-1 1-2 1-3", (0, 1), "1,0 1,1"),
    "identity_removal": ("Z 0 1,0; B 0 0,0; B 0 2,0", "1-0 0-2", (0,), ""),
    "identity_insertion": ("Z 1/4 1,0; B 0 0,0; B 0 3,0", "1-0 0-2", (0, 2), "2,0"),
    "hadamard_cancellation": ("Z 0 1,0; B 0 0,0; B 0 2,0", "1~0 0~2", (0,), ""),
    "euler_decomposition": ("B 0 0,0; B 0 3,0", "0~1", (0, 1, "Z"), ".75,0 1.5,0 2.25,0"),
    "hopf": ("Z 0 1,0; X 0 2,0; B 0 0,0; B 0 3,0", "2-0 0-1 0-1 1-3", (0, 1), ""),
    "loop_removal": ("Z 1/4 1,0; B 0 0,0; B 0 2,0", "1-0 0~0 0-2", (0, True), ""),
    "graph_like_state_copy": (
        "Z 1 0,.5; Z 1/4 1,.5; Z 0 2,0; Z 1/2 2,1; B 0 3,0; B 0 3,1",
        "0~1 1~2 1~3 2-4 3-5",
        (0, 1),
        "",
    ),
    "identity_fusion": (
        "Z 1 2,.5; Z 1/2 1,.5; Z 1/4 3,.5; Z 0 4,0; Z 0 4,1; B 0 0,.5; B 0 5,0; B 0 5,1",
        "0~1 0~2 2~3 2~4 1-5 3-6 4-7",
        (0, 1, 2),
        "",
    ),
    "local_complementation": (
        "Z 1/2 2,1; Z 0 1,0; Z 1/4 1,2; Z 0 3,1; B 0 0,0; B 0 0,2; B 0 4,1",
        "0~1 0~2 0~3 1-4 2-5 3-6",
        (0,),
        "",
    ),
    "pivot": (
        "Z 1 1.5,0; Z 0 2.5,0; Z 0 1,1; Z 1/4 2,2; Z 0 3,1; B 0 0,1; B 0 2,2.8; B 0 4,1",
        "0~1 0~2 0~3 1~3 1~4 2-5 3-6 4-7",
        (0, 1),
        "",
    ),
    "gadget_pivot": (
        "Z 0 2,0; Z 1/4 3,0; Z 0 1,0; Z 0 4,0; B 0 0,0; B 0 5,0",
        "0~1 0~2 1~3 2-4 3-5",
        (0, 1),
        "1,1 2,1",
    ),
    "boundary_pivot": (
        "Z 0 2,.5; Z 1 3,.5; Z 0 1,0; Z 0 1,1; B 0 0,0; B 0 0,1; B 0 4,.5",
        "0~1 0~2 0~3 2-4 3-5 1-6",
        (0, 1),
        "3,.5",
    ),
    "gadget_fusion": (
        "Z 1/4 3,0; Z 1/2 3,1; Z 0 2,0; Z 0 2,1; Z 0 1,0; Z 0 1,1; B 0 0,0; B 0 0,1",
        "0~2 1~3 2~4 2~5 3~4 3~5 4-6 5-7",
        (0, 1),
        "",
    ),
    "supplementarity": ("Z 1/4 2,0; Z 5/4 2,1; Z 0 1,.5; B 0 0,.5", "0~2 1~2 2-3", (0, 1), ""),
    "graph_state_complementation": (
        "Z 0 1,1; Z 0 0,0; Z 0 0,2; B 0 3,1; B 0 3,0; B 0 3,2",
        "0~1 0~2 0-3 1-4 2-5",
        (0,),
        "2,1",
    ),
    "graph_state_pivot": (
        "Z 0 1.5,.7; Z 0 1.5,1.4; Z 0 0,0; Z 0 0,2.1; B 0 3,.7; B 0 3,1.4; B 0 3,0; B 0 3,2.1",
        "0~1 0~2 1~3 0-4 1-5 2-6 3-7",
        (0, 1),
        "",
    ),
    "global_phase_fusion": ("Z 1 0,0; Z a 1,0; Z 1 0,1; Z b 1,1", "0~1 2~3", (0, 2), "0,0 1,0"),
    "lone_spider": ("Z 1/2 0,0", "", (0,), ""),
    "spider_pair": ("Z 1/4 0,0; X 1 1,0", "0-1", (0, 1), ""),
    "cut": ("Z 1/4 1,0; B 0 0,0; B 0 2,0", "1-0 0-2", (0,), ".6,0 1.4,0"),
}


def point(text):
    return tuple(map(float, text.split(",")))


def rule_picture(name):
    vertices, edges, match, new_places = RULE_EXAMPLES[name]
    before = Diagram()
    for kind, phase, place in map(str.split, vertices.split(";")):
        angle = zxcut.Symbol(phase) if phase.isalpha() else Fraction(phase)
        vertex = before.add_output() if kind == "B" else (before.add_z if kind == "Z" else before.add_x)(angle)
        before.graph.nodes[vertex]["pos"] = point(place)
    for u, style, v in re.findall(r"(\d)([-~])(\d)", edges):
        before.connect(int(u), int(v), style == "~")
    terms = getattr(rules, name).apply(before.copy(), match)
    for term in terms:
        for spider, place in zip([v for v in term.graph if v not in before.graph], new_places.split(), strict=True):
            term.graph.nodes[spider]["pos"] = point(place)
    return side_by_side([diagram.to_svg() for diagram in (before, *terms)], ["=", "+"])


def side_by_side(svgs, signs):
    sizes = [tuple(map(int, re.search(r'width="(\d+)" height="(\d+)"', svg).groups())) for svg in svgs]
    height, x, parts = max(own for _, own in sizes), 0, []
    for svg, (width, own), sign in zip(svgs, sizes, ["", *signs], strict=False):
        parts.append(f'<text x="{x - 16}" y="{height // 2 + 4}" font-size="20">{sign}</text>' * bool(sign))
        parts.append(f'<g transform="translate({x},{(height - own) // 2})">\n{svg}</g>\n')
        x += width + 20
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="{x}" height="{height}">\n'
    head += f'<rect width="{x}" height="{height}" fill="#fff"/>\n'
    return head + "".join(parts) + "</svg>\n"


def names_after(page, last):
    """The variables of a page's examples, which are run until the one named `last` is set."""
    names = {}
    for example in doctest.DocTestParser().get_examples(page.read_text("utf-8")):
        if not example.exc_msg and last not in names:
            exec(example.source, names)
    return names


def pictures():
    yield from ((f"{name}.svg", rule_picture(name)) for name in RULE_EXAMPLES)
    yield "reduction.svg", side_by_side(names_after(ROOT / "README.md", "pictures")["pictures"], ["="])
    found = tiered.weights(zxcut.load(ROOT / "data" / "tiers.qasm").to_diagram())
    yield "weights.svg", found.diagram.to_svg(weight_notes(found))
    names = names_after(ROOT / "docs" / "guides" / "extraction.md", "webs")
    yield "flow.svg", names["found"].diagram.to_svg(names["notes"])
    yield "webs.svg", side_by_side([names["checks"].to_svg(web=web) for web in names["webs"][:2]], [""])


if __name__ == "__main__":
    for file, content in pictures():
        (ROOT / "docs" / "images" / file).write_text(content, "utf-8")
