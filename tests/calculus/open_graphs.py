"""Open diagrams: small random ones, those that are sure to have a Pauli flow, and a repetition code."""

from fractions import Fraction
from itertools import combinations, product

from hypothesis import strategies as st

from zxcut import Diagram, Symbol, calculus
from zxcut.circuit.primitives import lower
from zxcut.testing import circuits

EIGHTHS = st.sampled_from([0, 0, 1, 1, 2, 3, 4, 6, 7]).map(lambda eighths: Fraction(eighths, 4))


@st.composite
def open_graphs(draw, most=6, phases=EIGHTHS, square=False):
    """A spider may have both an input and an output, by edges of either type."""
    diagram = Diagram()
    spiders = [diagram.add_z(draw(phases)) for _ in range(draw(st.integers(1, most)))]
    for u, v in combinations(spiders, 2):
        if draw(st.booleans()):
            diagram.connect(u, v, True)
    outputs = draw(st.integers(0, min(3, len(spiders))))
    inputs = outputs if square else draw(st.integers(0, outputs))
    for count, add in (inputs, diagram.add_input), (outputs, diagram.add_output):
        for spider in draw(st.permutations(spiders))[:count]:
            diagram.connect(spider, add(), draw(st.booleans()))
    return diagram


def needs_no_scratch_wire(circuit):
    return lower(circuit.gates, circuit.num_qubits).wires == circuit.num_qubits


@st.composite
def rewritten_circuits(draw, kind="clifford+t"):
    """From the diagram of a circuit, by rewrites that keep a Pauli flow. Many have no gflow."""
    diagram = draw(circuits(4, 12, kind).filter(needs_no_scratch_wire)).to_diagram()
    draw(st.sampled_from([calculus.to_graph_like, calculus.clifford_simplify, calculus.full_reduce]))(diagram)
    calculus.to_graph_like(diagram)
    for _ in range(draw(st.integers(0, 3))):
        interior = [
            own for own in diagram.spiders() if own not in {v for end in diagram.inputs for v in diagram.graph[end]}
        ]
        insert_y_spider(diagram, draw(st.lists(st.sampled_from(interior), unique=True, max_size=3)) if interior else [])
    return diagram


def insert_y_spider(diagram, neighbours):
    """Local complementation backwards, up to the scalar."""
    new = diagram.add_z(Fraction(1, 2))
    for neighbour in neighbours:
        diagram.connect(new, neighbour, True)
        diagram.add_phase(neighbour, Fraction(1, 2))
    for u, v in combinations(neighbours, 2):
        (diagram.disconnect if diagram.graph.has_edge(u, v) else diagram.connect)(u, v, True)


def repetition_code(distance, rounds, boolean=True):
    """Each check of ZZ has a symbol for its outcome."""
    diagram = Diagram()
    ends = [diagram.add_input() for _ in range(distance)]
    for turn, left in product(range(rounds), range(distance - 1)):
        check = diagram.add_x(Symbol(f"m{turn}_{left}", boolean=boolean))
        for wire in (left, left + 1):
            diagram.connect(ends[wire], spider := diagram.add_z())
            diagram.connect(spider, check)
            ends[wire] = spider
    for end in ends:
        diagram.connect(end, diagram.add_output())
    return diagram
