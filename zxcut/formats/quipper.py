"""The reader of Quipper's ASCII format.

The first half parses single lines, and the second follows the wires and the subroutines; start at `read_quipper`. An
ancilla is one more qubit, which starts and ends in |0>.
"""

import re
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from zxcut.circuit.circuit import Circuit, assemble
from zxcut.circuit.gates import DEFINITIONS, Gate, check_arity, unknown_gate
from zxcut.circuit.instructions import Instruction, Measure, Reset
from zxcut.circuit.layout import Layout
from zxcut.errors import LimitError, ZxcutError, quoted, with_line
from zxcut.formats.expression import PI, Expression, Value, divided, multiplied, negated, number
from zxcut.formats.macros import Call, Expansion, Macro
from zxcut.formats.text import numbered_lines
from zxcut.limits import MAX_GATES, MAX_NESTING, MAX_QUBITS, MAX_STATEMENTS, check_limit

_GATES = {"not": "x", "multinot": "x", **{name: name for name in ("x", "y", "z", "h", "s", "t", "swap")}}
_NUMBER = r"([-+]?)((?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:e[-+]?[0-9]+)?)"
_WIRES = r"\(([^()]*)\)"

_HEADING = re.compile(r"(inputs|outputs|subroutine|shape|controllable)\s*:(.*)", re.IGNORECASE)
_REMARK = re.compile(r"comment\s*\[|#|--|//", re.IGNORECASE)


def _pattern(text: str) -> re.Pattern[str]:
    """A space in the pattern stands for any white space, or none."""
    return re.compile(text.replace(" ", r"\s*+"), re.IGNORECASE)


_CLAUSE = _pattern(r" (?:with controls = \[([^\]]*)\]|with (nocontrol)|with anchors = \[[^\]]*\])")
_ARITY_ITEM = _pattern(r" ([0-9]{1,18}) : (qbit|cbit) ")
_WIRE = _pattern(r" ([-+]?) ([0-9]{1,18}) ")


class Operation(NamedTuple):
    """`action` is "gate", "call", "init", "term", "measure" or "discard".

    For "init" and "term", `power` is the ancilla's bit.
    """

    action: str
    name: str
    wires: tuple[int, ...]
    arguments: tuple[Expression, ...] = ()
    power: int = 1
    outputs: tuple[int, ...] = ()
    controls: tuple[int, ...] = ()
    states: str = ""
    controllable: bool = True


def arity(text: str) -> list[int]:
    """The wires of an Inputs or Outputs line."""
    check_limit(text.count(","), MAX_QUBITS, "qubits")
    if text.strip().lower() == "none":
        return []
    wires = []
    for item in filter(str.strip, text.split(",")):
        if not (match := _ARITY_ITEM.fullmatch(item)):
            raise ZxcutError(f"expected a wire such as 0:Qbit, but found {quoted(item.strip())}")
        wires.append(int(match[1]))
    if len(set(wires)) < len(wires):
        raise ZxcutError("a wire is listed twice")
    return wires


def operation(line: str) -> Operation:
    for pattern, build in _FORMS:
        if match := pattern.match(line):
            result, position = build(*match.groups()), match.end()
            break
    else:
        word = re.split(r"\W", line, maxsplit=1)[0]
        if word.lower() in ("qgate", "qrot", "subroutine", "gphase", ""):
            raise ZxcutError(f"cannot read {quoted(line)}")
        raise ZxcutError(f"{quoted(word)} is not supported")
    while match := _CLAUSE.match(line, position):
        position = match.end()
        if match[1] is not None:
            signed = _signed_wires(match[1])
            states = "".join("0" if sign == "-" else "1" for sign, _ in signed)
            result = result._replace(
                controls=result.controls + tuple(wire for _, wire in signed), states=result.states + states
            )
        elif match[2]:
            result = result._replace(controllable=False)
    if (rest := line[position:].strip()) and not rest.startswith(("#", "--", "//")):
        raise ZxcutError(f"cannot read {quoted(rest)}")
    operands = result.controls + result.wires
    if len(set(operands)) < len(operands):
        raise ZxcutError(f"{quoted(result.name)} has the same wire twice")
    return result


def _signed_wires(text: str) -> list[tuple[str, int]]:
    wires = []
    for item in filter(str.strip, text.split(",")):
        if not (match := _WIRE.fullmatch(item)):
            raise ZxcutError(f"expected a wire, but found {quoted(item.strip())}")
        wires.append((match[1], int(match[2])))
    return wires


def _wires(text: str) -> tuple[int, ...]:
    signed = _signed_wires(text)
    if any(sign for sign, _ in signed):
        raise ZxcutError("only a control can have a sign")
    return tuple(wire for _, wire in signed)


def _value(sign: str, digits: str) -> Value:
    return negated(number(digits)) if sign == "-" else number(digits)


def _gate(name: str, star: str, wires: str) -> Operation:
    if name.lower() not in _GATES:
        raise ZxcutError(unknown_gate(name, _GATES))
    base, targets = _GATES[name.lower()], _wires(wires)
    if name.lower() != "multinot":
        check_arity(name, DEFINITIONS[base].qubits, len(targets), 0, 0)
    return Operation("gate", base, targets, power=-1 if star else 1)


def _rotation(name: str, sign: str, digits: str, star: str, wires: str) -> Operation:
    value, targets = _value(sign, digits), _wires(wires)
    if name.lower() not in ("exp(-i%z)", "r(2pi/%)"):
        raise ZxcutError(f"the rotation {quoted(name)} is not supported")
    check_arity(name, 1, len(targets), 0, 0)
    two = number("2")
    if name.lower() == "exp(-i%z)":
        base, angle = "rz", multiplied(two, value)
    else:
        base, angle = "p", divided(multiplied(two, PI), value)  # the value is 2^n itself, for the n-th root of unity
    return Operation("gate", base, targets, arguments=((angle,),), power=-1 if star else 1)


def _global_phase(sign: str, digits: str) -> Operation:
    angle = multiplied(_value(sign, digits), PI)
    return Operation("gate", "gphase", (), arguments=((angle,),))


def _call(repeats: str | None, name: str, shape: str | None, star: str, inputs: str, outputs: str) -> Operation:
    power = int(repeats or 1) * (-1 if star else 1)
    return Operation("call", subroutine_name(name, shape or ""), _wires(inputs), (), power, _wires(outputs))


def subroutine_name(name: str, shape: str) -> str:
    """Subroutines of one name differ by their shapes."""
    return f"{name}\n{shape}"


_FORMS: list[tuple[re.Pattern[str], Callable[..., Operation]]] = [
    (_pattern(rf'QGate \[ "([^"]*)" \] (\*?) {_WIRES}'), _gate),
    (_pattern(rf'QRot \[ "([^"]*)" , {_NUMBER} \] (\*?) {_WIRES}'), _rotation),
    (_pattern(rf"Gphase \( \) with t = {_NUMBER}"), _global_phase),
    (
        _pattern(r"Q(Init|Term)([01]) \( ([0-9]{1,18}) \)"),
        lambda action, bit, wire: Operation(action.lower(), f"Q{action}{bit}", (int(wire),), power=int(bit)),
    ),
    (_pattern(r"([QC]Discard) \( ([0-9]{1,18}) \)"), lambda name, wire: Operation("discard", name, (int(wire),))),
    (_pattern(r"QMeas \( ([0-9]{1,18}) \)"), lambda wire: Operation("measure", "QMeas", (int(wire),))),
    (
        _pattern(
            rf'Subroutine (?:\( x ([0-9]{{1,40}}) \))? \[ "([^"]*)" (?:, shape "([^"]*)")? \] '
            rf"(\*?) {_WIRES} -> {_WIRES}"
        ),
        _call,
    ),
]


@dataclass
class _Section:
    """The main circuit, or a subroutine."""

    name: str = ""
    shape: str = ""
    inputs: list[int] | None = None
    outputs: list[int] | None = None
    operations: list[Operation] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    last_line: int = 0
    macro: Macro | None = None


def read_quipper(text: str) -> Circuit:
    check_limit(text.count("\n"), MAX_STATEMENTS, "lines")
    reader = _Reader()
    try:
        return reader.read(text)
    except ZxcutError as error:
        raise with_line(error, reader.line) from None


def _expanded(
    calls: list[Call], call_lines: list[int], expansion: Expansion
) -> tuple[list[Instruction], Sequence[int]]:
    """The instructions and their lines. Bits are numbered by the wires that are measured, and then by time."""
    measured = sorted((call.qubits, place) for place, call in enumerate(calls) if call.target == "measure")
    bit_at = {place: bit for bit, (_, place) in enumerate(measured)}
    instructions: list[Instruction] = []
    lines = array("I")
    made: dict[int, list[Gate]] = {}  # so that a repeated line is expanded once
    for place, (call, line) in enumerate(zip(calls, call_lines, strict=True)):
        if call.target == "measure":
            instructions.append(Measure(call.qubits, bit_at[place]))
        elif call.target == "discard":  # with no gate before it, a reset would be taken to do nothing
            instructions += [Gate("id", call.qubits), Reset(call.qubits[0])]
        else:
            if id(call) not in made:
                before = len(expansion.gates)
                expansion.add(call)
                made[id(call)] = expansion.gates[before:]
            instructions += made[id(call)]
        lines.extend([line] * (len(instructions) - len(lines)))
    return instructions, lines


class _Reader:
    def __init__(self) -> None:
        self.line = 1
        self.subroutines: dict[str, _Section] = {}
        self.active: list[_Section] = []
        self.ancillas = 0

    def read(self, text: str) -> Circuit:
        main, *others = self.sections(text)
        for section in others:
            self.line = section.last_line
            if self.subroutines.setdefault(subroutine_name(section.name, section.shape), section) is not section:
                raise ZxcutError(f"subroutine {quoted(section.name)} is defined twice")
        wires = {
            *(main.inputs or ()),
            *(wire for instruction in set(main.operations) for wire in instruction.wires + instruction.outputs),
        }
        places = {wire: place for place, wire in enumerate(sorted(wires))}
        calls, call_lines = self.calls(main, places)
        check_limit(len(places) + self.ancillas, MAX_QUBITS, "qubits")
        instructions, lines = _expanded(calls, call_lines, Expansion(first_ancilla=len(places)))
        inputs, outputs = (tuple(sorted(places[wire] for wire in end or ())) for end in (main.inputs, main.outputs))
        width, layout = len(places) + self.ancillas, Layout(inputs, outputs)
        bits = sum(isinstance(instruction, Measure) for instruction in instructions)
        has_ancillas = layout != Layout.plain(width)
        return assemble(width, instructions, bits, layout if has_ancillas else None, lines)

    def sections(self, text: str) -> list[_Section]:
        sections = [_Section()]
        remembered: dict[str, Operation] = {}
        for self.line, line in numbered_lines(text):
            section, instruction = sections[-1], remembered.get(line)
            if instruction is None and _REMARK.match(line):
                continue
            if instruction is None and (match := _HEADING.fullmatch(line)):
                self.heading(sections, match[1].lower(), match[2].strip())
            elif section.inputs is None or section.outputs is not None:
                raise ZxcutError("a gate must come between an Inputs line and an Outputs line")
            else:
                section.operations.append(instruction or remembered.setdefault(line, operation(line)))
                section.lines.append(self.line)
        self.heading(sections, "subroutine", "")
        return sections[:-1]

    def heading(self, sections: list[_Section], word: str, rest: str) -> None:
        section = sections[-1]
        if word == "subroutine":
            if section.inputs is None or section.outputs is None:
                raise ZxcutError("a circuit needs an Inputs line and an Outputs line; is the file cut short?")
            sections.append(_Section(rest.strip('"')))
        elif word == "shape":
            section.shape = rest.strip('"')
        elif word == "inputs":
            if section.inputs is not None or "cbit" in rest.lower():
                raise ZxcutError("a second Inputs line, or a classical input (Cbit), is not supported")
            section.inputs = arity(rest)
        elif word == "outputs":
            section.outputs, section.last_line = arity(rest), self.line

    def calls(self, section: _Section, places: dict[int, int]) -> tuple[list[Call], list[int]]:
        """The section's operations on the qubits in `places`, checked against the living wires; and their lines."""
        alive, size = set(section.inputs or ()), 0
        calls: list[Call] = []
        lines: list[int] = []
        remembered: dict[int, list[Call]] = {}
        for instruction, line in zip(section.operations, section.lines, strict=True):
            self.line = line
            self.track(instruction, alive)
            if id(instruction) not in remembered:
                remembered[id(instruction)] = self.calls_of(instruction, places)
            calls += remembered[id(instruction)]
            lines += [line] * len(remembered[id(instruction)])
            size += sum(call.size for call in remembered[id(instruction)])
            if size > MAX_GATES and not self.active:
                check_limit(size, MAX_GATES, "gates")
        self.line = section.last_line
        if alive != set(section.outputs or ()):
            raise ZxcutError(f"wire {min(alive ^ set(section.outputs or ()))} does not match the Outputs line")
        return calls, lines

    def track(self, instruction: Operation, alive: set[int]) -> None:
        needed = instruction.controls if instruction.action == "init" else instruction.controls + instruction.wires
        if not alive.issuperset(needed):
            raise ZxcutError(f"wire {min(set(needed) - alive)} is not an input, and is not initialised here")
        if instruction.action == "gate":
            return
        if instruction.action != "call" and instruction.controls:
            raise ZxcutError(f"{quoted(instruction.name)} cannot have controls")
        if instruction.action in ("measure", "discard") and self.active:
            raise ZxcutError(f"{quoted(instruction.name)} in a subroutine is not supported")
        if instruction.action == "measure":
            return
        alive.difference_update(() if instruction.action == "init" else instruction.wires)
        born = instruction.wires if instruction.action == "init" else instruction.outputs
        if not alive.isdisjoint(born):
            raise ZxcutError(f"wire {min(alive.intersection(born))} is already in use, and a reset is not supported")
        alive.update(born)

    def calls_of(self, instruction: Operation, places: dict[int, int]) -> list[Call]:
        def qubits(*wires: int) -> tuple[int, ...]:
            for wire in wires:
                if wire not in places:
                    places[wire], self.ancillas = ~self.ancillas, self.ancillas + 1
            return tuple(places[wire] for wire in wires)

        if instruction.action == "call":
            macro, wires = self.called(instruction)
            return [
                Call(
                    macro,
                    qubits(*instruction.controls, *wires),
                    (),
                    instruction.states,
                    instruction.power,
                    instruction.controllable,
                )
            ]
        if instruction.action in ("measure", "discard"):
            return [Call(instruction.action, qubits(*instruction.wires))]
        if instruction.action != "gate":
            flip = Call("x", qubits(*instruction.wires), controllable=instruction.controllable)
            return [flip] if instruction.power else []
        groups = [(wire,) for wire in instruction.wires] if instruction.name == "x" else [instruction.wires]
        return [
            Call(
                instruction.name,
                qubits(*instruction.controls, *group),
                instruction.arguments,
                instruction.states,
                instruction.power,
                instruction.controllable,
            )
            for group in groups
        ]

    def called(self, instruction: Operation) -> tuple[Macro, list[int]]:
        """The subroutine of a call, and the caller's wire for each of its own."""
        name, line = quoted(instruction.name.partition("\n")[0]), self.line
        section = self.subroutines.get(instruction.name)
        if section is None:
            raise ZxcutError(f"subroutine {name} is not defined")
        inputs, outputs = section.inputs or [], section.outputs or []
        formal = list(dict.fromkeys(inputs + outputs))
        if section.macro is None:
            if any(section is other for other in self.active):
                raise ZxcutError(f"subroutine {name} calls itself")
            if len(self.active) >= MAX_NESTING:
                raise LimitError(f"subroutine {name} is nested past the limit of {MAX_NESTING} levels")
            self.active.append(section)
            body, _ = self.calls(section, {wire: place for place, wire in enumerate(formal)})
            self.active.pop()
            self.line, section.macro = line, Macro(section.name, len(formal), 0, body)
        if instruction.power < 0:
            inputs, outputs = outputs, inputs
        if (len(inputs), len(outputs)) != (len(instruction.wires), len(instruction.outputs)):
            raise ZxcutError(f"subroutine {name} takes {len(inputs)} wires and returns {len(outputs)}")
        pairs = {*zip(inputs, instruction.wires, strict=True), *zip(outputs, instruction.outputs, strict=True)}
        if not len(pairs) == len(formal) == len({wire for _, wire in pairs}):
            raise ZxcutError(f"this call of {name} renames its wires, which is not supported")
        actual = dict(pairs)
        return section.macro, [actual[wire] for wire in formal]
