"""The failures a user can cause. Anything else that escapes is a bug."""

from typing import Any


class CouplingdbError(Exception):
    """A failure whose message is written for the user."""


class InputError(CouplingdbError):
    """Bad usage or unreadable input. The message names the file, the place and the cause."""


class ValidationError(CouplingdbError):
    """The data failed validation, so nothing was published."""

    def __init__(self, message: str, findings: list[dict[str, Any]]) -> None:
        super().__init__(message)
        self.findings = findings
