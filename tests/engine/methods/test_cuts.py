import random

from hypothesis import given
from hypothesis import strategies as st

from tests.engine.path_sums import components, form_value, split_value
from tests.support import assert_close
from zxcut.algebra.decompositions import BSS, CATS, MAGIC5, MAGIC_ALPHA, TWO_T
from zxcut.engine.methods.cuts import best_split, cut, cut_weights, decompose
from zxcut.engine.pathsum.path_sum import ParityForm
from zxcut.engine.pathsum.reduction import reduce_form


@given(components(), st.integers(1, 2**11))
def test_a_cut_adds_up_and_removes_at_least_its_weight(form, seed):
    weights = cut_weights(form)
    parity = sorted(weights)[seed % len(weights)]
    branches = cut(form, parity)
    assert_close(split_value(branches), form_value(form), 1e3)
    fused = sum(mask ^ parity in form.masks for mask in form.masks) + (parity in form.masks)
    assert weights[parity] >= fused
    assert all(sum(len(part.masks) for part in parts) <= len(form.masks) - fused for _, parts in branches)


@given(components(), st.sampled_from([TWO_T, MAGIC5, BSS, *CATS.values()]))
def test_decompositions_add_up(form, entry):
    while len(form.neighbours) < entry.legs:
        form.add_phase(form.add_variable(), 1)
    legs = [1 << variable for variable in form.neighbours][: entry.legs]
    if entry.parity is not None:
        legs[-1] = sum(legs[:-1])
        form.masks.setdefault(legs[-1], 3)
    assert_close(split_value(decompose(form, entry, legs)), form_value(form), 1e3)


@given(components())
def test_the_chosen_split_adds_up_and_is_never_worse_than_magic_5(form):
    split, size = best_split(form), len(form.masks)
    assert_close(split_value(split), form_value(form), 1e3)
    if size >= 5:
        assert sum(2 ** (MAGIC_ALPHA * (sum(len(p.masks) for p in parts) - size)) for _, parts in split) <= 1 + 1e-9


def test_a_cat_6_is_found():
    rng, form = random.Random(1), ParityForm()
    variables = [form.add_variable() for _ in range(16)]
    for variable in variables:
        form.add_phase(variable, 1)
        form.add_product(variable, rng.getrandbits(16) << 1)
    form.add_phase(sum(variables[:5]), 1)
    reduce_form(form)
    split = best_split(form)
    assert len(split) == 3
    assert all(sum(len(part.masks) for part in parts) <= 11 for _, parts in split)
