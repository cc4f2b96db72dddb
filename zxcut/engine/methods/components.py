"""The job for a reduced path sum, which is a scalar times its connected components.

Each component is summed by brute force if it is small, and is otherwise contracted. It is first cut where its branches
are predicted to be much cheaper to contract. For a long job, cutting all the way down to stabiliser terms is costed
too. The strategy says which of these are allowed.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property

from zxcut import costs
from zxcut.algebra.scalar import Scalar
from zxcut.engine.methods.brute_force import plan_brute_force_sum
from zxcut.engine.methods.contraction import begin_search, known_plan, plan_contraction, search_budget
from zxcut.engine.methods.cuts import Cuts, best_split, heaviest_weight
from zxcut.engine.methods.selector import Candidate, select
from zxcut.engine.pathsum.network import Network, network_of
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.rank_decomposition.search import SearchBudget, TreeSearch
from zxcut.execution.job import Branch, Job, Subproblem
from zxcut.execution.resources import Resources
from zxcut.execution.stabiliser_sums import stabiliser_sum_job
from zxcut.execution.strategies import BRUTE_FORCE, CONTRACTION, CUTS, CheckedStrategy

# A cut lowers the width by one at most, as a slice does, unless T gates cancel: so it must remove a good share of them.
_MIN_SHARE_REMOVED = 1 / 8
_MAX_SPLITS = 32
# Cutting all the way is costed for a path sum of this many phase terms, or where one cut removes more T gates than a
# cat does.
_FEW_PHASE_TERMS, _REMOVED_BY_A_CAT = 64, 6


class _Component:
    """A component in planning, with its network and a first rank decomposition, each made when it is first needed."""

    def __init__(self, path_sum: PathSum, resources: Resources) -> None:
        self.path_sum, self._resources = path_sum, resources

    @cached_property
    def network(self) -> Network:
        return network_of(self.path_sum)

    @cached_property
    def search(self) -> TreeSearch:
        return begin_search(self.network, self._resources)


def job_of_components(
    scalar: Scalar, parts: list[PathSum], strategy: CheckedStrategy, resources: Resources, rival: float = math.inf
) -> Job:
    """The job for a scalar times some reduced components: mostly by contraction, or by cuts all the way down.

    `rival` is the cost of another method that the caller has in hand. It limits the searches.
    """
    may_cut = strategy.allows(CUTS) and resources.may_cut
    by_contracting = math.inf  # once it has been planned, which comes first

    @cache
    def cuts_job() -> Job:
        return stabiliser_sum_job(Cuts(), (scalar, parts))

    @cache
    def quick_cost_of_cuts() -> float:
        if not may_cut or not all(map(_suits_cuts, parts)):
            return math.inf
        return stabiliser_sum_job(Cuts(), (scalar, parts), effort=costs.FIRST_SPLITTING_EFFORT).operations

    def are_cuts_worth_costing(to_beat: float) -> bool:
        return quick_cost_of_cuts() < costs.ERROR_OF_FIRST_SPLITS * to_beat

    def budget_of(search: TreeSearch) -> SearchBudget:
        """No search is worth more than a run by another method. Cuts are costed only after a short search."""
        budget = search_budget(resources)
        if rival < costs.INFEASIBLE:
            budget = budget.capped(budget.effort(rival))
        if budget.for_run(search.cost) > costs.SEARCH_BEFORE_COSTING_CUTS and quick_cost_of_cuts() < math.inf:
            search.refine(budget.capped(costs.SEARCH_BEFORE_COSTING_CUTS))
            if (
                search.cost > costs.LONG_JOB
                and are_cuts_worth_costing(search.cost)
                and cuts_job().operations < costs.INFEASIBLE
            ):
                budget = budget.capped(budget.effort(cuts_job().operations))
        return budget

    def by_contraction() -> Candidate[Job]:
        nonlocal by_contracting
        job = _cut_then_contract(scalar, parts, strategy, _MAX_SPLITS * may_cut, resources, budget_of)
        by_contracting = job.operations
        yield job.operations
        return job

    def by_cuts() -> Candidate[Job]:
        yield costs.LONG_JOB  # for a shorter job, finding their cost would take too large a share
        if strategy.allows(CONTRACTION) and not are_cuts_worth_costing(by_contracting):
            return None
        yield cuts_job().operations / costs.CUT_MUST_LEAVE
        return cuts_job()

    return select({CONTRACTION: by_contraction(), CUTS: by_cuts()}, strategy).plan


def may_fit(parts: list[PathSum], budget: float, resources: Resources) -> bool:
    """Whether a full plan for these components could come within a budget, as far as their first trees show."""
    if sum(costs.setup(len(part.phase_terms)) for part in parts) > budget:
        return False
    first_trees = sum(component.search.cost for component in _components(parts, resources))
    is_search_affordable = costs.search_effort(first_trees, resources.forced) <= 2 * budget
    return is_search_affordable and first_trees <= costs.MOST_GAINED_BY_SEARCH * budget


def _brute_force_sum(path_sum: PathSum, strategy: CheckedStrategy, resources: Resources) -> Subproblem | None:
    return plan_brute_force_sum(path_sum, resources.memory) if strategy.allows(BRUTE_FORCE) else None


def least_operations(parts: list[PathSum], strategy: CheckedStrategy, resources: Resources) -> float:
    """What some components take, however narrow they are."""
    total = 0.0
    for part in parts:
        brute_force = _brute_force_sum(part, strategy, resources)
        total += costs.setup(len(part.phase_terms)) if brute_force is None else brute_force.cost_estimate.operations
    return total


def _suits_cuts(path_sum: PathSum) -> bool:
    """Otherwise contraction's worst case is the better one."""
    size = len(path_sum.phase_terms)
    return size <= _FEW_PHASE_TERMS or (
        size <= costs.MAX_PAIRED_PHASE_TERMS and heaviest_weight(path_sum) > _REMOVED_BY_A_CAT
    )


def _cut_then_contract(
    scalar: Scalar,
    parts: list[PathSum],
    strategy: CheckedStrategy,
    splits: int,
    resources: Resources,
    budget_of: Callable[[TreeSearch], SearchBudget],
) -> Job:
    """Cut, up to `splits` times, while that is predicted to pay, and contract what is left."""
    operations = 0.0

    def resolve(component: _Component) -> Subproblem | list[Branch[_Component]]:
        nonlocal splits, operations
        if (brute_force_sum := _brute_force_sum(component.path_sum, strategy, resources)) is not None:
            return brute_force_sum
        contraction = known_plan(component.network, resources)
        if contraction is None:
            if splits and not resources.refuses(operations) and (branches := _paying_split(component, resources)):
                splits -= 1
                return branches
            contraction = plan_contraction(component.network, component.search, resources, budget_of(component.search))
        operations += contraction.cost_estimate.operations
        return contraction

    return Job.of_tree((scalar, _components(parts, resources)), resolve)


def _components(parts: list[PathSum], resources: Resources) -> list[_Component]:
    return [_Component(part, resources) for part in parts]


def _paying_split(parent: _Component, resources: Resources) -> list[Branch[_Component]] | None:
    """The split that `cuts` would make, if contracting its children is predicted to cost less."""
    path_sum, search = parent.path_sum, parent.search
    judging = costs.split_by_cuts(len(path_sum.phase_terms)) + 2 * search.spent  # with a first search of each branch
    if search.cost < costs.CUT_WORTH_TRYING * judging:
        return None
    if heaviest_weight(path_sum) < _MIN_SHARE_REMOVED * min(len(path_sum.phase_terms), costs.MAX_PAIRED_PHASE_TERMS):
        return None
    branches = [(scalar, _components(parts, resources)) for scalar, parts in best_split(path_sum)]
    searches = [child.search for _, children in branches for child in children]
    cost = sum(child.cost + costs.PLANNING_PER_FIRST_SEARCH * child.spent for child in searches)
    return branches if cost < costs.CUT_MUST_LEAVE * search.cost else None
