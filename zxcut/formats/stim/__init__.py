"""The bridge to Stim: its circuits, with the T gates and rotations that tsim and clifft add, and its samples.

Start at `reader`, which turns the commands that `syntax` parses into our instructions. `writer` goes the other way.
Stim itself is never imported.

May import: `algebra`, `circuit`, `formats.text`.
"""
