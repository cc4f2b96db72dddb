"""A state as a network with an open vertex for each independent wire, for drawing samples.

The other wires are sums of those. A phase that the outcome fixes changes no chance, so it is dropped, which often lets
much more of the form reduce. Invariant: at each outcome, the modulus of the network times that of `scalar` is the
modulus of the amplitude. Source: our own, on top of `reduction` and `network`.
"""

from dataclasses import replace
from typing import NamedTuple

from zxcut.algebra.gf2 import CONSTANT, echelon, highest, is_spanned, mask_of, ones
from zxcut.algebra.scalar import Scalar, scaled
from zxcut.engine.parity.form import ParityForm
from zxcut.engine.parity.network import Network, network_of
from zxcut.engine.parity.reduction import reduce_form
from zxcut.engine.parity.streaming import Stream


class OpenNetwork(NamedTuple):
    """An outcome has a bit for each of `vertices`, and its amplitude is the network's value with signs from those bits.

    A 1 negates the second weight of its vertex. But for a vertex in `fixed`, the bit is the vertex's own value. Wire i
    is the sum of the outcome's bits that `wires[i]` has, counted from 1, with bit 0 for the constant.
    """

    network: Network
    scalar: Scalar
    vertices: list[int]
    fixed: int
    wires: list[int]


def open_network(stream: Stream, qubits: int) -> OpenNetwork:
    """Of a stream that has been compacted, and is left as it is. Wires past the qubits are scratch, and end in 0."""
    form, wires = stream.form.copy(), stream.wires[:qubits]
    for scratch in filter(None, stream.wires[qubits:]):
        form.constrain(scratch)
    must_reduce = any(stream.wires[qubits:])
    while _drop_fixed_phases(form, wires) or must_reduce:
        wires, must_reduce = reduce_form(form, wires), False
    basis, sums = _basis_of(wires)
    single = mask_of(highest(parity) for parity in basis if parity.bit_count() == 1)
    for variable in ones(single):
        form.neighbours[variable] &= ~single
    # [parity = y] is half the sum over a new bit g of (-1)^(g (parity + y)): a gadget, but with the weights 1 and 1.
    form.masks |= dict.fromkeys(basis, 0)
    network, vertex_of = network_of(form), {mask: vertex for vertex, mask in enumerate(form.masks)}
    vertices = [vertex_of[parity] for parity in basis]
    opened = mask_of(vertices)
    scalar = scaled(form.scalar, -2 * (opened & network.gadgets).bit_count())
    return OpenNetwork(
        replace(network, gadgets=network.gadgets & ~opened), scalar, vertices, opened & ~network.gadgets, sums
    )


def _drop_fixed_phases(form: ParityForm, wires: list[int]) -> bool:
    """Returns whether there were any."""
    spanned = echelon(sorted((wire & ~CONSTANT for wire in wires), key=int.bit_count))
    kept = {mask: eighths for mask, eighths in form.masks.items() if not is_spanned(mask, spanned)}
    has_dropped, form.masks = len(kept) < len(form.masks), kept
    return has_dropped


def _basis_of(wires: list[int]) -> tuple[list[int], list[int]]:
    """Independent parities among the wires', the shortest that there are, and each wire as a sum of them."""
    basis: list[int] = []
    sums = [wire & CONSTANT for wire in wires]
    spanned: dict[int, tuple[int, int]] = {}  # by its bit length, a vector and the members of the basis that sum to it
    for place in sorted(range(len(wires)), key=lambda place: (wires[place] >> 1).bit_count()):
        rest, members = wires[place] & ~CONSTANT, 0
        while (lead := rest.bit_length()) in spanned:
            rest, members = rest ^ spanned[lead][0], members ^ spanned[lead][1]
        if rest:
            basis.append(wires[place] & ~CONSTANT)
            spanned[lead], members = (rest, members | (1 << len(basis))), 1 << len(basis)
        sums[place] |= members
    return basis, sums
