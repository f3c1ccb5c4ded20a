"""Drives examples/documents over HTTP."""

from typing import Any

import httpx
import pytest
from backend import Backend


class Office:
    """A tenant with the admin Ada, the members Bob and Cy, and the guest Gus."""

    def __init__(self, http: httpx.Client, users: dict[str, str], backend: Backend) -> None:
        self.http, self.users, self.backend, self.org = http, users, backend, backend.tenant().org
        for name, role in {"ada": "admin", "bob": "member", "cy": "member", "gus": "guest"}.items():
            backend.call("POST", f"{self.org}/members", user=users[name], role=role)

    def send(self, who: str, method: str, path: str = "", **body: Any) -> httpx.Response:
        url, headers = f"/{self.org}/items{path}", {"X-Session": who} if who else {}
        return self.http.request(method, url, json=body or None, headers=headers)

    def status(self, who: str, method: str, path: str = "", **body: Any) -> int:
        return self.send(who, method, path, **body).status_code

    def create(self, who: str, type: str, title: str, **fields: Any) -> str:
        response = self.send(who, "POST", type=type, title=title, **fields)
        return response.raise_for_status().json()["id"]

    def share(self, who: str, id: str, to: str, role: str = "viewer") -> int:
        subject = f"user:{self.users[to]}" if to in self.users else to
        return self.status(who, "POST", f"/{id}/shares", subject=subject, role=role)

    def titles(self, who: str, type: str = "doc") -> list[str]:
        return [item["title"] for item in self.send(who, "GET", f"?type={type}").json()]

    def rows(self) -> set[str]:
        return {row["id"] for row in self.backend.call("GET", f"{self.org}/resources")["data"]}


@pytest.fixture
def office(documents: tuple[httpx.Client, dict[str, str]], full: Backend) -> Office:
    return Office(*documents, full)


def test_a_document_has_a_row_only_once_it_needs_one(office: Office) -> None:
    folder = office.create("bob", "folder", "Team")
    doc = office.create("cy", "doc", "Notes", folder=folder)
    assert office.status("cy", "PUT", f"/{doc}/body", body="Hello") == 204
    assert (office.titles("cy"), office.titles("gus")) == (["Notes"], [])
    assert office.status("gus", "POST", type="doc", title="No", folder=folder) == 403
    assert office.status("gus", "POST", type="doc", title="No") == 403
    assert office.status("cy", "POST", type="doc", title="No", folder=doc) == 403
    assert office.share("cy", doc, "gus") == 403
    assert office.share("bob", doc, "gus", "boss") == 422
    assert office.rows() == {folder}

    assert office.share("bob", doc, "gus") == 204
    assert office.rows() == {folder, doc}
    assert office.send("gus", "GET", f"/{doc}").json()["body"] == "Hello"
    assert office.status("gus", "PUT", f"/{doc}/body", body="Mine") == 403
    assert (office.titles("gus"), office.titles("gus", "folder")) == (["Notes"], [])
    shared = f"/{doc}/shares?subject=user:{office.users['gus']}&role=viewer"
    assert office.status("bob", "DELETE", shared) == 204
    assert office.status("gus", "GET", f"/{doc}") == 403


def test_a_restricted_folder_hides_what_is_in_it(office: Office) -> None:
    folder = office.create("bob", "folder", "HR")
    inner = office.create("bob", "folder", "2027", folder=folder)
    doc = office.create("bob", "doc", "Pay", folder=inner)
    office.create("bob", "doc", "Menu")
    assert office.status("bob", "PUT", f"/{folder}/restricted", restricted=True) == 204
    assert (office.titles("cy"), office.titles("cy", "folder")) == (["Menu"], [])
    assert office.status("cy", "GET", f"/{doc}") == 403
    assert office.status("cy", "POST", type="doc", title="No", folder=inner) == 403
    assert office.titles("bob") == office.titles("ada") == ["Menu", "Pay"]

    assert office.share("bob", folder, "gus", "editor") == 204
    office.create("gus", "doc", "Bonus", folder=inner)
    assert office.titles("gus") == ["Bonus", "Pay"]


@pytest.mark.parametrize("owned", [False, True])
def test_a_move_changes_who_reads(office: Office, owned: bool) -> None:
    team = office.create("bob", "folder", "Team")
    hr = office.create("bob", "folder", "HR", restricted=True)
    closed = office.create("cy", "folder", "Cy's", restricted=True)
    doc = office.create("bob", "doc", "Pay", folder=team, owned=owned)
    assert office.status("cy", "PUT", f"/{doc}/folder", folder=closed) == 403
    assert office.status("bob", "PUT", f"/{doc}/folder", folder=closed) == 403
    assert office.status("bob", "PUT", f"/{hr}/folder", folder=hr) == 422
    for who, folder, titles, status in [("bob", hr, [], 403), ("ada", None, ["Pay"], 200)]:
        assert office.status(who, "PUT", f"/{doc}/folder", folder=folder) == 204
        assert (office.titles("cy"), office.status("cy", "GET", f"/{doc}")) == (titles, status)
    assert (doc in office.rows()) == owned


def test_a_public_document_is_read_without_signing_in(office: Office) -> None:
    doc = office.create("bob", "doc", "News", restricted=True)
    assert office.status("", "GET", f"/{doc}") == 401
    assert office.share("bob", doc, "anyone", "editor") == 422
    assert office.share("bob", doc, "anyone") == 204
    assert office.send("", "GET", f"/{doc}").json()["title"] == "News"
    assert office.status("", "PUT", f"/{doc}/body", body="Spam") == 401
    assert office.status("", "GET") == office.status("", "GET", "/nothing") == 401


def test_a_removed_member_loses_everything(office: Office) -> None:
    doc = office.create("bob", "doc", "Diary", restricted=True)
    office.create("cy", "doc", "Menu")
    assert office.titles("bob") == ["Diary", "Menu"]
    office.backend.call("DELETE", f"{office.org}/members/{office.users['bob']}")
    assert (office.titles("bob"), office.status("bob", "GET", f"/{doc}")) == ([], 403)
    assert office.status("bob", "POST", type="folder", title="No") == 403
    assert office.titles("ada") == ["Diary", "Menu"]


def test_deleting_takes_the_row_too(office: Office) -> None:
    folder = office.create("bob", "folder", "Team")
    docs = [office.create("bob", "doc", "Old", folder=folder, owned=own) for own in (False, True)]
    assert office.status("bob", "DELETE", f"/{folder}") == 409
    for id in (*docs, folder):
        assert office.status("cy", "DELETE", f"/{id}") == 403
        assert office.status("bob", "DELETE", f"/{id}") == 204
    assert (office.rows(), office.titles("ada")) == (set(), [])


def test_a_key_reads_but_never_shares_as_the_backend(office: Office) -> None:
    doc = office.create("bob", "doc", "Menu")
    _, key = office.backend.key(office.org, ["docs:read", "resources:share"])
    path = f"/{office.org}/items/{doc}"
    assert office.http.get(path, headers=key).status_code == 200
    share = {"subject": "anyone", "role": "viewer"}
    assert office.http.post(f"{path}/shares", json=share, headers=key).status_code == 401
    _, other = office.backend.key(elsewhere := office.backend.tenant().org, ["docs:read"])
    assert office.http.get(f"/{elsewhere}/items/{doc}", headers=other).status_code == 403
