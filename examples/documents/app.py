"""A document-sharing app on the preset `full`. docs/guides/document-sharing.md explains it."""

import asyncio
import json
import os
import sqlite3
from collections.abc import AsyncIterator
from typing import Annotated, Any, Literal
from uuid import uuid4

from fastapi import APIRouter, Body, Depends, FastAPI, Request
from fastapi.responses import JSONResponse
from orgward import (
    Denied,
    Orgward,
    OrgwardError,
    ProblemError,
    Resources,
    Space,
    Target,
    authorize_user,
)
from orgward.fastapi import Guard, Refusal, problem_response
from orgward.types import ResourceOperation
from pydantic import BaseModel

db = sqlite3.connect(os.environ.get("DATABASE", "documents.db"), isolation_level=None)
db.row_factory = sqlite3.Row
db.executescript("""
    PRAGMA foreign_keys = ON;
    CREATE TABLE IF NOT EXISTS items (
        id TEXT PRIMARY KEY,
        org TEXT NOT NULL,
        type TEXT NOT NULL,           -- 'folder' or 'doc'
        folder TEXT REFERENCES items, -- NULL at the top
        title TEXT NOT NULL,
        body TEXT NOT NULL
    );
""")

orgward = Orgward(os.environ["ORGWARD_URL"], os.environ["ORGWARD_KEY"])
# Stands in for the app's own sessions.
sessions: dict[str, str] = json.loads(os.environ.get("SESSIONS", "{}"))
app = FastAPI(exception_handlers={Refusal: problem_response})


def session_user(request: Request) -> str | None:
    return sessions.get(request.headers.get("X-Session", ""))


async def signed_in(request: Request) -> str:
    if user := session_user(request):
        return user
    raise Refusal(401, "unauthorized")


def load(org: str, id: str) -> sqlite3.Row | None:
    found: sqlite3.Row | None = db.execute(
        "SELECT * FROM items WHERE org = ? AND id = ?", (org, id)
    ).fetchone()
    return found


async def item_in_path(org: str, id: str) -> sqlite3.Row:
    if item := load(org, id):
        return item
    raise Refusal(403, "forbidden")


def name_of(item: sqlite3.Row) -> str:
    return f"{item['type']}:{item['id']}"


def place(folder: str | None) -> str:
    return "space" if folder is None else f"folder:{folder}"


def target(request: Request) -> Target | None:
    item = load(request.path_params["org"], request.path_params["id"])
    return Target(name_of(item), parent=place(item["folder"])) if item else None


guard = Guard(orgward, user=session_user)
may_read = guard.org("docs:read", resource=target, anonymous=True)
may_write = guard.org("docs:write", resource=target)
may_share = guard.org("resources:share", resource=target)
may_delete = guard.org("docs:delete", resource=target)

User = Annotated[str, Depends(signed_in)]
Item = Annotated[sqlite3.Row, Depends(item_in_path)]


@app.get("/orgs/{org}/items/{id}", dependencies=[may_read])
async def read(item: Item) -> dict[str, Any]:
    return dict(item)


@app.put("/orgs/{org}/items/{id}/body", dependencies=[may_write], status_code=204)
async def edit(item: Item, body: Annotated[str, Body(embed=True)]) -> None:
    db.execute("UPDATE items SET body = ? WHERE id = ?", (body, item["id"]))


@app.get("/orgs/{org}/items")
async def list_items(
    org: str, user: User, type: Literal["folder", "doc"] = "doc"
) -> list[dict[str, Any]]:
    rules = await orgward.filter(
        {"user": user, "permission": "docs:read", "org": org, "type": type}
    )
    visible, params = rules.sql("sqlite", id="id", parents={"folder": "folder"})
    query = f"SELECT id, title FROM items WHERE org = ? AND type = ? AND {visible} ORDER BY title"
    return [dict(row) for row in db.execute(query, (org, type, *params))]


async def one_at_a_time() -> AsyncIterator[None]:
    """Keeps two changes from reaching the table and Orgward in different orders."""
    async with changing:
        yield


changing = asyncio.Lock()
changes = APIRouter(prefix="/orgs/{org}/items", dependencies=[Depends(one_at_a_time)])


def acting(org: str, user: str) -> Resources:
    return orgward.resources(Space("org", org), acting_user=user)


class NewItem(BaseModel):
    type: Literal["folder", "doc"]
    title: str
    body: str = ""
    folder: str | None = None
    owned: bool = False
    restricted: bool = False


@changes.post("", status_code=201)
async def create(org: str, user: User, new: NewItem) -> dict[str, str]:
    id = uuid4().hex
    into = None if new.folder is None else Target(place(new.folder))
    await authorize_user(orgward, user, "docs:write", Space("org", org), target=into)
    if new.type == "folder" or new.owned or new.restricted:
        await acting(org, user).put(
            f"{new.type}:{id}",
            {"parent": place(new.folder), "owner": user, "restricted": new.restricted},
        )
    row = (id, org, new.type, new.folder, new.title, new.body)
    db.execute("INSERT INTO items VALUES (?, ?, ?, ?, ?, ?)", row)
    return {"id": id}


def with_row(item: sqlite3.Row) -> ResourceOperation:
    """Creates the item's row in Orgward, and changes nothing if it has one."""
    return {"op": "put", "resource": name_of(item), "parent": place(item["folder"])}


async def has_row(org: str, item: sqlite3.Row) -> bool:
    try:
        await orgward.resources(Space("org", org)).get(name_of(item))
    except ProblemError as problem:
        if problem.code != "not_found":
            raise
        return False
    return True


class Share(BaseModel):
    subject: str
    role: str


@changes.post("/{id}/shares", dependencies=[may_share], status_code=204)
async def share(org: str, user: User, item: Item, to: Share) -> None:
    grant = ResourceOperation(op="grant", resource=name_of(item), subject=to.subject, role=to.role)
    await acting(org, user).batch([with_row(item), grant])


@changes.delete("/{id}/shares", dependencies=[may_share], status_code=204)
async def unshare(org: str, user: User, item: Item, subject: str, role: str) -> None:
    await acting(org, user).revoke(name_of(item), subject, role)


@changes.put("/{id}/restricted", dependencies=[may_share], status_code=204)
async def restrict(
    org: str, user: User, item: Item, restricted: Annotated[bool, Body(embed=True)]
) -> None:
    await acting(org, user).batch([{**with_row(item), "restricted": restricted}])


class Move(BaseModel):
    folder: str | None


@changes.put("/{id}/folder", dependencies=[may_share], status_code=204)
async def move(org: str, user: User, item: Item, to: Move) -> None:
    there = ResourceOperation(op="put", resource=name_of(item), parent=place(to.folder))
    steps = [with_row(item), there]
    if not await has_row(org, item):
        # The row exists only within the batch, so that Orgward judges this move like any other.
        steps.append({"op": "delete", "resource": name_of(item)})
    await acting(org, user).batch(steps)
    db.execute("UPDATE items SET folder = ? WHERE id = ?", (to.folder, item["id"]))


@changes.delete("/{id}", dependencies=[may_delete], status_code=204)
async def delete(org: str, user: User, item: Item) -> None:
    # The table goes first. A restricted item that had lost only its row would be open to all.
    try:
        db.execute("DELETE FROM items WHERE id = ?", (item["id"],))
    except sqlite3.IntegrityError:
        raise Refusal(409, "not_empty") from None
    # A batch doesn't mind that a document has no row.
    await acting(org, user).batch([{"op": "delete", "resource": name_of(item)}])


app.include_router(changes)


@app.exception_handler(Denied)
async def denied(request: Request, error: Denied) -> JSONResponse:
    return await problem_response(request, Refusal(error.status, error.code, error.retry_after))


@app.exception_handler(OrgwardError)
async def refused(request: Request, error: OrgwardError) -> JSONResponse:
    """Passes on what Orgward says about the user's request, like a role that they can't give."""
    if isinstance(error, ProblemError) and error.status in (403, 404, 409, 422):
        return JSONResponse({"code": error.code, "detail": error.detail}, error.status)
    return await problem_response(request, Refusal(503, "unavailable"))
