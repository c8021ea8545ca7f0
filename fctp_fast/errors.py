"""The package's errors. All derive from `FctpError`, and all pickle."""


class FctpError(Exception):
    """Base of every error that fctp-fast raises on purpose."""


class InvalidInstanceError(FctpError, ValueError):
    """The data do not describe a fixed-charge transportation problem."""


class FormatError(InvalidInstanceError):
    """A file cannot be read or written as asked."""


class InfeasibleError(FctpError, ValueError):
    """No plan meets all demand.

    `destinations` (0-based) together need `shortfall` more than their sources can send.
    """

    def __init__(self, message: str, destinations: tuple[int, ...] = (), shortfall: float = 0.0) -> None:
        super().__init__(message)
        self.destinations = destinations
        self.shortfall = shortfall


class InvalidPlanError(FctpError, ValueError):
    """A plan does not fit its instance."""


class OptionError(FctpError, ValueError):
    """An option is unknown, out of range, or would be ignored."""


class MissingExtraError(FctpError, ImportError):
    """A feature needs an optional dependency that is not installed."""
