"""One timed amplitude by one solver, in a process of its own. Its arguments are those of `main`."""

import json
import resource
import signal
import sys
import time
from functools import partial
from pathlib import Path

MEMORY_LIMIT = 8 << 30
WARM_UP_QUBITS = 6


def with_zxcut(text, qubits, **options):
    import zxcut

    return complex(zxcut.amplitude(zxcut.loads(text), **options).value)


def with_quizx(text, qubits):
    import quizx

    graph = quizx.qasm(text)
    graph.apply_state("0" * qubits)
    graph.apply_effect("0" * qubits)
    quizx.full_simp(graph)
    decomposer = quizx.Decomposer(graph, simp=quizx.SimpFunc.FullSimp)
    decomposer.with_split_graph_components(True)
    decomposer.decompose("DynamicT")
    return complex(decomposer.get_scalar())


def with_pyzx(text, qubits):
    import pyzx

    graph = pyzx.Circuit.from_qasm(text).to_basic_gates().to_graph()
    graph.apply_state("0" * qubits)
    graph.apply_effect("0" * qubits)
    return complex(pyzx.tensorfy(graph, strategy="rw-auto"))


def with_quimb(text, qubits):
    from quimb.tensor import Circuit

    return complex(Circuit.from_openqasm2_str(text).amplitude("0" * qubits, optimize="auto-hq", simplify_atol=1e-14))


def with_aer(text, qubits):
    from qiskit import qasm2
    from qiskit_aer import AerSimulator

    if 16 << qubits > MEMORY_LIMIT // 2:
        raise MemoryError
    circuit = qasm2.loads(text)
    circuit.save_amplitudes([0])
    return complex(
        AerSimulator(method="statevector", max_parallel_threads=1).run(circuit).result().data()["amplitudes"][0]
    )


OURS = {"zxcut": with_zxcut, "zxcut float": partial(with_zxcut, exact=False)}
PEERS = {"QuiZX": with_quizx, "PyZX": with_pyzx, "quimb": with_quimb, "Aer": with_aer}


def main(name, warm_up, path, qubits, cap):
    solve, text = (OURS | PEERS)[name], Path(path).read_text()
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
    solve(Path(warm_up).read_text(), WARM_UP_QUBITS)  # imports and compilation are not what is being timed
    signal.setitimer(signal.ITIMER_REAL, float(cap))
    start = time.perf_counter()
    value = solve(text, int(qubits))
    print(json.dumps([time.perf_counter() - start, value.real, value.imag]))


if __name__ == "__main__":
    main(*sys.argv[1:])
