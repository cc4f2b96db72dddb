"""Three formats of reversible circuits with one gate on a line: .qc, Maslov's .tfc and RevLib's .real."""

import re
from array import array

from zxcut.circuit.circuit import Circuit, assemble
from zxcut.circuit.gates import DEFINITIONS, Gate, unknown_gate
from zxcut.errors import ZxcutError, quoted, with_line
from zxcut.formats.qasm.grammar import Grammar, Tokens
from zxcut.formats.text import numbered_lines
from zxcut.limits import MAX_GATES, MAX_QUBITS, MAX_STATEMENTS, check_limit, gate_size

# The targets come last, and any operands before them are controls.
_GATES = {
    **{name: name for name in ("h", "x", "y", "z", "s", "t", "swap")},
    **dict.fromkeys(("tof", "cnot", "not", "cx", "ccx"), "x"),
    **dict.fromkeys(("zd", "z*", "cz", "ccz"), "z"),
    **dict.fromkeys(("p*", "s*"), "sdg"),
    **dict.fromkeys(("v+", "v*"), "sxdg"),
    "p": "s",
    "t*": "tdg",
    "v": "sx",
}
# Names that say how many wires they have.
_WIRES_OF = {"cx": 2, "cz": 2, "ccx": 3, "ccz": 3}
# Toffoli, Fredkin, Peres and V gates of .tfc and .real, with the number of wires in the name.
_NUMBERED = re.compile(r"(t|f|p|pi|v\+?)([0-9]{1,9})")
_NUMBERED_GATES = {"t": "x", "f": "swap", "p": "peres", "pi": "inverse peres", "v": "sx", "v+": "sxdg"}
_ROTATION = re.compile(r"(r[xz])\s*\((.*)\)(.*)", re.IGNORECASE)
_PHASES = ("z", "s", "sdg", "t", "tdg", "p")
# These name inputs, outputs and constants, and change no gate.
_NOTES = (
    ".i",
    ".o",
    ".c",
    ".ol",
    ".ov",
    ".version",
    ".inputs",
    ".outputs",
    ".constants",
    ".garbage",
    ".inputbus",
    ".outputbus",
    ".state",
)


def read_qc(text: str) -> Circuit:
    check_limit(text.count("\n"), MAX_STATEMENTS, "lines")
    reader, number = _Reader(), 1
    try:
        for number, line in numbered_lines(text):
            reader.read(number, line)
        return reader.circuit()
    except ZxcutError as error:
        raise with_line(error, number) from None


class _Reader:
    def __init__(self) -> None:
        self.wires: dict[str, int] = {}
        self.gates: list[Gate] = []
        self.lines = array("I")
        self.remembered: dict[str, tuple[list[Gate], int]] = {}
        self.section, self.size = "header", 0
        self.wire_count: str | None = None  # as .real declares it
        self.is_revlib = False

    def read(self, number: int, line: str) -> None:
        if line not in self.remembered:
            gates = self.statement(line.partition("#")[0])
            if not gates:
                return
            self.remembered[line] = gates, sum(gate_size(len(gate.qubits)) for gate in gates)
        gates, size = self.remembered[line]
        self.size += size
        if self.size > MAX_GATES:
            check_limit(self.size, MAX_GATES, "gates")
        self.gates += gates
        self.lines.extend([number] * len(gates))

    def circuit(self) -> Circuit:
        if self.section == "body":
            raise ZxcutError("BEGIN has no END; is the file cut short?")
        if self.wire_count not in (None, str(len(self.wires))):
            raise ZxcutError(f".numvars is {quoted(self.wire_count)}, but .variables lists {len(self.wires)}")
        return assemble(len(self.wires), self.gates, lines=self.lines)

    def statement(self, text: str) -> list[Gate]:
        name, *operands = _words(text) or [""]
        word = name.lower()
        if not word:
            return []
        if self.section == "ended":
            raise ZxcutError(f"{quoted(name)} comes after END")
        if word in ("begin", "end", ".begin", ".end"):
            if operands or (word.endswith("begin") and self.section == "body"):
                raise ZxcutError("subcircuits (a named or second BEGIN) are not supported")
            self.section = "body" if word.endswith("begin") else "ended"
            self.remembered.clear()
        elif word.startswith("."):
            self.directive(word, operands)
        elif rotation := _ROTATION.fullmatch(text):
            return self.rotation(*rotation.groups())
        else:
            return self.gate(name, operands)
        return []

    def directive(self, word: str, operands: list[str]) -> None:
        if word in (".v", ".variables"):
            check_limit(len(self.wires) + len(operands), MAX_QUBITS, "qubits")
            self.is_revlib = word == ".variables"
            for label in operands:
                if label in self.wires:
                    raise ZxcutError(f"wire {quoted(label)} is listed twice")
                self.wires[label] = len(self.wires)
        elif word == ".numvars":
            self.wire_count = " ".join(operands)
        elif word not in _NOTES:
            raise ZxcutError(f"the directive {quoted(word)} is not supported")

    def gate(self, name: str, operands: list[str]) -> list[Gate]:
        word = name.lower()
        if numbered := _NUMBERED.fullmatch(word):
            base, wires = _NUMBERED_GATES[numbered[1]], int(numbered[2])
        elif self.is_revlib and word in _NUMBERED_GATES:  # there a "t" is a Toffoli, and a "p" is no S gate
            base, wires = _NUMBERED_GATES[word], len(operands)
        elif word in _GATES:
            base, wires = _GATES[word], _WIRES_OF.get(word, len(operands))
        else:
            raise ZxcutError(unknown_gate(name, _GATES))
        if wires != len(operands):
            raise ZxcutError(f"gate {quoted(name)} takes {wires} wires, not {len(operands)}")
        if base in DEFINITIONS:
            return [self.placed(name, base, operands, DEFINITIONS[base].qubits)]
        # A Peres gate takes (a, b, c) to (a, a xor b, ab xor c).
        _, qubits, _, controls = self.placed(name, base, operands, 2)
        peres = [Gate("x", qubits, (), controls + "1"), Gate("x", qubits[:-1], (), controls)]
        return peres if base == "peres" else peres[::-1]

    def rotation(self, name: str, angle: str, operands: str) -> list[Gate]:
        """As in Feynman, whose format this is: Rz is a phase on |1>, like T, and Rx is that between Hadamards."""
        grammar = Grammar(Tokens(re.sub(r"(?<=[0-9])(?=pi)", "*", angle)))
        phase = grammar.constant("an angle").phase()
        if grammar.tokens.kind != "end":
            raise grammar.tokens.unexpected("the end of the angle")
        gate = self.placed(name, "p", _words(operands), 1)._replace(phases=(phase,))
        hadamard = Gate("h", gate.qubits[-1:])
        return [gate] if name.lower() == "rz" else [hadamard, gate, hadamard]

    def placed(self, name: str, base: str, operands: list[str], targets: int) -> Gate:
        count = len(operands) - targets
        if count < 0:
            raise ZxcutError(f"gate {quoted(name)} has too few wires")
        labels, states = list(operands), []
        for place, label in enumerate(operands[:count]):
            if label not in self.wires:  # a negative control is a' in .qc and .tfc, and -a in .real
                labels[place] = label[:-1] if label.endswith("'") else label.removeprefix("-")
            states.append("1" if labels[place] == label else "0")
        for label in labels:
            if label not in self.wires:
                raise ZxcutError(
                    f"wire {quoted(label)} is not listed on a .v line, which gives the order of the qubits"
                )
        if len(set(labels)) < len(labels):
            return self.with_repeated_wires(name, base, labels, states)
        return Gate(base, tuple(self.wires[label] for label in labels), (), "".join(states))

    def with_repeated_wires(self, name: str, base: str, labels: list[str], states: list[str]) -> Gate:
        """A control that is repeated says nothing more. The target of a phase is just one more control on 1."""
        targets, wanted = labels[len(states) :], dict[str, str]()
        if base not in _PHASES and (len(set(targets)) < len(targets) or set(targets) & set(labels[: len(states)])):
            raise ZxcutError(f"gate {quoted(name)} has the same wire twice")
        pairs = zip(labels, states + ["1"] * len(targets), strict=True)
        if any(wanted.setdefault(label, state) != state for label, state in pairs):
            raise ZxcutError(f"gate {quoted(name)} has the same wire twice, and needs it to be both 0 and 1")
        controls = {label: state for label, state in wanted.items() if label not in targets}
        return Gate(base, tuple(self.wires[label] for label in (*controls, *targets)), (), "".join(controls.values()))


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()
