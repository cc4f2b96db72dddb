"""One reader for OpenQASM 2 and 3."""
