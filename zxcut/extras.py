"""Import of optional dependencies."""

import importlib
from typing import Any

from zxcut.errors import MissingExtraError


def require(module: str, extra: str) -> Any:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module}, which cannot be imported ({error}). Install the extra zxcut[{extra}]: "
            f'in a clone, pip install ".[{extra}]"'
        ) from error
