"""Guards FastAPI routes."""

import inspect
import ipaddress
import logging
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Literal

from fastapi import HTTPException, Request, params
from fastapi.responses import JSONResponse

from .access import (
    Caller,
    Denied,
    Space,
    Target,
    authorize_anonymous,
    authorize_credential,
    authorize_user,
    need,
)
from .client import Orgward
from .errors import OrgwardError

_log = logging.getLogger("orgward")

# Returns the name of the user or the space for a request, or None if there is none.
Finder = Callable[[Request], str | None | Awaitable[str | None]]
# Returns the resource that a request is about, or None if there is none.
ResourceFinder = Callable[[Request], Target | None | Awaitable[Target | None]]


class MissingParameter(KeyError):
    """A guarded route's path lacks the parameter that should name its space."""

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class _Route:
    level: Literal["org", "project"]
    space: Finder
    permission: str | None
    min_role: str | None
    count: bool
    endpoint: str | None
    resource: ResourceFinder | None
    anonymous: bool


class Refusal(HTTPException):
    """The exception that a guard raises. Its `detail` is the error code."""

    def __init__(self, status: int, code: str, retry_after: int | None = None) -> None:
        headers = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
        if retry_after is not None:
            headers["Retry-After"] = str(retry_after)
        super().__init__(status, code, headers)


async def problem_response(_: Request, refusal: Refusal) -> JSONResponse:
    """An exception handler that sends a `Refusal` as a problem document."""
    status = refusal.status_code
    problem = {"status": status, "title": HTTPStatus(status).phrase, "code": refusal.detail}
    return JSONResponse(problem, status, refusal.headers, "application/problem+json")


class Guard:
    """Makes dependencies that guard routes.

    `user` returns the user whom the app has signed in. If it returns None, the request's access
    token or API key is checked instead.

    With `resource`, a route requires its permission on the resource that this function returns,
    and not in the whole space. With `anonymous` too, a request without a credential gets through to
    a public resource.
    """

    def __init__(self, orgward: Orgward, *, user: Finder | None = None) -> None:
        self._orgward, self._user = orgward, user

    def org(
        self,
        permission: str | None = None,
        param: str = "org",
        *,
        min_role: str | None = None,
        space: Finder | None = None,
        count: bool = False,
        endpoint: str | None = None,
        resource: ResourceFinder | None = None,
        anonymous: bool = False,
    ) -> params.Depends:
        """Requires the permission or `min_role` in the org that `space` or the path names."""
        space = space or _in_path(param)
        return self._needs(
            _Route("org", space, permission, min_role, count, endpoint, resource, anonymous)
        )

    def project(
        self,
        permission: str | None = None,
        param: str = "project",
        *,
        min_role: str | None = None,
        space: Finder | None = None,
        count: bool = False,
        endpoint: str | None = None,
        resource: ResourceFinder | None = None,
        anonymous: bool = False,
    ) -> params.Depends:
        """Requires the permission or `min_role` in the project that `space` or the path names."""
        space = space or _in_path(param)
        return self._needs(
            _Route("project", space, permission, min_role, count, endpoint, resource, anonymous)
        )

    def _needs(self, route: _Route) -> params.Depends:
        # A bad requirement fails when the route is defined, not at its first request.
        asked = need(route.permission, route.min_role, route.count)
        if route.resource is not None and route.permission is None:
            raise TypeError("A guard on a resource needs `permission`, and not `min_role`.")
        if route.anonymous and route.resource is None:
            raise TypeError("`anonymous` needs `resource`, since only a resource can be public.")

        async def admit(request: Request) -> Caller:
            try:
                return await self._admit(route, request)
            except Denied as denied:
                raise Refusal(denied.status, denied.code, denied.retry_after) from None
            except OrgwardError as error:
                _log.error("Refused a request that needs %s: %s", asked, error)
                raise Refusal(503, "unavailable") from error

        return params.Depends(admit)

    async def _admit(self, route: _Route, request: Request) -> Caller:
        name = await _found(route.space, request)
        user = await _found(self._user, request) if self._user else None
        credential = _credential(request) or ""
        is_anonymous = not user and not credential
        refusal = Denied(401, "unauthorized") if is_anonymous else Denied(403, "forbidden")
        if not name or (is_anonymous and not route.anonymous):
            raise refusal
        target = None
        if route.resource is not None:
            found = route.resource(request)
            target = await found if inspect.isawaitable(found) else found
            if target is None:
                raise refusal
        space, min_role, count = Space(route.level, name), route.min_role, route.count
        if is_anonymous and route.permission and target:
            return await authorize_anonymous(self._orgward, route.permission, space, target)
        if user:
            return await authorize_user(
                self._orgward,
                user,
                route.permission,
                space,
                min_role=min_role,
                count=count,
                target=target,
            )
        return await authorize_credential(
            self._orgward,
            credential,
            route.permission,
            space,
            ip=_ip(request),
            endpoint=route.endpoint,
            min_role=min_role,
            count=count,
            target=target,
        )


async def _found(finder: Finder, request: Request) -> str | None:
    found = finder(request)
    found = await found if inspect.isawaitable(found) else found
    # An app's own lookup may return a UUID or a number.
    return str(found) if found else None


def _in_path(param: str) -> Finder:
    def find(request: Request) -> str:
        if param not in request.path_params:
            raise MissingParameter(
                f"The guarded route has no {{{param}}}. Name another parameter with `param`, "
                "or pass `space`, a function that finds the space."
            )
        return str(request.path_params[param])

    return find


def _credential(request: Request) -> str | None:
    scheme, _, value = request.headers.get("Authorization", "").partition(" ")
    bearer = value.strip() if scheme.lower() == "bearer" else None
    return bearer or request.headers.get("X-API-Key")


def _ip(request: Request) -> str | None:
    host = request.client.host if request.client else ""
    try:
        return str(ipaddress.ip_address(host.partition("%")[0]))
    except ValueError:
        return None
