"""The selector takes the cheapest method that a strategy allows, and plans and results say which."""

import gc
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests.support import layered, padded
from zxcut import Circuit, generators
from zxcut.circuit.primitives import PrimitiveCircuit
from zxcut.engine.methods.selector import costing, select
from zxcut.execution.strategies import AUTO, CONTRACT, STRATEGIES
from zxcut.queries.problems import Problem, Reduction


@given(st.lists(st.lists(st.integers(1, 20), min_size=1, max_size=4).map(sorted), min_size=1, max_size=5))
def test_the_cheapest_wins_and_no_loser_is_refined_past_its_cost(estimates):
    seen = []

    def candidate(place):
        for estimate in estimates[place]:
            yield estimate
            seen.append(estimate)  # it was asked to go on from this one
        return f"plan {place}"

    methods = sorted(AUTO.methods)
    choice = select({methods[place]: candidate(place) for place in range(len(estimates))}, AUTO)
    least, place = min((own[-1], place) for place, own in enumerate(estimates))
    assert choice == (methods[place], least, f"plan {place}")
    assert max(seen) == least


def test_a_method_that_is_not_allowed_or_does_not_apply_is_passed_over():
    candidates = {"cuts": costing(1, "a"), "state_vector": costing(2, None), "contraction": costing(3, "c")}
    assert select(candidates, CONTRACT) == ("contraction", 3, "c")


CASES = [
    ("reduction", Circuit(2).h(0).cx(0, 1), "auto"),
    ("state_vector", layered(4, 700), "auto"),
    ("brute_force", padded(generators.iqp(12, 75, 1)), "auto"),
    ("contraction", padded(generators.iqp(12, 75, 1)), "contract"),
    ("contraction", generators.lattice(36, 8, 1), "auto"),
    ("cuts", generators.pauli(30, 16), "cuts"),
    ("tiered", generators.structured(6, 20, 1), "tiered"),
    ("tiered", Circuit(1), "tiered"),
    ("bss", generators.structured(6, 12, 1), "bss"),
]


@pytest.mark.parametrize(("method", "circuit", "strategy"), CASES)
def test_a_plan_its_run_and_a_resumed_run_name_the_same_method(method, circuit, strategy, tmp_path):
    plan = zxcut.plan(circuit, strategy=strategy)
    first, resumed = (zxcut.amplitude(circuit, strategy=strategy, checkpoint=tmp_path / "run.json") for _ in range(2))
    assert (plan.method, first.method, resumed.method) == (method,) * 3
    assert plan.t_count == first.t_count == resumed.t_count
    assert STRATEGIES[strategy].allows(method) and f"method      {method}\n" in str(plan)


def test_batches_and_sums_report_how_they_shared_their_work():
    deep, wide = layered(4, 700), generators.lattice(36, 8, 1)
    outcomes = [f"{number:05b}".ljust(36, "0") for number in range(32)]
    assert {result.method for result in zxcut.amplitudes(deep, ["0000", "0001"])} == {"state_vector"}
    assert {result.method for result in zxcut.amplitudes(wide, outcomes)} == {"batch"}
    assert {result.method for result in zxcut.amplitudes(layered(3, 9), ["000", "001"], strategy="bss")} == {"bss"}
    assert zxcut.expectation(deep, {"ZIII": 1, "XXII": 2}).method == "state_vector"
    assert zxcut.expectation(padded(Circuit(2).h(0)), {"Z" * 40: 1}, strategy="cuts").method == "reduction"


def test_a_plan_is_infeasible_just_where_it_is_hopeless():
    plans = [zxcut.plan(circuit) for circuit in (Circuit(1), generators.iqp(100, 90))]
    assert [(plan.infeasible, plan.hopeless) for plan in plans] == [(False, False), (True, True)]


def reachable_from(root):
    """Its data, less the classes that lead on to every module."""
    found, pending = {}, [root]
    while pending:
        item = pending.pop()
        if id(item) not in found and not isinstance(item, type):
            found[id(item)] = item
            pending += gc.get_referents(item)
    return found.values()


@pytest.mark.parametrize(
    "query",
    [
        zxcut.amplitude,
        zxcut.plan,
        lambda circuit: zxcut.amplitudes(circuit, ["0001", "0000"])[1],
        lambda circuit: zxcut.expectation(circuit, {"ZZZZ": 1, "XXXX": 1}),
    ],
)
def test_a_result_that_needed_no_reduction_holds_no_problem_but_can_still_count_t_gates(query):
    circuit = layered(4, 700)
    result = query(circuit)
    assert result.method == "state_vector"
    assert not any(isinstance(own, Problem | Reduction | PrimitiveCircuit | Circuit) for own in reachable_from(result))
    assert len(pickled := pickle.dumps(result)) < 4 * len(circuit.gates)
    assert pickle.loads(pickled).t_count == result.t_count > 0


def test_each_result_of_a_batch_has_the_t_count_of_its_own_outcome():
    circuit = padded(generators.structured(5, 25, 3), 6)  # a 1 on the idle qubit makes the amplitude zero
    outcomes = [f"{number:06b}" for number in range(8)]
    counts = [result.t_count for result in zxcut.amplitudes(circuit, outcomes)]
    assert counts == [zxcut.amplitude(circuit, outcome).t_count for outcome in outcomes]
    assert len(set(counts)) > 1
