"""The statements of OpenQASM 2 and 3, and the layout that MQT's tools write in the comments `// i` and `// o`."""

import re
from array import array
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zxcut.circuit.circuit import Circuit, assemble
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Instruction, Measure, Reset
from zxcut.circuit.layout import Layout, checked_wires
from zxcut.errors import ZxcutError, quoted, warn, with_line
from zxcut.formats.conditions import Condition, conditionals, size_of
from zxcut.formats.macros import Call, Expansion, Macro
from zxcut.formats.qasm import classical
from zxcut.formats.qasm.definitions import INCLUDES, Blocks, Definitions
from zxcut.formats.qasm.grammar import Grammar, Tokens
from zxcut.formats.qasm.operands import ConditionReader, Operand, Registers, Shortcut, broadcast_size
from zxcut.limits import MAX_GATES, MAX_STATEMENTS, check_limit

# A longer statement is not offered to the shortcut.
_MAX_PLAIN_LENGTH = 200
_UNSUPPORTED = {
    "switch": "a choice among many cases",
    "else": "with no 'if' before it",
    **dict.fromkeys(("while", "break", "continue"), "a loop that is not a plain 'for'"),
    "output": "a classical result",
    **dict.fromkeys(("def", "extern", "return", "end"), "a subroutine"),
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), "calibration"),
    "array": "a classical array",
}
_ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=", "[")
_GLOBAL_ONLY = ("openqasm", "include", "qreg", "qubit", "creg", "bit", "gate", "opaque", "let", "input")
# These change nothing in the circuit. Other pragmas can add gates or noise.
_HARMLESS_PRAGMA = re.compile(r"#?pragma\s+braket\s+(?:verbatim|result)\b")
# The header is optional in version 3 alone. Without one, these show that a file is not version 2 cut short.
_ONLY_IN_VERSION_3 = re.compile(r"stdgates\.inc|(?:^|[;}])\s*+(?:qubit|bit|const|for|input)\b|\$[0-9]")

_COMMENT = re.compile(r"//[ \t]*([io])((?:[ \t]+[0-9]{1,18})+)[ \t]*$", re.MULTILINE)


class _Broadcast(NamedTuple):
    call: Call
    operands: list[Operand]
    repeats: int


class _If(NamedTuple):
    condition: Condition
    then: "_Statements"
    otherwise: "_Statements"


class _Statements:
    """Each with a place within it in the text."""

    def __init__(self) -> None:
        self.items: list[Gate | Measure | Reset | _Broadcast | _If] = []
        self.places = array("I")


def read_qasm(text: str) -> Circuit:
    check_limit(text.count(";"), MAX_STATEMENTS, "statements")
    reader = _Reader(text)
    try:
        circuit = reader.read()
    except ZxcutError as error:
        raise with_line(error, reader.line) from None
    for message, position in reader.tokens.warnings.items():
        warn(f"line {reader.tokens.line_at(position)}: {message}")
    return circuit


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, Tokens(text)
        self.grammar = Grammar(self.tokens)
        self.grammar.has_integers = self.tokens.text.lower() != "openqasm" and bool(
            _ONLY_IN_VERSION_3.search(self.tokens.source)
        )
        self.definitions = Definitions(self.grammar, lambda text: _Reader(text).gate()[1])
        self.blocks = Blocks(self.grammar, lambda name: name in self.qubits.named or name in self.bits.named)
        self.qubits, self.bits = Registers("qubit", self.grammar), Registers("bit", self.grammar)
        self.statements = _Statements()
        self.shortcut = Shortcut(self.grammar, self.qubits, self.definitions.defined)
        self.size = self.start = 0
        self.keywords: dict[str, Callable[[], object]] = {
            "openqasm": self.version,
            "include": self.include,
            "qreg": lambda: self.declaration(self.qubits),
            "qubit": lambda: self.declaration(self.qubits),
            "creg": lambda: self.declaration(self.bits),
            "bit": lambda: self.declaration(self.bits),
            "const": lambda: self.variable(self.tokens.name("a type")),
            **{name: partial(self.variable, name) for name in classical.TYPES if name != "bit"},
            "input": self.input,
            "let": self.alias,
            "for": lambda: self.blocks.loop(self.statement, lambda: self.size),
            "if": self.conditional,
            "box": self.box,
            "delay": self.delay,
            "gate": lambda: self.definitions.define(*self.gate()),
            "opaque": self.opaque_definition,
            "barrier": lambda: self.grammar.separated(self.qubits.operand, ";"),
            "measure": self.measurement,
            "reset": self.reset,
        }

    @property
    def line(self) -> int:
        """The line on which the current statement starts."""
        return self.tokens.line_at(self.start)

    def read(self) -> Circuit:
        while True:
            self.plain_gates()
            if self.tokens.kind == "end":
                break
            self.statement()
        if not self.tokens.previous_end:
            raise ZxcutError("there is no circuit here: the input is empty, or all comments")
        check_limit(self.size, MAX_GATES, "gates")
        instructions, sizes = self.instructions_of(self.statements, Expansion())
        lines = array("I", self.tokens.lines_at(self.statements.places).repeat(sizes).tobytes())
        return assemble(
            self.qubits.count, instructions, self.bits.count, layout_in(self.text, self.qubits.count), lines
        )

    def instructions_of(
        self, statements: _Statements, expansion: Expansion
    ) -> tuple[list[Instruction], NDArray[np.intp]]:
        """Also returns how many each statement gave."""
        instructions: list[Instruction] = []
        sizes = np.ones(len(statements.items), np.intp)
        for number, statement in enumerate(statements.items):
            if isinstance(statement, (Gate, Measure, Reset)):
                instructions.append(statement)
                continue
            before = len(instructions)
            if isinstance(statement, _If):
                then, otherwise = (
                    self.instructions_of(arm, expansion)[0] for arm in (statement.then, statement.otherwise)
                )
                self.start = statements.places[number]
                instructions += conditionals(statement.condition, then, otherwise)
                self.count(size_of(instructions[before:]) - len(then) - len(otherwise))
            else:
                self.start = statements.places[number]
                instructions += self.broadcast(statement, expansion)
            sizes[number] = len(instructions) - before
        return instructions, sizes

    def broadcast(self, statement: _Broadcast, expansion: Expansion) -> list[Gate]:
        before = len(expansion.gates)
        for place in range(statement.repeats):
            qubits = tuple(members[0 if single else place] for members, single in statement.operands)
            if len(set(qubits)) < len(qubits):
                repeated = Counter(qubits).most_common(1)[0][0]
                raise ZxcutError(f"a gate has the same qubit, {self.qubits.label(repeated)}, twice")
            expansion.add(statement.call._replace(qubits=qubits))
        return expansion.gates[before:]

    def keep(self, statement: Gate | Measure | Reset | _Broadcast | _If) -> None:
        self.statements.items.append(statement)
        self.statements.places.append(self.start)

    def count(self, gates: int) -> None:
        self.size += gates
        check_limit(self.size, MAX_GATES, "gates")

    def plain_gates(self) -> None:
        """Take statements whole for as long as they are plain or repeated. Anything else is left to `statement`."""
        source, remembered, new_gate = self.tokens.source, self.shortcut.remembered, self.shortcut.gate
        statements, places = self.statements.items, self.statements.places
        position, before = self.tokens.previous_end, len(statements)
        while (end := source.find(";", position, position + _MAX_PLAIN_LENGTH)) >= 0:
            text = source[position:end]
            if (gate := remembered.get(text) or new_gate(text)) is None:
                break
            statements.append(gate)
            places.append(end)
            position = end + 1
        if len(statements) > before:
            self.size += len(statements) - before
            self.tokens.seek(position)
            self.start = position

    def statement(self) -> None:
        tokens = self.tokens
        self.start = tokens.start
        if tokens.skip(";"):
            return
        if tokens.text in ("#", "@") or (tokens.text == "pragma" and "pragma" not in self.definitions.defined):
            if not _HARMLESS_PRAGMA.match(line := tokens.rest_of_line()):
                raise ZxcutError(f"{quoted(line)} is not supported: it is a pragma or an annotation")
            return
        if tokens.text in self.bits.named and tokens.text not in self.definitions.defined:
            # A register may share its name with a gate, so what follows the name decides.
            resume = tokens.previous_end
            tokens.take()
            assigns = tokens.text in ("[", "=")
            tokens.seek(resume)
            if assigns:
                self.assigned_measurement(self.bits.operand())
                return
        word = tokens.name("a statement")
        if word not in self.definitions.defined and word.lower() in self.keywords:
            if self.blocks.is_nested and word.lower() in _GLOBAL_ONLY:
                raise ZxcutError(f"{quoted(word)} cannot be inside a loop, a branch or a box")
            self.keywords[word.lower()]()
        else:
            self.gate_call(word)

    def refuse_unsupported(self, word: str) -> None:
        if word not in self.definitions.defined and word.lower() in _UNSUPPORTED:
            raise ZxcutError(f"{quoted(word)} ({_UNSUPPORTED[word.lower()]}) is not supported")

    def gate_call(self, word: str) -> None:
        self.refuse_unsupported(word)
        if word in self.grammar.constants and self.tokens.source.startswith(_ASSIGNMENTS, self.tokens.start):
            raise ZxcutError(
                f"assigning to {quoted(word)} is not supported: a classical value stays as it was declared"
            )
        if self.tokens.text in ("[", "="):
            raise ZxcutError(f"{quoted(word)} is not a declared bit register")
        call, operands = self.definitions.call(word, self.qubits.operand)
        count = broadcast_size(operands)
        self.count(max(count, 1) * call.size)
        self.keep(_Broadcast(call, operands, count))

    def conditional(self) -> None:
        start = self.start
        self.tokens.expect("(")
        condition = ConditionReader(self.grammar, self.bits).condition()
        self.tokens.expect(")")
        outer, arms = self.statements, (_Statements(), _Statements())
        self.statements = arms[0]
        self.blocks.block(self.statement)
        if self.tokens.skip("else"):
            self.statements = arms[1]
            self.blocks.block(self.statement)
        self.statements, self.start = outer, start
        self.keep(_If(condition, *arms))

    def version(self) -> None:
        tokens = self.tokens
        major = tokens.text.partition(".")[0]
        if major not in ("2", "3"):
            raise ZxcutError(f"OpenQASM version {quoted(tokens.text)} is not supported; 2 and 3 are")
        if self.grammar.version is not None or self.statements.items:
            raise ZxcutError("the OPENQASM line must come first, and once; are these two files joined together?")
        self.grammar.version, self.grammar.has_integers = int(major), major == "3"
        tokens.take()
        tokens.expect(";")

    def include(self) -> None:
        if self.tokens.kind != "string":
            raise self.tokens.unexpected("a file name in quotes")
        name = self.tokens.take()[1:-1]
        library = INCLUDES.get(re.split(r"[/\\]", name.lower())[-1])
        if library is None:
            raise ZxcutError(
                f"include of {quoted(name)} is not supported; the built-in files are {', '.join(INCLUDES)}"
            )
        self.definitions.library = library or self.definitions.library
        self.tokens.expect(";")

    def variable(self, type_name: str) -> None:
        self.blocks.declaration(type_name)
        self.shortcut.forget()

    def input(self) -> None:
        self.blocks.input()
        self.shortcut.forget()

    def alias(self) -> None:
        name = self.blocks.new_name()
        self.tokens.expect("=")
        parts = [self.qubits.operand()]
        while self.tokens.skip("++"):
            parts.append(self.qubits.operand())
        self.tokens.expect(";")
        members = [qubit for part in parts for qubit in self.counted(part).members]
        if len(set(members)) < len(members):
            raise ZxcutError(f"alias {quoted(name)} has the same qubit twice")
        self.qubits.named[name] = Operand(members, len(parts) == 1 and parts[0].is_single)

    def duration(self) -> None:
        """Time changes no result, so it is only checked."""
        if self.tokens.skip("["):
            self.grammar.expression()
            self.tokens.expect("]")

    def box(self) -> None:
        self.duration()
        self.blocks.block(self.statement)

    def delay(self) -> None:
        self.duration()
        self.grammar.separated(self.qubits.operand, ";")

    def declaration(self, registers: Registers) -> None:
        size, name = self.grammar.width(), self.blocks.new_name()
        registers.declare(name, self.grammar.width() if size is None else size)
        if registers is self.bits and self.tokens.text == "=":
            self.assigned_measurement(registers.named[name])
        else:
            self.tokens.expect(";")

    def signature(self, end: str) -> tuple[str, dict[str, int], dict[str, int]]:
        tokens, grammar = self.tokens, self.grammar
        name = tokens.name("the gate's name")
        parameters = grammar.separated(lambda: tokens.name("a parameter"), ")") if tokens.skip("(") else []
        qubits = grammar.separated(lambda: tokens.name("a qubit"), end)
        if len(set(parameters)) < len(parameters) or len(set(qubits)) < len(qubits):
            raise ZxcutError(f"gate {quoted(name)} has the same name twice among its parameters or qubits")
        self.shortcut.forget()
        return (
            name,
            {own: place for place, own in enumerate(parameters)},
            {own: place for place, own in enumerate(qubits)},
        )

    def opaque_definition(self) -> None:
        name, parameters, qubits = self.signature(";")
        is_wait = name == "delay"  # as Qiskit writes one in version 2
        self.definitions.define(name, Macro(name, len(qubits), len(parameters), []) if is_wait else None)

    def gate(self) -> tuple[str, Macro]:
        """What follows the word `gate`."""
        tokens, start = self.tokens, self.start
        name, self.grammar.parameters, qubits = self.signature("{")
        body: list[Call] = []

        def operand() -> int:
            if tokens.text not in qubits:
                raise tokens.unexpected(f"one of the qubits of gate {quoted(name)}")
            return qubits[tokens.take()]

        def statement() -> None:
            self.start = tokens.start
            word = tokens.name("a gate or '}'")
            self.refuse_unsupported(word)
            if word in self.definitions.defined or word.lower() not in self.keywords:
                call, operands = self.definitions.call(word, operand)
                if len(set(operands)) < len(operands):
                    raise ZxcutError(f"gate {quoted(word)} has the same qubit twice")
                body.append(call._replace(qubits=tuple(operands)))
            elif word.lower() in ("barrier", "delay"):
                self.duration()
                self.grammar.separated(operand, ";")
            elif word.lower() == "for":
                self.blocks.loop(statement, lambda: len(body))
            else:
                raise ZxcutError(f"{quoted(word)} cannot be inside a gate definition")

        while not tokens.skip("}"):
            statement()
        self.start = start
        macro = Macro(name, len(qubits), len(self.grammar.parameters), body)
        self.grammar.parameters = {}
        return name, macro

    def assigned_measurement(self, bits: Operand) -> None:
        self.tokens.expect("=")
        if self.tokens.take().lower() != "measure":
            raise ZxcutError("classical assignment is not supported: bits can only take a measurement")
        self.measurement(bits)

    def measurement(self, bits: Operand | None = None) -> None:
        qubits = self.counted(self.qubits.operand())
        if bits is None and self.tokens.skip("->"):
            bits = self.bits.operand()
        self.tokens.expect(";")
        if bits is not None and len(bits.members) != len(qubits.members):
            raise ZxcutError(f"cannot measure {len(qubits.members)} qubits into {len(bits.members)} bits")
        for place, qubit in enumerate(qubits.members):
            self.keep(Measure((qubit,), None if bits is None else bits.members[place]))

    def reset(self) -> None:
        for operand in self.grammar.separated(self.qubits.operand, ";"):
            for qubit in self.counted(operand).members:
                self.keep(Reset(qubit))

    def counted(self, operand: Operand) -> Operand:
        self.count(len(operand.members))
        return operand


def layout_in(text: str, width: int) -> Layout | None:
    """A comment is no error, so a layout that does not fit the circuit is left out with a warning."""
    found: dict[str, tuple[int, ...]] = {}
    for comment in _COMMENT.finditer(text):
        if text[text.rfind("\n", 0, comment.start()) + 1 : comment.start()].strip():
            continue  # a remark on a statement
        try:
            if comment[1] in found:
                raise ZxcutError(f"there is a second '// {comment[1]}'")
            found[comment[1]] = checked_wires(map(int, comment[2].split()), width, f"'// {comment[1]}'")
        except ZxcutError as error:
            line = text.count("\n", 0, comment.start()) + 1
            warn(f"line {line}: the layout in the comments is not used: {error}")
            return None
    if not found:
        return None
    inputs = found.get("i", tuple(range(width)))
    outputs = found.get("o", tuple(sorted(inputs)))
    # `// i` goes on to list the spare wires.
    return Layout(inputs[: len(outputs)], outputs[: len(inputs)], inputs[len(outputs) :])
