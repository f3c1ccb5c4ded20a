"""A FastAPI app whose routes Orgward guards."""

import json
import os
from typing import Annotated

from fastapi import FastAPI, HTTPException, Request
from orgward import Caller, InvalidWebhook, Orgward, verify_webhook
from orgward.fastapi import Guard, Refusal, problem_response
from orgward.types import Member

orgward = Orgward(os.environ["ORGWARD_URL"], os.environ["ORGWARD_KEY"])
# Stands in for the app's own sessions.
sessions = json.loads(os.environ.get("SESSIONS", "{}"))
guard = Guard(orgward, user=lambda request: sessions.get(request.headers.get("X-Session")))
app = FastAPI(exception_handlers={Refusal: problem_response})


def describe(caller: Caller) -> dict[str, str | None]:
    return {"caller": caller.key["key_id"] if caller.key else caller.user}


@app.get("/orgs/{org}/notes")
async def read_notes(caller: Annotated[Caller, guard.org("data:read")]) -> dict[str, str | None]:
    return describe(caller)


@app.post("/projects/{project}/notes")
async def add_note(caller: Annotated[Caller, guard.project("data:write")]) -> dict[str, str | None]:
    return describe(caller)


async def project_of_task(request: Request) -> str | None:
    """Stands in for the app's own lookup: the task `web.7` is in the project `web`."""
    return str(request.path_params["task"]).rpartition(".")[0] or None


@app.post("/tasks/{task}/retry")
async def retry_task(
    caller: Annotated[Caller, guard.project(min_role="member", space=project_of_task, count=True)],
) -> dict[str, str | None]:
    return describe(caller)


@app.get("/orgs/{org}/members")
async def members(org: str, caller: Annotated[Caller, guard.org("members:read")]) -> list[str]:
    found = orgward.each("/v1/orgs/{}/members", org, of=Member, acting_user=caller.user)
    return [member["email"] async for member in found]


@app.post("/webhooks")
async def webhook(request: Request) -> dict[str, str]:
    secret = os.environ.get("ORGWARD_WEBHOOK_SECRET", "")
    try:
        event = verify_webhook(secret, await request.body(), request.headers)
    except InvalidWebhook:
        raise HTTPException(400) from None
    return {"received": event["type"]}
