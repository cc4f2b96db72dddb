"""Numbers and bits, with nothing of circuits or diagrams.

Two types matter most. A phase is an angle in multiples of pi: a `Fraction`, a float, or a polynomial in `symbols`.
`phase` has the functions on them, and `snapping` is the one place where a float is taken for an exact angle. A `Scalar`
is a complex number that is exact where it can be, carries a bound on its error where it cannot, and never overflows.
Start at `scalar`; `ring`, `rounding`, `scalar_text` and `records` are its exact arithmetic, its error bounds, its
printing and its JSON. `fixed_point` has logarithms and exponentials beyond the precision of doubles.

`gf2` is the linear algebra on bit sets that the whole engine uses. `decompositions` is the table of stabiliser
decompositions, `exponentials` are scalars that depend on symbols, and `congruences` solves for symbols modulo 2 pi.

May import: no other package.
"""
