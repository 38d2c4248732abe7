"""The errors sqlstab raises on purpose. Each message names a cause and a remedy."""

from collections.abc import Iterable
from difflib import get_close_matches

from sqlstab.redact import redact


class SqlstabError(Exception):
    """Root of sqlstab's errors. `exit_code` is what the command line exits with."""

    exit_code = 2

    def __init__(self, message: str) -> None:
        super().__init__(redact(message))


class InputError(SqlstabError, ValueError):
    """A source, option or file cannot be used as given."""


class DatabaseError(SqlstabError):
    """The database could not be reached, or failed."""

    exit_code = 3


class OutputClosedError(SqlstabError):
    """The command's reader has gone. The code is the one a shell gives for SIGPIPE."""

    exit_code = 141


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that suggests the nearest known name; or nothing."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(name.lower(), by_lower, n=1, cutoff=0.6)
    return f" Did you mean '{by_lower[nearest[0]]}'?" if nearest else ""


def missing_extra(purpose: str, extra: str) -> InputError:
    return InputError(
        f"{purpose} needs the '{extra}' extra. Install sqlstab[{extra}]; "
        f"in a checkout: pip install '.[{extra}]'"
    )
