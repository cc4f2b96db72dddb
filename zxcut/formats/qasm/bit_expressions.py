"""Expressions on measured bits, whose values are known only when the circuit runs.

They have the types and the operations of `classical`. Logic, comparisons, shifts, indices and casts work digit by
digit, on registers of any size. Any other operation, such as a sum, is evaluated for every value of its few bits.
"""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Union

from zxcut.errors import ZxcutError
from zxcut.formats import conditions
from zxcut.formats.conditions import COMPARISONS, Choice, Condition, Values, bits_read, holds, negation
from zxcut.formats.expression import INTEGER, REAL, Operation, Value
from zxcut.formats.qasm import classical
from zxcut.limits import MAX_NESTING, check_limit

_MOST_BITS_TABULATED, _MOST_DIGITS_COMPARED = 10, 64
_MIRRORED = dict(zip(COMPARISONS, ("==", "!=", ">", ">=", "<", "<="), strict=True))
_GIVING_A_BOOLEAN = (*COMPARISONS, "&&", "||", "!", "bool")


@dataclass(frozen=True)
class Word:
    """An integer in two's complement, with a condition for each digit. The lowest is first, and `sign` repeats forever.

    `like` is some value of its type. `parts` counts the operands and operations that went into it.
    """

    digits: Sequence[Condition]
    like: Value
    sign: Condition = False
    parts: int = 1

    def padded(self, width: int) -> list[Condition]:
        return [*self.digits[:width], *[self.sign] * (width - len(self.digits))]


@dataclass(frozen=True)
class Formula:
    """An operation that does not work digit by digit, and waits to be evaluated for every value of its bits."""

    operation: Operation
    operands: tuple["Term", ...]
    parts: int


Term = Union[Value, Word, Formula]  # noqa: UP007 (Formula names it before it exists)


class _Stored(Sequence[Condition]):
    """The digits of a register, which are made only if they are asked for. Most are just compared with a constant."""

    def __init__(self, bits: Sequence[int]) -> None:
        self.bits = bits

    def __len__(self) -> int:
        return len(self.bits)

    def __getitem__(self, index: int | slice) -> "Condition | _Stored":  # type: ignore[override]
        return _Stored(self.bits[index]) if isinstance(index, slice) else Values((self.bits[index],), "1")


def register(bits: Sequence[int]) -> Word:
    """The value of some classical bits, with the lowest first."""
    return Word(_Stored(bits), classical.integer(0, len(bits), "bit"))


def of_digits(digits: Sequence[Condition]) -> Value | Word:
    """A value of the type `bit`, which is a constant if all its digits are."""
    return _folded(Word(digits, classical.integer(0, len(digits), "bit")))


def applied(operation: Operation, operands: Sequence[Term]) -> Term:
    """The result of an operation of `classical`, where some operands may depend on measured bits."""
    values = [operand for operand in operands if isinstance(operand, Value)]
    if len(values) == len(operands):
        return operation(*values)
    counts = [operand.parts for operand in operands if not isinstance(operand, Value)]
    parts = max(sum(counts), max(counts) + (len(operands) == 1 or operation.name not in COMPARISONS))
    formula = Formula(operation, tuple(operands), parts)
    word = _digit_by_digit(operation, operands)
    if word is None or len(word.digits) != 1 or isinstance(word.digits[0], Choice):
        check_limit(parts, MAX_NESTING, "parts of one condition")
    else:  # a chain of plain tests is one part, however long
        parts = 1
    if word is None and operation.name in _GIVING_A_BOOLEAN:
        word = _tabulated(formula)
    return formula if word is None else _folded(replace(word, parts=parts))


def truth(term: Term) -> Condition:
    """Any value but 0 is true."""
    return digits_of(applied(classical.cast_to("bool", None), [term]), 1)[0]


def digits_of(term: Term, width: int) -> list[Condition]:
    """The digits of a value that is to be stored in some bits, and must fit them."""
    if isinstance(term, Value):
        term.need_number("a value for bits")
        term = classical.declared(term, "bit", width) if term.width != width else classical.bits_at(term, range(width))
    word = _word(term) or _tabulated(term)
    if word.like.width != width and any(digit is not False for digit in (*word.digits[width:], word.sign)):
        raise ZxcutError(f"this value may not fit {width} bit{'s' * (width != 1)}; cast it to bit[{width}]")
    return word.padded(width)


def _word(term: Term) -> Word | None:
    """None for what is no integer, or is still a formula."""
    if not isinstance(term, Value):
        return term if isinstance(term, Word) else None
    if term.kind not in (INTEGER, REAL) or term.polynomial is not None or (number := term.whole()) is None:
        return None
    return Word([bool(number >> place & 1) for place in range(number.bit_length())], term, number < 0)


def _folded(word: Word) -> Value | Word:
    is_constant = isinstance(word.sign, bool) and all(isinstance(digit, bool) for digit in word.digits)
    return _value(word, ()) if is_constant else word


def _value(term: Term, ones: Container[int]) -> Value:
    """Its value when just these bits are 1."""
    if isinstance(term, Formula):
        return term.operation(*(_value(operand, ones) for operand in term.operands))
    if isinstance(term, Value):
        return term
    number = sum(holds(digit, ones) << place for place, digit in enumerate(term.digits))
    return classical.integer(number - (holds(term.sign, ones) << len(term.digits)), term.like.width, term.like.subtype)


def _bits_of(term: Term) -> set[int]:
    if isinstance(term, Formula):
        return set().union(*map(_bits_of, term.operands))
    return bits_read([*term.digits, term.sign]) if isinstance(term, Word) else set()


def _tabulated(term: Term) -> Word:
    """Each digit as a tree of tests on single bits."""
    bits = sorted(_bits_of(term))
    check_limit(len(bits), _MOST_BITS_TABULATED, "measured bits in one piece of arithmetic")
    values = [
        _value(term, {bit for place, bit in enumerate(bits) if row >> place & 1}) for row in range(1 << len(bits))
    ]
    words = [word for word in map(_word, values) if word is not None]
    if len(words) < len(values):
        raise ZxcutError("a value for bits must be a whole number")

    def tree(column: list[Condition]) -> Condition:
        for bit in bits:
            test = Values((bit,), "1")
            column = [_choice(test, high, low) for low, high in zip(column[::2], column[1::2], strict=True)]
        return column[0]

    width = max(1, *(len(word.digits) for word in words))
    *digits, sign = (tree(list(column)) for column in zip(*(word.padded(width + 1) for word in words), strict=True))
    return Word(digits, values[0], sign)


def _choice(test: Condition, if_true: Condition, if_false: Condition) -> Condition:
    if isinstance(test, bool):
        return if_true if test else if_false
    if if_true == if_false:
        return if_true
    if isinstance(if_true, bool) and isinstance(if_false, bool):
        return test if if_true else negation(test)
    return conditions.both(test, if_true) if if_false is False else Choice(test, if_true, if_false)


_LOGIC: dict[str, Callable[[Condition, Condition], Condition]] = {
    "&": lambda first, second: _choice(first, second, False),
    "|": lambda first, second: _choice(first, True, second),
    "^": lambda first, second: _choice(first, negation(second), second),
}


def _digit_by_digit(operation: Operation, operands: Sequence[Term]) -> Word | None:
    """None where that cannot be done."""
    name, words = operation.name, [word for word in map(_word, operands) if word is not None]
    if len(words) < len(operands):
        return None
    first, last = words[0], words[-1]
    if name in _GIVING_A_BOOLEAN:
        return Word([_test(name, first, last)], classical.integer(0, 1))
    constant = operands[-1].whole() if isinstance(operands[-1], Value) else None
    digits, sign = first.digits, first.sign
    if name in ("int", "uint", "bit"):
        if name == "uint" and sign is not False and operation(first.like).width is None:
            return None  # which is an error for the negative values
    elif any(isinstance(operand, Word) and operand.like.width is None for operand in operands):
        return None  # the type of the result may depend on the value
    elif name in _LOGIC:
        width = max(len(digits), len(last.digits)) + 1
        *digits, sign = map(_LOGIC[name], first.padded(width), last.padded(width))
    elif name == "~":
        digits, sign = list(map(negation, digits)), negation(sign)
    elif constant is None or first.like.width is None or name not in ("<<", ">>", "[", "rotl", "rotr"):
        return None
    else:
        operation(first.like, last.like)  # which refuses a wrong number of places
        digits = _moved(name, first.padded(first.like.width), constant)
    word = Word(digits, operation(*(own.like for own in words)), sign)
    if word.like.width is None:
        return word
    if len(digits) != word.like.width:
        digits = word.padded(word.like.width)
    return Word(digits, word.like, digits[-1] if word.like.subtype == "int" else False)


def _moved(name: str, digits: list[Condition], places: int) -> list[Condition]:
    if name == "<<":
        return [*[False] * places, *digits]
    if name == ">>":
        return digits[places:]
    start = (-places if name == "rotl" else places) % len(digits)
    return digits[start:] + digits[:start]


def _test(name: str, first: Word, last: Word) -> Condition:
    if name in COMPARISONS:
        return _comparison(first, name, last)
    if name in ("&&", "||"):
        return _LOGIC[name[0]](_is_true(first), _is_true(last))
    return _is_true(first) if name == "bool" else negation(_is_true(first))


def _is_true(word: Word) -> Condition:
    if len(word.digits) == 1 and word.sign is False:
        return word.digits[0]
    return _comparison(word, "!=", Word((), classical.integer(0)))


def _comparison(left: Word, operator: str, right: Word) -> Condition:
    for stored, symbol, other in ((left, operator, right), (right, _MIRRORED[operator], left)):
        if isinstance(stored.digits, _Stored) and stored.sign is False and isinstance(own := _folded(other), Value):
            return conditions.comparison(stored.digits.bits, symbol, int(own.coefficient))
    if operator in ("!=", ">=", "<="):
        return negation(_comparison(left, {"!=": "==", ">=": "<", "<=": ">"}[operator], right))
    if operator == ">":
        left, right = right, left
    width = max(len(left.digits), len(right.digits))
    pairs = [*zip(left.padded(width), right.padded(width), strict=True), (right.sign, left.sign)]  # a sign counts down
    if operator == "==":
        return _all_of([negation(_LOGIC["^"](*pair)) for pair in pairs])
    check_limit(width, _MOST_DIGITS_COMPARED, "bits in an inequality")
    is_less: Condition = False
    for lower, higher in pairs:  # each higher digit decides, unless the two are the same
        is_less = _choice(lower, _choice(higher, is_less, False), _choice(higher, True, is_less))
    return is_less


def _all_of(tests: list[Condition]) -> Condition:
    """The plain tests become one."""
    plain = [test for test in tests if isinstance(test, Values)]
    others: list[Condition] = [test for test in tests if not isinstance(test, Values) and test is not True]
    check_limit(len(others), _MOST_DIGITS_COMPARED, "bits in a comparison of two registers")
    joined = Values(tuple(bit for test in plain for bit in test.bits), "".join(test.values for test in plain))
    first: Condition = joined if plain else True
    return reduce(_LOGIC["&"], others, first)
