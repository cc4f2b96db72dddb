"""Tests on classical bits, as OpenQASM and Qiskit have them, as conditionals that each test for fixed values."""

from collections.abc import Callable, Container, Iterable, Sequence
from typing import NamedTuple, Union

from zxcut.circuit.instructions import IfElse, Instruction
from zxcut.limits import MAX_NESTING, MAX_QUBITS, check_limit

# An arm is repeated for each way of reaching it, so a long chain of exclusive ors would grow without end.
_MAX_BRANCHES = 4096
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


class Values(NamedTuple):
    bits: tuple[int, ...]
    values: str


class Choice(NamedTuple):
    """`if_true` where `test` holds, and otherwise `if_false`. Every logical operator is one of these."""

    test: "Condition"
    if_true: "Condition"
    if_false: "Condition"


Condition = Union[bool, Values, Choice]  # noqa: UP007 (Choice names it before it exists)


def negation(condition: Condition) -> Condition:
    if isinstance(condition, bool):
        return not condition
    if isinstance(condition, Values) and len(condition.bits) == 1:
        return Values(condition.bits, "0" if condition.values == "1" else "1")
    return Choice(condition, False, True)


def both(first: Condition, second: Condition) -> Condition:
    if isinstance(first, Values) and isinstance(second, Values):
        check_limit(len(first.bits) + len(second.bits), MAX_QUBITS, "bits in one condition")
        return Values(first.bits + second.bits, first.values + second.values)
    return Choice(first, second, False)


def either(first: Condition, second: Condition) -> Condition:
    return Choice(first, True, second)


def bits_read(conditions: Iterable[Condition]) -> set[int]:
    """The bits that some conditions test."""
    bits, seen, pending = set[int](), set[int](), list(conditions)
    while pending:
        condition = pending.pop()
        if isinstance(condition, Values):
            bits.update(condition.bits)
        elif isinstance(condition, Choice) and id(condition) not in seen:  # parts are shared
            seen.add(id(condition))
            pending += condition
    return bits


def holds(condition: Condition, ones: Container[int]) -> bool:
    """Its value when just these bits are 1."""
    if isinstance(condition, Choice):
        return holds(condition.if_true if holds(condition.test, ones) else condition.if_false, ones)
    if isinstance(condition, Values):
        return all((bit in ones) == (value == "1") for bit, value in zip(*condition, strict=True))
    return condition


def as_parity(condition: Condition) -> tuple[frozenset[int], bool] | None:
    """The bits and the constant whose exclusive or it is, if it is plainly one."""
    known: dict[int, tuple[frozenset[int], bool] | None] = {}

    def parity(own: Condition) -> tuple[frozenset[int], bool] | None:
        if isinstance(own, bool):
            return frozenset(), own
        if isinstance(own, Values):
            return (frozenset(own.bits), own.values == "0") if len(own.bits) == 1 else None
        if id(own) not in known:
            test, if_true, if_false = map(parity, own)
            known[id(own)] = None
            if test and if_true and if_false and if_true == (if_false[0], not if_false[1]):
                known[id(own)] = test[0] ^ if_false[0], test[1] ^ if_false[1]
        return known[id(own)]

    return parity(condition)


def comparison(bits: Sequence[int], operator: str, number: int) -> Condition:
    """The bits are an unsigned number, with the lowest first."""
    if operator in ("!=", ">=", ">"):
        return negation(comparison(bits, {"!=": "==", ">=": "<", ">": "<="}[operator], number))
    if operator == "<=":
        return comparison(bits, "<", number + 1)
    if not 0 <= number < 1 << len(bits):
        return operator == "<" and number > 0
    digits = f"{number:0{len(bits)}b}"[::-1][: len(bits)]
    if operator == "==":
        return Values(tuple(bits), digits)
    check_limit(len(bits), 64, "bits in an inequality")
    is_less: Condition = False
    for bit, digit in zip(bits, digits, strict=True):  # each higher bit decides, unless it is the same
        is_less = (either if digit == "1" else both)(Values((bit,), "0"), is_less)
    return is_less


def conditionals(
    condition: Condition,
    then: Sequence[Instruction],
    otherwise: Sequence[Instruction],
    renumbered: Callable[[tuple[int, ...]], tuple[int, ...]] = tuple,
) -> tuple[Instruction, ...]:
    """Instructions that take one of the arms. All tests come before either, so an arm may write the bits.

    `renumbered` gives the circuit's numbers for some bits of the condition.
    """
    made = 0

    def build(test: Condition, yes: tuple[Instruction, ...], no: tuple[Instruction, ...]) -> tuple[Instruction, ...]:
        nonlocal made
        made += 1
        check_limit(made, _MAX_BRANCHES, "cases in one condition")
        if isinstance(test, bool):
            return yes if test else no
        if isinstance(test, Choice):
            return build(test.test, build(test.if_true, yes, no), build(test.if_false, yes, no))
        return (IfElse(renumbered(test.bits), test.values, yes, no),) if yes or no else ()

    return build(condition, tuple(then), tuple(otherwise))


def size_of(instructions: Sequence[Instruction]) -> int:
    """How many instructions there are once every arm is written out. Arms that are shared are gone through once.

    Too deep a nest is refused. One condition may be many levels, and whatever walks the conditionals recurses into
    each.
    """
    known: dict[int, tuple[int, int]] = {}

    def size_and_levels(arm: Sequence[Instruction], levels_above: int) -> tuple[int, int]:
        _, known_levels = known.get(id(arm), (0, 0))
        check_limit(levels_above + known_levels, MAX_NESTING, "levels of tests on bits")
        if id(arm) not in known:
            size, levels = len(arm), 0
            for instruction in arm:
                for inner in (instruction.then, instruction.otherwise) if isinstance(instruction, IfElse) else ():
                    inner_size, inner_levels = size_and_levels(inner, levels_above + 1)
                    size, levels = size + inner_size, max(levels, inner_levels + 1)
            known[id(arm)] = size, levels
        return known[id(arm)]

    return size_and_levels(instructions, 0)[0]
