import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.path_sums import network_value, random_network, random_tree
from tests.support import assert_close, examples
from zxcut.algebra.gf2 import bit_matrix
from zxcut.engine.tensors import normal_form
from zxcut.engine.tensors.program import Program
from zxcut.engine.tensors.workspace import Workspace

randoms = st.randoms(use_true_random=True)


@pytest.mark.parametrize("name", ["_dense_assignment", "_factored_assignment"])
@examples(400)
@given(rng=randoms, size=st.integers(1, 15), exact=st.booleans())
def test_any_tree_gives_the_sum_with_either_assignment(name, rng, size, exact):
    network = random_network(rng, size, exact)
    with pytest.MonkeyPatch.context() as patch:
        chosen = getattr(normal_form, name)
        patch.setattr(normal_form, "_dense_assignment", chosen)
        patch.setattr(normal_form, "_factored_assignment", chosen)
        program = Program(network, random_tree(rng, range(size)), exact)
    flips = [rng.getrandbits(size) for _ in range(3)]
    tensor = program.run(bit_matrix(flips, size), Workspace(1 << 28))
    for sample, flipped in enumerate(flips):
        value = tensor.scalar(min(sample, tensor.data.shape[2] - 1))
        assert value.is_exact == exact
        assert_close(value, network_value(network, flipped), 1e3)


@examples(60)
@given(randoms, st.integers(16, 30))
def test_different_trees_agree_exactly_past_the_reach_of_brute_force(rng, size):
    network = random_network(rng, size)
    first, second = (
        Program(network, random_tree(rng, range(size), 10), True).run(None, Workspace(1 << 30)) for _ in range(2)
    )
    assert first.scalar() == second.scalar()
