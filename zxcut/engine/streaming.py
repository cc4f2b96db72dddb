"""Circuits into the parity form, one primitive at a time."""

from collections.abc import Iterable

from zxcut.circuit.primitives import CNOT, CZ, HADAMARD, NOT, PHASE, Lowered, Primitive
from zxcut.engine.form import CONSTANT, ParityForm
from zxcut.engine.reduction import reduce
from zxcut.errors import LimitError
from zxcut.gf2 import ones

# The graph takes variables^2 / 8 bytes at worst.
MAX_VARIABLES = 150_000


class Stream:
    """A state, as a parity form and the parity that each wire holds."""

    def __init__(self, initial: str, wires: int) -> None:
        self.form = ParityForm()
        self.wires = [0] * wires
        self._unused: list[int] = []
        self._allowance = wires + 64
        for wire, state in enumerate(initial):
            self.apply([(NOT, wire, 0)] * (state in "1-") + [(HADAMARD, wire, 0)] * (state in "+-"))

    def apply(self, primitives: Iterable[Primitive]) -> None:
        form, wires = self.form, self.wires
        for kind, a, b in primitives:
            if kind == CNOT:
                wires[b] ^= wires[a]
            elif kind == PHASE:
                if type(b) is int and not b & 1:
                    form.add_quarter_turns(wires[a], b >> 1)
                else:
                    form.add_phase(wires[a], b)
            elif kind == HADAMARD:
                opened = form.add_variable(self._unused.pop() if self._unused else None)
                form.add_product(opened, wires[a])
                form.power -= 1
                wires[a] = opened
                self._allowance -= 1
                if not self._allowance:
                    self.compact()
            elif kind == CZ:
                form.add_product(wires[a], wires[b])
            elif kind == NOT:
                wires[a] ^= CONSTANT
            else:
                form.rotate(b)

    def compact(self) -> None:
        """Sum out what the wires no longer need, and free the bits. The allowance makes the cost amortised linear."""
        form = self.form
        self.wires[:] = reduce(form, self.wires)
        if len(form.neighbours) > MAX_VARIABLES:
            raise LimitError(f"the circuit does not reduce below the limit of {MAX_VARIABLES:,} variables")
        self._unused = ones(~form.live & ((1 << form.live.bit_length()) - 1) & ~CONSTANT)
        self._allowance = 64 + (len(self.wires) + len(form.neighbours) + len(form.masks)) // 2

    def project(self, outcome: str) -> ParityForm:
        """Close each wire with its character of `outcome`, or with 0 past its end, and reduce. Ends the stream."""
        form = self.form
        for parity, state in zip(self.wires, outcome.ljust(len(self.wires), "0"), strict=True):
            if state in "01":
                form.constrain(parity ^ int(state))
            else:
                form.add_quarter_turns(parity, 2 * (state == "-"))
                form.power -= 1
        reduce(form)
        return form


def amplitude_form(circuit: Lowered, initial: str, outcome: str) -> ParityForm:
    """The reduced form of <outcome| circuit |initial>."""
    stream = Stream(initial, circuit.wires)
    stream.apply(circuit.primitives)
    return stream.project(outcome)


def trace_form(circuit: Lowered, qubits: int) -> ParityForm:
    """The reduced form of the circuit's trace: the inputs stay open until the outputs are tied to them."""
    stream = Stream("", circuit.wires)
    form = stream.form
    inputs = [form.add_variable() for _ in range(qubits)]
    stream.wires[:qubits] = inputs
    form.parameters = form.live
    stream.apply(circuit.primitives)
    form.parameters = 0
    for wire, parity in enumerate(inputs):
        stream.wires[wire] ^= parity
    return stream.project("")
