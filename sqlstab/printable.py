"""Makes text safe to show: nothing in it can move a cursor, hide a line or reverse one."""

import re

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text on one line, with control characters spelled out as Python would."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)
