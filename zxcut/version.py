"""The version of zxcut, in a module of its own so that any package can read it without importing the top one."""

__version__ = "1.2.0"
