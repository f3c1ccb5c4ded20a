"""A server with the preset `full`, and a probe for each client."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import httpx
import packages
import pytest
from backend import Backend
from drive import Drive, Installed, Probe
from processes import environment, free_port, serving

PROBES = packages.ROOT / "clients/tests/probes"


@pytest.fixture(scope="session")
def full(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Backend]:
    default = packages.TARGET / "debug/orgward"
    binary = os.path.abspath(os.environ.get("ORGWARD_TEST_BINARY", default))
    folder, port = tmp_path_factory.mktemp("full"), free_port()
    create = [binary, "system-key", "create", "--name", "tests"]
    key = subprocess.check_output(create, cwd=folder, env=environment(), text=True).strip()
    serve = [binary, "serve", "--model", "full", "--listen", f"127.0.0.1:{port}"]
    with serving(serve, port, folder, ORGWARD_LOG_LEVEL="warn") as http:
        yield Backend(http, key)


@pytest.fixture
def drive(full: Backend) -> Drive:
    return Drive(full)


def fastapi_command(source: Path, installed: Installed) -> tuple[list[str], Path]:
    """Type-checks an app against the packaged client, and returns what starts it."""
    _, folder = installed("fastapi")
    python = str(folder / "venv/bin/python")
    mypy = [sys.executable, "-m", "mypy", "--strict", "--python-executable", python]
    packages.run(*mypy, source, cwd=folder)
    serve = 'exec "$0" -m uvicorn --no-access-log --app-dir "$1" "$2":app --port "$PORT"'
    return ["sh", "-c", serve, python, str(source.parent), source.stem], folder


def probe_command(client: str, installed: Installed) -> tuple[list[str], Path]:
    if client == "fastapi":
        return fastapi_command(PROBES / "probe.py", installed)
    _, folder = installed(client)
    if client == "express":
        shutil.copy(PROBES / "probe.js", folder)
        tsc = [packages.ROOT / "node_modules/.bin/tsc", "--noEmit", "--allowJs", "--checkJs"]
        packages.run(
            *tsc, "--strict", "--skipLibCheck", "--module", "nodenext", "probe.js", cwd=folder
        )
        return ["node", "probe.js"], folder
    # As a second program of the packaged example, it reuses all that was built for that.
    source = packages.TARGET / "packaged-axum"
    (source / "src/bin").mkdir(exist_ok=True)
    shutil.copy(packages.ROOT / "crates/orgward-client/tests/probe/probe.rs", source / "src/bin")
    packages.run(
        "cargo", "build", "--bin", "probe", cwd=source, CARGO_TARGET_DIR=str(packages.TARGET)
    )
    return [shutil.copy(packages.TARGET / "debug/probe", folder)], folder


@pytest.fixture(scope="session", params=["fastapi", "express", "axum"])
def start_probe(request: pytest.FixtureRequest, installed: Installed, full: Backend) -> Callable:
    command, folder = probe_command(request.param, installed)
    real = {"ORGWARD_URL": str(full.http.base_url), "ORGWARD_KEY": full.system_key}
    return lambda **more: serving(command, free_port(), folder, **real | more)


@pytest.fixture(scope="session")
def probe(start_probe: Callable) -> Iterator[Probe]:
    with start_probe() as http:
        yield Probe(http)


@pytest.fixture(scope="session")
def documents(
    installed: Installed, full: Backend, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[tuple[httpx.Client, dict[str, str]]]:
    """The document-sharing example, and its users' external ids by their sessions."""
    command, _ = fastapi_command(packages.ROOT / "examples/documents/app.py", installed)
    users = {name: f"{name}-of-documents" for name in ("ada", "bob", "cy", "gus")}
    for user in users.values():
        full.user(external_id=user)
    real = {"ORGWARD_URL": str(full.http.base_url), "ORGWARD_KEY": full.system_key}
    folder = tmp_path_factory.mktemp("documents")
    with serving(command, free_port(), folder, SESSIONS=json.dumps(users), **real) as http:
        yield http, users
