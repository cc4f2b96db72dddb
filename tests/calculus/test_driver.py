"""`simplify` and `replay`, with our rules and with a user's."""

import json
import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from zxcut import Circuit, Diagram, LimitError, ZxcutError, dumps, generators, rules
from zxcut.calculus import full_reduce, replay, simplify
from zxcut.rules import Rule
from zxcut.testing import assert_same_tensor, assert_sound, diagrams

SHRINKING = [
    rules.spider_fusion,
    rules.identity_removal,
    rules.hopf,
    rules.loop_removal,
    rules.local_complementation,
    rules.pivot,
    rules.gadget_fusion,
    rules.supplementarity,
    rules.lone_spider,
    rules.spider_pair,
]


def find_chain(diagram, u):
    """A spider with two legs beside another of its colour."""
    for v, hadamard in diagram.legs(u):
        others = [other for other, _ in diagram.legs(v)]
        if diagram.kind(u) == diagram.kind(v) != "B" and not hadamard and len(others) == len({*others} - {v}) == 2:
            yield u, v


def fuse_chain(diagram, u, v):
    [(far, hadamard)] = [leg for leg in diagram.legs(v) if leg[0] != u]
    diagram.add_phase(u, diagram.phase(v))
    diagram.remove(v)
    diagram.connect(u, far, hadamard)


CHAIN = Rule("chain", find_chain, fuse_chain)


def t_gates(count):
    circuit = Circuit(1)
    for _ in range(count):
        circuit.t(0)
    return circuit.to_diagram()


@given(diagrams(max_spiders=9, kind="clifford+t"), st.lists(st.sampled_from([*SHRINKING, CHAIN]), max_size=6))
def test_any_list_of_rules_is_applied_until_none_matches_and_replays(before, chosen):
    count = simplify(after := before.copy(), iter(chosen), trace := [])
    assert count == len(trace)
    assert not any(rule.matches(after) for rule in chosen)
    assert_same_tensor(before, after)
    replay(before, trace)
    assert dumps(before) == dumps(after)


def test_a_users_rule_goes_straight_into_assert_sound():
    assert_sound(CHAIN)
    with pytest.raises(AssertionError, match=r"unsound(.|\n)*The match was"):
        assert_sound(Rule("forgetful", find_chain, lambda d, u, v: (d.set_phase(v, 0), fuse_chain(d, u, v))))


def test_the_search_goes_with_the_rewrites_and_not_with_their_square():
    looks = []
    counting = Rule("chain", lambda diagram, vertex: looks.append(vertex) or find_chain(diagram, vertex), fuse_chain)
    assert simplify(diagram := t_gates(1001), [counting]) == 1000
    assert diagram.phase(diagram.spiders()[0]) == Fraction(1, 4) and len(looks) < 5000


def test_an_earlier_rule_goes_first():
    diagram = Circuit(1).s(0).sdg(0).t(0).t(0).to_diagram()
    simplify(diagram, [rules.identity_removal, CHAIN], trace := [])
    assert [name for name, _ in trace] == ["chain", "identity_removal", "chain"]


def test_a_match_that_arises_far_from_a_rewrite_is_found():
    def find_last(diagram, vertex):
        if diagram.kind(vertex) == "Z" and vertex == max(diagram.spiders()):
            yield (vertex,)

    diagram = Diagram()
    for _ in range(5):
        diagram.add_z()
    assert simplify(diagram, [Rule("last", find_last, Diagram.remove)]) == 5


def test_max_steps_stops_quietly_and_its_absence_stops_a_loop():
    diagram = t_gates(5)
    assert simplify(diagram, [CHAIN], max_steps=2) == 2 and len(diagram.spiders()) == 3
    assert simplify(diagram, [CHAIN], max_steps=0) == 0
    assert simplify(diagram, [rules.colour_change], max_steps=5000) == 5000
    for rule in (rules.colour_change, rules.identity_insertion):
        with pytest.raises(LimitError, match=f"{rule.name} still matches"):
            simplify(diagram, [rule])
        assert_same_tensor(t_gates(5), diagram)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((CHAIN,), "a list of rules"),
        ((["spider_fusion"],), "is not a Rule"),
        (([rules.cut],), "cut gives two diagrams"),
        (([CHAIN], None, -1), "max_steps"),
        (([Rule("bare", lambda d, v: [v], print)],), "must be a tuple that holds that vertex"),
        (([Rule("copies", find_chain, lambda d, u, v: [d.copy()])],), "must rewrite in place"),
        (([Rule("loose", find_chain, lambda d, u, v: d.remove(v))],), "after loose at .*edge"),
    ],
)
def test_what_simplify_refuses(arguments, message):
    with pytest.raises(ZxcutError, match=message):
        simplify(t_gates(2), *arguments)


def test_what_a_rule_refuses():
    with pytest.raises(ZxcutError, match="needs a name"):
        Rule("", find_chain, fuse_chain)
    with pytest.raises(ZxcutError, match="the rewrite of a rule is a function"):
        Rule("chain", find_chain, None)
    before = dumps(diagram := t_gates(3))
    for match in ((1, 3), (), (1,), "12", (1, 2, 3), (99, 1), ([], 2)):
        for rule in (CHAIN, rules.spider_fusion):
            with pytest.raises(ZxcutError, match="does not match"):
                rule.apply(diagram, match)
    assert dumps(diagram) == before


def test_a_users_rule_may_give_terms():
    halves = Rule("halves", rules.cut.matches, lambda diagram, spider: iter(rules.cut.apply(diagram, (spider,))))
    terms = halves.apply(diagram := t_gates(1), (1,))
    assert len(terms) == 2
    assert_same_tensor(diagram, terms)


def test_apply_reads_only_what_is_near():
    diagram = t_gates(30)
    diagram.graph.nodes[25]["kind"] = "broken"
    for rule, match in ((CHAIN, (1, 2)), (rules.spider_fusion, (1, 3))):
        rule.apply(diagram, match)
        with pytest.raises(ZxcutError, match="vertex 25"):
            rule.apply(diagram, (23, 24))


def test_a_stored_trace_replays_and_needs_the_users_rules():
    start = generators.structured(4, 10, seed=1).to_diagram()
    simplify(done := start.copy(), [CHAIN], trace := [])
    full_reduce(done, trace)
    for stored in (json.loads(json.dumps(trace)), pickle.loads(pickle.dumps(trace))):
        with pytest.raises(ZxcutError, match="step 1 of the trace: there is no rule 'chain'"):
            replay(start.copy(), stored)
        replay(again := start.copy(), stored, [CHAIN])
        assert again.scalar == done.scalar and dict(again.graph.nodes(data="phase")) == dict(
            done.graph.nodes(data="phase")
        )


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (("spider_fusion", (1, 2)), "does not match"),
        (("zero", ()), "its scalar is not zero"),
        ("spider_fusion", "the name of a rule and a match"),
        (("cut", (1,)), "only rewrites in place"),
    ],
)
def test_replay_names_the_step_that_is_wrong(step, message):
    with pytest.raises(ZxcutError, match=f"step 2 of the trace: .*{message}"):
        replay(t_gates(3), [("spider_fusion", (1, 2)), step])
