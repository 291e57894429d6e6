"""The browser console, over the same functions as the command line."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flask import Flask

    from reporter.service.daemon import Service


def create_app(service: "Service") -> "Flask":
    from flask import Flask

    app = Flask(__name__, static_folder=None)

    @app.get("/health")
    def health() -> tuple[dict[str, str], int]:
        trouble = service.trouble()
        return (
            ({"status": "failing", "reason": trouble}, 503) if trouble else ({"status": "ok"}, 200)
        )

    return app
