"""Random path sums and networks, and their values by brute force."""

import numpy as np
from hypothesis import strategies as st

from zxcut.algebra.gf2 import ones
from zxcut.algebra.phase import to_eighths
from zxcut.engine.pathsum.network import Network
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.engine.rank_decomposition.tree import MERGE
from zxcut.testing import phases


def settings(variables):
    """Every setting of these bit positions, as phase terms."""
    phase_terms = np.zeros(1, np.int64)
    for variable in variables:
        phase_terms = np.concatenate([phase_terms, phase_terms | 1 << variable])
    return phase_terms


def parity(phase_terms, phase_term):
    return (np.bitwise_count(phase_terms & phase_term) & 1).astype(np.int64)


def path_sum_value(path_sum, fixed=0):
    x = settings(ones(path_sum.live & ~path_sum.parameters)) | fixed
    eighths = sum(
        (float(own) * parity(x, phase_term) for phase_term, own in path_sum.phase_terms.items()), np.zeros(len(x))
    )
    for v, row in path_sum.neighbours.items():
        eighths += (x >> v & 1) * (2 * path_sum.quarter_turns_of(v) + 4 * parity(x, row & path_sum.live & (1 << v) - 1))
    return complex(path_sum.scalar) * np.exp(1j * np.pi / 4 * eighths).sum()


def split_value(branches):
    return sum(complex(scalar) * np.prod([path_sum_value(part) for part in parts]) for scalar, parts in branches)


@st.composite
def path_sums(draw, most=9, kind="any"):
    path_sum = PathSum()
    for _ in range(count := draw(st.integers(0, most))):
        path_sum.add_variable()
    parities = st.integers(0, 2 ** (count + 1) - 1) | st.integers(0, count).map(lambda bit: 1 << bit)
    for a, b in draw(st.lists(st.tuples(parities, parities), max_size=count + 1)):
        path_sum.add_product(a, b)
    for phase_term, phase in draw(st.lists(st.tuples(parities, phases(kind)), max_size=3 * count)):
        path_sum.add_phase(phase_term, to_eighths(phase))
    return path_sum


@st.composite
def components(draw):
    """A reduced, connected path sum of T gates."""
    rng = draw(st.randoms(use_true_random=True))
    while True:
        path_sum, count = PathSum(), rng.randint(3, 10)
        for _ in range(count):
            path_sum.add_phase(path_sum.add_variable(), rng.randrange(1, 8, 2))
        for _ in range(rng.randint(0, count)):
            path_sum.add_product(rng.getrandbits(count + 1), rng.getrandbits(count + 1))
            path_sum.add_phase(rng.getrandbits(count + 1), rng.randrange(1, 8, 2))
        reduce_path_sum(path_sum)
        if parts := path_sum.components()[1]:
            return parts[0]


def random_network(rng, size, exact=True):
    rows, density = [0] * size, rng.choice([0.1, 0.2, 0.35, 0.5, 0.9])
    for u in range(size):
        for v in range(u):
            if rng.random() < density:
                rows[u] |= 1 << v
                rows[v] |= 1 << u
    angles = [rng.choice([1, 3, 5, 7, 1, 7, 2, 0]) if exact else rng.uniform(-8, 8) for _ in range(size)]
    return Network(tuple(rows), tuple(angles), rng.getrandbits(size) & rng.getrandbits(size))


def random_tree(rng, vertices, block=3):
    vertices = rng.sample(list(vertices), len(vertices))
    if len(vertices) <= rng.randint(1, block):
        return (tuple(vertices),)
    cut = rng.randint(1, len(vertices) - 1)
    return (*random_tree(rng, vertices[:cut], block), *random_tree(rng, vertices[cut:], block), MERGE)


def network_value(network, flips=0):
    x = settings(range(len(network.phases)))
    terms = (-1.0 + 0j) ** parity(x, flips)
    for v, eighths in enumerate(network.phases):
        p = np.exp(1j * np.pi / 4 * float(eighths))
        weights = np.array([(1 + p) / 2, (1 - p) / 2] if network.gadgets >> v & 1 else [1, p])
        terms *= weights[x >> v & 1] * (1 - 2 * (x >> v & parity(x, network.adjacency[v] & (1 << v) - 1)))
    return terms.sum()
