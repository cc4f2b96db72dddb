"""Circuits: the gate table, its primitives, and generators."""
