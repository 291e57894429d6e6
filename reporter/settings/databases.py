import re

from pydantic import Field, field_validator

from reporter.settings.intake import TableName
from reporter.settings.section import Section


class Database(Section):
    """A query whose result `reporter fetch` and the scheduler store in `data/`."""

    url_env: str
    """The environment variable that holds the database's SQLAlchemy URL."""
    table: TableName
    """The table that it feeds."""
    query: str = Field(min_length=1)
    """One `SELECT`, for the whole history: each result replaces the last."""
    timeout_seconds: float = Field(300, gt=0, le=86400)
    """A query that takes longer has failed."""

    @field_validator("url_env")
    @classmethod
    def _only_a_name(cls, name: str) -> str:
        # The value is not quoted: it may be the URL itself, with its password.
        if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
            raise ValueError("give the name of an environment variable, not the URL")
        return name
