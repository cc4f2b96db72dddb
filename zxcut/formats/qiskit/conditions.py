"""The conditions of Qiskit's conditionals. Its classical expressions have the types and operations of OpenQASM 3."""

from collections.abc import Callable
from typing import Any

from zxcut.errors import ZxcutError, quoted
from zxcut.formats.conditions import Condition, comparison
from zxcut.formats.expression import Value
from zxcut.formats.qasm import classical
from zxcut.formats.qasm.bit_expressions import Term, applied, register, truth
from zxcut.limits import MAX_NESTING, check_limit

_SYMBOLS = {"BIT_NOT": "~", "LOGIC_NOT": "!", "NEGATE": "-", "LOGIC_AND": "&&", "LOGIC_OR": "||"}
_SYMBOLS |= {"BIT_AND": "&", "BIT_OR": "|", "BIT_XOR": "^", "SHIFT_LEFT": "<<", "SHIFT_RIGHT": ">>"}
_SYMBOLS |= {"EQUAL": "==", "NOT_EQUAL": "!=", "LESS": "<", "LESS_EQUAL": "<=", "GREATER": ">", "GREATER_EQUAL": ">="}
_SYMBOLS |= {"ADD": "+", "SUB": "-", "MUL": "*", "DIV": "/"}
_TYPES = {"Bool": "bool", "Uint": "uint", "Float": "float"}


def condition_of(condition: Any, bit_of: Callable[[Any], int]) -> Condition:
    """From a pair of bits and a value, or from an expression. `bit_of` gives our number for a `Clbit`."""

    def bits(stored: Any) -> list[int]:
        return [bit_of(bit) for bit in (stored if hasattr(stored, "__len__") else [stored])]

    def term(node: Any, depth: int) -> Term:
        """The classes of the nodes are told by name, so that none need be imported."""
        check_limit(depth, MAX_NESTING, "levels of nesting in a condition")
        kind, type_name = type(node).__name__, _TYPES.get(type(node.type).__name__)
        if kind == "Var" and not node.standalone:
            return register(bits(node.var))
        symbol = _SYMBOLS.get(node.op.name) if kind in ("Unary", "Binary") else None
        if type_name is None or (symbol is None and kind not in ("Value", "Cast", "Index")):
            raise ZxcutError(f"the condition {quoted(condition)} is not supported")
        width = getattr(node.type, "width", None)
        if kind == "Value":
            return Value(float(node.value)) if type_name == "float" else classical.integer(int(node.value), width or 1)
        if kind == "Index":
            found = applied(classical.BIT, [term(node.target, depth + 1), term(node.index, depth + 1)])
        elif symbol is None:
            found = term(node.operand, depth + 1)
        elif kind == "Unary":
            found = applied(classical.PREFIX[symbol], [term(node.operand, depth + 1)])
        else:
            found = applied(classical.INFIX[symbol][1], [term(node.left, depth + 1), term(node.right, depth + 1)])
        needs_cast = kind == "Cast" or symbol in ("+", "-", "*", "/")  # arithmetic wraps round at the node's width
        return applied(classical.cast_to(type_name, width), [found]) if needs_cast else found

    if isinstance(condition, tuple):
        return comparison(bits(condition[0]), "==", int(condition[1]))
    return truth(term(condition, 0))
