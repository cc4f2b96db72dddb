"""One small file of each format. COMMENT marks where a comment's text goes."""

import json

QASM2 = """OPENQASM 2.0;
include "qelib1.inc"; // COMMENT
gate g(a) x, y { rz(a / 2) x; cx x, y; }
qreg q[3];
creg c[3];
h q;
g(pi/2) q[0], q[1];
ccx q[0], q[1], q[2];
measure q -> c;
"""
QASM3 = """/* COMMENT */
OPENQASM 3.0;
include "stdgates.inc";
qubit[3] q;
bit[3] c;
h q[0:1];
ctrl @ inv @ pow(2) @ t q[0], q[2];
gphase(pi / 8);
c = measure q;
"""
QC = """# COMMENT
.v 2 a 0
.i 2 a
BEGIN
H 0
T* a
tof 2 a' 0
Zd 2 a 0
END
"""
QUIPPER = """Inputs: 0:Qbit, 1:Qbit,
Comment["COMMENT"](0:"a")
QGate["H"](0) with nocontrol
QInit0(2)
Subroutine(x3)["s", shape "(Q,Q)"] (1,2) -> (1,2) with controls=[-0]
QRot["exp(-i%Z)",3.9269908169872414e-1](1)
QTerm0(2)
Outputs: 0:Qbit, 1:Qbit

Subroutine: "s"
Shape: "(Q,Q)"
Controllable: yes
Inputs: 0:Qbit, 1:Qbit
QGate["T"]*(0) with controls=[+1]
QGate["not"](0)
Outputs: 0:Qbit, 1:Qbit
"""
ZXG = json.dumps(
    {
        "version": 2,
        "name": "COMMENT",
        "scalar": {"power2": -1, "phase": "1/4", "phasenodes": ["1/2"], "sum_of_phases": {"0": 2}},
        "inputs": [0],
        "outputs": [3],
        "vertices": [
            {"id": 0, "t": 0, "pos": [0, 0]},
            {"id": 1, "t": 1, "pos": [1, 0], "phase": "3*pi/4"},
            {"id": 2, "t": 3, "pos": [2, 0], "phase": "pi"},
            {"id": 3, "t": 0, "pos": [3, 0]},
        ],
        "edges": [[0, 1, 1], [1, 1, 2], [1, 2, 1], [2, 3, 1]],
    },
    indent=1,
)
QGRAPH = json.dumps(
    {
        "name": "COMMENT",
        "wire_vertices": {
            "b0": {"annotation": {"coord": [0, 0], "input": 0}},
            "b1": {"annotation": {"coord": [3, 0], "output": True}},
        },
        "node_vertices": {
            "v0": {"annotation": {"coord": [1, 0]}, "data": {"value": "7\\pi/4"}},
            "v1": {"annotation": {"coord": [1.5, 0]}, "data": {"type": "hadamard", "is_edge": "true"}},
            "v2": {"annotation": {"coord": [2, 0]}, "data": {"type": "X", "value": "\\pi"}},
        },
        "undir_edges": {
            f"e{number}": {"src": source, "tgt": target}
            for number, (source, target) in enumerate([("b0", "v0"), ("v0", "v1"), ("v2", "v1"), ("v2", "b1")])
        },
        "scalar": '{"power2": 2, "phase": "1"}',
    },
    indent=1,
)
SAMPLES = {"qasm2": QASM2, "qasm3": QASM3, "qc": QC, "quipper": QUIPPER, "zxg": ZXG, "qgraph": QGRAPH}
