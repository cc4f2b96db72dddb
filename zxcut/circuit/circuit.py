"""The `Circuit` class."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, Self

from zxcut.algebra.phase import Phase, as_phase
from zxcut.algebra.symbols import Expression, Symbol, Value, checked_values, symbols_in
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import check_string
from zxcut.circuit.bindings import Binding, Template
from zxcut.circuit.counts import Counts, counts_of
from zxcut.circuit.diagrams import primitives_diagram
from zxcut.circuit.ends import UnitaryView, unitary_view
from zxcut.circuit.gate_methods import GateMethods
from zxcut.circuit.gates import Gate, inverse, resolve
from zxcut.circuit.instructions import (
    Detector,
    IfElse,
    Instruction,
    Measure,
    Noise,
    Observable,
    Reset,
    as_probability,
    checked_errors,
    description,
    flattened,
    with_values,
)
from zxcut.circuit.layout import Layout
from zxcut.circuit.locations import Location
from zxcut.circuit.picture import circuit_svg
from zxcut.circuit.primitives import lower
from zxcut.circuit.qasm_writer import write_qasm
from zxcut.errors import LimitError, ZxcutError, quoted
from zxcut.limits import MAX_GATES, MAX_QUBITS, check_limit


class Circuit(GateMethods):
    """A circuit of gates, which may also measure, reset, branch on its bits and be noisy.

    Gates have Qiskit's matrices, global phase included, but their angles are in multiples of pi. Character i of any
    string of states or bits belongs to qubit i.

    Parameters
    ----------
    num_qubits : int
        The qubits are numbered from 0.

    Raises
    ------
    ZxcutError
        If that is not a whole number.
    LimitError
        If it is over 100,000.

    Examples
    --------
    >>> zxcut.Circuit(3).add("h", 0).add("cx", 0, 1).add("rz", 2, phases=[0.25], controls=[0, 1])
    <Circuit of 3 qubits and 3 gates>
    """

    def __init__(self, num_qubits: int) -> None:
        if not hasattr(num_qubits, "__index__") or num_qubits < 0:
            raise ZxcutError(f"the number of qubits must be a whole number, not {quoted(num_qubits)}")
        check_limit(num_qubits, MAX_QUBITS, "qubits")
        self._num_qubits = operator.index(num_qubits)
        self._instructions: list[Instruction] = []
        self._unitary: UnitaryView | None = None  # a view of the instructions, which is made when it is asked for
        self._symbols: tuple[Symbol, ...] | None = None  # and so are these
        self._template: Template | None = None  # and this, which all its bindings share
        self._binding: Binding | None = None  # where it is itself a binding
        self._num_bits = 0
        self._layout: Layout | None = None
        self._lines: Sequence[int] = ()  # of the file, for each instruction that was read from one

    @property
    def num_qubits(self) -> int:
        """The number of qubits, which is fixed."""
        return self._num_qubits

    @property
    def num_bits(self) -> int:
        """The number of classical bits, written or not."""
        return self._num_bits

    @property
    def is_unitary(self) -> bool:
        """Whether it has only gates and final measurements. Amplitudes, diagrams and adjoints need that."""
        return self._view().obstacle is None

    @property
    def gates(self) -> tuple[Gate, ...]:
        """The gates of a unitary circuit, in the order in which they act. Any other circuit raises `ZxcutError`."""
        return gates_of_unitary(self, "a list of gates")

    @property
    def instructions(self) -> tuple[Instruction, ...]:
        """All that any circuit does, in order.

        Each is a named tuple: a `Gate`, `Measure`, `Reset`, `Noise`, `IfElse`, `Detector` or `Observable`. Later
        releases may add kinds.
        """
        return tuple(self._instructions)

    @property
    def measurements(self) -> dict[int, int]:
        """For each classical bit that a final measurement writes, the qubit measured into it."""
        return dict(self._view().measurements)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """Those that its angles hold, in the order of their names."""
        if self._symbols is None:
            self._symbols = symbols_in(phase for gate in self._all_gates() for phase in gate.phases)
        return self._symbols

    def add(
        self,
        name: str,
        *qubits: int,
        phases: Iterable[Phase] = (),
        controls: Iterable[int] = (),
        negative_controls: Iterable[int] = (),
        when: Mapping[int, int] | None = None,
    ) -> Self:
        """Append a gate.

        Parameters
        ----------
        name : str
            Its name in OpenQASM or Qiskit, such as "h", "t", "cx", "ccz", "rz", "u" or "mcx".
        *qubits : int
            Its operands, with any controls that the name implies first.
        phases : iterable of Fraction, int, float or Symbol, optional
            Its angles, in multiples of pi. A float that is a multiple of pi/4096 to 15 digits is that multiple,
            exactly.
        controls, negative_controls : iterable of int, optional
            Further qubits that must be 1, and 0, for it to act.
        when : mapping of int to int, optional
            Classical bits, and the value, 0 or 1, that each must have for it to act.

        Returns
        -------
        Circuit
            This circuit, so that calls can be chained.

        Raises
        ------
        ZxcutError
            If the name is unknown, or the operands do not fit it.
        LimitError
            If the circuit would have over 10,000,000 gates.

        Examples
        --------
        >>> zxcut.Circuit(2).add("p", 1, phases=[0.25], negative_controls=[0]).gates
        (Gate(name='p', qubits=(0, 1), phases=(Fraction(1, 4),), controls='0'),)
        """
        if not all(isinstance(part, Iterable) for part in (phases, controls, negative_controls)):
            raise ZxcutError("phases, controls and negative_controls are lists, even of one item")
        angles, controls, negative_controls = tuple(map(as_phase, phases)), tuple(controls), tuple(negative_controls)
        base, own_controls = resolve(str(name), len(qubits), len(angles))
        operands = tuple(map(self._qubit, (*negative_controls, *controls, *qubits)))
        if len(set(operands)) < len(operands):
            raise ZxcutError(f"gate {quoted(name)} has the same qubit twice: {quoted(operands)}")
        states = "0" * len(negative_controls) + "1" * (len(controls) + own_controls)
        gate = Gate(base, operands, angles, states)
        if when is None:
            return self._append(gate)
        if not isinstance(when, Mapping) or any(value not in (0, 1) for value in when.values()):
            raise ZxcutError(f"when maps classical bits to 0 or 1, as in {{0: 1}}, and cannot be {quoted(when)}")
        return self._append(
            IfElse(tuple(map(self._bit, when)), "".join("01"[value] for value in when.values()), (gate,))
        )

    def measure(self, qubit: int, bit: int, *, flip: float = 0) -> Self:
        """Measure a qubit in the Z basis.

        If nothing later acts on the qubit or branches on the bit, the measurement is *final*, and queries about qubits
        see the state before it.

        Parameters
        ----------
        qubit : int
            It may be used again.
        bit : int
            The classical bit that gets the outcome, from 0. A later measurement into it wins.
        flip : float, default 0
            The probability that the bit is wrong.

        Returns
        -------
        Circuit
            This circuit, so that calls can be chained.

        Raises
        ------
        ZxcutError
            If the qubit, the bit or the probability is out of range.

        Examples
        --------
        >>> zxcut.sample(zxcut.Circuit(2).add("x", 1).measure(1, 0).add("x", 0, when={0: 1}), 5)
        Counter({'11': 5})
        """
        qubits, probability = (self._qubit(qubit),), as_probability(flip)
        return self._append(Measure(qubits, self._bit(bit), flip=probability))

    def reset(self, qubit: int) -> Self:
        """Put a qubit into |0>, whatever it held.

        Parameters
        ----------
        qubit : int
            If nothing has acted on it yet, this does nothing: a query's `initial` gives its state afterwards.

        Returns
        -------
        Circuit
            This circuit, so that calls can be chained.

        Raises
        ------
        ZxcutError
            If the qubit is out of range.

        Examples
        --------
        >>> zxcut.sample(zxcut.Circuit(1).add("x", 0).reset(0), 5)
        Counter({'0': 5})
        """
        return self._append(Reset(self._qubit(qubit)))

    def noise(self, errors: Mapping[str, float], *qubits: int) -> Self:
        """Append a Pauli channel.

        Parameters
        ----------
        errors : mapping of str to float
            The probability of each error, which is I, X, Y or Z for each of the qubits. At most one of them happens.
        *qubits : int
            The qubits that it acts on.

        Returns
        -------
        Circuit
            This circuit, so that calls can be chained.

        Raises
        ------
        ZxcutError
            If a qubit or an error is not valid, or the probabilities are negative or add up to more than 1.

        Examples
        --------
        >>> circuit = zxcut.Circuit(2).noise({"XI": 0.1, "YZ": 0.15}, 0, 1)
        >>> round(float(zxcut.probability(circuit, "1.").value), 12)
        0.25
        """
        operands = tuple(map(self._qubit, qubits))
        if len(set(operands)) < len(operands) or not isinstance(errors, Mapping):
            raise ZxcutError('noise takes a mapping such as {"XZ": 0.01}, and then different qubits')
        probabilities = [
            (check_string(paulis, len(operands), "an error", "IXYZ"), as_probability(p)) for paulis, p in errors.items()
        ]
        return self._append(Noise(operands, checked_errors(probabilities)))

    def detector(self, *bits: int) -> Self:
        """Watch a parity of classical bits, which is the same in every run without noise.

        Parameters
        ----------
        *bits : int
            They are read as they are at this point. The detector fires where their parity is not that of a run without
            noise.

        Returns
        -------
        Circuit
            This circuit, so that calls can be chained.

        Raises
        ------
        ZxcutError
            If a bit is out of range.

        Examples
        --------
        >>> circuit = zxcut.Circuit(1).measure(0, 0, flip=0.25).detector(0)
        >>> round(float(zxcut.syndrome_probability(circuit, "1").value), 12)
        0.25
        """
        return self._append(Detector(tuple(map(self._bit, bits))))

    def observable(self, number: int, *bits: int) -> Self:
        """Add classical bits to the parity that is a logical result.

        Parameters
        ----------
        number : int
            Which observable, from 0.
        *bits : int
            They are read as they are at this point.

        Returns
        -------
        Circuit
            This circuit, so that calls can be chained.

        Raises
        ------
        ZxcutError
            If the number or a bit is out of range.

        Examples
        --------
        >>> circuit = zxcut.Circuit(1).measure(0, 0, flip=0.25).observable(0, 0)
        >>> round(float(zxcut.logical_error_rate(circuit).rate), 12)
        0.25
        """
        if not isinstance(number, int) or not 0 <= number < MAX_QUBITS:
            raise ZxcutError(f"an observable is a whole number below {MAX_QUBITS:,}, not {quoted(number)}")
        return self._append(Observable(number, tuple(map(self._bit, bits))))

    def bind(self, values: Mapping[Any, Any]) -> "Circuit":
        """Give values to some or all of the symbols.

        Parameters
        ----------
        values : mapping of str or Symbol to number
            In multiples of pi, but in radians for a parameter from Qiskit or OpenQASM, and 0 or 1 for a Boolean
            symbol. A value may hold other symbols. A list is for "name[0]", "name[1]" and so on, and a key may be
            Qiskit's own object. Names that the circuit does not have are passed over.

        Returns
        -------
        Circuit
            A new circuit. Queries on all the bindings of one circuit share their planning.

        Raises
        ------
        ZxcutError
            If a value does not fit its symbol.

        Examples
        --------
        >>> circuit = zxcut.Circuit(1).add("rx", 0, phases=[zxcut.Symbol("a")])
        >>> print(zxcut.probability(circuit.bind({"a": 0.5}), "1").value)
        1/2
        """
        checked, angles = checked_values(self.symbols, values), dict[Expression, Value]()
        instructions = with_values(self._instructions, checked, angles)
        bound = assemble(self._num_qubits, instructions, self._num_bits, self._layout, self._lines)
        if any(isinstance(value, Expression) for value in checked.values()):
            return bound
        if self._binding is not None:  # this circuit is new at each point of a sweep, but its template is not
            bound._binding = self._binding.followed_by(checked, angles)
        else:
            self._template = self._template or Template(self.gates if self.is_unitary else None)
            bound._binding = Binding(self._template, checked, angles)
        return bound

    def adjoint(self) -> "Circuit":
        """Invert the circuit.

        Returns
        -------
        Circuit
            A new circuit, without measurements, whose matrix is the conjugate transpose.

        Raises
        ------
        ZxcutError
            If the circuit is not unitary.

        Examples
        --------
        >>> [gate.name for gate in zxcut.Circuit(1).add("h", 0).add("t", 0).adjoint().gates]
        ['tdg', 'h']
        """
        return assemble(self._num_qubits, inverse(gates_of_unitary(self, "adjoint")))

    def compose(self, after: "Circuit") -> "Circuit":
        """Follow this circuit with another.

        Parameters
        ----------
        after : Circuit
            What is applied second. It has the same number of qubits.

        Returns
        -------
        Circuit
            A new circuit, with the instructions of both. They share their classical bits.

        Raises
        ------
        ZxcutError
            If the numbers of qubits differ.
        LimitError
            If there would be over 10,000,000 gates.

        Examples
        --------
        >>> circuit = zxcut.Circuit(1).add("t", 0)
        >>> circuit.compose(circuit)
        <Circuit of 1 qubits and 2 gates>
        """
        if not isinstance(after, Circuit) or after.num_qubits != self._num_qubits:
            raise ZxcutError(f"cannot compose {self!r} with {quoted(after)}")
        check_limit(len(self._instructions) + len(after._instructions), MAX_GATES, "gates")
        both = Circuit(self._num_qubits)
        both._instructions = self._instructions + after._instructions
        both._num_bits = max(self._num_bits, after._num_bits)
        return both

    def t_count(self) -> int:
        """Count the phases that are not Clifford, once the gates are broken into CNOTs, Hadamards and phases.

        Returns
        -------
        int
            The count, with no simplification and with both arms of any conditional. `Result.t_count` has it after.

        Examples
        --------
        >>> zxcut.Circuit(3).add("ccx", 0, 1, 2).t_count()
        7
        """
        return lower(self._all_gates(), self._num_qubits).t_count

    def counts(self) -> Counts:
        """Count the T gates, the two-qubit gates and all the gates, and find the depth and the T-depth.

        Returns
        -------
        Counts
            They include both arms of any conditional. Measurements, resets and noise play no part.

        Examples
        --------
        >>> counts = zxcut.Circuit(3).ccx(0, 1, 2).swap(0, 1).counts()
        >>> counts.t, counts.two_qubit
        (7, 9)
        """
        return counts_of(self._all_gates(), self._num_qubits)

    def to_diagram(self) -> Diagram:
        """Make the circuit's ZX diagram.

        Returns
        -------
        Diagram
            A new diagram with the same matrix, global phase included. Final measurements are left out.

        Raises
        ------
        ZxcutError
            If the circuit is not unitary.

        Examples
        --------
        >>> zxcut.Circuit(2).add("cx", 0, 1).to_diagram()
        <Diagram of 2 inputs, 2 outputs, 2 spiders and 5 edges>
        """
        return primitives_diagram(lower(gates_of_unitary(self, "a diagram"), self._num_qubits), self._num_qubits)

    def to_qasm(self, version: int | None = None) -> str:
        """Write the circuit as OpenQASM, in the gates of the standard library alone.

        Parameters
        ----------
        version : {2, 3}, optional
            By default 2, unless the circuit needs 3.

        Returns
        -------
        str
            A program with the same matrix, global phase included, and the same measurements. A layout that came with
            the circuit is written as QCEC's comments `// i` and `// o`. Each symbol is an `input` that takes the number
            that `bind` would. A name that OpenQASM does not allow gets underscores, so "t[0]" is "_t_0_".

        Raises
        ------
        ZxcutError
            If the version is neither, or cannot express an instruction. Neither has noise or detectors; `dumps` writes
            those.

        Examples
        --------
        >>> zxcut.Circuit(1).add("rz", 0, phases=[0.25]).to_qasm(3).splitlines()
        ['OPENQASM 3.0;', 'include "stdgates.inc";', 'qubit[1] q;', 'rz(pi/4) q[0];']
        """
        return write_qasm(self._num_qubits, self._instructions, self._num_bits, self._layout, version, self.symbols)

    def __getstate__(self) -> dict[str, Any]:
        """Without what is only kept to save time."""
        forgotten = dict.fromkeys(("_unitary", "_symbols", "_template", "_binding"))
        return vars(self) | forgotten | {"_instructions": [*self._instructions]}

    def _repr_svg_(self) -> str | None:
        try:
            return circuit_svg(self._num_qubits, self._instructions)
        except LimitError:
            return None

    def __repr__(self) -> str:
        count = f"{len(self.gates)} gates" if self.is_unitary else f"{len(self._instructions)} instructions"
        return f"<Circuit of {self._num_qubits} qubits and {count}>"

    def _append(self, instruction: Instruction) -> Self:
        check_limit(len(self._instructions) + 1, MAX_GATES, "gates")
        self._instructions.append(instruction)
        self._unitary = self._symbols = self._template = self._binding = None
        return self

    def _view(self) -> UnitaryView:
        if self._unitary is None:
            self._unitary = unitary_view(self._instructions)
        return self._unitary

    def _all_gates(self) -> Sequence[Gate]:
        """With those in conditionals."""
        return (
            self.gates if self.is_unitary else [own for own in flattened(self._instructions) if isinstance(own, Gate)]
        )

    def _bit(self, bit: int) -> int:
        if not isinstance(bit, int) or not 0 <= bit < MAX_QUBITS:
            raise ZxcutError(f"a classical bit is a whole number below {MAX_QUBITS:,}, not {quoted(bit)}")
        self._num_bits = max(self._num_bits, bit + 1)
        return bit

    def _qubit(self, qubit: int) -> int:
        if not hasattr(qubit, "__index__") or not 0 <= qubit < self._num_qubits:
            raise ZxcutError(f"there is no qubit {quoted(qubit)} in a circuit of {self._num_qubits} qubits")
        return operator.index(qubit)


def assemble(
    num_qubits: int,
    instructions: Sequence[Instruction],
    num_bits: int = 0,
    layout: Layout | None = None,
    lines: Sequence[int] = (),
) -> Circuit:
    """A circuit of instructions that are already checked. `lines` has the line of each."""
    circuit = Circuit(num_qubits)
    circuit._instructions = list(instructions)
    circuit._num_bits = num_bits
    circuit._layout = layout
    circuit._lines = lines
    return circuit


def instructions_of(circuit: Circuit) -> list[Instruction]:
    """They must not be changed."""
    return circuit._instructions


def view_of(circuit: Circuit) -> UnitaryView:
    """Its gates, first resets and final measurements. They must not be changed."""
    return circuit._view()


def gates_of_unitary(circuit: Circuit, needing: str) -> tuple[Gate, ...]:
    """The gates, or an error that names what needs them, and the first instruction in the way."""
    view = circuit._view()
    if view.obstacle is not None:
        raise ZxcutError(
            f"{needing} needs a unitary circuit, with only final measurements, but this one "
            f"{description(circuit._instructions[view.obstacle])} at {place_of(circuit, view.obstacle)}. "
            "Try probability, sample or expectation"
        )
    return view.gates


def place_of(circuit: Circuit, place: int) -> str:
    """Where the instruction at this place is, for a message. All instructions are counted, not gates alone."""
    return f"line {circuit._lines[place]}" if place < len(circuit._lines) else f"instruction {place}"


def places_of(circuit: Circuit, kind: type) -> list[tuple[Instruction, str]]:
    """The instructions of one kind, and where each is."""
    return [
        (instruction, place_of(circuit, place))
        for place, instruction in enumerate(circuit._instructions)
        if isinstance(instruction, kind)
    ]


def noise_sources(circuit: Circuit) -> list[Location[Noise | Measure]]:
    """The channels and the noisy measurements, in order."""
    return [
        Location(place, instruction, circuit._lines[place] if place < len(circuit._lines) else None)
        for place, instruction in enumerate(circuit._instructions)
        if (isinstance(instruction, Noise) and instruction.errors)
        or (isinstance(instruction, Measure) and instruction.flip)
    ]


def binding_of(circuit: Circuit) -> Binding | None:
    """Where it came from `bind`, and has not been changed since."""
    return circuit._binding


def layout_of(circuit: Circuit) -> Layout | None:
    """The layout that came with a circuit from its file or its compiler."""
    return circuit._layout


def line_of(circuit: Circuit, position: int) -> int | None:
    """The line from which one of `Circuit.gates` was read, if it was."""
    places = (place for place, instruction in enumerate(circuit._instructions) if isinstance(instruction, Gate))
    place = next(islice(places, position, None))
    return circuit._lines[place] if place < len(circuit._lines) else None
