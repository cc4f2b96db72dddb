"""Phase terms whose signature vanishes along a direction are moved off it, and the value stays."""

import random
from itertools import product

import zxcut
from tests.arithmetic import polynomial_product
from tests.support import assert_close
from zxcut.algebra.gf2 import combine
from zxcut.algebra.phase import from_eighths, unit
from zxcut.engine.pathsum import signature
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.equivalence.miter import Miter
from zxcut.equivalence.pair import pair_of, wiring_of


def value_of(path_sum):
    variables, total = list(path_sum.neighbours), 0
    for bits in product((0, 1), repeat=len(variables)):
        ones = [variable for variable, bit in zip(variables, bits, strict=True) if bit]
        x = sum(1 << variable for variable in ones)
        eighths = sum(
            2 * path_sum.quarter_turns_of(own) + 2 * (path_sum.neighbours[own] & x).bit_count() for own in ones
        )
        eighths += sum(weight for parity, weight in path_sum.phase_terms.items() if (parity & x).bit_count() & 1)
        total += unit(from_eighths(eighths))
    return total * complex(path_sum.scalar)


def test_the_value_stays_and_most_of_these_shrink():
    shrunk = 0
    for seed in range(150):
        rng, path_sum = random.Random(seed), PathSum()
        variables = [path_sum.add_variable() for _ in range(7)]

        def parity():
            return combine(variables, rng.getrandbits(7))  # noqa: B023

        for _ in range(2):  # an affine space of four dimensions has no signature
            offset, basis = parity(), [parity() for _ in range(4)]
            for point in range(16):
                path_sum.add_phase(offset ^ combine(basis, point), rng.choice([1, 3, 5, 7]))
        for weight in rng.sample([1, 2, 3, 0.3, 7], 3):
            path_sum.add_phase(parity(), weight)
            path_sum.add_product(parity(), parity())
        reduce_path_sum(path_sum)
        smaller = signature.without_vanishing_signature(path_sum)
        assert_close(value_of(smaller), value_of(path_sum), 2**7)
        shrunk += len(smaller.phase_terms) < len(path_sum.phase_terms)
    assert shrunk > 100


def test_a_direction_that_only_the_hash_allows_is_left_alone():
    path_sum = PathSum()
    a, b = path_sum.add_variable(), path_sum.add_variable()
    for parity in a, b, a | b:
        path_sum.add_phase(parity, 1)
    assert not any(signature._free(path_sum, direction) for direction in (a, b, a | b))
    assert len(path_sum.phase_terms) == 3


def test_the_miter_of_todds_output_has_no_phase_terms_left():
    circuit = polynomial_product(5)
    result = zxcut.optimize(circuit, "t", effort=3000)
    pair, _ = pair_of(circuit, result.circuit, wiring_of(circuit, result.circuit, None, None, None))
    reduction = Miter(pair, snaps_angles=False).reduced()
    assert result.after.t < 100 and (reduction.t_count, reduction.scalar) == (0, 1)
