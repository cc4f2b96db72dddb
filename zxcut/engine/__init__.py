"""The fast path: the parity form, its cuts, and its contraction on numpy tables."""
