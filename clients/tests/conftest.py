import functools
import json
import os
import subprocess
from types import SimpleNamespace
from uuid import uuid4

import packages
import pytest
from backend import Backend
from processes import environment, free_port, serving


@pytest.fixture(scope="session")
def backend(tmp_path_factory):
    binary = os.path.abspath(
        os.environ.get("ORGWARD_TEST_BINARY", packages.TARGET / "debug/orgward")
    )
    folder, port = tmp_path_factory.mktemp("server"), free_port()
    create = [binary, "system-key", "create", "--name", "tests"]
    key = subprocess.check_output(create, cwd=folder, env=environment(), text=True).strip()
    serve = [
        binary,
        "serve",
        "--listen",
        f"127.0.0.1:{port}",
        "--allow-private-target",
        "127.0.0.1",
    ]
    with serving(serve, port, folder, ORGWARD_LOG_LEVEL="warn") as http:
        yield Backend(http, key)


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """Installs an example once, and returns its command and its folder."""

    @functools.cache
    def install(name):
        folder = tmp_path_factory.mktemp(name)
        return getattr(packages, name)(folder), folder

    return install


@pytest.fixture(scope="session", params=["fastapi", "express", "axum"])
def start(request, installed, backend):
    """Starts one of the examples, by default against the real server."""
    command, folder = installed(request.param)
    real = {"ORGWARD_URL": str(backend.http.base_url), "ORGWARD_KEY": backend.system_key}
    return lambda port=None, **more: serving(command, port or free_port(), folder, **real | more)


@pytest.fixture(scope="session")
def local_user(backend):
    """A user whom the app signs in itself, with an id that is not ASCII."""
    name = f"zoë 名 {uuid4().hex}"
    backend.user(external_id=name)
    return SimpleNamespace(name=name, headers={"X-Session": "s3"}, sessions={"s3": name})


@pytest.fixture(scope="session")
def app(start, local_user):
    with start(SESSIONS=json.dumps(local_user.sessions)) as http:
        yield http


@pytest.fixture
def acme(backend):
    return backend.tenant()
