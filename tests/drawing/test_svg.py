from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from zxcut import Circuit, Diagram, LimitError
from zxcut.calculus import full_reduce
from zxcut.testing import circuits, diagrams


def elements(svg, tag):
    return ElementTree.fromstring(svg).findall(f"{{http://www.w3.org/2000/svg}}{tag}")


@given(diagrams() | circuits().map(Circuit.to_diagram), st.booleans())
def test_every_edge_and_spider_is_drawn_in_a_place_of_its_own(diagram, reduce):
    if reduce:
        full_reduce(diagram)
    svg = diagram._repr_svg_()
    paths, spiders = elements(svg, "path"), elements(svg, "rect")[1:]
    assert len({path.get("d") for path in paths}) == diagram.graph.number_of_edges()
    assert sum("stroke-dasharray" in path.attrib for path in paths) == sum(
        h for *_, h in diagram.graph.edges(data="hadamard")
    )
    assert len({(spider.get("x"), spider.get("y")) for spider in spiders}) == len(diagram.spiders())
    assert [spider.get("fill") for spider in spiders] == [
        {"Z": "#ccffcc", "X": "#ff8888"}[diagram.kind(s)] for s in diagram.spiders()
    ]


def test_users_text_stays_text():
    diagram, text = Diagram(), '</text><script>alert("&")</script>'
    diagram.graph.nodes[diagram.add_z()]["label"] = text + "\x00"
    svg = diagram.to_svg({diagram.add_x(0.75): text})
    assert [element.text for element in elements(svg, "text")] == [text + "�", "3π/4", text]
    assert not elements(svg, "script")


def test_a_diagram_too_large_to_draw():
    diagram = Circuit(8000).to_diagram()
    assert diagram._repr_svg_() is None
    with pytest.raises(LimitError):
        diagram.to_svg()


def test_a_web_is_highlighted_in_its_colours():
    diagram = zxcut.Circuit(1).s(0).h(0).to_diagram()

    def colours(web):
        paths = ElementTree.fromstring(diagram.to_svg(web=web)).findall("{*}path")
        return [{"#ff7070": "X", "#6cd66c": "Z"}.get(path.get("stroke"), "-") for path in paths]

    of_x, of_z = zxcut.calculus.pauli_webs(diagram)
    assert colours(of_x) == [*"XZX--"]  # X, and then Y
    assert colours(of_z) == [*"ZZX--"]  # Z, and then X from the middle of the Hadamard edge
    with pytest.raises(zxcut.ZxcutError, match="not of this diagram"):
        zxcut.Circuit(1).to_diagram().to_svg(web=of_x)
    with pytest.raises(zxcut.ZxcutError, match="one of those that pauli_webs returns"):
        diagram.to_svg(web=[of_x])
