"""The model of cost: what each step is predicted to take, and the thresholds for choosing among methods.

The unit is the *operation*, about one pass over one entry of a tensor. Plans count operations and never read the clock,
so they are the same on any machine. No cost or threshold can change a value, only the way to it.

Each *cost* says how it is measured. `tox -e costs` takes those measurements, and docs/dev/costs.md lists them. A
*threshold* is a choice, and has its reason instead. Constants that tune a single algorithm, such as the temperatures of
a search, are at the top of that algorithm's module.
"""

import math

# Seconds for each operation. Measured: whole contractions, over the operations that they count.
SECONDS_PER_OPERATION = 1.5e-9

# ---- Costs of a contraction, as the search for a tree sees it: from the ranks alone.

# Operations for each block. Measured: compiling and running the blocks of a narrow tree.
BLOCK_OVERHEAD = 70_000
# Operations for each merge. Measured: compiling and running the merges of a narrow tree.
MERGE_OVERHEAD = 250_000
# Operations for each entry of a merge's result. Measured: the merges of wide trees, less their matrix products.
TENSOR_ENTRY = 14.0
# Operations for each complex multiply-add in BLAS. Measured: a product of large square matrices.
MULTIPLY_ADD = 0.2
# The work on exact tensors over that on floats. Measured: one wide tree, run both ways.
EXACT_FACTOR = 3.0
# The share of an overhead that each run pays; compiling is the rest. Measured: the two parts of a narrow tree's time.
RUN_SHARE_OF_OVERHEAD = 0.5

# A gradient's work over that of its value. Measured: both, on a wide tree.
GRADIENT_FACTOR = 3.5


def fixed_point_node(limbs: int) -> float:
    """What fixed point adds to each block and merge. Measured: a run of a narrow tree, at 8 limbs and at 32."""
    return 450_000 + 10_000.0 * limbs + 200.0 * limbs**2 if limbs else 0


# ---- Costs of the steps on tensors. They choose the axes of a merge, and add up to `Result.operations`.

# Operations for each term that a block sums. Measured: the tensor of a full block, for many samples.
BLOCK_TERM = 3
# Operations for each block and sample in a batch. Measured: the same, by the sample.
BLOCK_SAMPLE = 3000
# Operations for each entry that a gather moves singly. Measured: a random linear permutation of a large tensor.
GATHER_SCATTERED = 3.5
# Operations for each entry that a gather moves in strips. Measured: the same, with the low bits left in place.
GATHER_IN_STRIPS = 2
# Operations for each entry that a gather gives a phase. Measured: a random phase on a large tensor, with no move.
GATHER_PHASE = 2
# Operations for each entry that a small operand is spread to. Measured: a gather with a phase into a larger tensor.
SPREAD_ENTRY = 5
# Operations for each entry, in each pass of a Hadamard transform. Measured: one pass over a large tensor.
HADAMARD_PASS = 2.5
# Operations for setting up a transform. Measured: a gather and one pass, on a tiny tensor.
HADAMARD_OVERHEAD = 20_000
# Operations for each entry of a product that sums nothing. Measured: an outer product of two vectors.
OUTER_PRODUCT_ENTRY = 2.0
# Operations for each matrix product in a batch. Measured: a long batch of 2 x 2 products.
BLAS_CALL = 80
# Operations for each entry that an exact product converts. Measured: mirroring a large tensor, and turning it back.
EXACT_CONVERSION_ENTRY = 6
# Operations for each entry of a product that is converted and checked. Measured: the same, with a sketch of the tensor.
CHECKED_ENTRY = 10
# Operations for each entry of each limb that a carry writes. Measured: splitting a large exact tensor into limbs.
CARRY_ENTRY = 6


def tree_state_node(rows: float, entries: float) -> float:
    """Finding a basis of some tensors. Measured: the singular values of 256 tensors of 64 entries."""
    return 30_000 + rows * entries * (20 + 3 * min(rows, entries))


def tree_state_draw(rows: float, dimension: float) -> float:
    """One shot's way through a node. Measured: 1,000 shots of a brickwork circuit, by the node."""
    return 100 + rows * (8 + 2 * MULTIPLY_ADD * dimension)


# ---- Costs of a state vector.

# Operations for each primitive. Measured: a deep circuit of two qubits.
STATE_VECTOR_PRIMITIVE = 3000
# Operations for each primitive and entry. Measured: a circuit of 18 qubits.
STATE_VECTOR_ENTRY = 1.5
# Operations for each primitive that is put into a group's matrix. Measured: a deep circuit of four qubits, in groups.
GROUPED_PRIMITIVE = 5000
# The share of its final limbs that an exact run pays for on average. Measured: a deep run, over the same in floats.
STATE_VECTOR_LIMB_SHARE = 1 / 4

# The sizes of a group of primitives that are costed, in wires. With 0, each primitive is applied by itself.
GROUP_WIRES = (0, 3, 4, 5)


def gate_group(entries: float, side: int) -> float:
    """Moving a state's wires and multiplying it by a matrix. Measured: a group of four wires on 18 qubits."""
    return 60_000 + entries * (GATHER_IN_STRIPS + 0.7 * MULTIPLY_ADD * side)


def pauli_strings(strings: int, products: int, entries: float) -> float:
    """Reading them from a state, with so many products of it with itself. Measured: random strings on 16 qubits."""
    return strings * (20_000 + MULTIPLY_ADD * entries) + products * (50_000 + 4 * entries)


def state_vector(primitives: int, joining: int, entries: float, group_wires: int, exact: bool) -> float:
    """A whole run. A group takes about as many of the primitives that are `joining` two wires as it has wires."""
    if not group_wires:
        return primitives * (STATE_VECTOR_PRIMITIVE + STATE_VECTOR_ENTRY * entries)
    side = (1 + exact) << group_wires
    matrices = primitives * (GROUPED_PRIMITIVE + MULTIPLY_ADD * (side**2 << group_wires))
    return matrices + (1 + joining / group_wires) * gate_group(entries, side)


# ---- Costs of the work that is done in Python. Each returns operations.

# Operations for each primitive or vertex of an amplitude. Measured: the amplitude of a long Clifford circuit.
BUILT_PRIMITIVE = 8000
# Operations for each gate that is merged into a block. Measured: the blocks of a routed circuit.
GATE_INTO_BLOCK = 1500
# Operations for each primitive, where the path sum stays small. Measured: the trace of a routed Clifford+T pair.
TRACED_PRIMITIVE = 1500
# Operations for a problem, however small. Measured: each Pauli string of a sum, on idle qubits.
SMALLEST_PROBLEM = 400_000
# Operations for each stabiliser term of BSS. Measured: a whole run, by the term.
BSS_TERM = 200_000
# Pairs of phase terms are weighed among this many phase terms at most, since their number is quadratic.
MAX_PAIRED_PHASE_TERMS = 400


# A graph of up to so many vertices is first tried in the order of time, which mostly costs less than any search.
UNSEARCHED_VERTICES = 30


def setup(t_count: int) -> float:
    """Reducing, searching for a tree and compiling it. Measured: the amplitude of a long, narrow path sum."""
    return (25_000.0 if t_count <= UNSEARCHED_VERTICES else 70_000.0) * t_count + 400.0 * t_count**2


def of_rounding_method(operations: float) -> float:
    """What a method that would round counts as, beside one that is exact. It wins only if that would take long."""
    return max(operations, LONG_JOB)


def brute_force_sum(variables: int, phase_terms: int) -> float:
    """Summing a small path sum by truth tables. Measured: a reduced circuit of 18 variables."""
    return 20_000 + 4000 * variables + 1000 * phase_terms + (0.8 + 0.15 * phase_terms / variables) * 2.0**variables


def first_order(vertices: int) -> float:
    """One order of the vertices to start a search from. Measured: `greedy_order` on a reduced circuit."""
    return min(130 * vertices**2, 60_000 * vertices + 5 * vertices**2)


def tree_of_intervals(vertices: int, points: int) -> float:
    """The best tree for one order that may be split at `points` places. Measured: one step of local search."""
    ranks = 8 * vertices**2 + 4000 * vertices
    dynamic_programming = 9000 * points + 0.4 * points**3
    return ranks + dynamic_programming


def relocation(vertices: int) -> float:
    """Finding the free vertices of one cut. Measured: `free_vertices` at the middle of a reduced circuit."""
    return 800 * vertices


def rotations(count: int, ranks: int) -> float:
    """Trying some rotations that join subtrees of these ranks in all. Measured: annealing on a reduced circuit."""
    return 1500 * count + 350 * ranks


def sparsification(squared_degrees: int) -> float:
    """Sparsification a graph, from the sum of its squared degrees. Measured: `sparsified` on a reduced circuit."""
    return 120 * squared_degrees


def split_by_cuts(phase_terms: int) -> float:
    """Choosing and making one split of a path sum. Measured: `best_split` on a reduced circuit."""
    return 50_000.0 * phase_terms + 1500.0 * min(phase_terms, MAX_PAIRED_PHASE_TERMS) ** 2 + 100.0 * phase_terms**2


def split_of_diagram(vertices: int, legs: int) -> float:
    """Making and reducing the terms of one split of a diagram. Measured: `bss_step` on a reduced circuit."""
    return 35_000.0 * vertices + 3_500.0 * legs


def tiered_cut(t_count: int) -> float:
    """Weighing, trying and making one cut of the tiered procedure. Measured: a whole run, by the cut."""
    return 3_000_000 + 70_000.0 * t_count


def stabiliser_term(vertices: int, legs: int) -> float:
    """Making and reducing one branch of a parametric graph. Measured: that, on a reduced circuit."""
    return 40_000 + 8_000.0 * vertices + 300.0 * legs


def parametric_cut(t_count: int) -> float:
    """Choosing one cut of a parametric graph, and reducing it. Measured: all the cuts of a circuit."""
    return 200_000 + 20_000.0 * t_count + 100.0 * t_count**2


def closing_a_wire(vertices: int, parities: int, words: int) -> float:
    """One step on so many words of branches, side by side. Measured: a whole sum of some millions of terms."""
    return 80_000 + 4000 * parities + words * (2.5 * vertices**2 + 20 * vertices + 8 * parities + 60)


def counting_a_term(other_angles: int) -> float:
    """Adding a term to a sum: exactly, or in floats with so many angles. Measured: with `closing_a_wire`."""
    return 3 + (20 + 2 * other_angles if other_angles else 0)


def sampling_step(wires: int, t_count: int) -> float:
    """Reducing and compiling one conditional. Measured: one shot by marginals, over the number of qubits."""
    return 100_000 * (wires + t_count)


def frame_states(entries: float, shots: int) -> float:
    """The rotations and measurements of shots that share no state. Measured: a noisy circuit of ten active qubits."""
    return 4.0 * entries * shots


def cancellation_move(legs: int) -> float:
    """Applying a block to a cluster, and peeling it. Measured: all the moves that undo a routed circuit."""
    return 25_000 + 4 * legs * 2.0**legs


# ---- Memory. The first two are facts about tensors, which their code shares.

# Bytes of one complex float.
ENTRY_BYTES = 16
# Bits of one limb of an exact entry. A product of two leaves 16 of a float's bits for summing such products.
LIMB_BITS = 18
# Bytes for Python, numpy, networkx and the buffers of BLAS. Measured: the peak of a process that runs a small circuit.
PROCESS_BYTES = 72 << 20
# Bytes. Larger tensors run slower for each entry, and fresh pages are expensive, so a little more work on smaller ones
# pays.
COMFORTABLE_BYTES = 400 << 20
# Tensors of the widest size that are held at once: an operand, the result and a copy.
WIDEST_TENSORS_HELD = 3
# State vectors that a sampler of Pauli frames holds at once for a shot: its own, its two halves, and their copies.
STATES_HELD = 4


def tensor_bytes(rank: int, exact: bool, limbs: int = 1) -> int:
    """The size of a tensor of 2^rank entries. An exact one has two planes for each limb."""
    planes = 2 * limbs if exact else limbs
    return planes * (ENTRY_BYTES << rank)


# ---- Thresholds of a run, in operations.

# A day's work. A job with more than this for each worker is refused unless it is forced.
INFEASIBLE = 86_400 / SECONDS_PER_OPERATION
# Less is over before a process has started, so it is not worth a worker, a second plan or a place in a checkpoint.
NEGLIGIBLE = 1e8
# Less is over before a message to a running worker has come back.
WORTH_A_MESSAGE = 5e6
# Where tasks are shared, saved or reported, none should be longer: a few seconds is little to lose or to wait for.
LONGEST_TASK = 4e9
# Reducing and planning one more amplitude, when a probability may be a sum of them: a tenth of the negligible.
ONE_MORE_AMPLITUDE = 1e7
# A witness is only an aid to a verdict. Its search may take this many times as long, or else a few milliseconds.
AID_OVER_VERDICT, WITNESS_AT_LEAST = 3, 3e7
# Showing that no measurement sees a difference is such an aid too, but a more expensive one to miss: about a second.
UNSEEN_AT_LEAST = 7e8
# A state vector for one guess at a witness: small, since there are many guesses.
WITNESS_STATE_VECTOR = 2.5e7
# A plan that takes less is not worth measuring how large its exact entries grow.
WORTH_MEASURING_BITS = 3e8
# Less is over in a moment, so it may be run twice over for a few more digits that are sure.
WORTH_A_SHARPER_BOUND = 2e8

# Operations. Ten minutes is spent on a run at more precision than doubles have, but no more unless it is forced.
MORE_PRECISION = 4e11

# ---- Thresholds of a comparison.

# Legs. Two circuits whose matrices have at most 2^this entries are multiplied out: the norm takes milliseconds.
MAX_DENSE_LEGS = 16
# Operations. Matrices that take less are multiplied out rather than cancelled further.
QUICK_MATRICES = 1e7
# Operations. A trace that takes a few seconds is run without first looking for a cheaper way.
QUICK_TRACE = 3e9
# Operations. A refusal should come in seconds, so a trace is reduced for no longer unless the run is forced.
LONGEST_REDUCTION = 3e10
# Operations. Ten minutes is spent on an exact proof of what floats have shown, but no more unless the run is forced.
EXACT_PROOF = 4e11
# Operations. An optimised circuit whose proof would take over half a minute is proved in parts.
PROOF_OF_OPTIMISATION = 2e10
# Cuts of symbolic phase terms. The first take a second or so, and are made before any values are tried; the second,
# minutes.
QUICK_SYMBOLIC_CUTS, MAX_SYMBOLIC_CUTS = 500, 20_000


def probe(gates: int) -> float:
    """The most operations for the overlap on one input: a moment, or some tens of times what reading it takes."""
    return NEGLIGIBLE + 100_000.0 * gates


def variables_within(operations: float) -> float:
    """The variables at which a trial reduction is given up, since `setup` for more would pass these operations."""
    return math.sqrt(max(operations, 0) / 400)


def cancellation_effort(blocks: int) -> float:
    """The operations for one pass: ten ordinary moves for each block, and a few seconds for wide clusters."""
    return 2e9 + 10 * blocks * cancellation_move(4)


# ---- Thresholds of planning.

# Operations. A tree of terms is split into tasks for this long, and probed for as long again: under a second each.
SPLITTING_EFFORT = 4e8
# A first estimate takes so many operations, and is mostly too low. Past this many times a rival, it is the last.
FIRST_SPLITTING_EFFORT, ERROR_OF_FIRST_SPLITS = 2e7, 2
# Operations. Other orders of parametric cuts are tried for no longer, so that a plan takes well under a second.
SEARCH_FOR_CUTS = 1.5e8
# Shares of a run's cost to spend on its search, each with the operations that it adds. Returns fall with effort, so the
# least of them counts: a run of 20 s gets about 3 s, one of an hour 90 s, and one of a day half an hour.
SEARCH_SHARE_IF_SHORT, SEARCH_SHARE_IF_LONG = 0.25, 0.1
_SEARCH_SHARES = ((SEARCH_SHARE_IF_SHORT, 0), (SEARCH_SHARE_IF_LONG, 1e9), (0.02, 1.5e10))
# Operations for a tree that is just infeasible, and the least for any. Between them, they go as the root of its excess.
SEARCH_EFFORT_IF_JUST_INFEASIBLE, SEARCH_EFFORT_IF_INFEASIBLE = 4e10, 4e8
# A user who forces an infeasible run can wait so many times as long for a better plan.
SEARCH_EFFORT_FORCED_OVER_REFUSED = 10
# Seconds. `plan` searches for no longer unless it is asked to.
DEFAULT_PLANNING_SECONDS = 20
# Shares of the search's effort: the most for sparsification, and what is spent again after each of the many slices.
SPARSIFICATION_SHARE, SEARCH_SHARE_PER_SLICE = 1 / 4, 1 / 32
# Cost over cost. One more slice may multiply the whole by this, to make tensors comfortable, or to make more tasks.
SLICE_GROWTH_FOR_COMFORT, SLICE_GROWTH_FOR_TASKS = 1.15, 1.3
# Cost over cost, for each bit by which a tensor is too wide. The search shuns such tensors, as they must be sliced.
# Slices are cheap, so it does that mildly until it has begun to make them.
PENALTY_PER_SLICED_BIT, PENALTY_WHILE_SLICING = 0.15, 0.5

# ---- Thresholds of the choice among methods.

# Variables. The truth tables of more leave the cache, and each doubles their length, so contraction wins.
MAX_BRUTE_FORCE_VARIABLES = 20
# Active qubits. Up to this many, a shot's state vector costs no more than a few blocks of a chain of marginals would.
ALWAYS_BY_FRAMES = 12
# T gates. Up to this many, reduction is quick enough to try even where a state vector would do. It is only
# about speed: a circuit that reduction might make exact is tried up to the size of a `LONG_JOB`.
ALWAYS_REDUCED = 600
# Cost over cost. A cut is tried only where contracting costs this many times what judging the cut does.
CUT_WORTH_TRYING = 12
# Cost over cost. First searches and estimates of trees of cuts are noisy, so cutting must promise this share or less.
CUT_MUST_LEAVE = 0.3
# Effort over that of a first search. The branches of a cut are still to be refined and compiled.
PLANNING_PER_FIRST_SEARCH = 4
# Cost over cost. A short search seldom betters a first tree by more than this.
MOST_GAINED_BY_SEARCH = 100
# Cost over cost. It mostly betters it by no more than this.
SEARCH_GAIN = 4
# Operations. Above half a minute, it is worth asking whether cutting all the way down would be cheaper.
LONG_JOB = 2e10
# Operations. That takes a second to find out, so a search first goes on for about two.
SEARCH_BEFORE_COSTING_CUTS = 1.5e9


def search_effort(run: float, forced: bool = False, most: float = math.inf) -> float:
    """The operations to spend on finding a tree for a run of this cost, and no more than `most`."""
    if run <= INFEASIBLE:
        return min(most, *(base + share * run for share, base in _SEARCH_SHARES))
    effort = max(SEARCH_EFFORT_IF_JUST_INFEASIBLE * math.sqrt(INFEASIBLE / run), SEARCH_EFFORT_IF_INFEASIBLE)
    return min(most, SEARCH_EFFORT_FORCED_OVER_REFUSED * effort if forced else effort)


def first_annealing(vertices: int) -> float:
    """The operations for a first round: a hundred sweeps or so, which show whether more are of use."""
    return 100_000.0 * vertices


# Counts are clipped at 2^this, far past anything that can run, so that their sums and products still fit a float.
_MAX_EXPONENT = 900


def power_of_two(exponent: float) -> float:
    """2^exponent as a predicted count, which must not overflow."""
    return math.pow(2.0, min(exponent, _MAX_EXPONENT))
