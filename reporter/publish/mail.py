"""The short summary that goes with the files."""

from reporter.publish.issue import Issue
from reporter.publish.templating import environment, render


def render_mail(issue: Issue) -> tuple[str, str]:
    """The text, whose first line is the subject, and the HTML."""
    sandbox = environment(issue)
    return render(sandbox, "mail/mail.txt"), render(sandbox, "mail/mail.html")
