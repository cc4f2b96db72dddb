import json

import pytest

import zxcut
from tests.support import ROOT
from tests.symbolic import A, J
from zxcut import Circuit, FormatError, Scalar
from zxcut.cli import main


def graph(*angles, factor=1, **changes):
    circuit = Circuit(2)
    for angle in angles:
        circuit.add("p", 0, phases=[angle])
    diagram = circuit.to_diagram()
    diagram.scalar *= factor
    return json.loads(zxcut.dumps(diagram)) | changes


def step(name, own, grouped=None):
    return {"display_name": name, "rule": "r", "graph": own, "grouped_rewrites": grouped}


@pytest.fixture
def verify(tmp_path):
    def run(document):
        (tmp_path / "file").write_text(json.dumps(document))
        return zxcut.verify(tmp_path / "file")

    return run


def test_a_proof_names_its_first_bad_step_and_the_factor(verify, tmp_path, capsys):
    steps = [step("fuse", graph(A + J)), step("lose", graph(A + J, factor=2)), step("slip", graph(A, factor=2))]
    verdicts = verify({"initial_graph": graph(A, J), "proof_steps": steps})
    assert [(own.name, own.relation) for own in verdicts] == [
        ("fuse", "equal"),
        ("lose", "scalar"),
        ("slip", "different"),
    ]
    assert (verdicts[1].factor, verdicts[2].witness.values["j"]) == (Scalar(2), 1)
    assert main(["verify", str(tmp_path / "file")]) == 1
    assert "first bad step is 2, lose" in (output := capsys.readouterr().out)
    assert "multiply b by 1/2" in output


def test_older_proofs_hold_strings_and_groups_hide_nothing(verify):
    group = [step("there", graph(-A)), step("back", graph(A))]
    old = json.dumps({"rule": "old", "graph": json.dumps(graph(A))})
    first, second = verify({"initial_graph": json.dumps(graph(A)), "proof_steps": [old, step("both", graph(A), group)]})
    assert (first.name, bool(first), bool(second)) == ("old", True, True)
    assert "its step 1, 'there'" in second.note


def test_unmarked_boundaries_go_by_their_ids_in_a_proof_and_by_their_places_in_a_rule(verify):
    plain, dragged = graph(A, inputs=[], outputs=[]), graph(A, inputs=[0, 99], outputs=[])
    for vertex in dragged["vertices"]:
        vertex["pos"][1] *= -1
    assert verify({"initial_graph": plain, "proof_steps": [step("drag", dragged)]})[0]
    assert not verify({"lhs_graph": plain, "rhs_graph": dragged})[0]


def test_the_left_side_says_which_symbols_are_boolean(verify):
    assert verify({"lhs_graph": graph(J, J, J), "rhs_graph": graph(J, variable_types={})})[0]
    assert not verify({"lhs_graph": graph(J, J, J, variable_types={"j": False}), "rhs_graph": graph(J)})[0]


def boxes(*labels):
    count = len(labels)
    vertices = [{"id": place, "t": 6, "data": {"label": label}} for place, label in enumerate(labels, 1)]
    vertices += [{"id": 0, "t": 0}, {"id": count + 1, "t": 0}]
    edges = [[place, place + 1, 1] for place in range(count + 1)]
    return {"vertices": vertices, "edges": edges, "inputs": [0], "outputs": [count + 1], "variable_types": {"k": True}}


@pytest.mark.parametrize(
    ("left", "right", "holds"),
    [
        (["x", "y + 2"], "x⋅y + 2⋅x", True),
        (["x", "y"], "x + y", False),
        (["k", "k"], "k", True),
        (["x", "x"], "x", False),
        (["(2+1j)", "1/2"], "(1+0.5j)", True),
    ],
)
def test_the_labels_of_boxes_may_hold_symbols(verify, left, right, holds):
    (verdict,) = verify({"lhs_graph": boxes(*left), "rhs_graph": boxes(right)})
    assert (verdict.relation, verdict.is_exact) == ("equal" if holds else "different", True)


def test_a_step_that_changes_the_wires_is_bad(verify):
    (verdict,) = verify({"lhs_graph": graph(), "rhs_graph": boxes(1)})
    assert (verdict.relation, verdict.note) == ("different", "2 inputs and 2 outputs became 1 and 1")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([], "no rule or proof"),
        ({"lhs_graph": graph()}, "rhs_graph"),
        ({"initial_graph": graph(), "proof_steps": [step("", graph()), {"diff": "{}"}]}, "step 2: graph"),
        ({"lhs_graph": graph(), "rhs_graph": graph(edges=[[0, 77, 1]])}, "rhs_graph: edge"),
    ],
)
def test_refusals(verify, document, message):
    with pytest.raises(FormatError, match=message):
        verify(document)


def test_load_points_to_verify():
    with pytest.raises(FormatError, match="verify takes it"):
        zxcut.load(ROOT / "data" / "pi-commutation.zxr")
