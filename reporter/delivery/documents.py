"""What one addressee gets: a mail, or files in a folder. Each file is verified when read."""

import datetime as dt
from pathlib import Path

from reporter.archive.disk import write_whole
from reporter.archive.editions import Edition
from reporter.archive.manifest import TamperedError
from reporter.delivery.addressees import Addressee
from reporter.delivery.message import compose
from reporter.delivery.outcomes import DeferredError, RejectedError
from reporter.messages import N_
from reporter.publish.formats import audience_folder, copy_files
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


def shared_folder(root: Path, to: Addressee) -> Path:
    """It is never created: an unmounted share would then fill a local folder that nobody reads."""
    folder = root / to.address
    if not folder.is_dir():
        raise DeferredError(N_("The folder %(folder)s is not there."), folder=folder)
    return folder


def copy_to_folder(edition: Edition, to: Addressee, root: Path) -> None:
    """Doing it twice does no harm."""
    files = documents(edition, to)
    try:
        folder = shared_folder(root, to) / edition.period / f"r{edition.revision}"
        for name, content in files.items():
            write_whole(folder / audience_folder(to.audience) / name, content)
    except OSError as error:
        raise DeferredError(error) from error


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
