"""The one table of strategies, and the methods that each may use.

A *strategy* is what the user asks for with `strategy=`. A *method* is a way to compute an answer. The selector takes
the cheapest of the methods that the strategy allows, and `Result.method` reports it. Code asks a `CheckedStrategy` what
it allows, and never compares its name.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

# ---- Methods for one number. Users see these words, and checkpoints store those from `CUTS` on.

# Sum out all that is Clifford. That comes before the next three, and is the whole method if it leaves nothing.
REDUCTION = "reduction"
# Contract what is left along a rank decomposition.
CONTRACTION = "contraction"
# Add up every term of a small component.
BRUTE_FORCE = "brute_force"
# Apply the gates to a state vector, with no reduction.
STATE_VECTOR = "state_vector"
# Sum stabiliser terms: by cuts of the path sum, by the tiered procedure on the diagram, or by BSS on the diagram.
CUTS, TIERED, BSS = "cuts", "tiered", "bss"
# Or, on the diagram too: by cats and magic-5; by cuts that are made once for all branches; or as a user chooses.
CATS, PARAMETRIC, CUSTOM = "cats", "parametric", "custom"
ON_DIAGRAMS = (TIERED, PARAMETRIC, BSS, CATS)

# ---- Methods for many numbers, and for samples.

# One contraction for many amplitudes.
BATCH = "batch"
# Each number as a problem of its own, which then has its own method.
SEPARATELY = "separately"
# The samplers of `queries.samplers`.
AFFINE_SPACE, TREE_STATE, MARGINALS, GATE_BY_GATE = "affine_space", "tree_state", "marginals", "gate_by_gate"
PREFIXES = "prefixes"


class CustomStrategy(ABC):
    """What this package needs to know of a `zxcut.Strategy`, which holds a user's functions on diagrams."""

    name: str

    @abstractmethod
    def _check_can_travel(self, to_a_new_process: bool) -> None:
        """Refuse functions that cannot be pickled, or that one of our workers could not import."""

    @abstractmethod
    def _fingerprint(self) -> str:
        """What tells it from any other in a checkpoint."""


class CheckedStrategy(NamedTuple):
    """A row of the table, or else a `custom` strategy: its name, and the methods that it allows."""

    name: str
    methods: frozenset[str]
    custom: CustomStrategy | None = None

    @staticmethod
    def of(custom: CustomStrategy) -> "CheckedStrategy":
        return CheckedStrategy(custom.name, frozenset({*_ONE_NUMBER_AT_A_TIME, CUSTOM}), custom)

    @property
    def fingerprint(self) -> str:
        return self.name if self.custom is None else self.custom._fingerprint()

    def allows(self, method: str) -> bool:
        return method in self.methods

    @property
    def takes_noise(self) -> bool:
        """A path sum can hold noise, but a ZX diagram cannot."""
        return self.allows(REDUCTION)


_WITH_TENSORS = {
    REDUCTION,
    CONTRACTION,
    STATE_VECTOR,
    BATCH,
    SEPARATELY,
    AFFINE_SPACE,
    TREE_STATE,
    MARGINALS,
    GATE_BY_GATE,
}
# These compute every number by itself, even for a sample.
_ONE_NUMBER_AT_A_TIME = {SEPARATELY, PREFIXES}

AUTO = CheckedStrategy("auto", frozenset({*_WITH_TENSORS, BRUTE_FORCE, CUTS}))
CONTRACT = CheckedStrategy("contract", frozenset(_WITH_TENSORS))
STRATEGIES = {
    strategy.name: strategy
    for strategy in (
        AUTO,
        CONTRACT,
        CheckedStrategy("cuts", frozenset({*_ONE_NUMBER_AT_A_TIME, REDUCTION, CUTS})),
        *(CheckedStrategy(method, frozenset({*_ONE_NUMBER_AT_A_TIME, method})) for method in ON_DIAGRAMS),
    )
}
