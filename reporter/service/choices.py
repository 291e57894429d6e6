"""Storing what is chosen in the browser."""

import json

from pydantic import ValidationError

from reporter.archive.disk import write_whole
from reporter.archive.ledger import record
from reporter.errors import RefusedError
from reporter.messages import N_, printable_line
from reporter.service.context import Context
from reporter.settings import written_settings
from reporter.settings.choices import Choices, load_choices

CHOOSING = "taking an upload or a choice"
HOUSE = {"institution": "report", "languages": "report", "currency": "data", "unit": "data"}
LONGEST_CURRENCY = 20
NOT_ALLOWED = N_("That value cannot be used for %(name)s.")


def save_choices(context: Context, choices: Choices) -> None:
    """Needs the CHOOSING lock. Refused while the service could not load them."""
    written_settings(context.workspace)
    content = {"version": choices.version} | choices.model_dump(mode="json", exclude_unset=True)
    text = json.dumps(content, indent=2, ensure_ascii=False)
    Choices.model_validate_json(text)
    write_whole(context.workspace.choices_file, f"{text}\n".encode())


def fixed_by_hand(context: Context) -> set[str]:
    """Those of ``HOUSE`` that the browser may not change."""
    try:
        written = written_settings(context.workspace)
    except RefusedError:
        return set(HOUSE)  # The service has an alert for this.
    return {key for key, part in HOUSE.items() if key in getattr(written, part).model_fields_set}


def set_house(context: Context, typed: dict[str, str]) -> None:
    """The institution, currency, unit and languages; the last separated by spaces."""
    values = {key: printable_line(text) for key, text in typed.items() if key in HOUSE}
    if fixed := sorted(values.keys() & fixed_by_hand(context)):
        raise RefusedError(N_("The administrator has fixed %(name)s."), name=fixed[0])
    if len(values.get("currency", "")) > LONGEST_CURRENCY:
        raise RefusedError(NOT_ALLOWED, name="currency")
    with context.lock(CHOOSING):
        content = load_choices(context.workspace).model_dump(exclude_unset=True)
        for key, text in values.items():
            content.setdefault(HOUSE[key], {})[key] = text.split() if key == "languages" else text
        try:
            save_choices(context, Choices.model_validate(content))
        except ValidationError as error:
            raise RefusedError(NOT_ALLOWED, name=error.errors()[0]["loc"][1]) from error
        with context.ledger.writing() as db:
            record(db, context.actor, "set up", detail=json.dumps(values, ensure_ascii=False))
