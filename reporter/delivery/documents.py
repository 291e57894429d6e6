"""What one addressee gets: a mail, or files in a folder. Each file is verified when read."""

import datetime as dt

from reporter.archive.editions import Edition
from reporter.archive.manifest import TamperedError
from reporter.delivery.addressees import Addressee
from reporter.delivery.message import compose
from reporter.delivery.outcomes import DeferredError, RejectedError
from reporter.messages import N_
from reporter.publish.formats import copy_files
from reporter.settings import Settings


def edition_mail(
    edition: Edition, to: Addressee, settings: Settings, identifier: str, date: dt.datetime
) -> bytes:
    text, html = _read(edition, to, "mail_text", "mail_html").values()
    subject, _, body = text.decode().partition("\n")
    names = (r.name for r in settings.recipients if r.email.lower() == to.address.lower())
    return compose(
        settings.delivery.smtp,
        to=to.address,
        name=next(names, ""),
        subject=subject,
        text=body.lstrip("\r\n"),
        html=html.decode(),
        attachments=documents(edition, to),
        identifier=identifier,
        date=date.astimezone(settings.schedule.zone),
    )


def documents(edition: Edition, to: Addressee) -> dict[str, bytes]:
    return _read(edition, to, "bulletin", "workbook")


def _read(edition: Edition, to: Addressee, *parts: str) -> dict[str, bytes]:
    names = [copy_files(edition.period, to.audience, to.language)[part] for part in parts]
    try:
        if [to.audience, to.language] not in edition.files.manifest().copies:
            raise RejectedError(
                N_(
                    "%(edition)s has no copy for %(audience)s in %(language)s. `reporter "
                    "run --period %(period)s` makes a revision that has one, or says why it "
                    "cannot."
                ),
                edition=edition,
                audience=to.audience,
                language=to.language,
                period=edition.period,
            )
        return {name.name: edition.files.read(name.as_posix()) for name in names}
    except TamperedError as error:
        raise RejectedError(error) from error
    except OSError as error:
        raise DeferredError(error) from error
