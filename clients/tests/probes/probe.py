"""Puts the Python client's calls on resources behind HTTP.

Each client has a probe with these routes. A guarded route takes the app's row from the header
`X-Row`, and its signed-in user from `X-User`.
"""

import json
import os
from typing import Annotated, Any

from fastapi import FastAPI, Request
from orgward import Caller, Filter, Orgward, ProblemError, Space, Target, Unavailable
from orgward.fastapi import Guard, Refusal, problem_response

orgward = Orgward(os.environ["ORGWARD_URL"], os.environ["ORGWARD_KEY"])
guard = Guard(orgward, user=lambda request: request.headers.get("X-User"))
app = FastAPI(exception_handlers={Refusal: problem_response})


def find(request: Request) -> Target | None:
    row = request.headers.get("X-Row")
    return None if row is None else Target(**json.loads(row))


async def find_later(request: Request) -> Target | None:
    return find(request)


for path, dependency in {
    "/orgs/{org}/read": guard.org("docs:read", resource=find),
    "/projects/{project}/read": guard.project("docs:read", resource=find_later),
    "/projects/{project}/public": guard.project("docs:read", resource=find, anonymous=True),
    "/projects/{project}/purge": guard.project("data:delete", resource=find),
}.items():

    @app.get(path)
    async def who(caller: Annotated[Caller, dependency]) -> dict[str, str | None]:
        return {
            "caller": caller.key["key_id"] if caller.key else caller.user,
            "granted_on": caller.decision.get("granted_on") if caller.decision else None,
        }


@app.post("/call/{method}")
async def call(method: str, request: Request) -> Any:
    try:
        return {"value": await run(method, await request.json())}
    except ProblemError as problem:
        return {"error": problem.code}
    except ValueError:
        return {"error": "argument"}
    except Unavailable:
        return {"error": "unavailable"}


async def run(method: str, args: Any) -> object:
    space = Space("org", args["org"]) if "org" in args else Space("project", args.get("project"))
    resources, resource = orgward.resources(space, acting_user=args.get("as")), args.get("resource")
    match method:
        case "get":
            return await resources.get(resource)
        case "put":
            return await resources.put(resource, args["fields"])
        case "delete":
            await resources.delete(resource)
        case "grant":
            return await resources.grant(resource, **args["grant"])
        case "revoke":
            await resources.revoke(resource, args["subject"], args["role"])
        case "grants":
            return [grant async for grant in resources.grants(resource)]
        case "batch":
            return await resources.batch(args["operations"])
        case "each":
            return [each async for each in resources.each(**args["query"])]
        case "check":
            return await orgward.check(args)
        case "verify":
            return await orgward.verify_key(args)
        case "filter":
            return (await orgward.filter(args)).answer
        case "allows":
            rules = Filter(args["filter"])
            return [rules.allows(id, parent, is_owner=own) for id, parent, own in args["rows"]]
        case "sql":
            owner = ("owner", args["owner"]) if "owner" in args else None
            return Filter(args["filter"]).sql(
                args["dialect"], id="id", parents=args["parents"], owner=owner, first_param=2
            )
    return None
