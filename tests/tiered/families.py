"""Circuits with a known structure of tiers."""

from itertools import count

from zxcut import Circuit


def tiered_circuit(tiers, rogue=False):
    """T gates on wire 0 are held apart by CNOTs from wire 1, whose controls are held apart from wire 2, and so on.

    Every other gap on wire 0 has a CNOT from a wire of its own. With two tiers this is the paper's example. A `rogue`
    CNOT joins the first one of the top tier.
    """
    gates, spare, made = [], count(tiers + 1), [0] * (tiers + 1)
    sizes = [2 * tiers + 4, *range(tiers + 2, 2, -1)]

    def add_spider(wire):
        gates.append(("cx", wire, wire - 1) if wire else ("t", 0))
        made[wire] += 1
        if wire < tiers and made[wire] < sizes[wire]:
            if rogue and wire == tiers - 1 and made[wire] == 1:
                gates.append(("cx", next(spare), wire))
            if wire or made[wire] % 2:
                add_spider(wire + 1)
            else:
                gates.append(("cx", next(spare), wire))

    for _ in range(sizes[0]):
        add_spider(0)
    circuit = Circuit(next(spare))
    for name, *qubits in gates:
        circuit.add(name, *qubits)
    return circuit


def qubit_of(diagram, spider):
    return diagram.graph.nodes[spider]["pos"][1]
