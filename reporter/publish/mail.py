"""The short summary that goes with the files."""

from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.templating import environment, render


def render_mail(copy: AudienceCopy) -> tuple[str, str]:
    """The text, whose first line is the subject, and the HTML."""
    sandbox = environment(copy)
    return render(sandbox, "mail/mail.txt"), render(sandbox, "mail/mail.html")
