"""`prove_rule` and `load_rule`, and the matching of what they make."""

import json
import pickle
import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests.support import ROOT, examples
from zxcut import Circuit, Diagram, FormatError, Scalar, Symbol, ZxcutError, calculus, load_rule, prove_rule
from zxcut.testing import assert_same_tensor, assert_sound, diagrams, in_context

A, B, J, K = Symbol("a"), Symbol("b"), Symbol("j", boolean=True), Symbol("k", boolean=True)
T = Fraction(1, 4)


def line(*spiders, hadamards=()):
    """Spiders as (kind, phase) along one wire. `hadamards` are the places of its Hadamard edges."""
    diagram = Diagram()
    ends = [diagram.add_input(), *(getattr(diagram, f"add_{kind.lower()}")(phase) for kind, phase in spiders)]
    for place, pair in enumerate(zip(ends, [*ends[1:], diagram.add_output()], strict=True)):
        diagram.connect(*pair, place in hadamards)
    return diagram


def beside_a_spider(phase):
    diagram = line(("Z", B))
    diagram.add_z(phase)
    return diagram


def hopf(edges):
    diagram = Diagram()
    z, x = diagram.add_z(A), diagram.add_x(B)
    diagram.connect(diagram.add_input(), z)
    diagram.connect(x, diagram.add_output())
    for _ in range(edges):
        diagram.connect(z, x)
    return diagram


def with_a_loop():
    diagram = line(("Z", A))
    diagram.connect(1, 1, hadamard=True)
    return diagram


def state(kind, phase):
    diagram = Diagram()
    diagram.connect(getattr(diagram, f"add_{kind.lower()}")(phase), diagram.add_output())
    return diagram


def supplementary_pair():
    diagram = line(("X", B))
    for phase in (A, A + 1):
        diagram.connect(1, diagram.add_z(phase))
    return diagram


SIDES = {
    "through a NOT": (line(("Z", A), ("X", 1), ("Z", B)), line(("X", 1), ("Z", B - A))),
    "Boolean": (line(("Z", J), ("X", K)), line(("X", K), ("Z", J))),
    "Boolean times real": (line(("Z", A), ("X", K)), line(("X", K), ("Z", (1 - 2 * K) * A))),
    "linear forms": (line(("Z", 2 * A), ("Z", A + B), ("Z", -3 * A)), line(("Z", B))),
    "to a bare wire": (line(("Z", A), ("Z", -A)), line()),
    "Hadamard wires": (line(("X", A), hadamards=[0, 1]), line(("Z", A))),
    "Euler": (line(("Z", 2 * T), ("X", 2 * T), ("Z", 2 * T)), line(hadamards=[0])),
    "parallel edges": (hopf(2), hopf(0)),
    "a loop": (with_a_loop(), line(("Z", A + 1))),
    "a state": (state("X", 2 * T + K), state("Z", -2 * T + K)),
    "two components": (beside_a_spider(A), line(("Z", B))),
    "a factor that is no phase": (supplementary_pair(), line(("X", B))),
    "thirds": (line(("Z", Fraction(1, 3)), ("Z", A)), line(("Z", A + Fraction(1, 3)))),
    "floats": (line(("Z", 0.3), ("X", 1)), line(("X", 1), ("Z", -0.3))),
}


def rule_named(name):
    return prove_rule(name, *SIDES[name])


@pytest.mark.parametrize("name", SIDES)
def test_a_proved_rule_keeps_the_tensor_wherever_it_matches(name):
    assert_sound(rule_named(name), max_examples=60)


@pytest.mark.parametrize("name", SIDES)
def test_its_wires_may_be_joined_to_each_other(name):
    lhs = SIDES[name][0].bind({"a": T, "b": Fraction(1, 8), "j": 1, "k": 1})
    for hadamard in (False, True) if lhs.inputs else ():
        graph, (u, first), (v, second) = lhs.graph.copy(), *lhs.legs(lhs.inputs[0]), *lhs.legs(lhs.outputs[0])
        graph.remove_nodes_from(lhs.inputs + lhs.outputs)
        graph.add_edge(u, v, hadamard=hadamard or first or second)
        closed = Diagram.from_networkx(graph)
        matches = rule_named(name).matches(closed)
        assert matches
        for match in matches:
            assert_same_tensor(closed, rule_named(name).apply(closed.copy(), match))


@examples(40)
@given(diagrams(max_spiders=4), st.data())
def test_any_diagram_is_found_in_any_context(lhs, data):
    for boundary in lhs.inputs + lhs.outputs:
        if lhs.kind(lhs.legs(boundary)[0][0]) == "B":
            return
    if not lhs.spiders():
        return
    calculus.full_reduce(rhs := lhs.copy())
    if abs(lhs.to_matrix()).max() < 1e-3:
        return
    host = data.draw(in_context(st.just(lhs)))
    rule = prove_rule("reduce", lhs, rhs)
    assert tuple(lhs.spiders()) in rule.matches(host)
    assert_same_tensor(host, rule.apply(host.copy(), tuple(lhs.spiders())))


@pytest.mark.parametrize("name", ["through a NOT", "Boolean", "Boolean times real", "linear forms", "a state"])
def test_the_symbols_of_a_diagram_are_bound_and_a_phase_in_them_is_kept(name):
    host = SIDES[name][0].bind({"a": B + T, "b": 2 * A, "j": K, "k": J})
    (after,) = rule_named(name).apply(host.copy(), tuple(host.spiders()))
    assert zxcut.equivalent(host, after).relation == "equal"


def test_a_factor_that_is_no_phase_is_exact_may_be_zero_and_needs_numbers():
    rule = rule_named("two components")
    for phase, factor in ((T, Scalar.exact((1, 1, 0, 0))), (1, 0), (0, 2)):
        assert calculus.simplify(host := beside_a_spider(phase), [rule]) == 1
        assert host.scalar == factor and host.scalar.is_exact
    assert not rule.matches(beside_a_spider(A))


def test_a_rule_does_not_match_where_only_its_right_side_is_zero():
    lhs, rhs = line(("Z", A)), line(("Z", A))
    rhs.add_z(A + Fraction(1, 3))
    rule = prove_rule("adds a scalar", lhs, rhs)
    assert rule.matches(line(("Z", T))) and not rule.matches(line(("Z", Fraction(2, 3))))


def test_only_the_same_colours_edges_legs_and_phases_match():
    rule = rule_named("through a NOT")
    assert rule.matches(line(("Z", T), ("X", 1), ("Z", 0), hadamards=[0, 3])) == [(1, 2, 3), (3, 2, 1)]
    extra_leg = line(("Z", T), ("X", 1), ("Z", 0))
    extra_leg.connect(2, extra_leg.add_output())
    others = (
        line(("X", T), ("Z", 1), ("X", 0)),
        line(("Z", T), ("X", 0), ("Z", 0)),
        line(("Z", T), ("X", 1), ("Z", 0), hadamards=[1]),
    )
    for host in (*others, extra_leg):
        assert not rule.matches(host)
        with pytest.raises(ZxcutError, match="does not match"):
            rule.apply(host, (1, 2, 3))
    assert not rule_named("Hadamard wires").matches(line(("X", T), hadamards=[0]))
    assert not rule_named("parallel edges").matches(hopf(1)) and not rule_named("parallel edges").matches(hopf(3))


def test_floats_leave_the_scalar_inexact_and_exact_phases_do_not():
    for phase, is_exact in ((0.3, False), (T, True), (Fraction(1, 16), True)):
        assert calculus.simplify(host := line(("Z", phase), ("Z", -phase)), [rule_named("to a bare wire")]) == 1
        assert (host.scalar, host.scalar.is_exact, host.spiders()) == (1, is_exact, [])


def test_a_long_run_simplifies_replays_and_stays_drawn():
    circuit = Circuit(1)
    for _ in range(150):
        circuit.t(0).x(0)
    fusion = prove_rule("fusion", line(("Z", A), ("Z", B)), line(("Z", A + B)))
    nots = prove_rule("NOT NOT", line(("X", 1), ("X", 1)), line())
    rules = pickle.loads(pickle.dumps([fusion, nots, rule_named("through a NOT")]))
    calculus.simplify(done := circuit.to_diagram(), rules, trace := [])
    assert len(done.spiders()) <= 3 and all("pos" in done.graph.nodes[own] for own in done.graph)
    assert_same_tensor(circuit.to_diagram(), done)
    calculus.replay(again := circuit.to_diagram(), json.loads(json.dumps(trace)), rules)
    assert zxcut.dumps(again) == zxcut.dumps(done)


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (line(("Z", A), ("X", 1), ("Z", B)), line(("X", 1), ("Z", B + A))),
        (line(("Z", 8 * A), ("X", A)), line(("X", A))),  # true at every multiple of pi/4
        (line(("Z", J), ("X", K / 2)), line(("X", K / 2), ("Z", J))),
        (line(("Z", B)), beside_a_spider(K)),
    ],
)
def test_a_false_rule_is_refused_with_values_at_which_it_is_false(lhs, rhs):
    with pytest.raises(ZxcutError, match=r"the rule 'wrong': it is false at .* on the left and") as caught:
        prove_rule("wrong", lhs, rhs)
    values = {name: Fraction(value) for name, value in re.findall(r"(\w) = ([\d/]+)", str(caught.value))}
    assert zxcut.equivalent(lhs.bind(values), rhs.bind(values)).relation == "different"


def zero_times(diagram):
    diagram.scalar = 0
    return diagram


@pytest.mark.parametrize(
    ("lhs", "rhs", "message"),
    [
        (line(("Z", T)), line(("Z", 2 * T)), r"it is false: <0\|M\|0> is 1 on the left and 1 on the right, but <1"),
        (line(("Z", 0.3)), line(("Z", 0.3 + 1e-10)), "it is false"),
        (line(("Z", A + 0.3)), line(("Z", A + 0.3 + 1e-10)), "it is false"),
        (beside_a_spider(1), line(("Z", B)), "the left side is always zero"),
        (line(("Z", T)), zero_times(line(("Z", T))), "it is false"),
        (line(("Z", A)), state("Z", A), "1 inputs and 1 outputs, but the right has 0 and 1"),
        (line(), line(), "no spider"),
        (line().tensor(line(("Z", 0))), line().tensor(line()), "bare wire"),
        (line(("Z", A * A)), line(("Z", A * A)), "linear in 'a'"),
        (line(("Z", A)), line(("Z", Symbol("a", boolean=True))), "two symbols named 'a'"),
        (line(("Z", A)), Circuit(1), "the right side: expected a Diagram"),
    ],
)
def test_what_is_refused(lhs, rhs, message):
    with pytest.raises(ZxcutError, match=message):
        prove_rule("r", lhs, rhs)


def test_a_left_side_that_is_zero_may_say_so():
    rule = prove_rule("zero", beside_a_spider(1), zero_times(line()))
    assert calculus.simplify(host := beside_a_spider(1), [rule]) == 1 and host.scalar == 0


def test_a_rule_from_zxlive(tmp_path):
    assert_sound(load_rule(ROOT / "data" / "pi-commutation.zxr"), max_examples=40)
    path = tmp_path / "rule.zxr"
    path.write_text(json.dumps({"lhs_graph": zxcut.dumps(line(("Z", A))), "rhs_graph": zxcut.dumps(line(("X", A)))}))
    with pytest.raises(ZxcutError, match=r"rule\.zxr: .* false at a = "):
        load_rule(path)
    path.write_text(json.dumps({"initial_graph": zxcut.dumps(line()), "proof_steps": []}))
    with pytest.raises(FormatError, match="no rule of ZXLive's"):
        load_rule(path)


def test_a_verdict_gives_a_phase_in_boolean_symbols():
    assert "the factor is exp(iπ(j*k))" in zxcut.equivalent(*SIDES["Boolean"]).note
