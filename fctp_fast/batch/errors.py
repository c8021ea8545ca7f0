"""What can go wrong with a batch as a whole."""

from ..errors import FctpError


class BatchError(FctpError):
    """A batch cannot start or go on: its workers or its file of results are in trouble."""


class WorkerLostError(BatchError):
    """A worker died with a chunk in hand. The chunk may be the cause, or may be innocent."""


def numbered(error: FctpError, index: int) -> FctpError:
    """`error`, with the position of its instance in front of its message."""
    error.args = (f"instance {index}: {error}",)
    return error
