"""A user's functions, in a module that a worker can import."""

import zxcut


def busiest(weights):
    if not weights.tiers:
        return None
    return max(weights.tiers[0], key=lambda spider: len(weights.diagram.legs(spider)))


def in_pairs(reduced):
    return zxcut.calculus.decompose(reduced, "two_t") if reduced.t_count() >= 2 else None
