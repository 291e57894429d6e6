"""A real PostgreSQL server on loopback, in a temporary folder, with a password."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

PASSWORD = "p@ss/w0rd-Zq7"


class Postgres:
    def __init__(self, programs, folder):
        self._programs, self._folder, self._account = programs, folder, {}
        self.running = False
        (folder / "password").write_text(PASSWORD)
        # The server refuses to run as root.
        if os.geteuid() == 0:
            shutil.chown(folder, "nobody")
            shutil.chown(folder / "password", "nobody")
            self._account = {"user": "nobody", "group": "nogroup", "extra_groups": []}
        login = ["--username=unit", "--pwfile=password", "--auth=scram-sha-256"]
        self._run("initdb", *login, "--no-sync", "--no-locale", "--encoding=UTF8")

    def start(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.url = f"postgresql://unit:{quote(PASSWORD, safe='')}@127.0.0.1:{port}/postgres"
        options = f"-h 127.0.0.1 -p {port} -k '' -F -c timezone=America/New_York"
        self._run("pg_ctl", "start", "--wait", "--log=log", f"--options={options}")
        self.running = True

    def stop(self):
        if self.running:
            self._run("pg_ctl", "stop", "--wait", "--mode=fast")
            self.running = False

    def execute(self, statement):
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def _run(self, program, *arguments):
        command = [self._programs / program, *arguments, "--pgdata=cluster"]
        done = subprocess.run(
            command, cwd=self._folder, capture_output=True, text=True, **self._account
        )
        assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def cluster():
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")][0]
    if not found:
        refuse = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        refuse("PostgreSQL is not installed: apt-get install postgresql")
    # Not under pytest's own folder, which no other account may enter.
    with tempfile.TemporaryDirectory(prefix="postgres-") as folder:
        server = Postgres(Path(found).parent, Path(folder))
        try:
            yield server
        finally:
            server.stop()


@pytest.fixture
def postgres(cluster, monkeypatch):
    if not cluster.running:
        cluster.start()
    cluster.execute("drop schema public cascade; create schema public")
    monkeypatch.setenv("RETURNS_URL", cluster.url)
    return cluster
