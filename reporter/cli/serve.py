"""``serve``."""

import logging
import signal
import sys
from typing import Annotated

import typer

from reporter.cli.common import HERE, WorkspaceOption, open_workspace
from reporter.errors import FailedError


def serve(
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="Default: console.port.")
    ] = None,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Run the scheduler and the console until stopped."""
    from waitress import create_server

    from reporter.console import create_app
    from reporter.service.daemon import Service

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("reporter").setLevel(logging.INFO)
    service = Service(open_workspace(workspace))
    console = service.settings.console
    port = console.port if port is None else port
    # waitress winds down on SystemExit as it does on Ctrl-C.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with service.running():
        try:
            server = create_server(create_app(service), host=console.host, port=port)
        except (OSError, ValueError) as error:
            raise FailedError(f"Cannot listen on {console.host}:{port}: {error}") from error
        typer.echo(f"Serving on http://{console.host}:{getattr(server, 'effective_port', port)}/")
        server.run()


COMMANDS = {"serve": serve}
