"""The short summary that goes with the files."""

from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.templating import environment, render


def mail_text(copy: AudienceCopy) -> bytes:
    """Its first line is the subject."""
    return render(environment(copy), "mail/mail.txt").encode()


def mail_html(copy: AudienceCopy) -> bytes:
    return render(environment(copy), "mail/mail.html").encode()
