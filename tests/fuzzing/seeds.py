"""Valid files that between them use nearly all that each reader takes."""

import json

import zxcut
from tests.formats.samples import QGRAPH, SAMPLES, ZXG
from tests.support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"

QASM2_DYNAMIC = """// i 1 0 2
// o 2 0 1
OPENQASM 2.0;
include "qelib1.inc";
opaque magic(a) x;
gate turn(a, b) x { u3(a ^ 2, sin(b) / sqrt(2), -ln(2.5e0)) x; barrier x; }
qreg q[3];
creg c[2];
creg d[1];
turn(0.3, pi) q[2];
measure q[0] -> c[1];
if (c == 2) cu1(pi / 4) q[1], q[2];
reset q[0];
barrier q, q[0];
measure q[2] -> d[0];
"""
QASM3_CLASSICAL = """OPENQASM 3.0;
include "stdgates.inc";
const int[32] n = 0x3 + 0b1 % 2;
const float[64] x = arccos(0.5) * tau ** 2 - floor(1.5);
angle[8] a = pi / 2;
const bit[4] pattern = "0101";
uint[4] u = rotl(uint[4](9), 1) << 1;
bool flag = n > 2 && !(u == 3);
complex[float[64]] z = 1.0 + 2.0im;
duration d = 10ns;
qubit[n] q;
let pair = q[{0, -1}] ++ q[1:2:2];
gate g(t) p, r { negctrl @ pow(0.5) @ rx(t) p, r; gphase(-t); }
for int i in [0:n - 2] { for uint j in {1, 2} { rz(x * i / j + real(z)) q[i]; } }
for bit b in pattern { pow(int(b)) @ x pair[0]; }
box [20ns] { delay[d] q[0]; ctrl(2) @ inv @ g(a) q[0], q[1], q[2], q[3]; }
if (flag) { pow(popcount(pattern)) @ s q; }
#pragma braket verbatim
"""
QASM3_DYNAMIC = """OPENQASM 3;
input float[64] theta;
input angle phi;
bit[3] c;
bit b;
ry(2 * theta + phi * phi - pi / 3) $0;
cnot $0, $2;
c[0] = measure $0;
b = measure $1;
if (c[0] ^ b || !c[1] && c != 5) { x $2; reset $1; } else if (uint[3](c) >= 2) h $2; else { c[2] = measure $2; }
def mx(qubit a, bit[2] old, float t) -> bit { bit r; rx(t) a; r = measure a; if (old & 1) x a; return r; }
bit[2] s = "10";
c[1] = mx($1, c[0:1], 200ns / 0.1us) ^ 1;
for int i in [0:2] { let two = c[0:1]; if (i < 2 && s[i]) two ^= ~s >> i; else if (popcount(c) + i > 2) z $0; }
"""
STIM = """# a comment
QUBIT_COORDS(0, 1.5) 0
RX 0
R 1 2 3
T[tag] 0
R_Y(0.25) 1
U3(0.5, 0.25, -1) 3
REPEAT 2 {
    CX 0 1 sweep[0] 2
    DEPOLARIZE2(0.01) 0 1
    PAULI_CHANNEL_1(0.01, 0, 1e-3) 2
    MR(0.02) !1
    SHIFT_COORDS(0, 1)
    DETECTOR(1, 0) rec[-1]
    TICK
}
E(0.1) X0 Z1
ELSE_CORRELATED_ERROR(0.2) Y2
HERALDED_ERASE(0.01) 2
CZ rec[-1] 3
SPP_DAG X0*!Y1
SQRT_XX 2 3
S[T:note] 1
I[U3(theta=0.1*pi, phi=0.2*pi, lambda=-1*pi)] 2
SPP[R_PAULI(theta=0.25*pi)] Z0*X3
CCX 0 1 2
DEPOLARIZE3(0.01) 0 1 3
M 3
READOUT_NOISE(0.1) rec[-1]
MPP X0*Z1 Z2
MZZ 2 3
MPAD 0 1
OBSERVABLE_INCLUDE(0) rec[-3] rec[-4]
OBSERVABLE_INCLUDE(1) Z3
"""
REAL = """.version 1.0
.numvars 3
.variables a b c
.constants --0
.begin
t3 a -b c
f3 a b c
pi3 c b a
v+2 a b
.end
"""
TFC = """.v a,b,c
.i a,b
BEGIN
t2 a',b
p3 a,b,c
END
"""
QC_ANGLES = ".v a b\nBEGIN\nRz(pi/2^3) a\nRx(-3*pi/4) b\nswap a b\nEND\n"
QUIPPER_DYNAMIC = """Inputs: 0:Qbit, 1:Qbit
QRot["R(2pi/%)",8.0]*(0) with controls=[+1]
Gphase() with t=0.5 with controls=[-0] with anchors=[1]
QInit1(2)
QGate["multinot"](1,2)
QGate["swap"](0,2)
QMeas(0)
QDiscard(2)
Outputs: 0:Cbit, 1:Qbit
"""
BOXES = {
    "version": 2,
    "variable_types": {"a": False, "b": True},
    "zxcut_radians": ["a"],
    "scalar": {"power2": 3, "phase": "a/2", "floatfactor": "(0.5+1j)"},
    "inputs": [0],
    "outputs": [1],
    "vertices": [
        {"id": 0, "t": 0, "pos": [0, 0]},
        {"id": 1, "t": 0, "pos": [6, 0]},
        {"id": 2, "t": 2, "pos": [1, 0], "phase": "2*a^2 - (b + 1/4)*π", "data": {"zxcut_label": "first"}},
        {"id": 3, "t": 3, "pos": [2, 0], "phase": "π/4"},
        {"id": 4, "t": 4, "pos": [3, 0]},
        {"id": 5, "t": 5, "pos": [4, 0]},
        {"id": 6, "t": 6, "pos": [5, 0], "data": {"label": "3-0.5j"}},
        {"id": 7, "t": 99, "pos": [5, 1]},
    ],
    "edges": [[0, 2, 1], [2, 3, 1], [3, 2, 1], [3, 4, 2], [4, 5, 3], [5, 6, 1], [5, 2, 1], [6, 1, 1]],
}


def proof():
    first, second = json.loads(ZXG), json.loads(QGRAPH)
    inner = [{"rule": "inner", "graph": BOXES}, json.dumps({"rule": "back", "graph": ZXG})]
    steps = [{"display_name": "same", "graph": first, "grouped_rewrites": inner}, {"rule": "other", "graph": second}]
    return json.dumps({"initial_graph": first, "proof_steps": steps}, indent=1)


SEEDS = {
    **SAMPLES,
    "qasm2 dynamic": QASM2_DYNAMIC,
    "qasm3 classical": QASM3_CLASSICAL,
    "qasm3 dynamic": QASM3_DYNAMIC,
    "stim": STIM,
    "real": REAL,
    "tfc": TFC,
    "qc angles": QC_ANGLES,
    "quipper dynamic": QUIPPER_DYNAMIC,
    "boxes": json.dumps(BOXES, indent=1, ensure_ascii=False),
    "tikz": zxcut.dumps(zxcut.Circuit(2).p(zxcut.Symbol("a") + 0.25, 0).h(0).cx(0, 1).t(1).to_diagram(), "tikz"),
    "rule": (ROOT / "data" / "pi-commutation.zxr").read_text("utf-8"),
    "proof": proof(),
    "checkpoint": (FIXTURES / "checkpoint-1-bss.json").read_text("utf-8"),
    "flags": "[2, 0, 1]\n0.5,1,2e0\ntheta=2*pi/3 - sqrt(2)\nZZ=0.5,XY=-2/3\n1.5GiB",
}
