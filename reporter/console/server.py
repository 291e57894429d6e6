"""The web server around the console."""

import logging
from ipaddress import ip_address
from typing import Any

from flask import Flask
from waitress import create_server

from reporter.console.access import EVERY_ADDRESS, bracketed, largest_request
from reporter.errors import FailedError
from reporter.messages import N_
from reporter.settings.console import ConsoleSettings

THREADS = 8


def listen(app: Flask, settings: ConsoleSettings, port: int) -> tuple[Any, str]:
    """The server, which is yet to be run, and its address as a browser on this machine takes it."""
    # A queue of requests is no news when a page asks for a dozen charts.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    proxy = {
        "trusted_proxy": settings.tls_proxy,
        "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto"},
    }
    try:
        server = create_server(
            app,
            host=settings.host,
            port=port,
            threads=THREADS,
            # A browser holds six connections open.
            connection_limit=400,
            # The body is stored before the console sees who sent it.
            max_request_body_size=2 * largest_request(settings.upload_mb) + 1_000_000,
            ident="",
            **(proxy if settings.tls_proxy else {}),
        )
    except (OSError, ValueError) as error:
        failure = N_("Cannot listen on %(host)s:%(port)s: %(error)s")
        raise FailedError(failure, host=settings.host, port=port, error=error) from error
    # A name such as localhost can give several sockets.
    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    host = "localhost" if settings.host in EVERY_ADDRESS else bracketed(settings.host)
    return server, f"http://{host}:{port}/"


def is_exposed(settings: ConsoleSettings) -> bool:
    """Whether passwords and bank names would cross the network unencrypted."""
    try:
        local = ip_address(settings.host).is_loopback
    except ValueError:
        local = settings.host == "localhost"
    return not local and not settings.tls_proxy
