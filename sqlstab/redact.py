"""Keeps passwords and tokens out of everything sqlstab prints or stores."""

import re
from collections.abc import Iterable
from urllib.parse import quote

_SECRET_WORDS = (
    "password",
    "passwd",
    "pwd",
    "passcode",
    "passphrase",
    "token",
    "secret",
    "private_key",
)
_SECRET_WORD = f"(?:{'|'.join(_SECRET_WORDS)})"
_SECRET_KEY = re.compile(rf"{_SECRET_WORD}(?!_file$|_file_path$)", re.IGNORECASE)
# Greedy up to the last @, since people paste passwords without escaping them.
_URL_PASSWORD = re.compile(r"(://[^\s:/]*:)\S*@")
_ASSIGNMENT = re.compile(rf"({_SECRET_WORD}=)(?:''[^']*''|'[^']*'|[^\s&;'\"]+)", re.IGNORECASE)

# libpq allows spaces. Only this word and a bare value, or a filter such as token = 'x' would match.
_SPACED_PASSWORD = re.compile(r"(\bpassword\s*=\s*)[^\s&;'\"*]+", re.IGNORECASE)


def is_secret_key(key: str) -> bool:
    return bool(_SECRET_KEY.search(key))


def redact(text: str, secrets: Iterable[str] = ()) -> str:
    """Hide the known `secrets`, and anything written like a credential."""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        for spelling in (secret, quote(secret, safe="")):
            # A short password is hidden only as a whole word, or it would garble the message.
            edge = r"\w" if len(secret) < 8 else r"[^\s\S]"
            text = re.sub(f"(?<!{edge}){re.escape(spelling)}(?!{edge})", "***", text)
    text = _URL_PASSWORD.sub(r"\1***@", text)
    # A search that ignores case is slow, and a wide table's statements are long.
    folded = text.casefold()
    if not any(word in folded for word in _SECRET_WORDS):
        return text
    return _SPACED_PASSWORD.sub(r"\1***", _ASSIGNMENT.sub(r"\1***", text))


def holds_credentials(text: str) -> bool:
    return redact(text) != text
