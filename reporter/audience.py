"""Whom a copy of an edition is for."""

import re
from typing import Self


class Audience(str):
    """``full``, ``anonymous`` or ``bank:CODE``. It is stored and printed as that text."""

    __slots__ = ()

    def __new__(cls, text: str) -> Self:
        if not (re.fullmatch(r"full|anonymous|bank:\S(.*\S)?", text) and text.isprintable()):
            raise ValueError(
                f'{text!r} is not an audience: write "full", "anonymous" or "bank:CODE"'
            )
        return super().__new__(cls, text)

    @property
    def kind(self) -> str:
        """``full``, ``anonymous`` or ``bank``."""
        return self.partition(":")[0]

    @property
    def bank(self) -> str:
        """The reader's own code; blank unless the copy is for one bank."""
        return self.partition(":")[2]


FULL = Audience("full")
