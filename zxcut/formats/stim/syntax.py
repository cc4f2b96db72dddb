"""Stim's language: what each name of its gate reference means, and its text as a tree of commands and repeated blocks.

The language includes what the simulators tsim and clifft add to it: further gates, and tags that turn a Clifford gate
into one of those. The tree is counted before anything is repeated. Stim's gates have no global phase, so ours match
them up to one.
"""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from zxcut.circuit.gates import Gate, inverse, turns_to_z, unknown_gate, word
from zxcut.errors import ZxcutError, quoted, with_line
from zxcut.formats.text import numbered_lines
from zxcut.limits import MAX_GATES, MAX_NESTING, MAX_QUBITS, MAX_STATEMENTS, check_limit

ALIASES = {
    "CNOT": "CX",
    "ZCX": "CX",
    "ZCY": "CY",
    "ZCZ": "CZ",
    "SWAPCZ": "CZSWAP",
    "H_XZ": "H",
    "SQRT_Z": "S",
    "SQRT_Z_DAG": "S_DAG",
    "MZ": "M",
    "MRZ": "MR",
    "RZ": "R",
    "CORRELATED_ERROR": "E",
    "U": "U3",
}

_ON_ONE = {
    "I": "id0",
    "T": "t0",
    "T_DAG": "tdg0",
    "C_NXYZ": "sx0 sdg0",
    "C_NZYX": "sdg0 sx0",
    "C_XNYZ": "h0 sx0",
    "C_XYNZ": "sxdg0 s0",
    "C_XYZ": "h0 sxdg0",
    "C_ZNYX": "h0 sdg0",
    "C_ZYNX": "s0 sxdg0",
    "C_ZYX": "h0 s0",
    "H": "h0",
    "H_NXY": "s0 x0",
    "H_NXZ": "h0 y0",
    "H_NYZ": "sx0 y0",
    "H_XY": "s0 y0",
    "H_YZ": "sx0 z0",
    "S": "s0",
    "SQRT_X": "sx0",
    "SQRT_X_DAG": "sxdg0",
    "SQRT_Y": "h0 x0",
    "SQRT_Y_DAG": "h0 z0",
    "S_DAG": "sdg0",
    "X": "x0",
    "Y": "y0",
    "Z": "z0",
}
_ON_TWO = {"II": "id0 id1", "CXSWAP": "x10 x01", "SWAPCX": "x01 x10"}
# Each is controlled by the first Pauli on its first qubit, and applies the second to its second.
CONTROLLED = {f"{first}C{second}".removeprefix("Z"): first + second for first, second in product("XYZ", repeat=2)}


ONE_QUBIT_GATES = {name: word(text) for name, text in _ON_ONE.items()}
# Gates of tsim and clifft, and our names for them. Their arguments are in half turns, as our phases are.
NON_CLIFFORD_GATES = {
    **{f"R_{axis}": f"r{axis.lower()}" for axis in ("X", "Y", "Z", "XX", "YY", "ZZ")},
    **{name: name.lower() for name in ("U3", "CH", "CCX", "CCZ")},
}
# Each acts on a product of Paulis as our gate acts on Z.
PAULI_ROTATIONS = {"SPP": "s", "SPP_DAG": "sdg", "TPP": "t", "TPP_DAG": "tdg", "R_PAULI": "rz"}
MEASUREMENTS = {"M": "Z", "MX": "X", "MY": "Y", "MXX": "XX", "MYY": "YY", "MZZ": "ZZ"}
RESETS = {"R": "Z", "RX": "X", "RY": "Y"}
MEASURED_RESETS = {"MR": "Z", "MRX": "X", "MRY": "Y"}

_TWO_QUBIT_ERRORS, _THREE_QUBIT_ERRORS = (
    ["".join(paulis) for paulis in product("IXYZ", repeat=qubits)][1:] for qubits in (2, 3)
)
# The errors of each channel. The first kind share one probability equally, and the second have an argument each.
EVEN_CHANNELS = {
    **{f"{pauli}_ERROR": [pauli] for pauli in "XYZ"},
    "DEPOLARIZE1": list("XYZ"),
    "DEPOLARIZE2": _TWO_QUBIT_ERRORS,
    "DEPOLARIZE3": _THREE_QUBIT_ERRORS,
    "HERALDED_ERASE": list("IXYZ"),
}
LISTED_CHANNELS = {
    "PAULI_CHANNEL_1": list("XYZ"),
    "PAULI_CHANNEL_2": _TWO_QUBIT_ERRORS,
    "PAULI_CHANNEL_3": _THREE_QUBIT_ERRORS,
    "HERALDED_PAULI_CHANNEL_1": list("IXYZ"),
}
_OTHERS = "MPP MPAD READOUT_NOISE E ELSE_CORRELATED_ERROR I_ERROR II_ERROR DETECTOR OBSERVABLE_INCLUDE"
_ANNOTATIONS = "TICK QUBIT_COORDS SHIFT_COORDS EXP_VAL REPEAT"
# clifft's instructions for qubits that leave the computational space.
_LEAKAGE_AND_LOSS = frozenset(
    {"LEAKAGE", "LEAKAGE_INTERACTION", "HERALD_LEAKAGE_EVENT", "LEVEL_TRANSITION"}
    | {"LOSS", "LOSS_INTERACTION", "HERALD_LOSS_EVENT"}
)

# tsim's tags. With the tag "T", or "T:" and a note, each of these gates is its square root.
_WITH_T_TAG = {"S": "T", "S_DAG": "T_DAG", "SPP": "TPP", "SPP_DAG": "TPP_DAG"}
# For each gate that can stand for a rotation: the rotations, and the names of their angles.
_ROTATION_TAGS: dict[str, dict[str, tuple[str, ...]]] = {
    "I": {"R_X": ("theta",), "R_Y": ("theta",), "R_Z": ("theta",), "U3": ("theta", "phi", "lambda")},
    "SPP": {"R_PAULI": ("theta",)},
    "SPP_DAG": {"R_PAULI": ("theta",)},
}
_LIKE_T_TAG = re.compile(r"\s*T(_DAG)?\s*(:.*)?", re.IGNORECASE)
_LIKE_ROTATION_TAG = re.compile(
    r"\s*((R_([XYZ]{1,2}|PAULI)|U3)\b|(R_\w*|R[XYZ]|U)\s*\(|\w+\s*\(\s*(theta|phi|lambda)\s*=)", re.IGNORECASE
)

_HEAD = re.compile(r"\s*(\w+)(?:\[([^\]]*)\])?(?:\s*\(([^()#]*)\))?")
_TARGET = re.compile(r"(!?)([XYZ]?)([0-9]{1,18})|(REC)\[-([0-9]{1,18})\]|(SWEEP)\[([0-9]{1,18})\]")
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,40}\.?[0-9]{0,400}|\.[0-9]{1,400})(?:[eE][-+]?[0-9]{1,3})?")
_REPEAT = re.compile(r"\s+([0-9]{1,40})\s*\{(.*)")


def _controlled(control: str, target: str) -> list[Gate]:
    turns = turns_to_z([0], control)
    return [*turns, Gate(target.lower(), (0, 1), (), "1"), *inverse(turns)]


def _with_inverse(name: str, gate: Gate) -> dict[str, list[Gate]]:
    return {name: [gate], f"{name}_DAG": inverse([gate])}


TWO_QUBIT_GATES = {
    **{name: word(text) for name, text in _ON_TWO.items()},
    **{name: _controlled(*paulis) for name, paulis in CONTROLLED.items()},
    "SWAP": [Gate("swap", (0, 1))],
    "CZSWAP": [*word("z01"), Gate("swap", (0, 1))],
    **_with_inverse("ISWAP", Gate("iswap", (0, 1))),
    **_with_inverse("SQRT_XX", Gate("rxx", (0, 1), (Fraction(1, 2),))),
    **_with_inverse("SQRT_YY", Gate("ryy", (0, 1), (Fraction(1, 2),))),
    **_with_inverse("SQRT_ZZ", Gate("rzz", (0, 1), (Fraction(1, 2),))),
}
NAMES = frozenset().union(
    *(ALIASES, ONE_QUBIT_GATES, TWO_QUBIT_GATES, NON_CLIFFORD_GATES, PAULI_ROTATIONS),
    *(MEASUREMENTS, RESETS, MEASURED_RESETS),
    *(EVEN_CHANNELS, LISTED_CHANNELS, _OTHERS.split(), _ANNOTATIONS.split()),
)


class Target(NamedTuple):
    """`kind` is "" for a qubit, a Pauli, "REC" or "SWEEP". One that is `joined` multiplies the one before."""

    kind: str
    number: int
    inverted: bool = False
    joined: bool = False


class Command(NamedTuple):
    name: str
    arguments: tuple[Fraction, ...]
    targets: tuple[Target, ...]
    line: int


@dataclass
class Repeat:
    """`size` is what one round counts against the limit on gates."""

    count: int
    line: int
    body: list["Command | Repeat"] = field(default_factory=list)
    size: int = 1


def opens_like_stim(text: str, start: int) -> bool:
    """A known name, on a line that is no statement of OpenQASM."""
    end = text.find("\n", start)
    line = text[start : len(text) if end < 0 else end]
    head = _HEAD.match(line)
    if head is None or head[1].upper() not in NAMES | _LEAKAGE_AND_LOSS:
        return False
    words = line[head.end() :].partition("#")[0].replace("*", " ").upper().split()
    return head[1].upper() == "REPEAT" or all(_TARGET.fullmatch(own) for own in words) or ";" not in text


def parsed(text: str) -> Repeat:
    check_limit(text.count("\n"), MAX_STATEMENTS, "lines")
    blocks, number = [Repeat(1, 1)], 1
    try:
        for number, line in numbered_lines(text):
            while line.strip() and not line.lstrip().startswith("#"):
                line = _take(line, number, blocks)
        if len(blocks) > 1:
            number = blocks[-1].line
            raise ZxcutError("this REPEAT is never closed; is the file cut short?")
    except ZxcutError as error:
        raise with_line(error, number) from None
    return blocks[0]


def _take(line: str, number: int, blocks: list[Repeat]) -> str:
    """Read one item into the open blocks, and return the rest of the line."""
    if line.lstrip().startswith("}"):
        if len(blocks) == 1:
            raise ZxcutError("this '}' closes no REPEAT")
        closed = blocks.pop()
        try:
            _add(blocks[-1], closed, closed.count * closed.size)
        except ZxcutError as error:
            raise with_line(error, closed.line) from None
        return line.lstrip()[1:]
    head = _HEAD.match(line)
    if head is None:
        raise ZxcutError(f"expected an instruction, but found {quoted(line.strip())}")
    name, rest = head[1].upper(), line[head.end() :]
    if name in _LEAKAGE_AND_LOSS:
        raise ZxcutError(f"{name} is not supported: qubits that leak or are lost cannot be simulated")
    if name not in NAMES:
        raise ZxcutError(unknown_gate(head[1], NAMES))
    if name == "REPEAT":
        if (repeat := _REPEAT.match(rest)) is None or not int(repeat[1]):
            raise ZxcutError("REPEAT takes a count of at least 1, and then '{'")
        check_limit(len(blocks), MAX_NESTING, "levels of nesting")
        blocks.append(Repeat(int(repeat[1]), number))
        return repeat[2]
    targets = _targets(rest.partition("#")[0])
    command = Command(ALIASES.get(name, name), _arguments(head[3]), targets, number)
    _add(blocks[-1], _as_tagged(command, head[2]) if head[2] else command, max(len(targets), 1))
    return ""


def _as_tagged(command: Command, tag: str) -> Command:
    """The command that tsim means by this one with a tag. A tag that is nothing like tsim's changes nothing."""
    if command.name in _WITH_T_TAG and _LIKE_T_TAG.fullmatch(tag):
        if tag.partition(":")[0] != "T":
            raise ZxcutError(f"the tag {quoted(tag)} is nearly that of a T gate, which is {command.name}[T]")
        return command._replace(name=_WITH_T_TAG[command.name])
    if command.name not in _ROTATION_TAGS or not _LIKE_ROTATION_TAG.match(tag):
        return command
    rotations = _ROTATION_TAGS[command.name]
    rotation, _, inside = "".join(tag.split()).partition("(")
    given = [own.partition("=") for own in inside.removesuffix(")").split(",")]
    angles = {name: value.removesuffix("*pi") for name, _, value in given if value.endswith("*pi")}
    if (
        rotation not in rotations
        or not inside.endswith(")")
        or len(given) != len(angles)
        or angles.keys() != {*rotations[rotation]}
        or not all(map(_NUMBER.fullmatch, angles.values()))
    ):
        like = rotation if rotation in rotations else next(iter(rotations))
        example = f"{command.name}[{like}({', '.join(f'{name}=0.1*pi' for name in rotations[like])})]"
        raise ZxcutError(f"the tag {quoted(tag)} looks like a rotation, but is not of the form {example}")
    if command.arguments:
        raise ZxcutError(f"{command.name} takes 0 arguments, not {len(command.arguments)}")
    arguments = _arguments(",".join(angles[name] for name in rotations[rotation]))
    return command._replace(name=rotation, arguments=(-arguments[0],) if command.name == "SPP_DAG" else arguments)


def _add(block: Repeat, item: "Command | Repeat", size: int) -> None:
    block.body.append(item)
    block.size += size
    check_limit(block.size, MAX_GATES, "gates, once repeated,")


def _arguments(text: str | None) -> tuple[Fraction, ...]:
    if text is None or not text.strip():
        return ()
    words = [own.strip() for own in text.split(",")]
    for own in words:
        if not _NUMBER.fullmatch(own) or not math.isfinite(float(own)):
            raise ZxcutError(f"expected a number, but found {quoted(own)}")
    return tuple(map(Fraction, words))


def _targets(text: str) -> tuple[Target, ...]:
    targets: list[Target] = []
    is_joined = False
    for own in text.replace("*", " * ").split():
        if own == "*" and targets and not is_joined:
            is_joined = True
            continue
        targets.append(_target(own, is_joined))
        is_joined = False
    if is_joined:
        raise ZxcutError("a product ends with '*'")
    return tuple(targets)


@lru_cache(maxsize=4096)  # a file names the same few qubits again and again
def _target(word: str, is_joined: bool) -> Target:
    if (match := _TARGET.fullmatch(word.upper())) is None:
        raise ZxcutError(f"expected a target such as 5, !5, X5 or rec[-1], but found {quoted(word)}")
    if match[3] is None:
        return Target(match[4] or match[6], int(match[5] or match[7]), joined=is_joined)
    check_limit(int(match[3]) + 1, MAX_QUBITS, "qubits")
    return Target(match[2], int(match[3]), bool(match[1]), is_joined)
