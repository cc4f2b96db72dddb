"""The questions that users ask, each turned into closed problems for a strategy."""
