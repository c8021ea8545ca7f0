"""Optional dependencies, imported on use."""

from importlib import import_module
from types import ModuleType

from .errors import MissingExtraError


def require(module: str, extra: str, feature: str) -> ModuleType:
    """Import `module`, or say that `feature` needs the package's `extra`."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{feature} needs {module.partition('.')[0]}, which the '{extra}' extra installs: "
            f"pip install 'fctp-fast[{extra}]'"
        ) from error
