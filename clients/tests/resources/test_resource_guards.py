"""Guards that require a permission on a resource."""

import subprocess
from collections.abc import Callable

import packages
import pytest
from backend import bearer
from drive import Drive, Installed, Probe
from test_guards import FORBIDDEN, UNAUTHORIZED, refusal


def test_a_grant_on_a_folder_opens_what_is_in_it(probe: Probe, drive: Drive) -> None:
    read = f"{drive.tenant.project}/read"
    user, token = drive.backend.member(drive.tenant, "guest")
    drive.put("folder:1")
    drive.put("folder:2")
    drive.share("folder:1", f"user:{user}")
    for headers in (token, {"X-User": user}):
        answer = probe.get(read, headers, "doc:7", parent="folder:1").json()
        assert answer == {"caller": user, "granted_on": "folder:1"}
        assert refusal(probe.get(read, headers, "doc:7", parent="folder:2")) == FORBIDDEN
    drive.batch({"op": "delete", "resource": "folder:1"})
    assert refusal(probe.get(read, token, "doc:7", parent="folder:1")) == FORBIDDEN


def test_what_cannot_be_placed_is_refused_whatever_the_role(probe: Probe, drive: Drive) -> None:
    read = f"{drive.tenant.project}/read"
    drive.put("folder:hr", restricted=True)
    _, key = drive.backend.key(drive.tenant.project, ["docs:read"])
    for headers in ({"X-User": drive.member("member")}, key):
        assert probe.get(read, headers, "doc:7", parent="space").status_code == 200
        for place in ({}, {"parent": "folder:none"}, {"parent": "folder:hr"}):
            assert refusal(probe.get(read, headers, "doc:7", **place)) == FORBIDDEN
        assert refusal(probe.get(read, headers, None)) == FORBIDDEN
        for broken in ("{", "{}", '{"resource": null}', '"doc:7"'):
            # After an exception, uvicorn drops the connection without saying so.
            failing = headers | {"X-Row": broken, "Connection": "close"}
            assert probe.get(read, failing, None).status_code == 500
        for malformed in ("", "7", "file:7", "doc:" + "x" * 256):
            assert probe.get(read, headers, malformed, parent="space").status_code in (403, 503)


def test_an_agents_key_reaches_only_its_grants(probe: Probe, drive: Drive) -> None:
    read = f"{drive.tenant.project}/read"
    key, headers = drive.backend.key(drive.tenant.project, ["docs:read"], resources_only=True)
    drive.put("folder:1")
    drive.share("folder:1", f"key:{key}")
    assert probe.get(read, headers, "doc:7", parent="folder:1").json()["caller"] == key
    assert refusal(probe.get(read, headers, "doc:7", parent="space")) == FORBIDDEN


def test_an_organizations_resources_are_closed_to_other_keys(probe: Probe, drive: Drive) -> None:
    tenant, backend = drive.tenant, drive.backend
    for space, status in [(tenant.org, 200), (tenant.project, 403), (backend.tenant().org, 403)]:
        _, key = backend.key(space, ["docs:read"])
        assert probe.get(f"{tenant.org}/read", key, "doc:7", parent="space").status_code == status


def test_a_public_resource_needs_no_credential(probe: Probe, drive: Drive) -> None:
    public = f"{drive.tenant.project}/public"
    drive.put("doc:open")
    drive.put("doc:closed")
    drive.share("doc:open", "anyone")
    assert probe.get(public, {}, "doc:open").json() == {"caller": None, "granted_on": "doc:open"}
    stranger, token = drive.backend.member(drive.backend.tenant(), "admin")
    assert probe.get(public, token, "doc:open").json()["caller"] == stranger
    assert refusal(probe.get(public, token, "doc:closed")) == FORBIDDEN
    for path, headers, resource in [
        (public, {}, "doc:closed"),
        (public, {}, None),
        (public, bearer("nonsense"), "doc:open"),
        (public, bearer("eyJh.b.c"), "doc:open"),
        ("projects/nowhere/public", {}, "doc:open"),
        (f"{drive.tenant.project}/read", {}, "doc:open"),
    ]:
        assert refusal(probe.get(path, headers, resource)) == UNAUTHORIZED


def test_a_role_that_covers_only_ones_own_needs_the_owner(probe: Probe, drive: Drive) -> None:
    purge, user = f"{drive.tenant.project}/purge", drive.member("member")
    for owner, status in [(user, 200), (drive.member("member"), 403)]:
        response = probe.get(purge, {"X-User": user}, "doc:7", parent="space", owner=owner)
        assert response.status_code == status


def test_nothing_is_public_without_orgwards_answer(start_probe: Callable, drive: Drive) -> None:
    drive.put("doc:open")
    drive.share("doc:open", "anyone")
    with start_probe(ORGWARD_KEY="wrong") as http:
        for headers in ({}, bearer("ow_key"), bearer("eyJh.b.c")):
            response = Probe(http).get(f"{drive.tenant.project}/public", headers, "doc:open")
            assert refusal(response) == (503, "unavailable")


def test_python_refuses_options_that_do_not_fit(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.syspath_prepend(packages.ROOT / "clients/python/src")
    from orgward import Orgward
    from orgward.fastapi import Guard

    guard = Guard(Orgward("http://orgward.invalid", "key"))
    with pytest.raises(TypeError, match="needs `permission`"):
        guard.project(min_role="admin", resource=lambda _: None)
    with pytest.raises(TypeError, match="needs `resource`"):
        guard.project("docs:read", anonymous=True)


def test_typescript_refuses_options_that_do_not_fit(installed: Installed) -> None:
    script = """
        import assert from "node:assert";
        import { Orgward } from "orgward";
        import { Guard } from "orgward/express";
        const guard = new Guard(new Orgward("http://orgward.invalid", "key"));
        assert.throws(() => guard.org({ minRole: "admin" }, { resource() {} }), /a permission/);
        assert.throws(() => guard.org("docs:read", { anonymous: true }), /Give `resource`/);
        assert.throws(() => guard.org("docs:read", { resource: undefined }), /Give `resource`/);
        let passed;
        const rejecting = guard.org("docs:read", { resource: () => Promise.reject() });
        await rejecting({ params: { org: "a" }, get: () => "key" }, {}, (e) => (passed = e));
        assert(passed instanceof Error);
    """
    command = ["node", "--input-type=module", "--eval", script]
    subprocess.run(command, cwd=installed("express")[1], check=True)
