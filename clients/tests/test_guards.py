"""Which callers the guards allow, and how they respond to the others."""

from backend import bearer


def refusal(response):
    assert response.headers["Content-Type"].startswith("application/problem+json")
    return response.status_code, response.json()["code"]


FORBIDDEN, UNAUTHORIZED = (403, "forbidden"), (401, "unauthorized")


def test_a_role_change_counts_on_the_next_request(app, backend, acme):
    user, token = backend.member(acme, "member")
    assert app.post(acme.write, headers=token).json() == {"caller": user}
    backend.call("PATCH", f"{acme.org}/members/{user}", role="viewer")
    assert refusal(app.post(acme.write, headers=token)) == FORBIDDEN
    assert app.get(acme.read, headers=token).json() == {"caller": user}


def test_a_stranger_cannot_tell_which_spaces_exist(app, backend, acme):
    _, token = backend.member(backend.tenant(), "admin")
    for path in (acme.read, "/orgs/nowhere/notes", "/orgs/a%00b/notes"):
        assert refusal(app.get(path, headers=token)) == FORBIDDEN


def test_a_user_hears_that_totp_is_required(app, backend, acme):
    _, token = backend.member(acme, "member")
    backend.call("PATCH", acme.org, require_totp=True)
    assert refusal(app.get(acme.read, headers=token)) == (403, "totp_required")


def test_the_app_names_its_own_user(app, backend, acme, local_user):
    assert refusal(app.get(acme.read, headers=local_user.headers)) == FORBIDDEN
    backend.call("POST", f"{acme.org}/members", user=local_user.name, role="viewer")
    assert app.get(acme.read, headers=local_user.headers).json() == {"caller": local_user.name}
    assert refusal(app.post(acme.write, headers=local_user.headers)) == FORBIDDEN


def test_missing_bad_and_ended_credentials_are_401(app, backend, acme):
    _, signed_out = backend.member(acme, "member")
    backend.http.post("/v1/auth/logout", headers=signed_out).raise_for_status()
    key, revoked = backend.key(acme.org)
    assert app.get(acme.read, headers=revoked).status_code == 200
    backend.call("DELETE", f"{acme.org}/keys/{key}")
    bad = [bearer("nonsense"), bearer("eyJh.b.c"), bearer(backend.system_key), {"X-API-Key": ""}]
    for headers in ({}, {"Authorization": "Basic YTpi"}, *bad, signed_out, revoked):
        response = app.get(acme.read, headers=headers)
        assert refusal(response) == UNAUTHORIZED
        assert response.headers["WWW-Authenticate"] == "Bearer"


def test_a_key_works_within_its_scopes(app, backend, acme):
    key, headers = backend.key(acme.org, ["data:read"])
    secret = headers["Authorization"].split()[1]
    for shown in (headers, {"Authorization": f"bearer {secret}"}, {"X-API-Key": secret}):
        assert app.get(acme.read, headers=shown).json() == {"caller": key}
    assert app.get(f"/orgs/{acme.id.upper()}/notes", headers=headers).status_code == 200
    assert refusal(app.post(acme.write, headers=headers)) == FORBIDDEN


def test_a_key_stays_in_its_tenant(app, backend, acme):
    other = backend.tenant()
    for space in (other.org, other.project):
        _, key = backend.key(space)
        assert app.post(other.write, headers=key).status_code == 200
        assert refusal(app.get(acme.read, headers=key)) == FORBIDDEN
        assert refusal(app.post(acme.write, headers=key)) == FORBIDDEN
        assert refusal(app.post("/projects/nowhere/notes", headers=key)) == FORBIDDEN


def test_a_projects_key_has_no_rights_in_its_organization(app, backend, acme):
    _, key = backend.key(acme.project)
    assert refusal(app.get(acme.read, headers=key)) == FORBIDDEN


def test_a_keys_ip_list_is_held_against_the_peer(app, backend, acme):
    _, here = backend.key(acme.org, ip_allow=["127.0.0.1"])
    _, elsewhere = backend.key(acme.org, ip_allow=["203.0.113.0/24"])
    assert app.get(acme.read, headers=here).status_code == 200
    assert refusal(app.get(acme.read, headers=elsewhere)) == FORBIDDEN


def test_a_spent_budget_is_402(app, backend, acme):
    _, key = backend.key(acme.org)
    backend.call("PATCH", f"{acme.org}/billing", budget=5)
    backend.call("POST", f"{acme.org}/usage", id="one", credits=5)
    assert refusal(app.get(acme.read, headers=key)) == (402, "budget_spent")


def test_a_used_up_rate_is_429(app, backend, acme):
    _, key = backend.key(acme.org)
    backend.call("PATCH", f"{acme.org}/quotas", requests_per_minute=1, burst=0)
    assert app.get(acme.read, headers=key).status_code == 200
    response = app.get(acme.read, headers=key)
    assert refusal(response) == (429, "rate_limited")
    assert 1 <= int(response.headers["Retry-After"]) <= 61
    assert refusal(app.get(backend.tenant().read, headers=key)) == FORBIDDEN


def test_a_key_refused_for_another_organization_uses_none_of_its_own_rate(app, backend, acme):
    _, key = backend.key(acme.org)
    backend.call("PATCH", f"{acme.org}/quotas", requests_per_minute=1, burst=0)
    for path in (backend.tenant().read, "/orgs/nowhere/notes"):
        assert refusal(app.get(path, headers=key)) == FORBIDDEN
    assert app.get(acme.read, headers=key).status_code == 200
