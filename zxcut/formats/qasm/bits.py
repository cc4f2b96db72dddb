"""The classical bits of a file: what is measured into them or assigned to them, and their numbers in the circuit.

A bit that holds a constant is followed while reading, so that a test on it is settled at once. A bit that is declared
in a block or a subroutine is *local*, and has a negative number here. In the circuit it is the bit that it is returned
into; or else a further bit, if a conditional reads it; or else none.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from zxcut.errors import ZxcutError
from zxcut.formats.conditions import Condition, Values, as_parity, bits_read
from zxcut.formats.qasm.bit_expressions import Term, digits_of, of_digits, register
from zxcut.formats.qasm.statements import Block, If, Measurements, Numbering, Program, SetBit
from zxcut.limits import MAX_QUBITS, check_limit

# How far back a measurement is sought whose result is to be inverted. Past that, a conditional does the same.
_MOST_STATEMENTS_SEARCHED = 100


class _Constant(NamedTuple):
    statement: SetBit
    block: Block
    is_initial: bool


class Bits:
    """Keeps the statements that write or test bits in the `program`."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._constants: dict[int, _Constant] = {}
        self._initialised: list[Sequence[int]] = []  # the global registers that were declared with a constant
        self._locals = 0
        self._returned_into: dict[int, int] = {}
        self._tested: list[Condition] = []

    def new_local(self, size: int) -> Sequence[int]:
        """Local bits, which start as 0."""
        check_limit(size, MAX_QUBITS, "bits")
        bits = range(-self._locals - 1, -self._locals - size - 1, -1)
        self._locals += size
        for bit in bits:
            self._set(bit, False)
        return bits

    def value(self, bits: Sequence[int]) -> Term:
        """What some bits hold, with the lowest first."""
        self._program.count(len(bits) // 3)
        if not bits or not self._constants or self._constants.keys().isdisjoint(bits):
            return register(bits)
        constants = map(self._constants.get, bits)
        pairs = zip(bits, constants, strict=True)
        return of_digits([Values((bit,), "1") if own is None else own.statement.value for bit, own in pairs])

    def measure(self, qubits: Sequence[int], bits: Sequence[int] | None) -> None:
        if bits is not None and len(bits) != len(qubits):
            raise ZxcutError(f"cannot measure {len(qubits)} qubits into {len(bits)} bits")
        self._program.keep(Measurements(qubits, bits), len(qubits))
        self._overwrite(bits or ())

    def assign(self, bits: Sequence[int], read_value: Callable[[], Term], is_initial: bool = False) -> None:
        """Store the value of an expression. Reading it may call subroutines, whose results are local bits."""
        locals_before, tests_before = self._locals, len(self._tested)
        term = read_value()
        digits = digits_of(term, len(bits))
        constants = [digit for digit in digits if isinstance(digit, bool)]
        if is_initial and len(constants) == len(bits) and bits[0] >= 0:
            self._initialised.append(bits)
            for bit, value in zip(bits, constants, strict=True):
                self._set(bit, value, is_initial=True)
            return
        sources = [bits_read([digit]) for digit in digits]
        written = set(bits)
        if any(written & (own - {bit}) for bit, own in zip(bits, sources, strict=True)):
            # All the digits are of the old value, so they are put aside before any bit is written.
            aside = self.new_local(len(bits))
            for bit, digit in zip(aside, digits, strict=True):
                self._store(bit, digit)
            digits = digits_of(self.value(aside), len(bits))
            sources = [set() for _ in bits]
        uses, tested = Counter(bit for own in sources for bit in own), bits_read(self._tested[tests_before:])
        for bit, digit, own in zip(bits, digits, sources, strict=True):
            source = min(own, default=0)
            is_result = len(own) == 1 and source < -locals_before and uses[source] == 1
            if is_result and bit not in tested and (parity := as_parity(digit)) and parity[0]:
                self._overwrite([bit])
                self._returned_into[source], digit = bit, Values((bit,), "0" if parity[1] else "1")
            self._store(bit, digit)

    def branch(self, condition: Condition, then: Callable[[], object], otherwise: Callable[[], object]) -> None:
        """Keep a conditional, whose arms are what the two functions keep."""
        start = self._program.start
        self._tested.append(condition)
        arms = self._arm(then), self._arm(otherwise)
        self._program.start = start
        self._program.keep(If(condition, *arms))

    @contextmanager
    def trial(self) -> Iterator[None]:
        """What is kept meanwhile is discarded."""
        program = self._program
        constants, tests, size = dict(self._constants), len(self._tested), program.size
        try:
            with program.inner_block():
                yield
        finally:
            self._constants, program.size = constants, size
            del self._tested[tests:]

    def numbering(self, declared: int) -> tuple[Numbering, int]:
        """The circuit's number for each bit, and how many it has, once all is read. `declared` counts the global bits.

        A register that was declared with a constant and never written is only that constant, and takes no numbers.
        """
        constants = self._constants
        unchanged = (
            own for own in self._initialised if all(bit in constants and constants[bit].is_initial for bit in own)
        )
        left_out = {bit for own in unchanged for bit in own}
        if not left_out and not self._locals:
            return int, declared
        tested = {own for own in map(self._final_home, bits_read(self._tested)) if own < 0}
        kept = [*(bit for bit in range(declared) if bit not in left_out), *sorted(tested, reverse=True)]
        check_limit(len(kept), MAX_QUBITS, "bits")
        numbers = {bit: number for number, bit in enumerate(kept)}
        return lambda bit: numbers.get(self._final_home(bit)), len(kept)

    def _final_home(self, bit: int) -> int:
        while bit in self._returned_into:
            bit = self._returned_into[bit]
        return bit

    def _arm(self, read: Callable[[], object]) -> Block:
        with self._program.inner_block() as arm:
            read()
        for statement in arm.statements:  # they hold only where the arm is taken
            if isinstance(statement, SetBit):
                self._constants.pop(statement.bit, None)
        return arm

    def _overwrite(self, bits: Sequence[int]) -> None:
        """A constant from an outer block must still be set there, for the runs that do not come this way."""
        for bit in bits if self._constants else ():
            if (constant := self._constants.pop(bit, None)) and constant.block is self._program.block:
                constant.statement.is_needed = False

    def _set(self, bit: int, value: bool, is_initial: bool = False) -> None:
        self._overwrite([bit])
        statement = SetBit(bit, value, is_needed=value or not is_initial)
        self._program.keep(statement, 1)
        self._constants[bit] = _Constant(statement, self._program.block, is_initial)

    def _store(self, bit: int, digit: Condition) -> None:
        """A parity is added up bit by bit, since a tree of tests for it would double with each."""
        parity = as_parity(digit)
        if parity is None:
            self._store_by_test(bit, digit)
            return
        others, is_odd = sorted(parity[0] - {bit}), parity[1]
        if not parity[0]:
            self._set(bit, is_odd)
        elif bit not in parity[0]:
            self._store_by_test(bit, Values((others.pop(),), "0" if is_odd else "1"))
        elif is_odd:
            self._invert(bit)
        for other in others:
            self.branch(Values((other,), "1"), lambda: self._invert(bit), lambda: None)

    def _store_by_test(self, bit: int, condition: Condition) -> None:
        self._overwrite([bit])
        self.branch(condition, lambda: self._set(bit, True), lambda: self._set(bit, False))

    def _invert(self, bit: int) -> None:
        """By inverting the measurement that wrote it, if nothing can have read it since."""
        statements = self._program.block.statements
        for place in islice(reversed(range(len(statements))), _MOST_STATEMENTS_SEARCHED):
            statement = statements[place]
            if isinstance(statement, If):
                break
            if isinstance(statement, Measurements) and len(statement.qubits) > 1:
                break
            if isinstance(statement, Measurements) and statement.bits and self._final_home(statement.bits[0]) == bit:
                statements[place] = statement._replace(inverted=not statement.inverted)
                return
        self._store_by_test(bit, Values((bit,), "0"))
