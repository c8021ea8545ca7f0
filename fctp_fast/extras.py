"""Optional dependencies, imported on use."""

from types import ModuleType

from .errors import MissingExtraError
from .lazy import load


def require(module: str, extra: str, feature: str) -> ModuleType:
    """Import `module`, or say that `feature` needs the package's `extra`."""
    try:
        return load(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{feature} needs {module.partition('.')[0]}, which the '{extra}' extra installs: "
            f"pip install 'fctp-fast[{extra}]'"
        ) from error
