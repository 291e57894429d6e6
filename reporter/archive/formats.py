"""What every stored format shares: a version, one spelling of JSON, and one hash."""

import hashlib
import json
from typing import Any

from reporter.errors import FailedError
from reporter.messages import N_


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def json_digest(value: object) -> str:
    return digest(json.dumps(value, sort_keys=True).encode())


def json_bytes(value: object) -> bytes:
    return json.dumps(value, indent=1).encode() + b"\n"


def check_format(record: dict[str, Any], known: int, what: str) -> dict[str, Any]:
    """The record without its ``format``."""
    found = record.pop("format")
    if found > known:
        raise newer_format(what, found, known)
    return record


def newer_format(what: str, found: int, known: int) -> FailedError:
    return FailedError(
        N_(
            "%(what)s has format %(found)s, and this version reads up to %(known)s. "
            "Upgrade Liquidity Reporter."
        ),
        what=what,
        found=found,
        known=known,
    )
