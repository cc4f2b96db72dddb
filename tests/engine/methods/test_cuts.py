import random

from hypothesis import given
from hypothesis import strategies as st

from tests.engine.path_sums import components, path_sum_value, split_value
from tests.support import assert_close
from zxcut.algebra.decompositions import BSS, CATS, MAGIC5, MAGIC_ALPHA, TWO_T
from zxcut.engine.methods.cuts import best_split, cut, cut_weights, decompose
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum


@given(components(), st.integers(1, 2**11))
def test_a_cut_adds_up_and_removes_at_least_its_weight(path_sum, seed):
    weights = cut_weights(path_sum)
    parity = sorted(weights)[seed % len(weights)]
    branches = cut(path_sum, parity)
    assert_close(split_value(branches), path_sum_value(path_sum), 1e3)
    fused = sum(phase_term ^ parity in path_sum.phase_terms for phase_term in path_sum.phase_terms) + (
        parity in path_sum.phase_terms
    )
    assert weights[parity] >= fused
    assert all(
        sum(len(part.phase_terms) for part in parts) <= len(path_sum.phase_terms) - fused for _, parts in branches
    )


@given(components(), st.sampled_from([TWO_T, MAGIC5, BSS, *CATS.values()]))
def test_decompositions_add_up(path_sum, entry):
    while len(path_sum.neighbours) < entry.legs:
        path_sum.add_phase(path_sum.add_variable(), 1)
    legs = [1 << variable for variable in path_sum.neighbours][: entry.legs]
    if entry.parity is not None:
        legs[-1] = sum(legs[:-1])
        path_sum.phase_terms.setdefault(legs[-1], 3)
    assert_close(split_value(decompose(path_sum, entry, legs)), path_sum_value(path_sum), 1e3)


@given(components())
def test_the_chosen_split_adds_up_and_is_never_worse_than_magic_5(path_sum):
    split, size = best_split(path_sum), len(path_sum.phase_terms)
    assert_close(split_value(split), path_sum_value(path_sum), 1e3)
    if size >= 5:
        assert (
            sum(2 ** (MAGIC_ALPHA * (sum(len(p.phase_terms) for p in parts) - size)) for _, parts in split) <= 1 + 1e-9
        )


def test_a_cat_6_is_found():
    rng, path_sum = random.Random(1), PathSum()
    variables = [path_sum.add_variable() for _ in range(16)]
    for variable in variables:
        path_sum.add_phase(variable, 1)
        path_sum.add_product(variable, rng.getrandbits(16) << 1)
    path_sum.add_phase(sum(variables[:5]), 1)
    reduce_path_sum(path_sum)
    split = best_split(path_sum)
    assert len(split) == 3
    assert all(sum(len(part.phase_terms) for part in parts) <= 11 for _, parts in split)
