import asyncio
from collections.abc import AsyncIterator, Mapping
from typing import Any, Self, TypeVar, cast, overload
from urllib.parse import quote

import httpx

from ._connections import Connections
from .errors import ProblemError, Unavailable
from .filters import Filter
from .resources import Resources
from .spaces import Space
from .types import CheckResult, FilterQuestion, KeyQuestion, Question, Verification

T = TypeVar("T")
Query = Mapping[str, str | int | bool]


class Orgward:
    """A client for one server and one key. `timeout` is in seconds, for a whole request.

    It may be used from any number of event loops and threads.
    """

    def __init__(self, url: str, key: str, *, timeout: float = 5.0) -> None:
        self._connections = Connections(url, {"Authorization": f"Bearer {key}"})
        self._timeout = timeout

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def aclose(self) -> None:
        """Closes the connections of the running event loop."""
        await self._connections.aclose()

    async def check(self, question: Question) -> CheckResult:
        """Checks a user's access to a space or a resource. A denial is a result, not an error."""
        return await self.request("POST", "/v1/check", body=question, returns=CheckResult)

    async def verify_key(self, question: KeyQuestion) -> Verification:
        """Verifies an API key.

        Unless you pass `project`, check yourself that the result names the right space.
        """
        return await self.request("POST", "/v1/keys/verify", body=question, returns=Verification)

    async def filter(self, question: FilterQuestion) -> Filter:
        """Asks which of the app's rows of one type someone holds a permission on."""
        answer = await self.request("POST", "/v1/check/filter", body=question)
        try:
            return Filter(answer)
        except (KeyError, TypeError) as error:
            raise Unavailable("An unexpected answer about a filter") from error

    def resources(self, space: Space, *, acting_user: str | None = None) -> Resources:
        """The resources of one space. With `acting_user`, that user's permissions apply."""
        return Resources(self, space, acting_user)

    @overload
    async def request(
        self,
        method: str,
        path: str,
        *params: str,
        returns: type[T],
        body: object = None,
        query: Query | None = None,
        acting_user: str | None = None,
    ) -> T: ...

    @overload
    async def request(
        self,
        method: str,
        path: str,
        *params: str,
        body: object = None,
        query: Query | None = None,
        acting_user: str | None = None,
    ) -> Any: ...

    async def request(
        self,
        method: str,
        path: str,
        *params: str,
        returns: object = None,
        body: object = None,
        query: Query | None = None,
        acting_user: str | None = None,
    ) -> Any:
        """Calls any route.

        `params` fill the `{}` placeholders in the path. `returns` is only for the type checker.
        """
        if acting_user == "":
            raise ValueError("The acting user is empty.")
        url = path.format(*map(_segment, params))
        headers = {} if acting_user is None else {b"Orgward-Acting-User": acting_user.encode()}
        try:
            # httpx's own timeout applies to each read, so a slow response could outlast it.
            async with asyncio.timeout(self._timeout):
                http = await self._connections.of_running_loop()
                response = await http.request(method, url, json=body, params=query, headers=headers)
        except (httpx.HTTPError, TimeoutError) as error:
            raise Unavailable(f"Orgward did not answer: {type(error).__name__}") from error
        return None if response.status_code == 204 else _read(response)

    async def each(
        self,
        path: str,
        *params: str,
        of: type[T],
        query: Query | None = None,
        acting_user: str | None = None,
    ) -> AsyncIterator[T]:
        """Yields every item of a list, and fetches each page when it is needed."""
        query = dict(query or {})
        while True:
            page = await self.request("GET", path, *params, query=query, acting_user=acting_user)
            for item in page["data"]:
                yield cast(T, item)
            if not page["has_more"]:
                return
            query["cursor"] = page["next_cursor"]


def _segment(value: str) -> str:
    # These values would lead to another route, however they are encoded.
    if value in ("", ".", ".."):
        raise ValueError(f"{value!r} can't be part of a path.")
    return quote(value, safe="")


def _read(response: httpx.Response) -> Any:
    try:
        answer = response.json()
        if response.is_success:
            return answer
        wait = response.headers.get("Retry-After", "")
        problem = ProblemError(answer, int(wait) if wait.isdecimal() else None)
    except (ValueError, KeyError, TypeError) as error:
        raise Unavailable(f"An unexpected answer, with status {response.status_code}") from error
    raise problem
