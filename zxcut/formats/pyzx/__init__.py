"""The bridge to PyZX and ZXLive: their JSON, which is also how we save a diagram, and PyZX's live objects.

Start at `json_reader`; `json_writer` is its inverse, and `json_numbers` has the spelling of phases and scalars.
`zxlive` reads ZXLive's rules and proofs. Only `objects`, which converts live graphs and circuits, needs PyZX itself.

May import: `algebra`, `calculus`, `circuit`, `drawing`.
"""
