"""The statements of OpenQASM 2 and 3, and the layout that MQT's tools write in the comments `// i` and `// o`."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from zxcut.circuit.circuit import Circuit, assemble
from zxcut.circuit.layout import Layout, checked_wires
from zxcut.errors import LimitError, ZxcutError, quoted, warn, with_line
from zxcut.formats.macros import Call, Macro
from zxcut.formats.qasm import classical
from zxcut.formats.qasm.bit_expressions import Term, applied, truth
from zxcut.formats.qasm.bits import Bits
from zxcut.formats.qasm.blocks import Blocks, Body
from zxcut.formats.qasm.definitions import INCLUDES, Definitions
from zxcut.formats.qasm.grammar import Grammar, Tokens
from zxcut.formats.qasm.operands import Operand, Registers, Shortcut, broadcast_size
from zxcut.formats.qasm.statements import Broadcast, Program, Resets
from zxcut.formats.qasm.subroutines import Scopes, Subroutines
from zxcut.limits import MAX_STATEMENTS, check_limit

# A longer statement is not offered to the shortcut.
_MAX_PLAIN_LENGTH = 200
_UNSUPPORTED = {
    "switch": "a choice among many cases",
    "else": "with no 'if' before it",
    **dict.fromkeys(("while", "break", "continue"), "a loop that is not a plain 'for'"),
    "output": "a classical result",
    "extern": "a subroutine from outside the file",
    "end": "an early end of the program",
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), "calibration"),
    "array": "a classical array",
}
_ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=", "[")
_GLOBAL_ONLY = ("openqasm", "include", "qreg", "qubit", "gate", "opaque", "def", "input")
_ASSIGNMENTS_TO_BITS = ("&", "|", "^", "<<", ">>")  # each followed by "="
# These change nothing in the circuit. Other pragmas can add gates or noise.
_HARMLESS_PRAGMA = re.compile(r"#?pragma\s+braket\s+(?:verbatim|result)\b")
# The header is optional in version 3 alone. Without one, these show that a file is not version 2 cut short.
_ONLY_IN_VERSION_3 = re.compile(r"stdgates\.inc|(?:^|[;}])\s*+(?:qubit|bit|const|for|input|def)\b|\$[0-9]")

_COMMENT = re.compile(r"//[ \t]*([io])((?:[ \t]+[0-9]{1,18})+)[ \t]*$", re.MULTILINE)


def read_qasm(text: str) -> Circuit:
    check_limit(text.count(";"), MAX_STATEMENTS, "statements")
    reader = _Reader(text)
    try:
        circuit = reader.read()
    except ZxcutError as error:
        raise with_line(error, reader.line) from None
    except RecursionError:
        raise with_line(LimitError("subroutines and expressions are nested too deeply"), reader.line) from None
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
        self.qubits, self.bit_names = Registers("qubit", self.grammar), Registers("bit", self.grammar)
        self.blocks, self.program = Blocks(self.grammar, self.qubits, self.bit_names), Program(self.qubits)
        self.bits = Bits(self.program)
        scopes = Scopes(self.blocks, self.qubits, self.bit_names, self.bits, self.program)
        body = Body(self.statement, lambda: self.program.size, self.bits.trial)
        self.subroutines = Subroutines(self.grammar, scopes, body)
        self.grammar.variable = self.variable_value
        self.shortcut = Shortcut(self.grammar, self.qubits, self.definitions.defined)
        self.keywords: dict[str, Callable[[], object]] = {
            "openqasm": self.version,
            "include": self.include,
            "qreg": self.qubit_declaration,
            "qubit": self.qubit_declaration,
            "creg": self.bit_declaration,
            "bit": self.bit_declaration,
            "const": lambda: self.variable(self.tokens.name("a type")),
            **{name: partial(self.variable, name) for name in classical.TYPES if name != "bit"},
            "input": self.input,
            "let": self.alias,
            "for": partial(self.blocks.loop, body),
            "if": self.conditional,
            "box": self.box,
            "delay": self.delay,
            "gate": lambda: self.definitions.define(*self.gate()),
            "def": self.subroutines.define,
            "return": self.subroutines.leave,
            "opaque": self.opaque_definition,
            "barrier": lambda: self.grammar.separated(self.qubits.operand, ";"),
            "measure": self.measurement,
            "reset": self.reset,
        }

    @property
    def line(self) -> int:
        """The line on which the current statement starts."""
        return self.tokens.line_at(self.program.start)

    def read(self) -> Circuit:
        while True:
            self.plain_gates()
            if self.tokens.kind == "end":
                break
            self.statement()
        if not self.tokens.previous_end:
            raise ZxcutError("there is no circuit here: the input is empty, or all comments")
        numbering, bits = self.bits.numbering(self.bit_names.count)
        instructions, sizes = self.program.expanded(numbering)
        lines = array("I", self.tokens.lines_at(self.program.block.positions).repeat(sizes).tobytes())
        return assemble(self.qubits.count, instructions, bits, layout_in(self.text, self.qubits.count), lines)

    def plain_gates(self) -> None:
        """Take statements whole for as long as they are plain or repeated. Anything else is left to `statement`."""
        source, remembered, new_gate = self.tokens.source, self.shortcut.remembered, self.shortcut.gate
        statements, positions = self.program.block.statements, self.program.block.positions
        position, before = self.tokens.previous_end, len(statements)
        while (end := source.find(";", position, position + _MAX_PLAIN_LENGTH)) >= 0:
            text = source[position:end]
            if (gate := remembered.get(text) or new_gate(text)) is None:
                break
            statements.append(gate)
            positions.append(end)
            position = end + 1
        if len(statements) > before:
            self.program.size += len(statements) - before
            self.tokens.seek(position)
            self.program.start = position

    def statement(self) -> None:
        tokens = self.tokens
        self.program.start = tokens.start
        if tokens.skip(";"):
            return
        if tokens.text in ("#", "@") or (tokens.text == "pragma" and "pragma" not in self.definitions.defined):
            if not _HARMLESS_PRAGMA.match(line := tokens.rest_of_line()):
                raise ZxcutError(f"{quoted(line)} is not supported: it is a pragma or an annotation")
            return
        if tokens.text == "{":
            self.blocks.block(self.statement)
            return
        # A register may share its name with a gate, so what follows the name decides.
        if tokens.text in self.bit_names.named and tokens.peek() in ("[", "=", *_ASSIGNMENTS_TO_BITS):
            self.assignment(self.written_bits())
            return
        word = tokens.name("a statement")
        if word in self.subroutines.defined and tokens.text == "(":
            self.subroutines.call(word)
            tokens.expect(";")
        elif word not in self.definitions.defined and word.lower() in self.keywords:
            if self.blocks.is_nested and word.lower() in _GLOBAL_ONLY:
                raise ZxcutError(f"{quoted(word)} cannot be inside a loop, a branch, a box or a subroutine")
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
        self.program.keep(Broadcast(call, operands, count), max(count, 1) * call.size)

    def conditional(self) -> None:
        """An arm that a constant rules out is not evaluated."""
        tokens, blocks = self.tokens, self.blocks
        tokens.expect("(")
        condition = truth(self.grammar.term())
        tokens.expect(")")
        read = partial(blocks.block, self.statement)
        if not isinstance(condition, bool):
            self.bits.branch(condition, read, lambda: tokens.skip("else") and read())
            return
        then, otherwise = (read, blocks.skip) if condition else (blocks.skip, read)
        then()
        if tokens.skip("else"):
            otherwise()

    def variable_value(self) -> Term | None:
        """That of a classical register or of a subroutine's call, if one comes next in an expression."""
        name, constants = self.tokens.text, self.grammar.constants
        if name in self.subroutines.defined and self.tokens.peek() == "(":
            if (result := self.subroutines.call(self.tokens.take())) is None:
                raise ZxcutError(f"subroutine {quoted(name)} returns no value")
            return result
        if name not in self.bit_names.named or name.lower() in classical.CONSTANTS:
            return None
        for values, registers in zip(constants.maps, self.bit_names.named.maps, strict=False):  # the innermost counts
            if name in values or name in registers:
                return None if name in values else self.bits.value(self.bit_names.operand().members)
        return None

    def version(self) -> None:
        tokens = self.tokens
        major = tokens.text.partition(".")[0]
        if major not in ("2", "3"):
            raise ZxcutError(f"OpenQASM version {quoted(tokens.text)} is not supported; 2 and 3 are")
        if self.grammar.version is not None or self.program.block.statements:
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
        registers = self.bit_names if self.tokens.text in self.bit_names.named else self.qubits
        parts = [registers.operand()]
        while self.tokens.skip("++"):
            parts.append(registers.operand())
        self.tokens.expect(";")
        self.program.count(sum(len(part.members) for part in parts))
        members = [member for part in parts for member in part.members]
        if len(set(members)) < len(members):
            raise ZxcutError(f"alias {quoted(name)} has the same {registers.kind} twice")
        registers.named[name] = Operand(members, len(parts) == 1 and parts[0].is_single)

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

    def size_and_name(self) -> tuple[int | None, str]:
        """The size comes before the name in version 3, and after it in version 2."""
        size, name = self.grammar.width(), self.blocks.new_name()
        return self.grammar.width() if size is None else size, name

    def qubit_declaration(self) -> None:
        size, name = self.size_and_name()
        self.qubits.declare(name, size)
        self.tokens.expect(";")

    def bit_declaration(self) -> None:
        size, name = self.size_and_name()
        if self.blocks.is_nested and (size is None or size >= 0):
            self.bit_names.named[name] = Operand(self.bits.new_local(1 if size is None else size), size is None)
        else:
            self.bit_names.declare(name, size)
        if self.tokens.text == "=":
            self.assignment(self.bit_names.named[name].members, is_initial=True)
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
        tokens, start = self.tokens, self.program.start
        name, self.grammar.parameters, qubits = self.signature("{")
        self.grammar.variable = None  # a gate sees no bits, and calls no subroutines
        body: list[Call] = []

        @contextmanager
        def trial() -> Iterator[None]:
            length = len(body)
            try:
                yield
            finally:
                del body[length:]

        def operand() -> int:
            if tokens.text not in qubits:
                raise tokens.unexpected(f"one of the qubits of gate {quoted(name)}")
            return qubits[tokens.take()]

        def statement() -> None:
            self.program.start = tokens.start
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
                self.blocks.loop(Body(statement, body.__len__, trial))
            else:
                raise ZxcutError(f"{quoted(word)} cannot be inside a gate definition")

        while not tokens.skip("}"):
            statement()
        self.program.start = start
        macro = Macro(name, len(qubits), len(self.grammar.parameters), body)
        self.grammar.parameters, self.grammar.variable = {}, self.variable_value
        return name, macro

    def written_bits(self) -> Sequence[int]:
        bits = self.bit_names.operand().members
        if self.subroutines.read_only and not self.subroutines.read_only.isdisjoint(bits):
            raise ZxcutError("writing to a parameter of a subroutine is not supported; copy it to a bit of its own")
        return bits

    def assignment(self, bits: Sequence[int], is_initial: bool = False) -> None:
        """What follows the bits that are assigned to."""
        tokens = self.tokens
        operation = classical.INFIX[tokens.take()][1] if tokens.text in _ASSIGNMENTS_TO_BITS else None
        tokens.expect("=")
        if operation is None and tokens.text.lower() == "measure":
            tokens.take()
            self.measurement(bits)
            return

        def value() -> Term:
            term = self.grammar.term()
            return term if operation is None else applied(operation, [self.bits.value(bits), term])

        self.bits.assign(bits, value, is_initial)
        tokens.expect(";")

    def measurement(self, bits: Sequence[int] | None = None) -> None:
        qubits = self.qubits.operand().members
        if bits is None and self.tokens.skip("->"):
            bits = self.written_bits()
        self.tokens.expect(";")
        self.bits.measure(qubits, bits)

    def reset(self) -> None:
        for operand in self.grammar.separated(self.qubits.operand, ";"):
            self.program.keep(Resets(operand.members), len(operand.members))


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
