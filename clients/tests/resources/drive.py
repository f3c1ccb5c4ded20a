"""Sets up resources on a real server, and talks to a probe."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import httpx
from backend import Backend

Installed = Callable[[str], tuple[list[str], Path]]
Headers = dict[str, str]


class Drive:
    """A new tenant, whose project holds the resources."""

    def __init__(self, backend: Backend) -> None:
        self.backend, self.tenant = backend, backend.tenant()
        self.project = self.tenant.project.removeprefix("projects/")

    def member(self, role: str) -> str:
        user = self.backend.user()["id"]
        self.backend.call("POST", f"{self.tenant.org}/members", user=user, role=role)
        return user

    def batch(self, *operations: dict[str, Any]) -> None:
        self.backend.call("POST", f"{self.tenant.project}/resources/batch", operations=operations)

    def put(self, resource: str, **fields: Any) -> None:
        self.batch({"op": "put", "resource": resource, **fields})

    def share(self, resource: str, subject: str, role: str = "viewer") -> None:
        self.batch({"op": "grant", "resource": resource, "subject": subject, "role": role})


class Probe:
    def __init__(self, http: httpx.Client) -> None:
        self.http = http

    def get(self, path: str, headers: Headers, resource: str | None, **row: str) -> httpx.Response:
        """Calls a guarded route, whose function finds this resource."""
        found = {} if resource is None else {"X-Row": json.dumps({"resource": resource, **row})}
        return self.http.get(f"/{path}", headers=headers | found)

    def call(self, method: str, **args: Any) -> Any:
        answer = self.http.post(f"/call/{method}", json=args).json()
        assert "value" in answer, answer
        return answer["value"]

    def error(self, method: str, **args: Any) -> str:
        return self.http.post(f"/call/{method}", json=args).json()["error"]
