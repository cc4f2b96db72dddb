import pytest

import zxcut
from zxcut import generators


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(
    "circuit",
    [
        generators.structured(30, 90),
        generators.iqp(24, 75),
        generators.pauli(50, 56),
        generators.lattice(64, 10),
        generators.clifford_t(8, 900),
    ],
    ids=["structured", "iqp", "pauli", "lattice", "deep"],
)
def test_predicted_operations_are_within_a_factor_of_four_of_those_counted(circuit, exact):
    plan, result = zxcut.plan(circuit, exact=exact), zxcut.amplitude(circuit, exact=exact)
    assert 1 / 4 <= plan.operations / result.operations <= 4
    assert plan.t_count_before == circuit.t_count() > plan.t_count - 1 == result.t_count - 1
    assert not plan.hopeless


def test_predicted_terms_of_a_tree_of_cuts():
    circuit = generators.pauli(40, 36)
    plan, result = zxcut.plan(circuit, strategy="cuts"), zxcut.amplitude(circuit, strategy="cuts")
    assert plan.cuts > 0
    assert plan.tasks > 1
    assert 1 / 4 <= plan.terms / result.terms <= 4


def test_an_infeasible_plan_says_so():
    plan = zxcut.plan(generators.iqp(70, 90))
    assert plan.hopeless
    assert "--force" in str(plan)


def test_plans_repeat_and_fit_their_memory():
    circuit = generators.pauli(50, 66)
    roomy, tight = zxcut.plan(circuit), zxcut.plan(circuit, memory="16MiB")
    assert roomy == zxcut.plan(circuit)
    assert tight.width < roomy.width
    assert tight.tasks > roomy.tasks


def test_more_effort_gives_a_cheaper_plan():
    circuit = generators.lattice(100, 12, 1)
    quick, good = (zxcut.plan(circuit, effort=effort) for effort in (0, 1))
    assert good.operations < quick.operations / 4
    small = generators.iqp(22, 75)
    assert zxcut.plan(small, effort=10**400) == zxcut.plan(small, effort=float("inf"))
    for effort in (-1, -(10**400), "good", float("nan")):
        with pytest.raises(zxcut.ZxcutError, match="effort"):
            zxcut.plan(circuit, effort=effort)
