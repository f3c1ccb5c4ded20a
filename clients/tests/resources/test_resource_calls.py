"""The typed calls on resources and grants."""

from functools import partial

from drive import Drive, Probe


def test_any_text_is_an_id_and_a_put_changes_what_is_sent(probe: Probe, drive: Drive) -> None:
    for space in ({"project": drive.project}, {"org": drive.tenant.id}):
        name = "a:b/../c %2F é{}{id}?#"
        call = partial(probe.call, resource=f"doc:{name}", **space)
        call("put", resource="folder:1", fields={})
        assert call("put", fields={"parent": "folder:1", "name": "Plan"})["id"] == name
        assert call("put", fields={"restricted": True})["parent"] == "folder:1"
        call("put", fields={"parent": None})
        found = call("get")
        assert (found["parent"], found["name"], found["restricted"]) == (None, "Plan", True)
        call("delete")
        assert probe.error("get", resource=f"doc:{name}", **space) == "not_found"
    for wrong in ("7", "doc:", "doc:.."):
        assert probe.error("delete", resource=wrong, project=drive.project) == "argument"


def test_grants_follow_the_acting_users_rights(probe: Probe, drive: Drive) -> None:
    owner, guest = drive.member("member"), drive.member("guest")
    on = {"project": drive.project, "resource": "doc:a/b"}
    call = partial(probe.call, **on, **{"as": owner})
    call("put", fields={"owner": owner})
    grant = {"subject": f"user:{guest}", "role": "viewer", "expires_at": "2099-01-01T00:00:00Z"}
    made = call("grant", grant=grant)
    assert (made["status"], made["expires_at"][:10]) == ("active", "2099-01-01")
    assert probe.error("grant", grant=grant, **on, **{"as": guest}) == "forbidden"
    assert probe.error("delete", **on, **{"as": ""}) == "argument"
    assert sorted(each["role"] for each in call("grants")) == ["owner", "viewer"]
    for _ in range(2):
        call("revoke", subject=f"user:{guest}", role="viewer")
    assert [each["role"] for each in call("grants")] == ["owner"]

    invited = probe.call("grant", grant={"subject": "user:ivy@example.com", "role": "viewer"}, **on)
    assert invited["status"] == "pending" and invited["invitation"]["accept_url"]


def test_a_batch_is_done_whole_or_not_at_all(probe: Probe, drive: Drive) -> None:
    grant = {"resource": "doc:..", "subject": "members", "role": "viewer"}
    operations = [
        {"op": "put", "resource": "folder:1"},
        {"op": "put", "resource": "doc:..", "parent": "folder:1"},
        {"op": "grant", **grant},
        {"op": "revoke", **grant},
        {"op": "delete", "resource": "doc:.."},
    ]
    orphan = {"op": "put", "resource": "doc:2", "parent": "folder:none"}
    assert (
        probe.error("batch", project=drive.project, operations=[*operations, orphan]) == "invalid"
    )
    results = probe.call("batch", project=drive.project, operations=operations)
    assert [result["status"] for result in results] == [201, 201, 201, 204, 204]
    assert (results[1]["resource"]["id"], results[2]["grant"]["role"]) == ("..", "viewer")


def test_checks_and_verifications_take_a_resource(probe: Probe, drive: Drive) -> None:
    guest, admin = drive.member("guest"), drive.member("admin")
    drive.put("folder:hr", restricted=True)
    drive.share("folder:hr", f"user:{guest}")
    ask = partial(probe.call, project=drive.project, permission="docs:read", resource="doc:7")

    def said(**question: object) -> list[str | None]:
        # The Rust probe gives its variants' names, like UnknownResource.
        answer = ask("check", **question)
        words = [answer.get(field) for field in ("reason", "via", "granted_on")]
        return [word and word.replace("_", "").lower() for word in words]

    assert said(user=guest, parent="folder:hr") == ["granted", "resource", "folder:hr"]
    assert said(user=admin, parent="folder:hr")[:2] == ["granted", "admin"]
    assert said(user=admin)[0] == "unknownresource"
    assert said(anonymous=True, parent="folder:hr")[0] == "notamember"
    secret = drive.backend.key(drive.tenant.project, ["docs:read"])[1]["Authorization"].split()[1]
    codes = [ask("verify", key=secret, parent=place)["code"] for place in ("space", "folder:hr")]
    assert codes == ["valid", "scope"]


def test_a_list_goes_on_past_an_empty_page(probe: Probe, drive: Drive) -> None:
    guest = drive.member("guest")
    drive.put("folder:top")
    drive.share("folder:top", f"user:{guest}")
    for start in range(0, 2000, 500):
        drive.batch(
            *(
                {"op": "put", "resource": resource, "parent": parent}
                for at in range(start, start + 500)
                for resource, parent in [
                    (f"folder:{at}", "folder:top"),
                    (f"folder:in-{at}", f"folder:{at}"),
                ]
            )
        )
    drive.put("doc:last", parent="folder:1999")
    path = f"{drive.tenant.project}/resources?type=doc&permission=docs:read&user={guest}"
    first = drive.backend.call("GET", path)
    assert (first["data"], first["has_more"]) == ([], True)
    query = {"type": "doc", "permission": "docs:read", "user": guest}
    listed = probe.call("each", project=drive.project, query=query)
    assert [resource["id"] for resource in listed] == ["last"]
