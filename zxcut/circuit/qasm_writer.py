"""Circuits as OpenQASM text, in the gates of the standard libraries alone, so that other tools read it."""

import re
from collections.abc import Iterator, Sequence
from textwrap import indent

from zxcut.algebra.phase import Phase, is_clifford_t, phase_text, writable
from zxcut.algebra.symbols import Expression, Symbol, Variable, symbol_of
from zxcut.circuit.ends import split_for_writing
from zxcut.circuit.gates import NAMES, Gate, distinct, expand
from zxcut.circuit.instructions import (
    IfElse,
    Instruction,
    Measure,
    Reset,
    description,
    is_plain,
    plainly_measured,
    with_values,
)
from zxcut.circuit.layout import Layout, with_spares
from zxcut.errors import ZxcutError, quoted
from zxcut.limits import MAX_QASM_DIGITS

_SHARED = "id x y z h s sdg t tdg rx ry rz u2 u3 cx cy cz ch crz ccx"
_SPELLINGS = {
    2: {NAMES[name]: name for name in f"{_SHARED} u1 cu1 cu3".split()},
    3: {NAMES[name]: name for name in f"{_SHARED} gphase p cp sx swap cswap crx cry".split()},
}
# By version: the header, the two registers, and a measurement.
_FRAMES = {
    2: (
        'OPENQASM 2.0;\ninclude "qelib1.inc";\n',
        "qreg q[{}];\n",
        "creg c[{}];\n",
        "measure q[{qubit}] -> c[{bit}];\n",
    ),
    3: (
        'OPENQASM 3.0;\ninclude "stdgates.inc";\n',
        "qubit[{}] q;\n",
        "bit[{}] c;\n",
        "c[{bit}] = measure q[{qubit}];\n",
    ),
}
_MOST_NESTED_TESTS, _MOST_REPEATED_TEXT = 32, 20_000

_IDENTIFIER = re.compile("[A-Za-z_Α-Ωα-ορ-συ-ω][A-Za-z0-9_Α-Ωα-ορ-συ-ω]*")  # noqa: RUF001 (Greek, less pi and tau)
_RESERVED = frozenset(
    """q c pi tau euler im true false openqasm include defcalgrammar def cal defcal gate extern box let break continue
    if else end return for while in switch case default nop pragma input output const readonly mutable qreg qubit creg
    bool bit int uint float angle complex array void duration stretch inv pow ctrl negctrl durationof delay reset
    measure barrier sizeof opaque sin cos tan exp log ln sqrt arcsin arccos arctan floor ceiling mod popcount rotl rotr
    real imag""".split()  # noqa: SIM905
)


class _NeedsVersion3Error(ZxcutError):
    pass


def write_qasm(
    qubits: int,
    instructions: Sequence[Instruction],
    bits: int,
    layout: Layout | None,
    version: int | None,
    symbols: Sequence[Symbol],
) -> str:
    """With no version, 2 is written unless an instruction needs 3."""
    if version is None:
        try:
            return write_qasm(qubits, instructions, bits, layout, 2, symbols)
        except _NeedsVersion3Error:
            version = 3
    if version not in (2, 3):
        raise ZxcutError(f"the OpenQASM version is 2 or 3, not {quoted(version)}")
    header, qubit_register, bit_register, _ = _FRAMES[version]
    parts = [header]
    if symbols:
        if version == 2:
            raise _NeedsVersion3Error(
                f"OpenQASM 2 has no input for the symbol {quoted(symbols[0].name)}; write version 3"
            )
        renamed = _with_allowed_names(symbols)
        instructions = with_values(instructions, renamed, {})
        parts += [f"input float[64] {symbol.name};\n" for symbol in renamed.values()]
    if layout is not None and len(layout.inputs) == len(layout.outputs) > 0:  # the comments can say no more
        inputs = with_spares(layout.inputs + layout.more_inputs, qubits)
        parts.append(f"// i {' '.join(map(str, inputs))}\n// o {' '.join(map(str, layout.outputs))}\n")
    if qubits:
        parts.append(qubit_register.format(qubits))
    if bits:
        parts.append(bit_register.format(bits))
    resets, rest = split_for_writing(instructions)
    return "".join([*parts, *_body([*resets, *rest], version, qubits, bits)])


def _with_allowed_names(symbols: Sequence[Symbol]) -> dict[Variable, Symbol]:
    """An input shares its scope with the gates, the registers and the keywords."""
    taken, renamed = {symbol.name for symbol in symbols}, {}
    for symbol in symbols:
        name = symbol.name
        if not _IDENTIFIER.fullmatch(name) or name in NAMES or name.lower() in _RESERVED:
            name = escaped_name(name)
            while name in taken:
                name += "_"
            taken.add(name)
        variable = symbol.variables.pop()
        renamed[variable] = symbol_of(variable._replace(name=name))
    return renamed


def escaped_name(name: str) -> str:
    """The name under which we and Qiskit write an input that cannot keep its own, such as `_w_0_` for `w[0]`."""
    return "_" + "".join(own if _IDENTIFIER.fullmatch(f"_{own}") else "_" for own in name)


def is_beyond_qasm(instruction: Instruction) -> bool:
    if isinstance(instruction, Measure):
        return bool(instruction.flip) or not instruction.qubits
    return not isinstance(instruction, Gate | Reset | IfElse)


def cannot_say(instruction: Instruction, language: str) -> ZxcutError:
    what = "has a noisy or constant measurement" if isinstance(instruction, Measure) else description(instruction)
    return ZxcutError(f"this circuit {what}, which {language} cannot say; write Stim's format")


def _body(instructions: Sequence[Instruction], version: int, qubits: int, bits: int) -> Iterator[str]:
    different, order = distinct(instruction for instruction in instructions if isinstance(instruction, Gate))
    any_qubit = (0,) if qubits else ()
    texts = ["".join(_statements(gate, version, gate.qubits[:1] or any_qubit)) for gate in different]
    next_gate = iter(order)
    for instruction in instructions:
        if isinstance(instruction, Gate):
            yield texts[next(next_gate)]
        elif isinstance(instruction, Reset):
            yield f"reset q[{instruction.qubit}];\n"
        elif isinstance(instruction, IfElse):
            yield _if_else(instruction, version, qubits, bits)
        elif isinstance(instruction, Measure) and is_plain(instruction):
            yield _measurement(instruction, version)
        elif isinstance(instruction, Measure) and not is_beyond_qasm(instruction):
            yield from _body(plainly_measured(instruction), version, qubits, bits)
        else:
            raise cannot_say(instruction, "OpenQASM")


def _measurement(instruction: Measure, version: int) -> str:
    if instruction.bit is not None:
        return _FRAMES[version][3].format(qubit=instruction.qubits[0], bit=instruction.bit)
    if version == 2:
        raise _NeedsVersion3Error("OpenQASM 2 has no measurement without a bit; write version 3")
    return f"measure q[{instruction.qubits[0]}];\n"


def _if_else(instruction: IfElse, version: int, qubits: int, bits: int) -> str:
    arms = [instruction.then, instruction.otherwise]
    if version == 2:  # no one can see the global phase of one branch, and it would need gates on some other qubit
        arms = [tuple(inner for inner in arm if not isinstance(inner, Gate) or inner.qubits) for arm in arms]
    then, otherwise = ("".join(_body(arm, version, qubits, bits)) for arm in arms)
    value_of = dict(zip(instruction.bits, instruction.values, strict=True))
    is_whole = len(instruction.bits) == len(value_of) == bits
    whole_test = f"c == {sum(int(value) << bit for bit, value in value_of.items())}" if is_whole else ""
    if version == 2:
        if not is_whole or otherwise or not all(isinstance(inner, Gate | Reset) for inner in instruction.then):
            raise _NeedsVersion3Error("OpenQASM 2 can only put gates under a test of all the bits; write version 3")
        return "".join(f"if ({whole_test}) {line}\n" for line in then.splitlines())
    tests = [f"{'!' * (value == '0')}c[{bit}]" for bit, value in zip(instruction.bits, instruction.values, strict=True)]
    if is_whole or not tests:
        tests = [whole_test or "true"]
    # Qiskit reads no `&&`, so the tests are nested where that is neither too deep nor repeats too long an `else`.
    levels = max((len(line) - len(line.lstrip()) for line in (then + otherwise).splitlines()), default=0) // 2
    if levels + len(tests) > _MOST_NESTED_TESTS or len(otherwise) * (len(tests) - 1) > _MOST_REPEATED_TEXT:
        tests = [" && ".join(tests)]
    for test in reversed(tests):
        then = f"if ({test}) {{\n{indent(then, '  ')}}}"
        then += f" else {{\n{indent(otherwise, '  ')}}}\n" if otherwise else "\n"
    return then


def _statements(gate: Gate, version: int, carrier: tuple[int, ...]) -> Iterator[str]:
    """Version 2 has no global phase, so it is made by gates on the `carrier`, which is one qubit or none."""
    name, qubits, phases, controls = gate
    spellings = _SPELLINGS[version]
    if "0" not in controls and (name, len(controls)) in spellings:
        yield _statement(spellings[name, len(controls)], gate)
    elif version == 3 and (name, 0) in spellings and name not in ("u", "u2"):  # tools differ on the phase of u3
        modifiers = "".join("ctrl @ " if on == "1" else "negctrl @ " for on in controls)
        yield _statement(modifiers + spellings[name, 0], gate)
    else:
        if version == 3 or name not in ("p", "gphase"):
            parts = expand(gate)
        elif "0" in controls:
            flips = [Gate("x", (qubit,)) for qubit, on in zip(qubits, controls, strict=False) if on == "0"]
            parts = [*flips, gate._replace(controls="1" * len(controls)), *flips]
        elif name == "gphase" and controls:
            parts = [Gate("p", qubits, phases, controls[1:])]
        elif name == "gphase" and carrier and is_clifford_t(phases[0]):  # as Cliffords, so that it adds no T gates
            eighths = int(4 * phases[0]) % 8
            quarters = [Gate(("s", "z", "sdg")[eighths // 2 - 1], carrier), Gate("x", carrier)] * 2 * (eighths > 1)
            parts = quarters + [Gate("h", carrier), Gate("s", carrier)] * 3 * (eighths % 2)
        elif name == "gphase" and carrier:
            parts = [Gate("p", carrier, phases), Gate("x", carrier)] * 2
        elif len(controls) == 2 and phases[0] % 2 == 1:
            parts = [Gate("h", qubits[2:]), Gate("x", qubits, (), controls), Gate("h", qubits[2:])]
        else:
            raise _NeedsVersion3Error(f"OpenQASM 2 has no phase gate with {len(controls)} controls; write version 3")
        for part in parts:
            yield from _statements(part, version, carrier)


def _statement(name: str, gate: Gate) -> str:
    angles = f"({', '.join(map(_angle_text, gate.phases))})" if gate.phases else ""
    operands = ", ".join(f"q[{qubit}]" for qubit in gate.qubits)
    return f"{name}{angles} {operands}".rstrip() + ";\n"


def _angle_text(phase: Phase) -> str:
    if not isinstance(phase := writable(phase, MAX_QASM_DIGITS), Expression):
        return phase_text(phase, "pi", "*")
    terms = []
    for coefficient, power, monomial in phase.in_radians():
        top, bottom = (coefficient, 1) if isinstance(coefficient, float) else coefficient.as_integer_ratio()
        factors = [variable.name for variable in monomial] + ["pi"] * power
        product = "*".join(factors if top == 1 else [repr(top), *factors])
        terms.append(product + "/pi" * -power + (f"/{bottom}" if bottom > 1 else ""))
    return " + ".join(terms).replace("+ -", "- ")
