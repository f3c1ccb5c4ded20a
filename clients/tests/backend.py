"""Sets up tenants, users and keys on a real server."""

from types import SimpleNamespace
from uuid import uuid4


def bearer(credential):
    return {"Authorization": f"Bearer {credential}"}


class Backend:
    def __init__(self, http, key):
        self.http, self.system_key = http, key

    def call(self, method, path, **body):
        headers = bearer(self.system_key)
        response = self.http.request(method, f"/v1/{path}", json=body or None, headers=headers)
        assert response.is_success, response.text
        return response.json() if response.content else None

    def user(self, **fields):
        return self.call("POST", "users", email=f"{uuid4().hex}@example.com", **fields)

    def tenant(self):
        """Creates an organization with a project, both named by external id."""
        org, project = uuid4().hex, uuid4().hex
        made = self.call("POST", "orgs", name="Acme", external_id=org, owner=self.user()["id"])
        self.call("POST", "projects", name="Web", external_id=project, org=org)
        return SimpleNamespace(
            id=made["id"],
            org=f"orgs/{org}",
            project=f"projects/{project}",
            read=f"/orgs/{org}/notes",
            write=f"/projects/{project}/notes",
            retry=f"/tasks/{project}.7/retry",
        )

    def member(self, tenant, role):
        """Creates a signed-in member, and returns the member's id and headers."""
        account = {"email": f"{uuid4().hex}@example.com", "password": uuid4().hex}
        token = self.http.post("/v1/auth/signup", json=account).json()["access_token"]
        user = self.http.get("/v1/me", headers=bearer(token)).json()["id"]
        self.call("POST", f"{tenant.org}/members", user=user, role=role)
        return user, bearer(token)

    def key(self, space, scopes=("data:read", "data:write"), **fields):
        """Creates an API key, and returns its id and headers."""
        key = self.call("POST", f"{space}/keys", name="CI", scopes=scopes, **fields)
        return key["id"], bearer(key["secret"])
