import numpy as np
import pytest
from hypothesis import given

import zxcut
from tests.support import assert_close
from zxcut import FormatError, Symbol
from zxcut.testing import assert_same_tensor, diagrams

# As TikZiT saves a picture that was drawn by hand.
DRAWN = r"""\begin{tikzpicture}
	\begin{pgfonlayer}{nodelayer}
		\node [style=none] (0) at (-2, 0) {};
		\node [style=Z phase dot] (1) at (-1, 0) {$\frac{\pi}{2} + \alpha_{1}$};
		\node [style=none] (2) at (0, 0.5) {};
		\node [style=hadamard] (3) at (1, 0) {};
		\node [style=none] (4) at (2, 0) {};
		\node [style=label] (5) at (0, 2) {a note};
	\end{pgfonlayer}
	\begin{pgfonlayer}{edgelayer}
		\draw (0.center) to (1);
		\draw [bend left=15, looseness=0.75] (1) to (2.center);
		\draw [style=hadamard edge, in=135, out=45, loop] (1) to ();
		\draw (2.center) to (3);
		\draw (3) to (4.center);
	\end{pgfonlayer}
\end{tikzpicture}
"""


@given(diagrams())
def test_written_and_read_again(diagram):
    assert_same_tensor(diagram, zxcut.loads(zxcut.dumps(diagram, "tikz")))


def test_a_picture_drawn_by_hand():
    assert_close(zxcut.loads(DRAWN).bind({"alpha_1": 0.5}).to_matrix(), np.array([[1, 1], [1, -1]]) / np.sqrt(2))


def test_a_label_stays_text_and_a_lost_scalar_is_reported(tmp_path):
    diagram = zxcut.Circuit(2).add("cx", 0, 1).add("p", 0, phases=[Symbol("theta") / 2]).to_diagram()
    diagram.graph.nodes[2]["label"] = label = "}\\input{x} 100%\n"
    zxcut.save(diagram, tmp_path / "a.tikz")
    opening, comment, rest = (tmp_path / "a.tikz").read_text().split("\n", 2)
    assert opening == r"\begin{tikzpicture}"
    picture = f"{opening}\n{rest}"
    assert "input" not in comment + picture
    assert r"$\theta/2$" in picture
    assert zxcut.load(tmp_path / "a.tikz").graph.nodes[2]["label"] == label
    with pytest.warns(UserWarning, match="scalar"):
        assert zxcut.equivalent(zxcut.loads(picture), diagram).relation == "scalar"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Z phase dot", "triangle", "line 4: the style 'triangle'"),
        (r"\alpha_{1}", r"\sqrt{2}", "line 4: cannot read the phase"),
        ("style=label", "style=none", "line 8: .*may be a scalar"),
        ("hadamard edge", "red edge", "line 13: the style 'red edge'"),
        (r"\draw (2.center)", r"\fill (2.center)", "line 14: expected a node or an edge"),
        (r"\end{tikzpicture}", "", "cut short"),
        (r"\begin{tikzpicture}", "% pyzx-metadata: abcd\n\\begin{tikzpicture}", "line 1: .*damaged"),
    ],
)
def test_refusals(old, new, message):
    with pytest.raises(FormatError, match=message):
        zxcut.loads(DRAWN.replace(old, new))


def on_a_wire(style, label=""):
    nodes = enumerate([("none", ""), (style, label), ("none", "")])
    lines = [rf"\node [style={own}] ({place}) at ({place}, 0) {{{text}}};" for place, (own, text) in nodes]
    return "\n".join([r"\begin{tikzpicture}", *lines, r"\draw (0) to (1);", r"\draw (1) to (2);", r"\end{tikzpicture}"])


@pytest.mark.parametrize(
    ("style", "guess"), [("white triangle", "a Z spider"), ("small dot", "an H-box"), ("red box", "an X")]
)
def test_a_style_that_is_guessed_gets_a_warning(style, guess):
    with pytest.warns(UserWarning, match=f"line 3: the style '{style}' is not known, and was taken for {guess}"):
        zxcut.loads(on_a_wire(style))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("label", "phase"),
    [
        (r"$\frac{\pi}{2^{3}}$", 1 / 8),
        (r"$-\dfrac{3\pi}{2^2}$", -3 / 4),
        (r"\(\nicefrac{\pi}{4}\)", 1 / 4),
        (r"\small $\displaystyle\frac\pi2 + \tfrac 1 4\,\pi$", 3 / 4),
        (r"$\frac{\frac{\pi}{2}}{2^{2}}$", 1 / 8),
        (r"$\bigl(\vartheta_{1} + \mathrm{\pi}\bigr)\cdot 2^{2}$", 1 / 2),
        (r"$\frac{\Theta}{2}$", 1 / 16),
    ],
)
def test_ordinary_latex_is_read(label, phase):
    diagram = zxcut.loads(on_a_wire("Z phase dot", label))
    diagram = diagram.bind(dict.fromkeys(diagram.symbols, 1 / 8))
    assert_close(diagram.to_matrix(), np.diag([1, np.exp(1j * np.pi * phase)]))


def test_zero_on_an_h_box_is_its_phase():
    assert_close(zxcut.loads(on_a_wire("hadamard", "$0$")).to_matrix(), np.ones((2, 2)))
