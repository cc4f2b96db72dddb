"""Reading and writing circuits and diagrams."""
