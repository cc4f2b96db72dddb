import cmath
import json
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import zxcut
from tests.support import assert_close
from tests.symbolic import A, B, J, K, with_symbols
from zxcut import FormatError, LimitError
from zxcut.testing import assert_same_tensor


def one_vertex(legs, real_symbols=(), **vertex):
    vertices = [{"id": legs, **vertex}, *({"id": leg, "t": 0} for leg in range(legs))]
    edges = [[leg, legs, 1] for leg in range(legs)]
    document = {
        "vertices": vertices,
        "edges": edges,
        "outputs": list(range(legs)),
        "variable_types": {"j": True, "k": True, **dict.fromkeys(real_symbols, False)},
    }
    return zxcut.loads(json.dumps(document))


LABELS = [0, 1, -1, 2, 0.5, 3 + 1j, 0.3 - 2.7j, 1e6, cmath.exp(0.25j * cmath.pi)]


@pytest.mark.parametrize("legs", range(6))
def test_every_box_has_its_tensor(legs):
    def check(expected, **vertex):
        assert_close(one_vertex(legs, **vertex).to_matrix()[:, 0], np.array(expected, complex), 1)

    size = 1 << legs
    for label in LABELS:
        check([1] * (size - 1) + [label], t=3, data={"label": str(complex(label))})
        check([(n == 0) + label * (n == size - 1) for n in range(size)], t=6, data={"label": str(complex(label))})
    for phase in ("0", "1", "1/2", "1/4", "1/3", "0.3"):
        check([1] * (size - 1) + [cmath.exp(1j * cmath.pi * Fraction(phase))], t=3, phase=phase)
    check([n.bit_count() == 1 for n in range(size)], t=5)


def test_boxes_stay_exact_at_any_arity():
    assert zxcut.amplitude(one_vertex(40, t=3, phase="π/4"), "1" * 40).value == zxcut.Scalar.phase(0.25)
    assert zxcut.amplitude(one_vertex(3, t=3, data={"label": "(3-0.5j)"}), "111").value.exact_form() == (
        (6, 0, -1, 0),
        -2,
        0,
    )
    with pytest.raises(LimitError, match="legs"):
        one_vertex(1001, t=5)


@pytest.mark.parametrize(
    ("text", "phase"),
    [
        ("a", A),
        ("-1⋅a + 1/2⋅b + 1/4", B / 2 - A + 0.25),
        ("2a - pi/2", 2 * A + 1.5),
        ("(a + j)^2π", A * A + 2 * A * J + J),
        ("3*j*k*-1", J * K),
        ("1e-05⋅a", 1e-5 * A),
    ],
)
def test_polynomials(text, phase):
    assert one_vertex(0, t=1, phase=text).phase(0) == phase


@pytest.mark.parametrize("text", ["a +", "(a", "a)", "1/a", "a/0", "a^b", "a^-1", "nan", "a $ b", "1e+999 a"])
def test_a_bad_polynomial_names_its_vertex(text):
    with pytest.raises(FormatError, match="vertex 0"):
        one_vertex(0, t=1, phase=text)


@pytest.mark.parametrize("text", ["a^1000", "((9^60)^60)^60", "(" * 200 + "a" + ")" * 200, "(a+b+c+d+e+f+g+h)^40"])
def test_a_huge_polynomial_is_refused(text):
    with pytest.raises(LimitError):
        one_vertex(0, t=1, phase=text)


def test_a_symbolic_label_is_not_loaded_as_something_else():
    with pytest.raises(FormatError, match="only verify"):
        one_vertex(1, t=6, data={"label": "a"})


def test_a_scalar_with_symbols():
    scalar = {"power2": 2, "phase": "a + 1/2", "phasenodes": ["b"], "sum_of_phases": {"a": 3, "0": -1}}
    diagram = zxcut.loads(json.dumps({"vertices": [], "edges": [], "scalar": scalar}))
    a, b = cmath.exp(0.3j * cmath.pi), cmath.exp(0.7j * cmath.pi)
    assert_close(diagram.bind({"a": 0.3, "b": 0.7}).to_matrix()[0, 0], 2j * a * (1 + b) * (3 * a - 1))


@pytest.mark.parametrize("format_", ["json", "tikz"])
@given(diagram=with_symbols())
def test_symbols_are_written_and_read_again(format_, diagram):
    again = zxcut.loads(zxcut.dumps(diagram, format_))
    assert (again.symbols, again.scalar) == (diagram.symbols, diagram.scalar)
    assert [*map(again.phase, again.spiders())] == [*map(diagram.phase, diagram.spiders())]
    assert_same_tensor(diagram, again)


@pytest.mark.parametrize("format_", ["json", "tikz"])
def test_long_numbers_in_a_phase_come_back_whole_or_are_not_written(format_):
    def spider(phase):
        diagram = zxcut.Diagram()
        diagram.add_z(phase)
        return diagram

    for phase in (A / (10**1200 + 7), A + Fraction(1, 10**600 + 7), Fraction(1, 10**1200 + 7)):
        read = zxcut.loads(zxcut.dumps(spider(phase), format_))
        assert [read.phase(vertex) for vertex in read.spiders()] == [phase]
    for phase in (A / 10**1300, Fraction(1, 10**5000), math.prod([A + B + 1] * 40)):
        with pytest.raises(LimitError, match="phase"):
            zxcut.dumps(spider(phase), format_)


@pytest.mark.parametrize("format_", ["json", "tikz"])
def test_a_scalar_is_not_written_if_its_whole_phase_is_too_long_to_read_back(format_):
    diagram = zxcut.Diagram()
    diagram.scalar = zxcut.Scalar.phase(Fraction(1, 9 * 10**1299 + 7))
    assert zxcut.loads(zxcut.dumps(diagram, format_)).scalar == diagram.scalar
    diagram.scalar *= zxcut.Scalar.phase(Fraction(1, 4))  # one more digit in the denominator
    with pytest.raises(LimitError, match="1,300 digits"):
        zxcut.dumps(diagram, format_)


@pytest.mark.parametrize("phase", ["1.2.3a", "a 2", "2 3 a"])
def test_a_stray_number_is_no_factor(phase):
    with pytest.raises(FormatError, match="cannot read the phase"):
        one_vertex(1, t=1, phase=phase)


@pytest.mark.parametrize(
    ("text", "phase"),
    [("2 e3", 2 * zxcut.Symbol("e3")), ("2e + 1", 2 * zxcut.Symbol("e") + 1), ("3*25e-2", 0.75), ("1e1/40", 0.25)],
)
def test_an_exponent_is_told_from_a_symbol_named_e(text, phase):
    diagram = one_vertex(0, real_symbols=("e", "e3"), t=1, phase=text)
    picture = zxcut.dumps(diagram, "tikz")
    without_comment = "\n".join(line for line in picture.splitlines() if not line.startswith("%"))
    assert diagram.phase(0) == zxcut.loads(picture).phase(0) == zxcut.loads(without_comment).phase(0) == phase


@pytest.mark.parametrize(("text", "phase"), [("1.5 e-3", 0.0015), ("25e - 2", 0.25), ("125 E-3 pi", 0.125)])
def test_spaces_in_a_number_are_ignored_unless_its_exponent_is_a_declared_symbol(text, phase):
    assert one_vertex(0, t=1, phase=text).phase(0) == phase
