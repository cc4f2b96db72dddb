"""Planning a contraction: a tree, and slices until its tables fit the memory and its tasks are short.

A plan needs only the graph, so one that is kept serves every later network with that graph. Invariant: in floats, a
kept plan is the very one that planning afresh would give; an exact value is the same by any plan. Source: our own, on
top of `trees`.
"""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from zxcut import costs
from zxcut.algebra.gf2 import highest, mask_of
from zxcut.engine.methods.contraction import Contraction
from zxcut.engine.parity.network import Network
from zxcut.engine.tables.program import Program
from zxcut.engine.tables.workspace import Workspace
from zxcut.engine.trees.batches import SINGLE, Batch
from zxcut.engine.trees.keeping import Keeping, best_keeping
from zxcut.engine.trees.objective import Objective
from zxcut.engine.trees.ranks import RankedTree
from zxcut.engine.trees.search import Means, TreeSearch
from zxcut.engine.trees.slicing import best_slice
from zxcut.engine.trees.tree import Tree
from zxcut.execution.checkpoint import digest
from zxcut.execution.job import Forecast
from zxcut.execution.resources import Journal, Resources, in_turn

# Each piece is a task to send and save, so further slices run within the pieces.
_MAX_PIECE_BITS = 12
# No run of more slices could end.
_MAX_SLICED = 64
# An exact entry gains up to so many bits for each vertex. How many it does is measured on a part of a large network.
_MOST_BITS_PER_VERTEX, _VERTICES_SAMPLED, _SPARE_BITS, _CHEAPER_THAN_THE_RUN = 0.22, 90, 5, 30
# What a plan and its program hold, roughly.
_KEPT_BYTES_PER_VERTEX = 4000


def planned(network: Network, resources: Resources, batch: Batch = SINGLE) -> Contraction:
    """A plan that was kept, or else a new one."""
    known = known_plan(network, resources, batch)
    return known or plan_contraction(network, begin_search(network, resources, batch), resources)


def known_plan(network: Network, resources: Resources, batch: Batch = SINGLE) -> Contraction | None:
    if resources.memo is None:
        return None
    known: Contraction | None = resources.memo.get(plan_key(network, resources, batch))
    return None if known is None else known.with_weights_of(network)


def plan_key(network: Network, resources: Resources, batch: Batch) -> Hashable:
    """All that a plan depends on."""
    exact = _is_exact(network, resources)
    limits = resources.memory, resources.tasks, resources.workers, resources.forced, resources.sharp
    return "contraction", network.adjacency, network.gadgets, exact, limits, batch


def objective_for(network: Network, resources: Resources, batch: Batch = SINGLE) -> Objective:
    exact = _is_exact(network, resources)
    passes = costs.EXACT_FACTOR if exact else 2 if resources.sharp else 1  # a sharp bound takes a second run
    entries = min(resources.memory, costs.COMFORTABLE_BYTES) // (costs.WIDEST_TABLES_HELD * costs.table_bytes(0, exact))
    return Objective(passes, highest(entries), batch=batch, bits_per_vertex=_MOST_BITS_PER_VERTEX if exact else None)


def _is_exact(network: Network, resources: Resources) -> bool:
    return resources.exact and network.is_clifford_t


def begin_search(network: Network, resources: Resources, batch: Batch = SINGLE) -> TreeSearch:
    """A first tree."""
    budget = resources.search_effort or partial(costs.search_effort, forced=resources.forced)
    means = Means(budget, resources.spread, resources.workers)
    search = TreeSearch(network.adjacency, objective_for(network, resources, batch), means)
    is_worth_a_look = len(network.phases) > _VERTICES_SAMPLED and search.cost > costs.WORTH_MEASURING_BITS
    if search.objective.bits_per_vertex is not None and is_worth_a_look:
        search.allow_for_bits(_bits_per_vertex(network, search.tree))
    return search


def _bits_per_vertex(network: Network, tree: Tree) -> float:
    """From the exact value of some neighbouring vertices alone. In a circuit of Toffolis, most of the bits cancel."""
    part = network.restricted([vertex for block in tree for vertex in block][:_VERTICES_SAMPLED])
    search = TreeSearch(part.adjacency, Objective(), Means(costs.search_effort, in_turn))
    if search.cost > costs.WORTH_MEASURING_BITS / _CHEAPER_THAN_THE_RUN:
        return _MOST_BITS_PER_VERTEX
    value = Program(part, search.tree, exact=True).run(None, Workspace(costs.COMFORTABLE_BYTES)).scalar()
    bits = max(map(abs, value.exact_form()[0])).bit_length()
    # One number may be small by chance, and entries on the way are larger than a closed sum.
    return min((bits + _SPARE_BITS) / _VERTICES_SAMPLED, _MOST_BITS_PER_VERTEX) if value else _MOST_BITS_PER_VERTEX


def plan_contraction(network: Network, search: TreeSearch, resources: Resources) -> Contraction:
    """Finish the search, and slice to fit the memory and to make tasks."""
    exact, batch = _is_exact(network, resources), search.objective.batch
    key = plan_key(network, resources, batch)
    _refine(search, resources.journal)
    ranked = search.ranked()
    plan = Contraction(network, search.tree, (), exact, 0, Forecast(ranked.operations), sharp=resources.sharp)
    while len(search.tree) > 1 and len(plan.sliced) < _MAX_SLICED:
        slices, peak = 1 << len(plan.sliced), ranked.in_batch(SINGLE).peak_bytes(exact)
        total = ranked.operations * slices
        must_slice = peak > resources.memory
        allowed_growth = math.inf if must_slice else _growth_worth_a_slice(ranked.operations, peak, slices, resources)
        if allowed_growth is None or resources.refuses(total):
            break
        choice = best_slice(plan.network.adjacency, plan.network.gadgets, search.tree, ranked, must_slice)
        effort = costs.SEARCH_SHARE_PER_SLICE * search.means.budget(total)
        smaller = search.sliced(choice, effort, min(search.objective.width, ranked.width - must_slice))
        narrower = smaller.ranked()
        if 2 * narrower.operations / ranked.operations > allowed_growth:
            break
        plan, search, ranked = replace(plan.with_slice(choice), tree=smaller.tree), smaller, narrower
    plan = _with_forecast(plan, ranked, batch, resources)
    if resources.memo is not None:
        plan = replace(plan, compiled=[])
        resources.memo.keep(key, plan, _KEPT_BYTES_PER_VERTEX * len(network.adjacency))
    return plan


def _refine(search: TreeSearch, journal: Journal | None) -> None:
    """A search that is long tells of its progress, and goes on from its best tree if it was interrupted."""
    if journal is not None and search.budget > costs.NEGLIGIBLE:
        name = digest([hex(row) for row in search.adjacency])

        def watch(_: TreeSearch) -> None:
            record = {"tree": [list(block) for block in search.tree], "spent": search.spent}
            journal.note(name, record, search.spent / (max(search.budget, search.spent) + search.cost))

        if (saved := journal.recall(name)) is not None:
            search.resume(tuple(map(tuple, saved["tree"])), saved["spent"])
        search.means = search.means._replace(watch=watch)
    search.refine()


def _with_forecast(plan: Contraction, ranked: RankedTree, batch: Batch, resources: Resources) -> Contraction:
    """And with its pieces, and the subtrees that it keeps."""
    slices, peak = 1 << len(plan.sliced), ranked.in_batch(SINGLE).peak_bytes(plan.exact)
    keeping = Keeping(0, ranked.operations * slices, 0)
    if plan.sliced and batch == SINGLE and peak <= resources.memory:
        room = min(resources.memory - peak, peak)
        keeping = best_keeping(plan.network.adjacency, plan.tree, mask_of(plan.sliced), ranked, plan.exact, room)
    piece_bits = min(len(plan.sliced), _MAX_PIECE_BITS)
    if keeping.rank and resources.workers > 1:  # a worker may have to make them again for each of its pieces
        pieces = max(resources.tasks, keeping.operations / costs.LONGEST_TASK)
        piece_bits = min(piece_bits, math.ceil(math.log2(pieces)) + 1)
    memory = min(peak + keeping.memory, resources.memory)
    forecast = Forecast(keeping.operations, terms=1, memory=memory, width=ranked.width, slices=slices)
    return replace(plan, piece_bits=piece_bits, forecast=forecast, kept_rank=keeping.rank)


def _growth_worth_a_slice(operations: float, peak: int, slices: int, resources: Resources) -> float | None:
    """By how much one more slice may multiply the cost of a plan that fits already, or None if it needs none."""
    longest = costs.NEGLIGIBLE if slices < resources.tasks else costs.LONGEST_TASK
    if resources.tasks > 1 and operations > longest:
        return costs.SLICE_GROWTH_FOR_TASKS
    return costs.SLICE_GROWTH_FOR_COMFORT if peak > costs.COMFORTABLE_BYTES else None
