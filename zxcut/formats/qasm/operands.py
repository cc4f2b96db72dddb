"""The qubits and bits that a statement names: declared registers, the operands of gates, and the condition of an `if`.

`Shortcut` is a quick path for the bulk of real files, in which a statement is one built-in gate on indexed qubits.
"""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from zxcut.algebra.phase import Phase
from zxcut.circuit.gates import DEFINITIONS, NAMES, Gate
from zxcut.errors import MAX_QUOTED, ZxcutError, quoted
from zxcut.formats.conditions import COMPARISONS, Condition, Values, both, comparison, either, just_one, negation
from zxcut.formats.qasm.grammar import Grammar, Tokens
from zxcut.limits import MAX_NESTING, MAX_QUBITS, check_limit

# From the loosest to the tightest.
_OPERATORS = [("||", either), ("&&", both), ("|", either), ("^", just_one), ("&", both)]
_MIRRORED = dict(zip(COMPARISONS, ("==", "!=", ">", ">=", "<", "<="), strict=True))

_INDEXED = re.compile(r"\s*(\w+)\[([0-9]{1,9})\]\s*")
# A gate's name in the table, its phases, the states of its controls, and its number of qubits.
_Head = tuple[str, tuple[Phase, ...], str, int]
_MAX_REMEMBERED = 100_000


class Operand(NamedTuple):
    """Qubits or bits. A single one is repeated when a gate is broadcast over registers."""

    members: Sequence[int]
    is_single: bool


class Registers:
    """The registers of one kind, "qubit" or "bit", numbered in the order of their declaration."""

    def __init__(self, kind: str, grammar: Grammar) -> None:
        self.kind, self.count = kind, 0
        self.named: dict[str, Operand] = {}
        self._grammar = grammar
        self._physical = False

    def declare(self, name: str, size: int | None) -> None:
        if self._physical:
            raise ZxcutError("a file cannot have both physical qubits, such as $0, and declared ones")
        if size is not None and size < 0:
            raise ZxcutError(f"register {quoted(name)} has a negative size")
        start, self.count = self.count, self.count + (1 if size is None else size)
        check_limit(self.count, MAX_QUBITS, f"{self.kind}s")
        self.named[name] = Operand(range(start, self.count), size is None)

    def operand(self) -> Operand:
        tokens = self._grammar.tokens
        if tokens.kind == "physical" and self.kind == "qubit":
            if self.named:
                raise ZxcutError("a file cannot have both physical qubits, such as $0, and declared ones")
            qubit = int(tokens.take()[1:])
            self.count, self._physical = max(self.count, qubit + 1), True
            check_limit(self.count, MAX_QUBITS, "qubits")
            return Operand((qubit,), True)
        name = tokens.name(f"a {self.kind}")
        if name not in self.named:
            raise ZxcutError(f"{quoted(name)} is not a declared {self.kind} register")
        whole = self.named[name]
        if not tokens.skip("["):
            return whole
        operand = self._selection(name, whole.members)
        tokens.expect("]")
        return operand

    def label(self, member: int) -> str:
        for name, (members, is_single) in self.named.items():
            if member in members:
                short = name[:MAX_QUOTED]
                return short if is_single else f"{short}[{members.index(member)}]"
        return f"${member}"

    def _selection(self, name: str, members: Sequence[int]) -> Operand:
        grammar, tokens = self._grammar, self._grammar.tokens

        def place(index: int) -> int:
            least = 0 if grammar.version == 2 else -len(members)  # version 3 also counts from the end
            if not least <= index < len(members):
                raise ZxcutError(f"index {quoted(index)} is out of range: {quoted(name)} has size {len(members)}")
            return index % len(members)

        if tokens.skip("{"):
            return Operand(grammar.separated(lambda: members[place(grammar.whole_number("an index"))], "}"), False)
        parts: list[int | None] = []
        while not parts or (len(parts) < 3 and tokens.skip(":")):
            parts.append(None if tokens.text in (":", "]") else grammar.whole_number("an index"))
        first, last = parts[0], parts[-1]
        if len(parts) == 1:
            if first is None:
                raise tokens.unexpected("an index")
            return Operand((members[place(first)],), True)
        # A range is start:end or start:step:end, and includes its end.
        step = 1 if len(parts) == 2 or parts[1] is None else parts[1]
        if not step:
            raise ZxcutError("a range cannot have a step of zero")
        start, end = (None if index is None else place(index) for index in (first, last))
        past_end = None if end is None else end + (1 if step > 0 else -1)
        chosen = members[start : None if past_end == -1 else past_end : step]
        if not chosen:
            raise ZxcutError(f"this range of {quoted(name)} is empty")
        return Operand(chosen, False)


def broadcast_size(operands: Sequence[Operand]) -> int:
    sizes = {len(operand.members) for operand in operands if not operand.is_single}
    if len(sizes) > 1:
        raise ZxcutError(
            f"the registers of one gate must have the same size, not {' and '.join(map(str, sorted(sizes)))}"
        )
    return sizes.pop() if sizes else 1


class ConditionReader:
    def __init__(self, grammar: Grammar, bits: Registers) -> None:
        self._grammar, self._tokens, self._bits = grammar, grammar.tokens, bits
        self._parts = 0

    def condition(self, level: int = 0) -> Condition:
        if level == len(_OPERATORS):
            return self._comparison()
        symbol, joined = _OPERATORS[level]
        found = self.condition(level + 1)
        while self._tokens.skip(symbol):
            parts = self._parts
            found = joined(found, self.condition(level + 1))
            if isinstance(found, Values):  # a chain of plain tests is one part, however long
                self._parts = parts
        return found

    def _comparison(self) -> Condition:
        if not self._names_a_bit(("&&", "||")):
            return bool(self._constant(("&&", "||")))
        left = self._operand()
        if self._tokens.text not in COMPARISONS:
            return _truth(left)
        operator, right = self._tokens.take(), self._operand()
        if isinstance(left, int) and not isinstance(left, bool):
            left, operator, right = right, _MIRRORED[operator], left
        if isinstance(left, Operand) and isinstance(right, int):
            return comparison(left.members, operator, right)
        is_wide = any(isinstance(side, Operand) and len(side.members) > 1 for side in (left, right))
        if is_wide or operator not in ("==", "!=") or (isinstance(right, int) and right not in (0, 1)):
            raise ZxcutError("a register can only be compared with a constant, and a bit with a constant or a bit")
        differ = just_one(_truth(left), _truth(right))
        return differ if operator == "!=" else negation(differ)

    def _operand(self) -> Operand | int | Condition:
        tokens, ends = self._tokens, ("&&", "||", *COMPARISONS)
        self._parts += 1
        check_limit(self._parts, MAX_NESTING, "parts of one condition")
        if not self._names_a_bit(ends):
            return self._constant(ends)
        if tokens.skip("!"):
            return negation(_truth(self._operand()))
        if tokens.text in self._bits.named:
            return self._bits.operand()
        cast = tokens.take() if tokens.text in ("int", "uint", "bool") else None
        width = self._grammar.width() if cast else None
        tokens.expect("(")
        inner = self._bits.operand() if cast else self.condition()
        tokens.expect(")")
        if cast == "int" and isinstance(inner, Operand) and width is not None and width <= len(inner.members):
            raise ZxcutError("a signed cast of a register is not supported; use uint")
        return _truth(inner) if cast == "bool" else inner

    def _ahead(self, ends: tuple[str, ...]) -> tuple[list[str], int]:
        """The tokens up to one of `ends` or to the closing bracket, and where they stop. Nothing is taken."""
        tokens, start, depth, texts = self._tokens, self._tokens.previous_end, 0, list[str]()
        while tokens.kind != "end" and tokens.text != ";" and (depth or tokens.text not in (*ends, ")")):
            depth += (tokens.text in ("(", "[")) - (tokens.text in (")", "]"))
            texts.append(tokens.take())
        stop = tokens.previous_end
        tokens.seek(start)
        return texts, stop

    def _names_a_bit(self, ends: tuple[str, ...]) -> bool:
        return not self._bits.named.keys().isdisjoint(self._ahead(ends)[0])

    def _constant(self, ends: tuple[str, ...]) -> int:
        _, stop = self._ahead(ends)
        grammar = self._grammar.on(Tokens(self._tokens.source[self._tokens.previous_end : stop]))
        number = grammar.whole_number("a value in a condition")
        if grammar.tokens.kind != "end":
            raise ZxcutError(f"cannot read {quoted(grammar.tokens.text)} in a condition")
        self._tokens.seek(stop)
        return number


def _truth(value: Operand | int | Condition) -> Condition:
    """A register is true unless it is 0."""
    if isinstance(value, Operand):
        bits = tuple(value.members)
        return Values(bits, "1") if len(bits) == 1 else comparison(bits, "!=", 0)
    return bool(value) if isinstance(value, int) else value


class Shortcut:
    """It never raises. Whatever it does not take goes to the full grammar, which words errors and warnings."""

    def __init__(self, grammar: Grammar, qubits: Registers, redefined: Container[str]) -> None:
        self._grammar, self._qubits, self._redefined = grammar, qubits, redefined
        self.remembered: dict[str, Gate] = {}
        self._heads: dict[str, _Head] = {}
        self._qubits_of: dict[str, tuple[int, ...]] = {}
        self._angles: dict[str, tuple[Phase, ...] | None] = {}

    def forget(self) -> None:
        """For when the same text may come to mean something else."""
        self.remembered.clear()
        self._heads.clear()
        self._qubits_of.clear()
        self._angles.clear()

    def gate(self, text: str) -> Gate | None:
        """A statement is a head, such as "rz(pi/4)", and some operands. Most of those have been seen before."""
        if len(self.remembered) > _MAX_REMEMBERED:
            self.forget()
        head, bracket, operands = text.rpartition(")")
        if not bracket:
            head, _, operands = text.lstrip().partition(" ")
        kind = self._heads.get(head + bracket) or self._head(head, bracket)
        if kind is None:
            return None
        name, phases, controls, count = kind
        qubits = self._qubits_of.get(operands) or self._operands(operands)
        if not qubits or len(qubits) != count:
            return None
        # The constructor of a named tuple is in Python, and would take a third of the time here.
        gate = self.remembered[text] = tuple.__new__(Gate, (name, qubits, phases, controls))
        return gate

    def _head(self, head: str, bracket: str) -> _Head | None:
        word, opens, angles = head.partition("(")
        word = word.strip()
        if word not in NAMES or word in self._redefined or bool(opens) != bool(bracket):
            return None
        name, controls = NAMES[word]
        definition, phases = DEFINITIONS[name], self._phases(angles + bracket) if opens else ()
        if phases is None or len(phases) != definition.phases:
            return None
        kind = name, phases, "1" * controls, controls + definition.qubits
        self._heads[head + bracket] = kind
        return kind

    def _operands(self, text: str) -> tuple[int, ...]:
        """None at all, unless they are different qubits, each a register with a plain index that is in range."""
        known = self._qubits_of
        qubits: tuple[int, ...] = ()
        if "," in text:
            for operand in text.split(","):
                qubit = known.get(operand) or self._operands(operand)
                if not qubit or qubit[0] in qubits:
                    return ()
                qubits += qubit
        elif match := _INDEXED.fullmatch(text):
            register, index = self._qubits.named.get(match[1]), int(match[2])
            if register is not None and index < len(register.members):
                qubits = (register.members[index],)
        known[text] = qubits
        return qubits

    def _phases(self, text: str) -> tuple[Phase, ...] | None:
        """`text` is what follows the opening bracket."""
        if text not in self._angles:
            try:
                grammar = self._grammar.on(Tokens(text))
                phases = tuple(grammar.separated(lambda: grammar.constant("an angle").phase(), ")"))
                self._angles[text] = phases if grammar.tokens.kind == "end" and not grammar.has_truncated else None
            except ZxcutError:
                self._angles[text] = None
        return self._angles[text]
