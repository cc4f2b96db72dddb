import multiprocessing
import re
import time
from fractions import Fraction
from operator import attrgetter

import pytest
import pyzx
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import density
from tests.formats.samples import ZXG
from tests.support import ROOT, assert_close, examples
from tests.test_docs import run_examples
from zxcut import Circuit, Scalar, ZxcutError, generators
from zxcut.calculus import full_reduce
from zxcut.cli import main
from zxcut.cross_checking import pyzx_steps
from zxcut.cross_checking.checks import compare_reading
from zxcut.testing import circuits, diagrams

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'
STEPS = ["read", "full_reduce", "extract_circuit", "bss", "magic_cat", "cut_random", "rank_width"]


def pyzx_circuit(circuit):
    return pyzx.Circuit.from_qasm(circuit.to_qasm()).to_basic_gates()


def statuses(source, **options):
    return {check.step: check for check in zxcut.crosscheck(source, **options)}


@examples(200)
@given(diagrams(), st.sampled_from([1, Scalar.exact((3, -1, 0, 2), -3, Fraction(1, 8)), 0.3 - 2j, 0]))
def test_pyzx_opens_what_we_write_with_the_same_tensor(diagram, factor):
    diagram.scalar *= factor
    for graph in (pyzx.Graph.from_json(zxcut.dumps(diagram)), zxcut.to_pyzx(diagram)):
        assert_close(graph.to_matrix(), diagram.to_matrix(), 1e4)
        assert_close(zxcut.from_pyzx(graph).to_matrix(), diagram.to_matrix(), 1e4)


@given(circuits(max_qubits=3), st.booleans())
def test_we_open_what_pyzx_makes_with_the_same_tensor(circuit, reduce):
    graph = pyzx_circuit(circuit).to_graph()
    if reduce:
        pyzx.full_reduce(graph)
    for diagram in (zxcut.from_pyzx(graph), zxcut.loads(graph.to_json())):
        assert_close(diagram.to_matrix(), graph.to_matrix())
        assert diagram.scalar.is_exact


def test_our_sample_means_the_same_to_pyzx():
    text = ZXG.replace('"version": 2,', '"version": 2, "backend": "multigraph", "auto_simplify": false,')
    assert_close(zxcut.loads(text).to_matrix(), pyzx.Graph.from_json(text).to_matrix())


GATES = [
    *(
        f"{name} q[1];"
        for name in ("x", "y", "z", "h", "sdg", "t", "sx", "sxdg", "rx(pi/3)", "ry(-pi/5)", "rz(pi/4)", "p(pi/3)")
    ),
    *(f"{name} q[0];" for name in ("u2(pi/3,pi/5)", "u3(pi/7,pi/3,pi/5)")),
    *(
        f"{name} q[2],q[0];"
        for name in ("cx", "cy", "cz", "ch", "swap", "csx", "crx(pi/3)", "cry(pi/3)", "crz(pi/3)", "cp(pi/3)")
    ),
    *(f"{name} q[2],q[0];" for name in ("rxx(pi/3)", "rzz(pi/3)", "cu3(pi/7,pi/3,pi/5)", "cu(pi/7,pi/3,pi/5,pi/9)")),
    *(f"{name} q[2],q[0],q[1];" for name in ("ccx", "ccz", "cswap")),
]


@pytest.mark.parametrize("statement", GATES)
def test_a_live_circuit_has_the_matrix_that_pyzx_gives_it_and_the_convention_is_known(statement):
    theirs, ours = pyzx.Circuit.from_qasm(HEAD + statement), zxcut.loads(HEAD + statement)
    assert_close(zxcut.from_pyzx(theirs).to_diagram().to_matrix(), theirs.to_matrix())
    diagram = pyzx_steps.read(pyzx_steps.Input(HEAD + statement, "qasm"))
    assert compare_reading(ours, diagram, {}).status in ("agrees", "convention")


def test_what_is_not_supported_is_refused():
    graph = pyzx.Graph()
    graph.add_vertex(pyzx.VertexType.Z, ground=True)
    with pytest.raises(ZxcutError, match="ground"):
        zxcut.from_pyzx(graph)


def test_a_circuit_that_measures_resets_and_branches():
    text = HEAD + "creg c[1];\nh q[0];\nmeasure q[0] -> c[0];\nreset q[0];\nif (c == 1) x q[1];"
    assert zxcut.equivalent(zxcut.from_pyzx(pyzx.Circuit.from_qasm(text)), zxcut.loads(text))
    assert not zxcut.equivalent(
        zxcut.from_pyzx(pyzx.Circuit.from_qasm(text)), zxcut.loads(text.replace("== 1", "== 0"))
    )


@pytest.mark.parametrize("seed", range(6))
def test_our_t_count_is_no_higher(seed):
    circuit = generators.structured(8, 30, seed)
    for states in (None, "0" * 8):
        graph, diagram = pyzx_circuit(circuit).to_graph(), circuit.to_diagram().plug(states, states)
        if states:
            graph.apply_state(states), graph.apply_effect(states)
        pyzx.full_reduce(graph), full_reduce(diagram)
        assert diagram.t_count() <= pyzx.tcount(graph)


def test_pyzxs_optimisation_of_a_thousand_gates_on_30_qubits_is_confirmed():
    circuit = generators.clifford_t(30, 90)
    pyzx.full_reduce(graph := pyzx_circuit(circuit).to_graph())
    verdict = zxcut.equivalent(circuit, zxcut.from_pyzx(pyzx.extract_circuit(graph)))
    assert (bool(verdict), verdict.is_exact) == (True, True)


def test_a_cross_check_agrees_and_names_conventions():
    checks = statuses(generators.structured(4, 8, 1).add("rz", 0, phases=[0.25]))
    assert list(checks)[: len(STEPS)] == STEPS
    assert (checks["read"].status, checks["read"].factor) == ("convention", Scalar.phase(Fraction(1, 8)))
    assert checks.pop("extract_circuit").status in ("agrees", "convention")
    assert {checks[step].status for step in STEPS[3:]} == {"agrees"}


def plant(monkeypatch, fault):
    honest = pyzx.full_reduce
    monkeypatch.setattr(pyzx, "full_reduce", lambda graph: (honest(graph), fault(graph)))


@pytest.mark.parametrize(
    ("fault", "factor"),
    [(lambda g: g.scalar.add_power(1), Scalar.sqrt2()), (lambda g: g.scalar.add_phase(1), Scalar(-1))],
    ids=["size", "sign"],
)
def test_a_planted_scalar_is_caught_with_its_factor(monkeypatch, fault, factor):
    plant(monkeypatch, fault)
    checks = statuses(generators.structured(4, 8, 1))
    assert (checks["read"].status, checks["rank_width"].status) == ("agrees", "agrees")
    assert (checks["full_reduce"].status, checks["full_reduce"].factor) == ("differs", factor)
    assert checks["bss"].status == "agrees"


def test_a_planted_phase_is_caught_and_the_command_exits_with_1(monkeypatch, capsys):
    plant(monkeypatch, lambda g: [g.add_to_phase(v, 1) for v in [v for v in g.vertices() if g.type(v)][:1]])
    assert main(["crosscheck", str(ROOT / "data" / "toffoli.qasm")]) == 1
    assert "full_reduce         differs     the overlap is" in capsys.readouterr().out


def test_a_misread_file_is_laid_on_the_reader(tmp_path, monkeypatch):
    honest = pyzx.Circuit.from_qasm
    monkeypatch.setattr(pyzx.Circuit, "from_qasm", lambda text: honest(text.replace("tdg", "t")))
    (path := tmp_path / "a.qasm").write_text(HEAD + "h q[0];\ntdg q[0];")
    assert [step for step, check in statuses(path).items() if check.status == "differs"] == ["read"]


def test_a_step_that_hangs_or_raises_does_not_stop_the_others(monkeypatch):
    monkeypatch.setattr(pyzx, "extract_circuit", lambda _: time.sleep(600))
    monkeypatch.setattr(pyzx, "tensorfy", lambda *_, **__: 1 / 0)
    checks = statuses(Circuit(3).add("ccx", 0, 1, 2), time_limit=3)
    assert [checks[step].status for step in ("extract_circuit", "bss", "rank_width")] == [
        "undecided",
        "agrees",
        "failed",
    ]


def test_the_guide(tmp_path, monkeypatch):
    assert run_examples(ROOT / "docs" / "guides" / "cross-checking.md", tmp_path, monkeypatch) > 0


@examples(300)
@given(diagrams(kind="clifford+t") | circuits(max_qubits=3).map(Circuit.to_diagram))
def test_what_we_hand_to_pyzx_survives_its_full_reduce(diagram):
    for graph in (zxcut.to_pyzx(diagram), pyzx.Graph.from_json(zxcut.dumps(diagram))):
        pyzx.full_reduce(graph)
        assert_close(zxcut.from_pyzx(graph).to_matrix(), diagram.to_matrix(), 1e4)


@pytest.mark.parametrize(
    "gate",
    [
        pyzx.gates.PhaseGadget(Fraction(1, 8), 2, 0, 1),
        pyzx.gates.ParityPhase(Fraction(3, 4), 1),
        pyzx.gates.FSim(2, 0, Fraction(1, 2), Fraction(1, 6)),
    ],
    ids=str,
)
def test_gadgets_and_fsim_have_the_matrix_of_their_graph(gate):
    theirs = pyzx.Circuit(3)
    theirs.add_gate(gate)
    assert_close(zxcut.from_pyzx(theirs).to_diagram().to_matrix(), theirs.to_graph().to_matrix())


def test_a_graph_with_unmarked_boundaries_is_read_as_pyzx_would_mark_it():
    graph = pyzx_circuit(generators.clifford_t(3, 3)).to_graph()
    expected = graph.to_matrix()
    graph.set_inputs(()), graph.set_outputs(())
    assert_close(zxcut.from_pyzx(graph).to_matrix(), expected)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_crosscheck_runs_inside_a_process_pool(method):
    with multiprocessing.get_context(method).Pool(1) as pool:
        checks = pool.apply(zxcut.crosscheck, [generators.clifford_t(3, 4)])
    assert [check.status for check in checks[:2]] == ["agrees", "agrees"]


def test_pyzx_can_apply_its_rules_to_an_exported_diagram():
    diagram = zxcut.Diagram()
    middle = diagram.add_z(0.5)
    for _ in range(2):
        diagram.connect(middle, diagram.add_z(0.25), hadamard=True)
    graph = zxcut.to_pyzx(diagram)
    assert all(type(graph.type(vertex)) is pyzx.VertexType for vertex in graph.vertices())
    assert pyzx.simplify.lcomp_simp(graph)
    assert zxcut.evaluate(zxcut.from_pyzx(graph)).value == zxcut.evaluate(diagram).value


def test_bits_keep_their_places_and_their_conditionals():
    text = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\ncreg c[2];\ncreg d[2];\nh q;\nmeasure q[1] -> c[1];\n'
    text += "if (c == 2) x q[0];\nmeasure q[0] -> d[1];\nmeasure q[2] -> c[0];\nmeasure q[1] -> c[1];\n"
    ours = zxcut.from_pyzx(pyzx.Circuit.from_qasm(text))
    assert density.probabilities_of_bits(ours) == pytest.approx(density.probabilities_of_bits(zxcut.loads(text)))
    theirs = pyzx.Circuit(2, bit_amount=3)
    theirs.gates += [pyzx.gates.NOT(0), pyzx.gates.Measurement(0, result_bit=1)]
    theirs.gates += [pyzx.gates.ConditionalGate("c", 2, pyzx.gates.NOT(1), 3), pyzx.gates.Measurement(1, result_bit=0)]
    assert zxcut.probability(zxcut.from_pyzx(theirs), "110", measured=True).value == 1


def test_pyzx_reduces_and_extracts_our_graph_as_its_own():
    circuit = zxcut.generators.structured(5, 12, seed=1)
    native = pyzx.Circuit.from_qasm(circuit.to_qasm()).to_basic_gates().to_graph()
    pyzx.full_reduce(native)
    diagram = circuit.to_diagram()
    for graph in (zxcut.to_pyzx(diagram), pyzx.Graph.from_json(zxcut.dumps(diagram))):
        assert graph.backend == "simple"
    pyzx.full_reduce(graph := zxcut.to_pyzx(diagram))
    assert pyzx.tcount(graph) == pyzx.tcount(native)
    assert zxcut.equivalent(circuit, zxcut.from_pyzx(pyzx.extract_circuit(graph)))
    assert zxcut.to_pyzx(diagram, backend="multigraph").backend == "multigraph"
    with pytest.raises(zxcut.ZxcutError, match="backend"):
        zxcut.to_pyzx(diagram, backend="igraph")


def test_the_report_names_the_backend_and_what_failed(capsys, tmp_path):
    path = tmp_path / "graph.json"
    path.write_text(zxcut.dumps(zxcut.Circuit(1).t(0).to_diagram()).replace('"simple"', '"multigraph"'))
    main(["crosscheck", str(path), "--step", "math:sqrt"])
    summary = capsys.readouterr().out.splitlines()[-1]
    assert summary.startswith("On PyZX's multigraph backend")
    assert summary.endswith("PyZX failed in math:sqrt.")


def test_json_after_a_comment_is_checked_though_pyzx_cannot_read_it(tmp_path):
    path = tmp_path / "graph.json"
    path.write_text("// a note\n" + zxcut.dumps(zxcut.Circuit(1).t(0).t(0).to_diagram()))
    read, reduced, *_ = zxcut.crosscheck(path)
    assert (read.status, reduced.status, reduced.backend) == ("failed", "agrees", "simple")


def test_the_table_of_names_has_only_names_that_exist():
    page = (ROOT / "docs" / "reference" / "pyzx-names.md").read_text("utf-8")
    theirs = {"pyzx": pyzx, "g": pyzx.Graph(), "c": pyzx.Circuit(1)}
    ours = {"zxcut": zxcut, "g": zxcut.Diagram(), "c": zxcut.Circuit(1)}
    rows = [line.split("|")[1:3] for line in page.splitlines() if line.startswith("| `")]
    assert len(rows) > 10
    for row in rows:
        for cell, owners in zip(row, (theirs, ours), strict=True):
            names = re.findall(r"`(pyzx|zxcut|g|c)\.([\w.]+)", cell)
            assert names and all(attrgetter(name)(owners[owner]) for owner, name in names)
