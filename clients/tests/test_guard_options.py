"""Guards that require a role, count a user's request, or find their space with a function."""

import asyncio
import subprocess

import packages
import pytest
from test_guards import FORBIDDEN, UNAUTHORIZED, refusal


def test_a_route_needs_a_rank_in_the_space_that_a_function_finds(app, backend, acme):
    for role in ("member", "admin"):
        user, token = backend.member(acme, role)
        assert app.post(acme.retry, headers=token).json() == {"caller": user}
    for path in (backend.tenant().retry, "/tasks/unknown/retry"):
        assert refusal(app.post(path, headers=token)) == FORBIDDEN
        assert refusal(app.post(path)) == UNAUTHORIZED
    for _, lacking in (backend.member(acme, "viewer"), backend.key(acme.project)):
        assert refusal(app.post(acme.retry, headers=lacking)) == FORBIDDEN


def test_a_counted_user_meets_the_rate_and_the_budget(app, backend, acme, local_user):
    _, token = backend.member(acme, "member")
    backend.call("POST", f"{acme.org}/members", user=local_user.name, role="member")
    backend.call("PATCH", f"{acme.org}/quotas", requests_per_minute=1, burst=0)
    assert app.post(acme.write, headers=token).status_code == 200
    assert app.post(acme.retry, headers=token).status_code == 200
    for user in (token, local_user.headers):
        response = app.post(acme.retry, headers=user)
        assert refusal(response) == (429, "rate_limited")
        assert 1 <= int(response.headers["Retry-After"]) <= 61
    assert app.post(acme.write, headers=token).status_code == 200
    backend.call("PATCH", f"{acme.org}/billing", budget=0)
    assert refusal(app.post(acme.retry, headers=token)) == (402, "budget_spent")


def test_python_names_a_missing_parameter_and_a_missing_requirement(monkeypatch):
    monkeypatch.syspath_prepend(packages.ROOT / "clients/python/src")
    from fastapi import Request
    from orgward import Orgward
    from orgward.fastapi import Guard, MissingParameter

    guard = Guard(Orgward("http://orgward.invalid", "key"))
    request = Request({"type": "http", "headers": [], "path_params": {"id": "7"}})
    with pytest.raises(MissingParameter, match=r"no \{project\}.*`space`"):
        asyncio.run(guard.project("tasks:retry").dependency(request))
    for wrong in ({}, {"permission": "tasks:retry", "min_role": "operator"}):
        with pytest.raises(TypeError, match="one of"):
            guard.project(**wrong)


def test_typescript_names_a_missing_parameter_and_a_missing_requirement(installed):
    script = """
        import { Orgward } from "orgward";
        import { Guard } from "orgward/express";
        const guard = new Guard(new Orgward("http://orgward.invalid", "key"));
        const report = (error) => console.log(error.message);
        await guard.project("tasks:retry")({ params: { id: "7" } }, {}, report);
        try { guard.project({ role: "operator" }); } catch (error) { report(error); }
    """
    command, (_, folder) = ["node", "--input-type=module", "--eval", script], installed("express")
    parameter, requirement = subprocess.check_output(command, cwd=folder, text=True).splitlines()
    assert "no :project" in parameter and "`space`" in parameter
    assert "minRole" in requirement
