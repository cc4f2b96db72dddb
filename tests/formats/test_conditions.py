"""Conditions and assignments in OpenQASM 3, on every value of some small registers, against a plain evaluator."""

import itertools
import operator
from typing import NamedTuple

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.support import examples
from zxcut import FormatError, LimitError, loads
from zxcut.circuit.circuit import instructions_of
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import IfElse, Measure

SIZES = {"c": 2, "d": 2, "e": 3}
HEAD = "OPENQASM 3.0; qubit q; bit[2] c; bit[2] d; bit[3] e;"
EVERY_VALUE = [dict(zip(SIZES, own, strict=True)) for own in itertools.product(range(4), range(4), range(8))]
COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt}
BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}


class Written(NamedTuple):
    """Some text, and the function of the registers that it should be."""

    text: str
    value: object


def unary(form, function, inner):
    return inner.map(lambda own: Written(form.format(own.text), lambda at: function(own.value(at))))


def binary(functions, left, right):
    def joined(symbol, a, b):
        return Written(f"({a.text} {symbol} {b.text})", lambda at: int(functions[symbol](a.value(at), b.value(at))))

    return st.builds(joined, st.sampled_from(sorted(functions)), left, right)


def two_bits(depth):
    plain = {"c": lambda at: at["c"], "d": lambda at: at["d"], "e[1:2]": lambda at: at["e"] >> 1, '"10"': lambda _: 2}
    plain["e[{2, 0}]"] = lambda at: at["e"] >> 2 | (at["e"] & 1) << 1
    leaves = st.sampled_from([Written(*own) for own in plain.items()])
    if not depth:
        return leaves
    inner, small = two_bits(depth - 1), st.integers(0, 3).map(lambda own: Written(str(own), lambda _: own))
    return st.one_of(
        leaves,
        binary(BITWISE, inner, inner | small),
        binary({"<<": lambda a, b: a << b & 3, ">>": operator.rshift}, inner, inner | small),
        unary("(~{})", lambda own: own ^ 3, inner),
        unary("rotl({}, 1)", lambda own: own >> 1 | (own & 1) << 1, inner),
        unary("uint[2]({})", lambda own: own % 4, integers(depth - 1)),
    )


def integers(depth):
    literals = st.integers(-2, 8).map(lambda own: Written(f"({own})", lambda _: own))
    leaves = two_bits(depth) | literals | st.just(Written("e", lambda at: at["e"]))
    if not depth:
        return leaves
    inner = integers(depth - 1)
    return st.one_of(
        leaves,
        unary("int[2]({})", lambda own: (own + 2) % 4 - 2, inner),
        unary("(~int[2]({}))", lambda own: ~((own + 2) % 4 - 2), inner),
        unary("popcount({})", int.bit_count, two_bits(depth - 1)),
        binary({"+": operator.add, "-": operator.sub, "*": operator.mul, "&": operator.and_}, inner, inner),
    )


def booleans(depth):
    single = {"c[0]": lambda at: at["c"] & 1, "d[-1]": lambda at: at["d"] >> 1, "true": lambda _: 1}
    leaves = st.sampled_from([Written(*own) for own in single.items()])
    if not depth:
        return leaves
    inner, numbers = booleans(depth - 1), integers(depth - 1)
    return st.one_of(
        binary(COMPARISONS, numbers, numbers),
        binary({"&&": lambda a, b: bool(a and b), "||": lambda a, b: bool(a or b)}, inner | numbers, inner | numbers),
        binary(BITWISE | {"==": operator.eq}, inner, inner),
        unary("(~{})", lambda own: 1 - own, inner),
        unary("(!{})", lambda own: int(not own), inner | numbers),
        leaves,
    )


def run(instructions, bits):
    """Follows the bits, which it changes, and returns the names of the gates that act."""
    names = []
    for instruction in instructions:
        if isinstance(instruction, IfElse):
            holds = "".join(str(bits[bit]) for bit in instruction.bits) == instruction.values
            names += run(instruction.then if holds else instruction.otherwise, bits)
        elif isinstance(instruction, Measure):
            bits[instruction.bit] = int(instruction.inverted)
        elif isinstance(instruction, Gate):
            names.append(instruction.name)
    return names


def bits_of(at, count):
    return [at[name] >> place & 1 for name, size in SIZES.items() for place in range(size)] + [0] * count


def read(text):
    try:
        return loads(HEAD + text)
    except LimitError:
        assume(False)


@examples(400)
@given(booleans(3) | integers(1))
def test_a_condition_holds_just_where_a_plain_evaluator_says(condition):
    instructions = instructions_of(read(f"if ({condition.text}) x q; else y q;"))
    for at in EVERY_VALUE:
        assert run(instructions, bits_of(at, 0)) == ["x" if condition.value(at) else "y"], at


@examples(200)
@given(two_bits(2), booleans(2))
def test_bits_take_the_value_that_is_assigned(first, second):
    circuit = read(f"c = {first.text}; d[1] ^= {second.text}; if (c == d) x q;")
    for at in EVERY_VALUE:
        bits, after = bits_of(at, circuit.num_bits), at | {"c": first.value(at)}
        after["d"] ^= second.value(after) << 1
        assert run(instructions_of(circuit), bits) == ["x"] * (after["c"] == after["d"])
        assert bits[:7] == bits_of(after, 0), at


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("c == 1 ^ d == 2", lambda c, d: (c == 1) != (d == 2)),
        ("c[0] | c[1] & d[0]", lambda c, d: c & 1 or (c >> 1) & d & 1),
        ("c & 1 == 1", lambda c, d: c & 1),
        ("c[0] || d[0] && d[1]", lambda c, d: c & 1 or d == 3),
        ("c + 1 << 1 >= d * 2 + 1", lambda c, d: (c + 1) << 1 >= 2 * d + 1),
        ("float(c) / 2 > d", lambda c, d: c / 2 > d),
        ("angle[2](c) == pi", lambda c, d: c == 2),
    ],
)
def test_precedence_and_other_types(text, holds):
    instructions = instructions_of(loads(f"{HEAD} if ({text}) x q;"))
    for at in EVERY_VALUE:
        assert run(instructions, bits_of(at, 0)) == ["x"] * bool(holds(at["c"], at["d"])), at


def test_logic_on_a_wide_register_needs_no_table():
    circuit = loads("OPENQASM 3; qubit q; bit[900] c; if ((c >> 500 & 5) == 4) x q; if (c == 3) y q;")
    first, second = instructions_of(circuit)
    assert (first.bits, first.values) == ((500, 502), "01")
    assert (second.bits, second.values) == (tuple(range(900)), "11" + "0" * 898)
    with pytest.raises(LimitError, match="arithmetic"):
        loads("OPENQASM 3; qubit q; bit[900] c; if (c + 1 == 4) x q;")


def test_a_long_parity_is_stored_in_linear_size():
    circuit = loads(f"OPENQASM 3; qubit q; bit[60] c; bit p; p = {' ^ '.join(f'c[{own}]' for own in range(60))};")
    bits = [int(own % 7 == 0) for own in range(60)] + [0]
    run(instructions_of(circuit), bits)
    assert (len(instructions_of(circuit)), bits[60]) == (60, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("c = e;", "may not fit 2 bits"),
        ("c = c + d;", "may not fit 2 bits"),
        ("if (1 / c) x q;", "division by zero"),
        ("if (c[d]) x q;", "only a condition"),
        ('rz(angle[3]("01")) q;', "only 3 bits"),
        ("angle a = pi; rz(~a) q;", "needs its width"),
        ("rz(100ns / 10dt) q;", "not a duration"),
        ("stretch s; rz(s / 10ns) q;", "not a duration"),
    ],
)
def test_what_has_no_value_is_refused(text, cause):
    with pytest.raises(FormatError, match=cause):
        loads(HEAD + text)


def test_a_caret_that_may_be_a_slip_gets_a_warning():
    with pytest.warns(UserWarning, match="exclusive or"):
        assert loads(HEAD + "rz(pi / (2 ^ 6)) q;").gates[0].phases[0] * 4 == 1
    with pytest.warns(UserWarning, match="read as a power"):
        assert loads("qubit q; rz(pi / 2 ^ 3) q;").gates[0].phases[0] * 8 == 1
