"""The app's own resources, and the roles that are granted on them."""

from collections.abc import AsyncIterator, Iterable
from typing import TYPE_CHECKING, Any

from .spaces import Space
from .types import (
    AppResource,
    NewGrant,
    ResourceFields,
    ResourceGrant,
    ResourceOperation,
    ResourceOperationResult,
)

if TYPE_CHECKING:
    from .client import Orgward


class Resources:
    """The resources of one space, from `Orgward.resources`. A resource is named as `type:id`."""

    def __init__(self, orgward: "Orgward", space: Space, acting_user: str | None) -> None:
        self._orgward, self._space, self._user = orgward, space.name, acting_user
        self._path = {"org": "/v1/orgs", "project": "/v1/projects"}[space.level] + "/{}/resources"

    async def get(self, resource: str) -> AppResource:
        found: AppResource = await self._send("GET", "/{}/{}", *_split(resource))
        return found

    async def put(self, resource: str, fields: ResourceFields | None = None) -> AppResource:
        """Creates the resource's row, or changes the fields that are given."""
        saved: AppResource = await self._send("PUT", "/{}/{}", *_split(resource), body=fields or {})
        return saved

    async def delete(self, resource: str) -> None:
        """Deletes the resource, with all that is beneath it and their grants."""
        await self._send("DELETE", "/{}/{}", *_split(resource))

    async def grant(
        self, resource: str, subject: str, role: str, *, expires_at: str | None = None
    ) -> ResourceGrant:
        """`subject` is like `user:bob`, `group:Design`, `key:<id>`, `members` or `anyone`."""
        body = NewGrant(subject=subject, role=role)
        if expires_at is not None:
            body["expires_at"] = expires_at
        made: ResourceGrant = await self._send(
            "POST", "/{}/{}/grants", *_split(resource), body=body
        )
        return made

    async def revoke(self, resource: str, subject: str, role: str) -> None:
        """Takes the role from the subject, and succeeds if they didn't hold it."""
        await self.batch([{"op": "revoke", "resource": resource, "subject": subject, "role": role}])

    async def batch(self, operations: Iterable[ResourceOperation]) -> list[ResourceOperationResult]:
        """Runs up to 1,000 operations in order, all or none."""
        answer = await self._send("POST", "/batch", body={"operations": list(operations)})
        return list(answer["results"])

    def each(
        self,
        *,
        type: str | None = None,
        parent: str | None = None,
        permission: str | None = None,
        user: str | None = None,
    ) -> AsyncIterator[AppResource]:
        """Yields the resources that have a row, or those on which `user` holds `permission`."""
        given = {"type": type, "parent": parent, "permission": permission, "user": user}
        query = {name: value for name, value in given.items() if value is not None}
        return self._orgward.each(
            self._path, self._space, of=AppResource, query=query, acting_user=self._user
        )

    def grants(self, resource: str) -> AsyncIterator[ResourceGrant]:
        """Yields the grants on the resource itself."""
        path, params = self._path + "/{}/{}/grants", (self._space, *_split(resource))
        return self._orgward.each(path, *params, of=ResourceGrant, acting_user=self._user)

    async def _send(self, method: str, rest: str, *params: str, body: object = None) -> Any:
        return await self._orgward.request(
            method, self._path + rest, self._space, *params, body=body, acting_user=self._user
        )


def _split(resource: str) -> tuple[str, str]:
    kind, colon, name = resource.partition(":")
    if not colon:
        raise ValueError(f"{resource!r} is not `type:id`.")
    return kind, name
