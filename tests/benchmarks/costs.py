"""Each cost of zxcut/costs.py, measured as its line there says. Rewrites the table of docs/dev/costs.md."""

import math
import os
from dataclasses import replace
from functools import partial

from tests.support import brickwork
from zxcut.algebra.gf2 import echelon, low_bits, mask_of
from zxcut.calculus.decomposition import Bss, bss_step
from zxcut.circuit.circuit import assemble
from zxcut.circuit.primitives import lower, preparation
from zxcut.engine.methods.brute_force import BruteForceSum
from zxcut.engine.methods.clifford_frame import frame_program
from zxcut.engine.methods.contraction import begin_search, plan_contraction
from zxcut.engine.methods.contraction import planned as plan_of
from zxcut.engine.methods.cuts import best_split
from zxcut.engine.methods.gate_fusion import EvolvingState
from zxcut.engine.methods.pauli_frames import run_frames
from zxcut.engine.methods.state_vector import FinalState, plan_state_vector
from zxcut.engine.methods.tree_state import draw_from, open_network, tree_state
from zxcut.engine.pathsum.builders import PathSumBuilder
from zxcut.engine.pathsum.network import network_of
from zxcut.engine.pathsum.path_sum import AngleSnapping
from zxcut.engine.rank_decomposition.local_search import HOT, LocalSearch, anneal, free_vertices
from zxcut.engine.rank_decomposition.orders import greedy_order, sparsified
from zxcut.engine.rank_decomposition.tree import MAX_BLOCK_SIZE, Batch, Objective, vertices_of
from zxcut.engine.tensors.block import Block
from zxcut.engine.tensors.index import Quadratic
from zxcut.engine.tensors.integer_products import Mirrored, Sketch
from zxcut.engine.tensors.product import Product
from zxcut.engine.tensors.program import Program
from zxcut.engine.tensors.tensor import Tensor, make_room
from zxcut.engine.tensors.transforms import Gather, hadamard_top
from zxcut.engine.tensors.workspace import Workspace
from zxcut.equivalence.cancellation.blocks import gate_blocks
from zxcut.equivalence.cancellation.passes import PassLimits, from_start
from zxcut.equivalence.miter import Miter
from zxcut.equivalence.pair import pair_of, wiring_of
from zxcut.execution.resources import Resources, WorkerState
from zxcut.queries.problems import CircuitProblem
from zxcut.queries.runs import open_runner
from zxcut.queries.samplers import Sampler
from zxcut.tiered.procedure import root_of
from zxcut.tiered.simplification import partly_simplified

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import random
import subprocess
import sys
import time

import numpy as np

import zxcut
from tests.benchmarks.report import markdown_table, publish
from tests.compiling import compiled, rotations
from tests.support import layered
from zxcut import costs, generators
from zxcut.calculus.driver import run as run_rules
from zxcut.calculus.simplification import FULL_REDUCE
from zxcut.tiered import parametric
from zxcut.tiered.parametric_graph import ParametricGraph
from zxcut.tiered.parametric_sum import ParametricSum
from zxcut.tiered.simplification import partial_editor

LARGE_BITS = 20
LARGE = 1 << LARGE_BITS
MEMORY = 1 << 30
FLOATS = Resources(exact=False, memory=MEMORY)


def seconds(function, repeats=5):
    """The least of a few runs, since other work on the machine only adds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def largest_component(circuit):
    parts = CircuitProblem(lower(circuit.gates, circuit.num_qubits), "", "").reduced().parts
    return max(parts, key=lambda part: len(part.phase_terms))


def planned(circuit):
    network = network_of(largest_component(circuit))
    return plan_contraction(network, begin_search(network, FLOATS), FLOATS)


def ones_tensor(bits, workspace):
    tensor = Tensor(workspace.take(1, 1, 1, 1 << bits))
    tensor.data.fill(1)
    return tensor


def product_seconds(product):
    workspace = Workspace(MEMORY)
    times = []
    for _ in range(3):
        large = ones_tensor(product.batch + product.inner + product.row, workspace)
        small = ones_tensor(product.batch + product.inner + product.column, workspace)
        start = time.perf_counter()
        result = product.apply(large, small, workspace)
        times.append(time.perf_counter() - start)
        workspace.give_back(result.data)
    return min(times)


def wide_trees():
    """Seconds for an operation, for an entry of a merge, and the factor of exactness."""
    total = counted = multiply_adds = entries = 0
    for circuit in (generators.lattice(81, 12, 7), generators.structured(40, 140, 7), generators.iqp(28, 75, 7)):
        plan, workspace = planned(circuit), Workspace(MEMORY)
        program = Program(plan.network, plan.tree, exact=False)
        program.run(None, workspace)
        counted += workspace.operations
        in_floats = seconds(partial(program.run, None, workspace), 2)
        total += in_floats
        for step in program.steps:
            if not isinstance(step, Block):
                multiply_adds += 2 ** sum(vars(step.merge.product).values())
                entries += 2**step.merge.index.rank
    exactly = seconds(partial(Program(plan.network, plan.tree, exact=True).run, None, Workspace(4 * MEMORY)), 2)
    multiply_add = product_seconds(Product(0, 10, 10, 10)) / 2**30
    return total / counted, multiply_add, (total - multiply_add * multiply_adds) / entries, exactly / in_floats


def narrow_tree():
    """Seconds for a block and for a merge, and the share of running in both."""
    plan = planned(generators.clifford_t(6, 600, 7))
    blocks, present = [block for block in plan.tree if block], vertices_of(plan.tree)
    program, workspace = Program(plan.network, plan.tree, exact=False), Workspace(MEMORY)
    of_blocks = seconds(lambda: [Block(plan.network, own, present, False).tensor(None, workspace) for own in blocks])
    compiling = seconds(lambda: Program(plan.network, plan.tree, exact=False))
    running = seconds(lambda: program.run(None, workspace))
    return (
        of_blocks / len(blocks),
        (compiling + running - of_blocks) / (len(blocks) - 1),
        running / (compiling + running),
    )


def tensor_prices():
    rng, workspace = random.Random(0), Workspace(MEMORY)

    def permutation(bits, in_place=0):
        columns = []
        while len(echelon(columns)) < bits:
            moved = [rng.getrandbits(bits - in_place) << in_place for _ in range(bits - in_place)]
            columns = [1 << bit for bit in range(in_place)] + moved
        return columns

    def phase(bits):
        return Quadratic(rng.getrandbits(bits), [rng.getrandbits(bit + 1) for bit in range(bits)])

    tensor, tiny = ones_tensor(LARGE_BITS, workspace), ones_tensor(4, workspace)
    gathers = {
        "GATHER_SCATTERED": Gather(permutation(LARGE_BITS), LARGE_BITS),
        "GATHER_IN_STRIPS": Gather(permutation(LARGE_BITS, 4), LARGE_BITS),
        "GATHER_PHASE": Gather(permutation(LARGE_BITS, LARGE_BITS), LARGE_BITS, phase(LARGE_BITS)),
    }
    for name, gather in gathers.items():
        yield name, seconds(partial(gather.apply, tensor, workspace)) / LARGE

    def spread():
        small = ones_tensor(10, workspace)
        spreading.apply(small, workspace)
        workspace.give_back(small.data)

    def transform_tiny():
        Gather(tiny_columns, 4, tiny_phase).apply(tiny, workspace)
        hadamard_top(tiny, 2, workspace)

    def carry():
        exact = Tensor(workspace.take(1, 2, 1, LARGE), bits=36)
        exact.data.fill(2**36 - 1)
        make_room(exact, costs.LIMB_BITS, workspace)
        workspace.give_back(exact.data)

    spreading = Gather([rng.getrandbits(10) for _ in range(LARGE_BITS)], 10, phase(LARGE_BITS))
    tiny_columns, tiny_phase = permutation(4), phase(4)
    yield "SPREAD_ENTRY", seconds(spread) / LARGE
    yield "HADAMARD_PASS", seconds(lambda: hadamard_top(tensor, 4, workspace)) / LARGE
    yield "HADAMARD_OVERHEAD", seconds(transform_tiny)
    yield "OUTER_PRODUCT_ENTRY", product_seconds(Product(0, 0, 10, 10)) / LARGE
    yield "BLAS_CALL", product_seconds(Product(16, 1, 1, 1)) / 2**16
    planes = np.zeros((1, 2, LARGE), np.complex128)
    yield (
        "EXACT_CONVERSION_ENTRY",
        seconds(lambda: (Mirrored().prepare(planes), Mirrored().finish(planes))) / (2 * LARGE),
    )
    matrices = planes.reshape(1, 2, 1, -1, 1024)
    converting = seconds(lambda: Mirrored().prepare(planes))
    yield "CHECKED_ENTRY", (converting + seconds(lambda: Sketch(matrices, matrices)) / 2) / LARGE
    yield "CARRY_ENTRY", seconds(carry) / (4 * LARGE)  # two limbs of two planes

    network = network_of(largest_component(generators.pauli(20, 30, 7)))
    block = Block(network, range(MAX_BLOCK_SIZE), low_bits(len(network.phases)), exact=False)
    samples = 1 << MAX_BLOCK_SIZE
    flips = np.arange(samples, dtype=np.uint16)
    per_sample = seconds(lambda: workspace.give_back(block.tensor(flips, workspace).data)) / samples
    yield "BLOCK_SAMPLE", per_sample
    yield "BLOCK_TERM", per_sample / 2**MAX_BLOCK_SIZE


def state_vector_seconds(qubits, t_gates, exact=False, group_wires=0):
    """For each primitive; and the limbs that the run ends with."""
    circuit = lower(generators.clifford_t(qubits, t_gates, 7).gates, qubits)
    plan = plan_state_vector(circuit, "", "", Resources(exact, MEMORY))
    plan = replace(plan, group_wires=group_wires)
    run = partial(plan.advance, None, plan.steps, WorkerState(MEMORY))
    return seconds(run, 2) / plan.steps, run().data.nbytes // costs.tensor_bytes(qubits, exact)


def decomposition_prices():
    circuit = generators.structured(12, 40, 1)
    run = zxcut.amplitude(circuit, strategy="tiered")
    yield "tiered_cut", run.terms * costs.tiered_cut(run.t_count), run.seconds
    run = zxcut.amplitude(generators.pauli(10, 26, 1), strategy="bss")
    yield "BSS_TERM", costs.BSS_TERM, run.seconds / run.terms

    start = partial_editor(generators.structured(24, 80, 2).to_diagram().plug("0" * 24, "0" * 24))
    operations = parametric._finish(graph := ParametricGraph(start.copy()))
    yield "parametric_cut", operations, seconds(lambda: parametric._finish(ParametricGraph(start.copy())))
    whole = ParametricSum.planned(graph, FLOATS)
    side_by_side, in_turn = whole._costs(FLOATS.memory)
    yield "closing_a_wire", side_by_side, seconds(lambda: whole._side_by_side(0, FLOATS.memory))
    # Past a factor of zero, since the branches that cost the most are the others.
    yield "stabiliser_term", in_turn / 2**graph.cuts, seconds(lambda: run_rules(graph.branch(0), FULL_REDUCE))


def python_prices():
    """The name, the cost at the size measured, and the seconds."""
    clifford = assemble(100, [gate for gate in generators.clifford_t(100, 5000).gates if gate.name != "t"])
    yield (
        "BUILT_PRIMITIVE",
        costs.BUILT_PRIMITIVE,
        seconds(lambda: zxcut.amplitude(clifford), 2) / len(clifford.gates),
    )

    yield from comparison_prices()
    yield from prices_of_many_values()
    yield from noise_prices()

    narrow = generators.clifford_t(6, 600, 7)

    def set_up():
        plan = planned(narrow)
        Program(plan.network, plan.tree, exact=False)

    yield "setup", costs.setup(len(largest_component(narrow).phase_terms)), seconds(set_up, 2)

    small = BruteForceSum(largest_component(generators.iqp(18, 75, 7)))
    yield "brute_force_sum", small.cost_estimate.operations, seconds(lambda: small.run(0, WorkerState(MEMORY)))

    path_sum = largest_component(generators.structured(30, 110, 7))
    rows = network_of(path_sum).adjacency
    yield "first_order", costs.first_order(len(rows)), seconds(lambda: greedy_order(rows, random.Random(0)))
    searcher = LocalSearch(rows, Objective(1, 24), seed=0)
    tree, before = searcher.start(greedy_order).tree, searcher.spent
    one_step = seconds(lambda: searcher.step(tree), 5)
    yield "tree_of_intervals", (searcher.spent - before) / 5, one_step
    half = mask_of([vertex for block in tree for vertex in block][: len(rows) // 2])
    yield (
        "relocation",
        costs.relocation(len(rows)),
        seconds(lambda: list(free_vertices(rows, half, low_bits(len(rows)) ^ half))),
    )
    yield "rotations", 1e8, seconds(lambda: anneal(rows, Objective(1, 24), tree, HOT, 1e8, seed=0))
    yield (
        "sparsification",
        costs.sparsification(sum(row.bit_count() ** 2 for row in rows)),
        seconds(lambda: sparsified(rows)),
    )
    yield "split_by_cuts", costs.split_by_cuts(len(path_sum.phase_terms)), seconds(lambda: best_split(path_sum))

    node = root_of(partly_simplified(generators.structured(10, 50, 7).to_diagram().plug("0" * 10, "0" * 10)))
    yield "split_of_diagram", Bss().split_cost(node.reduced), seconds(lambda: bss_step(node.reduced))
    yield from decomposition_prices()

    sampled = lower(generators.pauli(40, 24, 7).gates, 40)
    with open_runner({}, "sample") as runner:
        one_shot = seconds(lambda: Sampler(runner, "", sampled, "0" * 40, 1, np.random.default_rng(0)).by_marginals())
    yield "sampling_step", costs.sampling_step(sampled.wires, sampled.t_count), one_shot / 40


def prices_of_many_values():
    rng, workspace = np.random.default_rng(0), Workspace(MEMORY)
    state, group = EvolvingState(ones_tensor(18, workspace), 18, False, workspace), preparation("++++")
    yield "gate_group", costs.gate_group(2**18, 16), seconds(lambda: state.apply_group(group, [0, 1, 2, 3]))

    paulis = ["".join(rng.choice(list("IXYZ"), 16)) for _ in range(50)]
    final = FinalState(ones_tensor(16, workspace), zxcut.Scalar(1), 0)
    yield "pauli_strings", costs.pauli_strings(50, 50, 2**16), seconds(lambda: final.expectations(paulis, MEMORY))
    idle, weights = zxcut.Circuit(48), {pauli * 3: 1 for pauli in paulis}
    yield "SMALLEST_PROBLEM", costs.SMALLEST_PROBLEM, seconds(lambda: zxcut.expectation(idle, weights)) / 50

    tensors = rng.random((256, 64)) + 1j * rng.random((256, 64))
    yield (
        "tree_state_node",
        costs.tree_state_node(256, 64),
        seconds(lambda: np.linalg.svd(tensors, full_matrices=False)),
    )
    builder = PathSumBuilder("", 100)
    builder.apply(lower(brickwork(100, 4).gates, 100).primitives)
    builder.compact()
    opened = open_network(builder, 100)
    nodes = [root := tree_state(opened, begin_search(opened.network, FLOATS, Batch(256)).tree, 1, math.inf, MEMORY)]
    for node in nodes:
        nodes += node.children
    predicted_operations = sum(costs.tree_state_draw(*node.basis.shape) for node in nodes)
    yield "tree_state_draw", predicted_operations, seconds(lambda: list(draw_from(root, 1000, rng, MEMORY))) / 1000


def noise_prices():
    network = network_of(largest_component(generators.clifford_t(6, 600, 7)))
    for limbs in (8, 32):
        runs = []
        for precision in (0, limbs):
            plan, worker = plan_of(network, replace(FLOATS, precision=precision)), WorkerState(MEMORY)
            plan.run_unbounded(0, False, False, worker)
            runs.append(seconds(partial(plan.run_unbounded, 0, False, False, worker)) / len(plan.tree))
        yield f"fixed_point_node({limbs})", costs.fixed_point_node(limbs), runs[1] - runs[0]

    ring = " ".join(map(str, range(10)))
    text = f"REPEAT 20 {{\nH {ring}\nT {ring}\nCX {ring}\nCX {ring[2:]} 0\nDEPOLARIZE1(0.3) {ring}\n}}"
    program = frame_program(zxcut.loads(text).instructions, "0" * 10, range(10), 10)
    running = seconds(lambda: run_frames(program, 512, np.random.default_rng(0), lambda _: None))
    yield "frame_states", costs.frame_states(program.entries, 512), running


def gradient_factor():
    plan, worker = plan_of(network_of(largest_component(generators.iqp(24, 75, 7))), FLOATS), WorkerState(MEMORY)
    value, both = (seconds(partial(plan.run_unbounded, 0, False, own, worker), 3) for own in (False, True))
    return both / value


def routed_pair(source):
    b = compiled(source, 2)
    return pair_of(source, b.circuit, wiring_of(source, *b, None))[0]


def comparison_prices():
    loop = Miter(routed_pair(layered(20, 1000)), snaps_angles=False)
    tracing = seconds(lambda: loop.path_sum(AngleSnapping.NONE))
    yield "TRACED_PRIMITIVE", costs.TRACED_PRIMITIVE, tracing / len(loop.circuit.primitives)

    pair = routed_pair(rotations(20, 1000))
    merging = seconds(lambda: [gate_blocks(sequence.gates) for sequence in (pair.a, pair.b)])
    yield "GATE_INTO_BLOCK", costs.GATE_INTO_BLOCK, merging / pair.size
    cancel = partial(from_start, pair, PassLimits(8, 0))
    yield "cancellation_move", cancel().operations - costs.GATE_INTO_BLOCK * pair.size, seconds(cancel) - merging


def process_bytes():
    script = "import zxcut; zxcut.amplitude(zxcut.generators.iqp(22, 75)); print(open('/proc/self/status').read())"
    status = subprocess.check_output([sys.executable, "-c", script], text=True)
    return int(status.partition("VmHWM:")[2].split()[0]) << 10


def main():
    operation, multiply_add, tensor_entry, exact_factor = wide_trees()
    block, merge, run_share = narrow_tree()
    (in_floats, _), (exactly, limbs) = (state_vector_seconds(12, 1500, exact) for exact in (False, True))
    times = {
        "BLOCK_OVERHEAD": block,
        "MERGE_OVERHEAD": merge,
        "TENSOR_ENTRY": tensor_entry,
        "MULTIPLY_ADD": multiply_add,
        **dict(tensor_prices()),
        "STATE_VECTOR_PRIMITIVE": state_vector_seconds(2, 1000)[0],
        "GROUPED_PRIMITIVE": state_vector_seconds(4, 1000, group_wires=4)[0],
        "STATE_VECTOR_ENTRY": state_vector_seconds(18, 50)[0] / 2**18,
    }
    others = {
        "SECONDS_PER_OPERATION": operation,
        "EXACT_FACTOR": exact_factor,
        "GRADIENT_FACTOR": gradient_factor(),
        "RUN_SHARE_OF_OVERHEAD": run_share,
        "STATE_VECTOR_LIMB_SHARE": exactly / (2 * in_floats) / limbs,
        "PROCESS_BYTES": process_bytes(),
    }
    rows = [(name, getattr(costs, name), measured) for name, measured in others.items()]
    rows += [(name, getattr(costs, name), spent / operation) for name, spent in times.items()]
    rows += [(name, predicted_operations, spent / operation) for name, predicted_operations, spent in python_prices()]
    cells = [
        (f"`{name}`", f"{predicted_operations:.2g}", f"{measured:.2g}", f"{measured / predicted_operations:.2f}")
        for name, predicted_operations, measured in rows
    ]
    publish("dev/costs.md", "costs", markdown_table(["cost", "in the model", "measured", "measured over model"], cells))


if __name__ == "__main__":
    main()
