"""The failures a user can cause. Anything else that escapes is a bug."""


class CouplingdbError(Exception):
    """A failure whose message is written for the user."""


class InputError(CouplingdbError):
    """Bad usage or unreadable input. The message names the file, the place and the cause."""
