"""The condition of one of Qiskit's branches: a bit or a register with its value, or a classical expression."""

from collections.abc import Callable
from typing import Any

from zxcut.errors import ZxcutError, quoted
from zxcut.formats.conditions import Condition, both, comparison, either, just_one, negation
from zxcut.limits import MAX_NESTING, check_limit

_LOGICAL = {"LOGIC_AND": both, "BIT_AND": both, "LOGIC_OR": either, "BIT_OR": either, "BIT_XOR": just_one}
# Each as it reads with the register on the left, and on the right.
_COMPARING = {
    "EQUAL": ("==", "=="),
    "NOT_EQUAL": ("!=", "!="),
    "LESS": ("<", ">"),
    "GREATER": (">", "<"),
    "LESS_EQUAL": ("<=", ">="),
    "GREATER_EQUAL": (">=", "<="),
}


def condition_of(condition: Any, bit_of: Callable[[Any], int], depth: int = 0) -> Condition:
    """The classes of Qiskit's expressions are told by name, so that none need be imported."""
    check_limit(depth, MAX_NESTING, "levels of nesting in a condition")
    if isinstance(condition, tuple):
        return comparison(_bits(condition[0], bit_of), "==", int(condition[1]))
    kind = type(condition).__name__
    if kind == "Value":
        return bool(condition.value)
    if kind == "Cast" and type(condition.operand).__name__ == "Var":
        return condition_of(condition.operand, bit_of)
    if (bits := _stored_bits(condition, bit_of)) is not None:
        return comparison(bits, "==", 1) if len(bits) == 1 else comparison(bits, "!=", 0)
    if kind in ("Unary", "Binary") and type(condition.type).__name__ == "Bool":
        if kind == "Unary":
            return negation(condition_of(condition.operand, bit_of, depth + 1))
        if (found := _binary(condition, bit_of, depth)) is not None:
            return found
    raise ZxcutError(f"the condition {quoted(condition)} is not supported")


def _binary(node: Any, bit_of: Callable[[Any], int], depth: int) -> Condition | None:
    name, sides = node.op.name, (node.left, node.right)
    if name in _LOGICAL:
        return _LOGICAL[name](*(condition_of(side, bit_of, depth + 1) for side in sides))
    for place, (own, other) in enumerate((sides, sides[::-1])):
        if name in _COMPARING and type(other).__name__ == "Value" and (bits := _stored_bits(own, bit_of)) is not None:
            return comparison(bits, _COMPARING[name][place], int(other.value))
    if name in ("EQUAL", "NOT_EQUAL") and type(node.left.type).__name__ == "Bool":
        differ = just_one(*(condition_of(side, bit_of, depth + 1) for side in sides))
        return negation(differ) if name == "EQUAL" else differ
    return None


def _stored_bits(node: Any, bit_of: Callable[[Any], int]) -> list[int] | None:
    is_stored = type(node).__name__ == "Var" and not node.standalone
    return _bits(node.var, bit_of) if is_stored else None


def _bits(stored: Any, bit_of: Callable[[Any], int]) -> list[int]:
    return [bit_of(bit) for bit in (stored if hasattr(stored, "__len__") else [stored])]
