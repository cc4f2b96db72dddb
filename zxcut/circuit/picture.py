"""A circuit as SVG: a line for each qubit, and each instruction in the first column that is free."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Detector, IfElse, Instruction, Measure, Noise, Reset
from zxcut.drawing.svg import LABEL_CHARACTER, MAX_DRAWN, framed, phase_label, text_at
from zxcut.limits import check_limit

# Lengths are in pixels.
_ROW, _MARGIN, _GAP, _BOX, _DOT, _RING = 44, 48, 10, 22, 4, 9
_GATE, _CLASSICAL, _NOISE = "#e4eeff", "#eeeeee", "#ffe4d6"
# Marks that are shapes, and not text in a box.
_ON_ONE, _ON_ZERO, _FLIP, _SWAP = "control on 1", "control on 0", "flip", "swap"


class _Glyph(NamedTuple):
    """The mark that an instruction puts on each qubit, the colour of its boxes, and a note above."""

    marks: dict[int, str]
    fill: str
    note: str

    @property
    def width(self) -> float:
        labels = [mark for mark in self.marks.values() if mark not in (_ON_ONE, _ON_ZERO, _FLIP, _SWAP)]
        return max(map(_box_width, [self.note, *labels]))


def circuit_svg(qubits: int, instructions: Sequence[Instruction]) -> str:
    """Raises `LimitError` if it is too large to draw."""
    check_limit(qubits + len(instructions), MAX_DRAWN, "qubits and instructions to draw")
    columns: list[list[_Glyph]] = []
    first_free, marks = [0] * qubits, 0
    for glyph in _glyphs(instructions, "", qubits):
        marks += len(glyph.marks)
        check_limit(marks, MAX_DRAWN, "marks to draw")
        top, end = min(glyph.marks), max(glyph.marks) + 1
        column = max(first_free if glyph.note else first_free[top:end])  # a bit may come from any qubit
        first_free[top:end] = [column + 1] * (end - top)
        if column == len(columns):
            columns.append([])
        columns[column].append(glyph)
    widths = [max(glyph.width for glyph in column) + _GAP for column in columns]
    *lefts, right = accumulate(widths, initial=_MARGIN + _GAP)
    parts = []
    for qubit in range(qubits):
        parts += [text_at(_MARGIN / 2, _y(qubit) + 4, f"q{qubit}"), _line(_MARGIN, _y(qubit), right + _GAP, _y(qubit))]
    for left, width, members in zip(lefts, widths, columns, strict=True):
        parts += [part for glyph in members for part in _drawn(glyph, left + width / 2)]
    return framed(parts, right + 2 * _GAP, _ROW * (qubits + 0.5))


def _glyphs(instructions: Sequence[Instruction], note: str, qubits: int) -> Iterator[_Glyph]:
    """`note` is the condition of the conditionals around.

    An instruction on no qubit is shown on the first, if there is one.
    """
    for instruction in instructions:
        if isinstance(instruction, IfElse):
            test = " ".join(f"c{bit}={value}" for bit, value in zip(instruction.bits, instruction.values, strict=True))
            yield from _glyphs(instruction.then, f"{note} if {test}".strip(), qubits)
            yield from _glyphs(instruction.otherwise, f"{note} unless {test}".strip(), qubits)
        elif qubits:
            fill = _GATE if isinstance(instruction, Gate) else _NOISE if isinstance(instruction, Noise) else _CLASSICAL
            yield _Glyph(_marks(instruction), fill, note)


def _marks(instruction: Instruction) -> dict[int, str]:
    if isinstance(instruction, Gate):
        return _gate_marks(instruction)
    if isinstance(instruction, Reset):
        return {instruction.qubit: "|0⟩"}
    if isinstance(instruction, Noise):
        return dict.fromkeys(
            instruction.qubits or [0], f"noise {float(sum(probability for _, probability in instruction.errors)):.2g}"
        )
    if isinstance(instruction, Measure):
        result = "" if instruction.bit is None else f" → {'¬' * instruction.inverted}c{instruction.bit}"
        letters = dict(zip(instruction.qubits, instruction.paulis, strict=False)) or {0: "0"}
        return {qubit: f"M{letter}{result}" for qubit, letter in letters.items()}
    assert not isinstance(instruction, IfElse)
    return (
        {0: "detector"}
        if isinstance(instruction, Detector)
        else dict.fromkeys(instruction.qubits or [0], f"L{instruction.number}")
    )


def _gate_marks(gate: Gate) -> dict[int, str]:
    name, qubits, phases, controls = gate
    marks = {qubit: _ON_ONE if on == "1" else _ON_ZERO for qubit, on in zip(qubits, controls, strict=False)}
    targets = qubits[len(controls) :]
    label = name.upper().replace("DG", "†") + (f"({', '.join(map(phase_label, phases))})" if phases else "")
    if not targets:  # a global phase, which under controls is a phase on them
        first = qubits[-1] if qubits else 0
        return marks | {first: f"{label} on {controls[-1]}" if controls else label}
    if name == "swap":
        return marks | dict.fromkeys(targets, _SWAP)
    if controls and name in ("x", "z"):
        return marks | {targets[0]: _FLIP if name == "x" else _ON_ONE}
    if len(targets) == 1:
        return marks | {targets[0]: label}
    return marks | {qubit: f"{label} {place}" for place, qubit in enumerate(targets)}


def _drawn(glyph: _Glyph, x: float) -> Iterator[str]:
    top, bottom = _y(min(glyph.marks)), _y(max(glyph.marks))
    if bottom > top:
        yield _line(x, top, x, bottom)
    if glyph.note:
        yield text_at(x, top - _BOX / 2 - 3, glyph.note, ' font-size="10" fill="#a000a0"')
    for qubit, mark in glyph.marks.items():
        y = _y(qubit)
        if mark in (_ON_ONE, _ON_ZERO):
            yield _circle(x, y, _DOT, "#000" if mark == _ON_ONE else "#fff")
        elif mark == _FLIP:
            yield from (_circle(x, y, _RING, "none"), _line(x, y - _RING, x, y + _RING))
        elif mark == _SWAP:
            yield from (_line(x - _DOT, y - slope, x + _DOT, y + slope) for slope in (_DOT, -_DOT))
        else:
            width = _box_width(mark)
            yield (
                f'<rect x="{x - width / 2:.1f}" y="{y - _BOX / 2:.1f}" width="{width:.1f}" height="{_BOX}" '
                f'fill="{glyph.fill}" stroke="#000"/>'
            )
            yield text_at(x, y + 4, mark)


def _y(qubit: int) -> float:
    return _ROW * (qubit + 0.75)


def _box_width(label: str) -> float:
    return max(_BOX, LABEL_CHARACTER * len(label) + _GAP)


def _line(x1: float, y1: float, x2: float, y2: float) -> str:
    return f'<path d="M{x1:.1f},{y1:.1f} L{x2:.1f},{y2:.1f}" stroke="#000"/>'


def _circle(x: float, y: float, radius: float, fill: str) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{fill}" stroke="#000"/>'
