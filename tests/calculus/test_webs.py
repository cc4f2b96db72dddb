"""Pauli webs against the oracle, and against the tensors of their spiders."""

import functools
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given

import zxcut
from tests.calculus.open_graphs import repetition_code
from tests.support import examples
from tests.symbolic import some_values, with_symbols
from zxcut import Circuit, Diagram, calculus
from zxcut.algebra.gf2 import echelon
from zxcut.calculus import webs
from zxcut.testing import diagrams, graph_like_diagrams

PAULIS = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
EXCHANGED = str.maketrans("XZ", "ZX")


def dense(text):
    return functools.reduce(np.kron, [PAULIS[letter] for letter in text], np.eye(1))


def assert_symmetry(diagram, web, sign):
    matrix = diagram.to_matrix()
    noise = 1e-9 * max(np.abs(matrix).max(), abs(complex(diagram.scalar)))
    assert np.abs(dense(web.outputs) @ matrix - sign * matrix @ dense(web.inputs)).max() <= noise


def is_web(diagram, edges):
    legs = dict.fromkeys(diagram.graph, "")
    for u, v, key, hadamard in diagram.graph.edges(keys=True, data="hadamard"):
        (u, v), pauli = sorted((u, v)), edges.get((min(u, v), max(u, v), key), "I")
        legs[u] += pauli
        legs[v] += pauli.translate(EXCHANGED) if hadamard else pauli
    for spider in diagram.spiders():
        own = legs[spider].translate(EXCHANGED) if diagram.kind(spider) == "X" else legs[spider]
        denominator = getattr(diagram.phase(spider), "denominator", 4)
        is_idle = set(own) <= set("IZ") and own.count("Z") % 2 == 0
        if not is_idle and not (set(own) <= set("XY") and 1 + own.count("Y") % 2 == denominator):
            return False
    return True


def rank(found, edges):
    codes = (
        sum("IXZY".index(web.edges.get(edge, "I")) << 2 * place for place, edge in enumerate(edges)) for web in found
    )
    return len(echelon(codes))


def is_closed(web):
    return not (web.inputs + web.outputs).strip("I")


@examples(400)
@given(diagrams() | diagrams(kind="clifford") | graph_like_diagrams(kind="clifford+t"))
def test_each_web_is_a_symmetry_with_its_sign(diagram):
    found = calculus.pauli_webs(diagram)
    for web in found:
        assert is_web(diagram, web.edges)
        assert web.sign == (-1) ** web.parity
        assert_symmetry(diagram, web, web.sign)
    closed = sum(map(is_closed, found))
    assert all(map(is_closed, found[:closed]))
    on_wires = [int("".join(f"{'IXZY'.index(p):02b}" for p in web.inputs + web.outputs), 2) for web in found[closed:]]
    assert len(echelon(on_wires)) == len(on_wires)


@examples(100)
@given(diagrams(3, kind="clifford+t").filter(lambda diagram: diagram.graph.number_of_edges() <= 5))
def test_they_are_a_basis_of_all_the_webs(diagram):
    edges = [(min(u, v), max(u, v), key) for u, v, key in diagram.graph.edges(keys=True)]
    count = sum(is_web(diagram, dict(zip(edges, own, strict=True))) for own in product("IXYZ", repeat=len(edges)))
    found = calculus.pauli_webs(diagram)
    assert count == 2 ** len(found) == 2 ** rank(found, edges)


@examples(100)
@given(with_symbols())
def test_a_sign_may_depend_on_boolean_symbols(diagram):
    for web, values in product(calculus.pauli_webs(diagram), some_values(3)):
        parity = web.parity if web.sign else Circuit(1).p(web.parity, 0).bind(values).gates[0].phases[0]
        assert_symmetry(diagram.bind(values), web, (-1) ** int(parity))


def test_the_detectors_of_a_repetition_code_compare_one_round_with_the_next():
    closed = filter(is_closed, calculus.pauli_webs(repetition_code(7, 6)))
    expected = [f"m{turn}_{left} + m{turn + 1}_{left}" for turn, left in product(range(5), range(6))]
    assert sorted(str(web.parity) for web in closed) == expected


def test_edges_have_the_keys_of_the_users_graph():
    diagram = Diagram()
    u, v = diagram.add_z(Fraction(1, 4)), diagram.add_z(Fraction(1, 4))
    diagram.graph.add_edges_from([(v, u, 5, {}), (v, u, 9, {})])
    assert [web.edges for web in calculus.pauli_webs(diagram)] == [{(u, v, 5): "Z", (u, v, 9): "Z"}]


def test_bad_input(monkeypatch):
    with pytest.raises(zxcut.ZxcutError, match="expected a Diagram"):
        calculus.pauli_webs(Circuit(1))
    monkeypatch.setattr(webs, "MAX_WEB_UNKNOWNS", 10)
    with pytest.raises(zxcut.LimitError, match="unknowns for Pauli webs"):
        calculus.pauli_webs(repetition_code(3, 3))
