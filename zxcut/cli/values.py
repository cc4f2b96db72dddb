"""The values of flags that are more than a word or a number."""

import argparse
import math
import re
from fractions import Fraction
from typing import NamedTuple

from zxcut.algebra.symbols import Symbol
from zxcut.errors import ZxcutError, quoted
from zxcut.formats.qasm.grammar import Grammar
from zxcut.formats.qasm.tokens import Tokens

_PI = re.compile("pi|π|tau|τ", re.IGNORECASE)


def wires(text: str) -> list[int]:
    """Brackets are allowed, so that a list can be pasted from Python."""
    numbers = text.strip().strip("[]()").replace(",", " ").split()
    if not all(re.fullmatch("[0-9]{1,9}", number) for number in numbers):
        raise argparse.ArgumentTypeError(f"give wire numbers with commas between them, not {quoted(text)}")
    return list(map(int, numbers))


def scales(text: str) -> list[float]:
    try:
        return [float(number) for number in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"give numbers with commas between them, not {quoted(text)}") from None


class NamedNumber(NamedTuple):
    """`over_pi` is the number in multiples of pi, if it was written with pi, and so is plainly an angle."""

    name: str
    number: Fraction | float
    over_pi: Fraction | float | None

    def value_for(self, symbol: Symbol) -> Fraction | float:
        """In the symbol's own unit."""
        return self.number if symbol.radians or self.over_pi is None else self.over_pi


def named_number(text: str) -> NamedNumber:
    """NAME=VALUE, where the value may be arithmetic such as pi/3."""
    name, _, value = text.rpartition("=")
    try:
        grammar = Grammar(Tokens(value))
        number = grammar.constant("it").real()
        if not name or grammar.tokens.kind != "end":
            raise ZxcutError("it needs one name and one number")
        over_pi = number.coefficient if number.power == 1 else float(number) / math.pi
        plain = float(number) if number.power else number.coefficient
        return NamedNumber(name.strip(), plain, over_pi if _PI.search(value) else None)
    except (ZxcutError, OverflowError) as error:
        raise argparse.ArgumentTypeError(f"give NAME=VALUE, not {quoted(text)}: {error}") from None


def paulis(text: str) -> str | dict[str, Fraction | float]:
    """One string, or strings with their weights."""
    if "=" not in text:
        return text
    weights: dict[str, Fraction | float] = {}
    for pauli, weight, _ in map(named_number, text.split(",")):
        weights[pauli] = weights.get(pauli, 0) + weight
    return weights
