"""The choice among the engine's methods: a state vector, brute-force sum, contraction, cuts, or cuts and then
contraction.

Each method is planned only as far as it takes to cost it, and the cheaper plans come first, so that a expensive one can
be ruled out unplanned. Invariant: the choice rests on `costs` alone, and changes no value. Source: our own.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property

from zxcut import costs
from zxcut.algebra.scalar import Scalar
from zxcut.engine.methods.brute_force import plan_brute_force_sum
from zxcut.engine.methods.contraction import begin_search, known_plan, plan_contraction, search_budget
from zxcut.engine.methods.cuts import Cuts, best_split, heaviest_weight
from zxcut.engine.methods.state_vector import StateVector
from zxcut.engine.pathsum.network import Network, network_of
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.rank_decomposition.search import SearchBudget, TreeSearch
from zxcut.execution.job import Branch, Job, Subproblem
from zxcut.execution.resources import Resources
from zxcut.execution.stabiliser_sums import stabiliser_sum_job

# A cut lowers the width by one at most, as a slice does, unless T gates cancel: so it must remove a good share of them.
_MIN_SHARE_REMOVED = 1 / 8
_MAX_SPLITS = 32
# Cutting all the way is costed for a path sum of this many phase terms, or where one cut removes more T gates than a
# cat does.
_FEW_PHASE_TERMS, _REMOVED_BY_A_CAT = 64, 6


class _Candidate:
    """A component, with a first tree for contracting it."""

    def __init__(self, path_sum: PathSum, resources: Resources) -> None:
        self.path_sum, self._resources = path_sum, resources

    @cached_property
    def network(self) -> Network:
        return network_of(self.path_sum)

    @cached_property
    def search(self) -> TreeSearch:
        return begin_search(self.network, self._resources)


def cheapest_job(
    reduce: Callable[[], Branch[PathSum]], state_vector: StateVector | None, strategy: str, resources: Resources
) -> Job:
    """The job for one number. `reduce` gives its components, unless a state vector costs less than that would."""
    if state_vector is None:
        return job_of_components(*reduce(), strategy, resources)
    by_state_vector, t_count = Job.of_subproblem(state_vector), state_vector.circuit.t_count
    if t_count > costs.ALWAYS_REDUCED and by_state_vector.operations < costs.setup(t_count):
        return by_state_vector
    scalar, parts = reduce()
    if by_state_vector.operations < sum(_least_cost(part, strategy, resources) for part in parts):
        return by_state_vector
    job = job_of_components(scalar, parts, strategy, resources, rival=by_state_vector.operations)
    return by_state_vector if by_state_vector.operations < job.operations else job


def job_of_components(
    scalar: Scalar, parts: list[PathSum], strategy: str, resources: Resources, rival: float = math.inf
) -> Job:
    """The job for a scalar times some reduced components. `rival` is the cost of another way, which limits searches."""
    if strategy == "cuts":
        return stabiliser_sum_job(Cuts(), (scalar, parts))
    may_cut = strategy != "contract" and resources.may_cut

    @cache
    def by_cuts() -> Job | None:
        return stabiliser_sum_job(Cuts(), (scalar, parts)) if may_cut and all(map(_suits_cuts, parts)) else None

    def budget_of(search: TreeSearch) -> SearchBudget:
        """No search is worth more than a run by another method.

        Cuts are costed once a short search has not sufficed.
        """
        budget = search_budget(resources)
        if rival < costs.INFEASIBLE:
            budget = budget.capped(budget.effort(rival))
        if may_cut and budget.for_run(search.cost) > costs.SEARCH_BEFORE_COSTING_CUTS and all(map(_suits_cuts, parts)):
            search.refine(budget.capped(costs.SEARCH_BEFORE_COSTING_CUTS))
            if search.cost > costs.LONG_JOB and (cuts := by_cuts()) is not None and cuts.operations < costs.INFEASIBLE:
                budget = budget.capped(budget.effort(cuts.operations))
        return budget

    job = _cut_then_contract(scalar, parts, strategy, _MAX_SPLITS * may_cut, resources, budget_of)
    cuts = by_cuts() if job.operations > costs.LONG_JOB else None
    return cuts if cuts is not None and cuts.operations < costs.CUT_MUST_LEAVE * job.operations else job


def may_fit(parts: list[PathSum], budget: float, resources: Resources) -> bool:
    """Whether a full plan for these components could come within a budget, as far as their first trees show."""
    if sum(costs.setup(len(part.phase_terms)) for part in parts) > budget:
        return False
    first_trees = sum(candidate.search.cost for candidate in _candidates(parts, resources))
    is_search_affordable = costs.search_effort(first_trees, resources.forced) <= 2 * budget
    return is_search_affordable and first_trees <= costs.MOST_GAINED_BY_SEARCH * budget


def _brute_force_sum(path_sum: PathSum, strategy: str, resources: Resources) -> Subproblem | None:
    return None if strategy == "contract" else plan_brute_force_sum(path_sum, resources.memory)


def _least_cost(path_sum: PathSum, strategy: str, resources: Resources) -> float:
    """What a component takes, however narrow it is."""
    brute_force_sum = _brute_force_sum(path_sum, strategy, resources)
    return (
        costs.setup(len(path_sum.phase_terms)) if brute_force_sum is None else brute_force_sum.cost_estimate.operations
    )


def _suits_cuts(path_sum: PathSum) -> bool:
    """Otherwise contraction's worst case is the better one."""
    size = len(path_sum.phase_terms)
    return size <= _FEW_PHASE_TERMS or (
        size <= costs.MAX_PAIRED_PHASE_TERMS and heaviest_weight(path_sum) > _REMOVED_BY_A_CAT
    )


def _cut_then_contract(
    scalar: Scalar,
    parts: list[PathSum],
    strategy: str,
    splits: int,
    resources: Resources,
    budget_of: Callable[[TreeSearch], SearchBudget],
) -> Job:
    """Cut, up to `splits` times, while that is predicted to pay, and contract what is left."""
    operations = 0.0

    def resolve(candidate: _Candidate) -> Subproblem | list[Branch[_Candidate]]:
        nonlocal splits, operations
        if (brute_force_sum := _brute_force_sum(candidate.path_sum, strategy, resources)) is not None:
            return brute_force_sum
        contraction = known_plan(candidate.network, resources)
        if contraction is None:
            if splits and not resources.refuses(operations) and (branches := _paying_split(candidate, resources)):
                splits -= 1
                return branches
            contraction = plan_contraction(candidate.network, candidate.search, resources, budget_of(candidate.search))
        operations += contraction.cost_estimate.operations
        return contraction

    return Job.of_tree((scalar, _candidates(parts, resources)), resolve)


def _candidates(parts: list[PathSum], resources: Resources) -> list[_Candidate]:
    return [_Candidate(part, resources) for part in parts]


def _paying_split(parent: _Candidate, resources: Resources) -> list[Branch[_Candidate]] | None:
    """The split that `cuts` would make, if contracting its children is predicted to cost less."""
    path_sum, search = parent.path_sum, parent.search
    judging = costs.split_by_cuts(len(path_sum.phase_terms)) + 2 * search.spent  # with a first search of each branch
    if search.cost < costs.CUT_WORTH_TRYING * judging:
        return None
    if heaviest_weight(path_sum) < _MIN_SHARE_REMOVED * min(len(path_sum.phase_terms), costs.MAX_PAIRED_PHASE_TERMS):
        return None
    branches = [(scalar, _candidates(parts, resources)) for scalar, parts in best_split(path_sum)]
    searches = [child.search for _, children in branches for child in children]
    cost = sum(child.cost + costs.PLANNING_PER_FIRST_SEARCH * child.spent for child in searches)
    return branches if cost < costs.CUT_MUST_LEAVE * search.cost else None
