"""The condition of an `if`: bits and registers, compared with constants and joined by logical operators."""

from zxcut.errors import ZxcutError, quoted
from zxcut.formats.conditions import COMPARISONS, Condition, Values, both, comparison, either, just_one, negation
from zxcut.formats.qasm.grammar import Grammar
from zxcut.formats.qasm.registers import Operand, Registers
from zxcut.formats.qasm.tokens import Tokens
from zxcut.limits import MAX_NESTING, check_limit

# From the loosest to the tightest.
_OPERATORS = [("||", either), ("&&", both), ("|", either), ("^", just_one), ("&", both)]
_MIRRORED = dict(zip(COMPARISONS, ("==", "!=", ">", ">=", "<", "<="), strict=True))


class ConditionReader:
    def __init__(self, grammar: Grammar, bits: Registers) -> None:
        self._grammar, self._tokens, self._bits = grammar, grammar.tokens, bits
        self._parts = 0

    def condition(self, level: int = 0) -> Condition:
        if level == len(_OPERATORS):
            return self._comparison()
        symbol, joined = _OPERATORS[level]
        found = self.condition(level + 1)
        while self._tokens.skip(symbol):
            parts = self._parts
            found = joined(found, self.condition(level + 1))
            if isinstance(found, Values):  # a chain of plain tests is one part, however long
                self._parts = parts
        return found

    def _comparison(self) -> Condition:
        if not self._names_a_bit(("&&", "||")):
            return bool(self._constant(("&&", "||")))
        left = self._operand()
        if self._tokens.text not in COMPARISONS:
            return _truth(left)
        operator, right = self._tokens.take(), self._operand()
        if isinstance(left, int) and not isinstance(left, bool):
            left, operator, right = right, _MIRRORED[operator], left
        if isinstance(left, Operand) and isinstance(right, int):
            return comparison(left.members, operator, right)
        is_wide = any(isinstance(side, Operand) and len(side.members) > 1 for side in (left, right))
        if is_wide or operator not in ("==", "!=") or (isinstance(right, int) and right not in (0, 1)):
            raise ZxcutError("a register can only be compared with a constant, and a bit with a constant or a bit")
        differ = just_one(_truth(left), _truth(right))
        return differ if operator == "!=" else negation(differ)

    def _operand(self) -> Operand | int | Condition:
        tokens, ends = self._tokens, ("&&", "||", *COMPARISONS)
        self._parts += 1
        check_limit(self._parts, MAX_NESTING, "parts of one condition")
        if not self._names_a_bit(ends):
            return self._constant(ends)
        if tokens.skip("!"):
            return negation(_truth(self._operand()))
        if tokens.text in self._bits.named:
            return self._bits.operand()
        cast = tokens.take() if tokens.text in ("int", "uint", "bool") else None
        width = self._grammar.width() if cast else None
        tokens.expect("(")
        inner = self._bits.operand() if cast else self.condition()
        tokens.expect(")")
        if cast == "int" and isinstance(inner, Operand) and width is not None and width <= len(inner.members):
            raise ZxcutError("a signed cast of a register is not supported; use uint")
        return _truth(inner) if cast == "bool" else inner

    def _ahead(self, ends: tuple[str, ...]) -> tuple[list[str], int]:
        """The tokens up to one of `ends` or to the closing bracket, and where they stop. Nothing is taken."""
        tokens, start, depth, texts = self._tokens, self._tokens.previous_end, 0, list[str]()
        while tokens.kind != "end" and tokens.text != ";" and (depth or tokens.text not in (*ends, ")")):
            depth += (tokens.text in ("(", "[")) - (tokens.text in (")", "]"))
            texts.append(tokens.take())
        stop = tokens.previous_end
        tokens.seek(start)
        return texts, stop

    def _names_a_bit(self, ends: tuple[str, ...]) -> bool:
        return not self._bits.named.keys().isdisjoint(self._ahead(ends)[0])

    def _constant(self, ends: tuple[str, ...]) -> int:
        _, stop = self._ahead(ends)
        grammar = self._grammar.on(Tokens(self._tokens.source[self._tokens.previous_end : stop]))
        number = grammar.whole_number("a value in a condition")
        if grammar.tokens.kind != "end":
            raise ZxcutError(f"cannot read {quoted(grammar.tokens.text)} in a condition")
        self._tokens.seek(stop)
        return number


def _truth(value: Operand | int | Condition) -> Condition:
    """A register is true unless it is 0."""
    if isinstance(value, Operand):
        bits = tuple(value.members)
        return Values(bits, "1") if len(bits) == 1 else comparison(bits, "!=", 0)
    return bool(value) if isinstance(value, int) else value
