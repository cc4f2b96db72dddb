"""Random parity forms and networks, and their values by brute force."""

import numpy as np
from hypothesis import strategies as st

from zxcut.algebra.gf2 import ones
from zxcut.algebra.phase import to_eighths
from zxcut.engine.pathsum.network import Network
from zxcut.engine.pathsum.path_sum import ParityForm
from zxcut.engine.pathsum.reduction import reduce_form
from zxcut.engine.rank_decomposition.tree import MERGE
from zxcut.testing import phases


def settings(variables):
    """Every setting of these bit positions, as masks."""
    masks = np.zeros(1, np.int64)
    for variable in variables:
        masks = np.concatenate([masks, masks | 1 << variable])
    return masks


def parity(masks, mask):
    return (np.bitwise_count(masks & mask) & 1).astype(np.int64)


def form_value(form, fixed=0):
    x = settings(ones(form.live & ~form.parameters)) | fixed
    eighths = sum((float(own) * parity(x, mask) for mask, own in form.masks.items()), np.zeros(len(x)))
    for v, row in form.neighbours.items():
        eighths += (x >> v & 1) * (2 * form.quarter_turns_of(v) + 4 * parity(x, row & form.live & (1 << v) - 1))
    return complex(form.scalar) * np.exp(1j * np.pi / 4 * eighths).sum()


def split_value(branches):
    return sum(complex(scalar) * np.prod([form_value(part) for part in parts]) for scalar, parts in branches)


@st.composite
def forms(draw, most=9, kind="any"):
    form = ParityForm()
    for _ in range(count := draw(st.integers(0, most))):
        form.add_variable()
    parities = st.integers(0, 2 ** (count + 1) - 1) | st.integers(0, count).map(lambda bit: 1 << bit)
    for a, b in draw(st.lists(st.tuples(parities, parities), max_size=count + 1)):
        form.add_product(a, b)
    for mask, phase in draw(st.lists(st.tuples(parities, phases(kind)), max_size=3 * count)):
        form.add_phase(mask, to_eighths(phase))
    return form


@st.composite
def components(draw):
    """A reduced, connected form of T gates."""
    rng = draw(st.randoms(use_true_random=True))
    while True:
        form, count = ParityForm(), rng.randint(3, 10)
        for _ in range(count):
            form.add_phase(form.add_variable(), rng.randrange(1, 8, 2))
        for _ in range(rng.randint(0, count)):
            form.add_product(rng.getrandbits(count + 1), rng.getrandbits(count + 1))
            form.add_phase(rng.getrandbits(count + 1), rng.randrange(1, 8, 2))
        reduce_form(form)
        if parts := form.components()[1]:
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
