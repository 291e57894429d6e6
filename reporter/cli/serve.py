"""``serve``."""

import logging
import signal
import sys
from contextlib import closing
from typing import Annotated

import typer

from reporter.cli.common import HERE, WorkspaceOption, current_user, open_workspace, warn


def serve(
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="Default: console.port.")
    ] = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Run the scheduler and the console until stopped."""
    from reporter.console.app import create_app
    from reporter.console.server import is_exposed, listen
    from reporter.service.daemon import Service

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("reporter").setLevel(logging.INFO)
    service = Service(open_workspace(workspace))
    settings = service.settings.console
    # waitress winds down on SystemExit as it does on Ctrl-C.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with service.running():
        app = create_app(service, current_user())
        console = app.extensions["console"]
        server, address = listen(app, settings, settings.port if port is None else port)
        typer.echo(f"Serving on {address}")
        if console.first_secret:
            link = f"{address}login?secret={console.first_secret}"
            typer.echo(
                "There are no users yet: `reporter add-user NAME --role approver` adds one. "
                f"Until then, this link logs you in:\n{link}"
            )
        if is_exposed(settings):
            warn("Other machines can connect without TLS. Put a proxy in front: console.tls_proxy.")
        with closing(console.reader):
            server.run()
