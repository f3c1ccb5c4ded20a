"""The filter, applied to one row and as SQL, agrees with checks."""

import json
import os
import sqlite3
import subprocess
from collections.abc import Iterable
from contextlib import closing
from typing import Any

import packages
import pytest
from drive import Drive, Probe

# The app's id, its folder's id, and its owner.
Row = tuple[Any, Any, str | None]
PARENTS = {"folder": "folder"}


@pytest.fixture(params=["sqlite", "postgres"])
def dialect(request: pytest.FixtureRequest) -> str:
    wanted = {"ORGWARD_TEST_POSTGRES_URL", "ORGWARD_TEST_NO_SKIPS"} & set(os.environ)
    if request.param == "postgres" and not wanted:
        pytest.skip("needs ORGWARD_TEST_POSTGRES_URL")
    return request.param


def literal(value: object) -> str:
    return "NULL" if value is None else "'{}'".format(str(value).replace("'", "''"))


def select(dialect: str, condition: list[Any], rows: list[Row], kind: str = "text") -> set[Any]:
    """Runs a condition whose parameters follow one of the query's own."""
    sql, params = condition[0], ["nobody", *condition[1]]
    table = f"CREATE TEMP TABLE docs (id {kind}, folder {kind}, owner text)"
    if dialect == "sqlite":
        with closing(sqlite3.connect(":memory:")) as db:
            db.execute(table.replace("text", "text COLLATE NOCASE"))
            db.executemany("INSERT INTO docs VALUES (?, ?, ?)", rows)
            return {
                id for (id,) in db.execute(f"SELECT id FROM docs WHERE ? <> '' AND {sql}", params)
            }
    values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
    script = f"""
        SET statement_timeout = '30s'; {table}; INSERT INTO docs VALUES {values};
        PREPARE visible AS SELECT to_json(id) FROM docs WHERE $1 <> '' AND {sql};
        EXECUTE visible({", ".join(map(literal, params))});
    """
    psql = ["psql", "-XAtq", "-v", "ON_ERROR_STOP=1", os.environ["ORGWARD_TEST_POSTGRES_URL"]]
    return set(map(json.loads, subprocess.check_output(psql, input=script, text=True).splitlines()))


def lists(allow: Iterable[str] = (), deny: Iterable[str] = ()) -> dict[str, list[str]]:
    return {"allow": list(allow), "deny": list(deny)}


def test_both_helpers_agree_with_checks(probe: Probe, drive: Drive, dialect: str) -> None:
    member, guest, odd = drive.member("member"), drive.member("guest"), "a:'b\"\\ ?$1%s é"
    for folder in ("open", "HR", odd):
        drive.put(f"folder:{folder}", restricted=folder == odd)
    drive.put("folder:hr", parent="folder:open", restricted=True)
    drive.put("doc:shared", parent="folder:hr")
    drive.put(f"doc:{odd}", parent="folder:open", restricted=True)
    drive.put("doc:public")
    drive.share("folder:open", f"user:{guest}")
    drive.share(f"folder:{odd}", f"user:{guest}")
    drive.share("doc:shared", f"user:{member}")
    drive.share("doc:public", "anyone")
    rows: list[Row] = [("shared", "hr", None), (odd, "open", member), ("public", None, None)]
    for folder in (None, "open", "hr", "HR", odd):
        rows += [(f"{folder}/{owner}", folder, owner) for owner in (None, member, guest)]

    for who, permission in [
        ({"user": member}, "docs:read"),
        ({"user": member}, "data:delete"),
        ({"user": guest}, "docs:read"),
        ({"user": guest}, "docs:write"),
        ({"user": drive.member("admin")}, "docs:read"),
        ({"anonymous": True}, "docs:read"),
    ]:
        asked, user = {**who, "permission": permission, "project": drive.project}, who.get("user")
        placed = [(id, folder and f"folder:{folder}", owner) for id, folder, owner in rows]
        checks = [
            {**asked, "resource": f"doc:{id}", "parent": parent or "space", "owner": owner}
            for id, parent, owner in placed
        ]
        results = drive.backend.call("POST", "check/batch", checks=checks)["results"]
        expected = [result["allowed"] for result in results]

        answer = probe.call("filter", type="doc", **asked)
        owned = [(id, parent, owner is not None and owner == user) for id, parent, owner in placed]
        assert probe.call("allows", filter=answer, rows=owned) == expected
        owner = {"owner": user} if user else {}
        condition = probe.call("sql", filter=answer, dialect=dialect, parents=PARENTS, **owner)
        allowed = {row[0] for row, is_allowed in zip(rows, expected, strict=True) if is_allowed}
        assert select(dialect, condition, rows) == allowed


def test_a_filter_is_for_a_token_or_a_key_too(probe: Probe, drive: Drive) -> None:
    user, headers = drive.backend.member(drive.tenant, "guest")
    key, _ = drive.backend.key(drive.tenant.project, ["docs:read"], resources_only=True)
    token = headers["Authorization"].split()[1]
    for name, subject, who in [
        ("1", f"user:{user}", {"token": token}),
        ("2", f"key:{key}", {"key": key}),
    ]:
        drive.put(f"doc:{name}")
        drive.share(f"doc:{name}", subject)
        found = probe.call(
            "filter", type="doc", permission="docs:read", project=drive.project, **who
        )
        assert (found["default"], found["ids"]) == (False, lists([name]))


def test_100_000_entries_on_columns_of_numbers(probe: Probe, dialect: str) -> None:
    answer = {
        "default": True,
        "ids": lists(map(str, range(0, 100_000, 4)), map(str, range(1, 100_000, 4))),
        "parents": lists(deny=(f"folder:{at}" for at in range(50_000))),
    }
    rows: list[Row] = [(at, at if at % 5 else None, None) for at in range(100_000)]
    condition = probe.call("sql", filter=answer, dialect=dialect, parents=PARENTS)
    assert len(condition[1]) == 3
    expected = {
        id
        for id, folder, _ in rows
        if id % 4 == 0 or (id % 4 != 1 and (folder is None or folder >= 50_000))
    }
    assert select(dialect, condition, rows, "bigint") == expected


def test_each_type_of_parent_has_its_own_column(probe: Probe, dialect: str) -> None:
    answer = {"default": True, "ids": lists(), "parents": lists(deny=["folder:1", "shelf:2"])}
    assert probe.error("sql", filter=answer, dialect=dialect, parents=PARENTS) == "argument"
    condition = probe.call(
        "sql", filter=answer, dialect=dialect, parents=PARENTS | {"shelf": "owner"}
    )
    rows: list[Row] = [("a", "1", None), ("b", "2", None), ("c", None, "1"), ("d", None, "2")]
    assert select(dialect, condition, rows) == {"b", "c"}


def test_python_writes_for_psycopg_and_refuses_a_bare_id(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.syspath_prepend(packages.ROOT / "clients/python/src")
    from orgward import Filter

    rules = Filter({"default": True, "ids": lists(deny=["7"]), "parents": lists(deny=["folder:1"])})
    sql, params = rules.sql("postgres", id="id", parents=PARENTS)
    expected = sql.replace("$1", "%s").replace("$2", "%s"), params
    assert rules.sql("psycopg", id="id", parents=PARENTS) == expected
    assert not rules.allows(7, None)
    with pytest.raises(ValueError, match="type:id"):
        rules.allows("8", "1")
