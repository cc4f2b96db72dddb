"""Each step of a cross-check can fail: break the part of PyZX that it names, and it alone differs."""

import pytest
import pyzx
import pyzx.flow
import pyzx.gflow
import pyzx.web
from pyzx.simulation.strategies import bss, cut_random, magic_cat

import zxcut
from zxcut import Circuit
from zxcut.cli import main

CIRCUIT = Circuit(3).add("t", 0).add("t", 2).add("h", 1).add("h", 1).add("ccx", 0, 1, 2)


def statuses(source, **options):
    return {check.step: check.status for check in zxcut.crosscheck(source, **options)}


def spoilt(answer, given):
    """With a wrong scalar, number, phase, gate, flow or web."""
    if isinstance(answer, pyzx.Circuit):
        answer.add_gate("T", 0)
    elif isinstance(answer, tuple):  # a flow loses a correction set, and webs lose one of their basis
        (answer[1].popitem if isinstance(answer[1], dict) else answer[0].pop)()
    elif hasattr(answer, "graphs"):
        for term in answer.graphs:
            term.scalar.add_power(1)
    elif hasattr(answer, "shape"):
        return 1j * answer
    else:
        (given if answer is None else answer).scalar.add_power(1)
    return answer


BREAKS = {
    "read": (pyzx.Circuit, "from_qasm"),
    "full_reduce": (pyzx, "full_reduce"),
    "extract_circuit": (pyzx, "extract_circuit"),
    "bss": (bss, "apply_decomp"),
    "magic_cat": (magic_cat, "apply_decomp"),
    "cut_random": (cut_random, "apply_decomp"),
    "rank_width": (pyzx, "tensorfy"),
    "teleport_reduce": (pyzx, "teleport_reduce"),
    "basic_optimization": (pyzx.optimize, "basic_optimization"),
    "full_optimize": (pyzx.optimize, "phase_block_optimize"),
    "gflow": (pyzx.gflow, "gflow"),
    "pauli_flow": (pyzx.flow, "pauli_flow"),
    "pauli_webs": (pyzx.web, "compute_pauli_webs"),
}


def test_every_step_has_work_and_a_break():
    found = statuses(CIRCUIT)
    assert list(found) == list(BREAKS)
    assert set(found.values()) <= {"agrees", "convention"}


@pytest.mark.parametrize("step", BREAKS)
def test_a_broken_part_is_blamed(step, monkeypatch):
    whole = getattr(*BREAKS[step])

    def broken(first, *rest, **keywords):
        answer = whole(first, *rest, **keywords)
        is_fallback = step in ("bss", "magic_cat") and first.name in ("MAGIC_2", "CUT_VERTEX")
        return answer if is_fallback else spoilt(answer, first)

    monkeypatch.setattr(*BREAKS[step], broken)
    differing = {name for name, status in statuses(CIRCUIT).items() if status == "differs"}
    assert differing == {step, *["full_optimize"] * (step == "basic_optimization")}


def test_steps_with_no_work_are_skipped():
    found = statuses(Circuit(2).add("h", 0).add("cx", 0, 1))
    assert {found[step] for step in ("bss", "magic_cat", "cut_random", "rank_width", "teleport_reduce")} == {"skipped"}


def test_the_ancillas_that_pyzx_adds_are_no_difference(tmp_path):
    (tmp_path / "a.qc").write_text(".v a b c d e\nBEGIN\ntof a b c d e\nEND\n")
    assert statuses(tmp_path / "a.qc", time_limit=3)["read"] == "agrees"


def test_functions_of_the_users(tmp_path, capsys):
    steps = {"mine": lambda graph: graph.scalar.add_power(1), "theirs": pyzx.simplify.spider_simp}
    checks = zxcut.crosscheck(CIRCUIT, steps=steps)
    assert [(check.step, check.status) for check in checks[-2:]] == [("mine", "differs"), ("theirs", "agrees")]
    zxcut.save(CIRCUIT, tmp_path / "a.qasm")
    assert main(["crosscheck", str(tmp_path / "a.qasm"), "--step", "pyzx.simplify:id_simp"]) == 0
    assert "pyzx.simplify:id_simp" in capsys.readouterr().out
    assert main(["crosscheck", str(tmp_path / "a.qasm"), "--step", "pyzx:nothing"]) == 2


def test_a_flow_that_pyzx_misses_and_a_web_that_is_none(monkeypatch):
    whole = pyzx.web.compute_pauli_webs

    def with_a_wrong_web(graph):
        others, closed = whole(graph)
        others[0].add_edge(next(iter(graph.edges())), "Y")
        return others, closed

    monkeypatch.setattr(pyzx.gflow, "gflow", lambda graph: None)
    monkeypatch.setattr(pyzx.web, "compute_pauli_webs", with_a_wrong_web)
    details = {check.step: check.detail for check in zxcut.crosscheck(CIRCUIT) if check.status == "differs"}
    assert details == {"gflow": "there is one, but PyZX finds none", "pauli_webs": "one of PyZX's webs is no such web"}
