"""What a call raises, and warns of."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Run


class Error(Exception):
    """The base of the package's exceptions."""


class InputError(Error, ValueError):
    """A scenario, a file or an argument was refused."""


class RunError(Error, RuntimeError):
    """The work failed. `run` has the rows so far, or is None if there are none."""

    def __init__(self, message: str, run: Run | None = None) -> None:
        super().__init__(message)
        self.run = run


class RunWarning(UserWarning):
    """A warning of the command."""
