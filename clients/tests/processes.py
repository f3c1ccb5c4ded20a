"""Runs servers on free ports."""

import os
import random
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import httpx


def free_port():
    """Picks from below the ephemeral range, so that no other test gets the port in the meantime."""
    while True:
        port = random.randrange(30_000, 32_768)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def environment(**settings):
    """The environment without the developer's own settings, which could name a real database."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("ORGWARD_")}
    return kept | settings


@contextmanager
def serving(command, port, cwd, **settings):
    """Starts the process, and yields an HTTP client once the process listens."""
    process = subprocess.Popen(command, cwd=cwd, env=environment(PORT=str(port), **settings))
    try:
        wait_for(lambda: listens(process, port))
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=30, trust_env=False) as http:
            yield http
    finally:
        process.kill()
        process.wait()


def listens(process, port):
    assert process.poll() is None, f"{process.args} has ended"
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
