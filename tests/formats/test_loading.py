import os
import re
import tracemalloc
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests.formats.samples import SAMPLES, ZXG
from zxcut import Circuit, Diagram, LimitError, ZxcutError, dumps, loads

WAYS_OF_SAVING = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian with a mark": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-16 big-endian without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.replace("COMMENT", "café… naïve").encode("cp1252"),
    "shift-jis": lambda text: text.replace("COMMENT", "量子").encode("shift_jis"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace("\n", " \t\n\t").replace("h q", "h\tq").replace("tof ", "tof\t").encode(),
    "blank lines and ctrl-z": lambda text: ("\n\n" + text.replace("\n", "\n\n") + "\x1a").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
}


@pytest.mark.parametrize("way", WAYS_OF_SAVING)
@pytest.mark.parametrize("name", SAMPLES)
def test_files_as_saved_read_as_the_clean_one(name, way, tmp_path):
    (path := tmp_path / "no-extension").write_bytes(WAYS_OF_SAVING[way](SAMPLES[name]))
    assert dumps(zxcut.load(path)) == dumps(loads(SAMPLES[name]))


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("qasm2", lambda text: text.split("\n", 2)[2]),
        ("qasm2", lambda text: text.upper().replace("QELIB1.INC", "qelib1.inc")),
        ("qasm3", lambda text: text.replace("OPENQASM 3.0;", "").replace('"stdgates.inc"', "“stdgates.inc”")),
        ("qc", str.lower),
        ("qc", lambda text: text.replace("BEGIN", "").replace("END", "")),
        ("quipper", str.lower),
        ("quipper", lambda text: text.replace("](", "] ( ")),
        ("zxg", lambda text: re.sub(r"(\d)(,?\n)", r"\1.0\2", text)),
        ("zxg", lambda text: text.replace('"version": 2,', "")),
    ],
)
def test_files_as_typed_read_as_the_clean_one(name, change):
    assert dumps(loads(change(SAMPLES[name]))) == dumps(loads(SAMPLES[name]))


@given(st.binary(max_size=60))
def test_any_bytes_give_a_result_or_a_refusal(data):
    with suppress(ZxcutError):
        assert type(loads(data)) in (Circuit, Diagram)


def doubling(body, levels, copies=2):
    gates = "".join(f"gate g{n + 1} a {{ {f'g{n} a; ' * copies}}}\n" for n in range(levels))
    return f"gate g0 a {{ {body} }}\n{gates}qreg q[1]; g{levels} q[0];"


@pytest.mark.parametrize(
    "text",
    [
        "qreg q[1000000000000];",
        "h $999999999;",
        "qreg q[100000];" + "h q;" * 101,
        "qubit q; pow(1000000000000) @ h q;",
        "qubit q; ctrl(1000000000000) @ h q;",
        "qubit q; rz(" + "(" * 5000 + "1" + ")" * 5000 + ") q;",
        "qubit q; rz(" + "2**" * 5000 + "1) q;",
        doubling("h a;", 60),
        doubling("", 60),
        doubling("h a;", 200, copies=1),
        SAMPLES["quipper"].replace("(x3)", "(x1000000000000)"),
        ".v " + " ".join(map(str, range(100_001))),
        ZXG.replace('"power2": -1', '"power2": 1000000000000'),
        '{"a": ' + "[" * 100_000,
    ],
    ids=lambda text: text[:24],
)
def test_input_past_a_limit_is_refused_before_it_is_expanded(text):
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="limit"):
            loads(text)
        assert tracemalloc.get_traced_memory()[1] < 30 << 20
    finally:
        tracemalloc.stop()


def test_a_plain_file_past_the_gate_limit_is_refused_without_being_parsed():
    with pytest.raises(LimitError, match="statements"):
        loads("not OpenQASM" + ";" * 10_000_001)


def test_a_million_gates_are_within_the_limits():
    assert len(loads(doubling("h a;", 20)).gates) == 2**20


def test_a_file_past_the_size_limit_is_not_read(tmp_path):
    with (path := tmp_path / "vast").open("wb") as file:
        file.truncate(1 << 30)
    with pytest.raises(LimitError, match="vast: 1,073,741,824 bytes"):
        zxcut.load(path)


def test_errors_name_the_file(tmp_path):
    for path in (tmp_path / "missing.qasm", tmp_path):
        with pytest.raises(ZxcutError, match=re.escape(f"cannot read {path}")):
            zxcut.load(path)
    (path := tmp_path / "bad.qasm").write_text("qreg q[1];\nhh q;")
    with pytest.raises(ZxcutError, match=r"bad\.qasm: line 2"):
        zxcut.load(path)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    zxcut.save(loads(ZXG), path := tmp_path / "saved.zxg")
    before = path.read_text()

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(ZxcutError, match="No space"):
        zxcut.save(Diagram(), path)
    assert (path.read_text(), list(tmp_path.iterdir())) == (before, [path])


@pytest.mark.parametrize(
    "text",
    [
        f"OPENQASM 3; complex z = {'9' * 400}im;",
        f"OPENQASM 3; qubit q; gate g a {{ h a; t a; }} pow({'9' * 400}/2.0) @ g q;",
        "SHIFT_COORDS(1e308)\nSHIFT_COORDS(1e308)",
    ],
    ids=["imaginary", "power", "coordinate"],
)
def test_a_number_past_the_floats_is_refused_by_line(text):
    with pytest.raises(ZxcutError, match=r"line [12]: .*(out of range|past the limit)"):
        loads(text)


@pytest.mark.parametrize("path", ["a\0b.qasm", "a\0b.stim"])
def test_a_name_that_no_file_can_have_is_refused(path):
    with pytest.raises(zxcut.ZxcutError, match="not the name of a file"):
        zxcut.save(zxcut.Circuit(1), path)
