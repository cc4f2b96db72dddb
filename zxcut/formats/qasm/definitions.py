"""The gates that a file defines, and calls to gates, with their modifiers.

The gate libraries of other vendors are given here in terms
of ours. A file's own definitions, and our built-in gates, come before those.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from zxcut.circuit.gates import NAMES, VARIADIC, check_arity, resolve, unknown_gate
from zxcut.errors import ZxcutError, quoted
from zxcut.formats.expression import Expression, Value
from zxcut.formats.macros import Call, Macro
from zxcut.formats.qasm.grammar import Grammar
from zxcut.limits import MAX_GATES, MAX_NESTING, MAX_QUBITS, check_limit

# For each gate: its parameters and qubits, and its body.
Library = dict[str, tuple[str, str]]

_NOTHING_ON_MANY = {
    f"{word}{count}": (", ".join(f"q{n}" for n in range(count)), "")
    for word in ("order", "group")
    for count in range(2, 21)
}
QUANTINUUM: Library = {
    "Rz": ("(angle) a", "rz(angle) a;"),
    "U1q": ("(angle, axis) a", "r(angle, axis) a;"),
    "ZZ": ("a, b", "rzz(pi/2) a, b;"),
    "RZZ": ("(angle) a, b", "rzz(angle) a, b;"),
    "Rxxyyzz": ("(x, y, z) a, b", "rxx(x) a, b; ryy(y) a, b; rzz(z) a, b;"),
    "sleep": ("(time) a", ""),
    **_NOTHING_ON_MANY,
}
# Amazon Braket's files include nothing, so these are known in any file that has no other library.
BRAKET: Library = {
    "i": ("a", ""),
    "si": ("a", "sdg a;"),
    "ti": ("a", "tdg a;"),
    "v": ("a", "sx a;"),
    "vi": ("a", "sxdg a;"),
    "cv": ("a, b", "csx a, b;"),
    "ccnot": ("a, b, c", "ccx a, b, c;"),
    "phaseshift": ("(angle) a", "p(angle) a;"),
    "cphaseshift": ("(angle) a, b", "cp(angle) a, b;"),
    "cphaseshift00": ("(angle) a, b", "negctrl(2) @ gphase(angle) a, b;"),
    "cphaseshift01": ("(angle) a, b", "negctrl @ p(angle) a, b;"),
    "cphaseshift10": ("(angle) a, b", "negctrl @ p(angle) b, a;"),
    "xx": ("(angle) a, b", "rxx(angle) a, b;"),
    "yy": ("(angle) a, b", "ryy(angle) a, b;"),
    "zz": ("(angle) a, b", "rzz(angle) a, b;"),
    "xy": ("(angle) a, b", "rxx(-angle/2) a, b; ryy(-angle/2) a, b;"),
    "pswap": ("(angle) a, b", "cx a, b; p(angle) b; cx a, b; swap a, b;"),
    "prx": ("(angle, axis) a", "r(angle, axis) a;"),
    "gpi": ("(axis) a", "p(-axis) a; x a; p(axis) a;"),
    "gpi2": ("(axis) a", "r(pi/2, axis) a;"),
    "ms": ("(first, second, angle) a, b", "p(-first) a; p(-second) b; rxx(angle) a, b; p(first) a; p(second) b;"),
}
# The files that can be included, with the gates that each adds to ours.
INCLUDES: dict[str, Library] = {
    "qelib1.inc": {},
    "stdgates.inc": {},
    "hqslib1.inc": QUANTINUUM,
    "hqslib1_dev.inc": QUANTINUUM,
    "braket_gates.inc": BRAKET,
}

Operand = TypeVar("Operand")
_MODIFIERS = ("ctrl", "negctrl", "inv", "pow")
_INVERSE: Expression = (Value(Fraction(-1)),)
# Powers are clipped here, far past the gate limit, so that a chain of them stays quick to multiply.
_MAX_POWER = MAX_GATES**2
# A misspelt gate is compared with at most this many of the file's own.
_MAX_SUGGESTED = 1000
_PHASE_OF_U = (
    "U, u2 and u3 have Qiskit's matrices, whose global phases are not those of the OpenQASM 3 specification, "
    "and that matters under 'ctrl @' or a fractional 'pow @'"
)


class Definitions:
    """A name is the file's own gate, or else one of the `library`, or else a built-in. An opaque gate is None.

    `read_gate` reads the text of a definition, for a gate of the library that is first used.
    """

    def __init__(self, grammar: Grammar, read_gate: Callable[[str], Macro]) -> None:
        self._grammar, self._tokens, self._read_gate = grammar, grammar.tokens, read_gate
        self.defined: dict[str, Macro | None] = {}
        self.library = BRAKET
        self._from_library: dict[str, Macro] = {}
        self._spellings: dict[str, list[str]] = {}
        self._holding_u: set[str | Macro] = {"u", "u2"}

    def define(self, name: str, macro: Macro | None) -> None:
        if name in self.defined:
            raise ZxcutError(f"gate {quoted(name)} is defined twice")
        self.defined[name] = macro
        self._spellings.setdefault(name.lower(), []).append(name)
        if macro is not None and any(call.target in self._holding_u and not call.controls for call in macro.body):
            self._holding_u.add(macro)

    def call(self, word: str, operand: Callable[[], Operand]) -> tuple[Call, list[Operand]]:
        """The rest of a gate statement that starts with `word`. The call is on qubits 0, 1, and so on."""
        tokens, grammar, start = self._tokens, self._grammar, self._tokens.previous_end
        controls = ""
        exponents: list[Expression] = []
        while word.lower() in _MODIFIERS and word not in self.defined:
            if word.lower() in ("inv", "pow"):
                exponents.insert(0, _INVERSE if word.lower() == "inv" else self._exponent())
                check_limit(len(exponents), MAX_NESTING, "powers of one gate")
            else:
                controls = self._with_controls(controls, word.lower())
            tokens.expect("@")
            word = tokens.name("a gate")
        name = self._spelt(word)
        arguments = grammar.separated(grammar.angle, ")") if tokens.skip("(") else []
        operands = grammar.separated(operand, ";")
        count = len(operands) - len(controls)
        if count < 0:
            raise ZxcutError(f"gate {quoted(word)} has {len(controls)} controls, but only {len(operands)} qubits")
        target: str | Macro
        own_controls = 0
        if (macro := self._macro(name)) is not None:
            check_arity(word, macro.qubits, count, macro.parameters, len(arguments))
            target = macro
        else:
            # The qubits of a global phase beyond its controls change nothing.
            operands = operands[: len(controls)] if name == "gphase" else operands
            target, own_controls = resolve(name, len(operands) - len(controls), len(arguments))
        call = Call(target, tuple(range(len(operands))), tuple(arguments), controls + "1" * own_controls)
        call = _with_powers(call, exponents)
        if (controls or call.exponents) and target in self._holding_u and not own_controls:
            tokens.warn(start, _PHASE_OF_U)
        return call, operands

    def _exponent(self) -> Expression:
        self._tokens.expect("(")
        exponent = self._grammar.angle()
        self._tokens.expect(")")
        return exponent

    def _with_controls(self, controls: str, word: str) -> str:
        count = 1
        if self._tokens.skip("("):
            count = self._grammar.whole_number(f"the argument of {word!r}")
            self._tokens.expect(")")
        if count < 1:
            raise ZxcutError(f"the argument of {word!r} must be at least 1")
        check_limit(len(controls) + count, MAX_QUBITS, "controls")
        return controls + ("1" if word == "ctrl" else "0") * count

    def _macro(self, name: str) -> Macro | None:
        """None for a built-in gate."""
        if (macro := self.defined.get(name)) is not None:
            return macro
        if name in self.library:
            if name not in self._from_library:
                signature, body = self.library[name]
                self._from_library[name] = self._read_gate(f"{name} {signature} {{ {body} }}")
            return self._from_library[name]
        if name in self.defined:
            raise ZxcutError(f"gate {quoted(name)} is opaque, which is not supported: it has no definition to simulate")
        return None

    def _spelt(self, word: str) -> str:
        """The known gate that a word means, in another letter case if only one is spelt so."""
        if word in self.defined or word in NAMES or word in VARIADIC:
            return word
        lower = word.lower()
        matches = set(self._spellings.get(lower, ()))
        if lower in NAMES or lower in VARIADIC:
            matches.add(lower)
        if word in self.library and word.lower() not in self._spellings:
            return word
        matches = matches or {name for name in self.library if name.lower() == lower}
        if len(matches) > 1:
            raise ZxcutError(
                f"gate {quoted(word)} is ambiguous: it could be {' or '.join(map(quoted, sorted(matches)))}"
            )
        if not matches:
            raise ZxcutError(unknown_gate(word, [*NAMES, *list(self.defined)[:_MAX_SUGGESTED]]))
        return matches.pop()


def _with_powers(call: Call, exponents: list[Expression]) -> Call:
    """Whole constants only repeat a gate, and commute. Any others are taken in turn, from the innermost."""
    power = 1
    for value, *rest in exponents:
        whole = value.whole() if isinstance(value, Value) and not rest else None
        if whole is None:
            return call._replace(exponents=tuple(exponents))
        power = max(-_MAX_POWER, min(power * whole, _MAX_POWER))
    return call._replace(power=power)
