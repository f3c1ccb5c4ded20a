"""A pool of connections for each event loop.

A connection works only on the loop that opened it, and `asyncio.run` and Django's `async_to_sync`
make a new loop for each call.
"""

import asyncio
from collections.abc import AsyncGenerator

import httpx

_Lifetime = AsyncGenerator[None, None]


class Connections:
    def __init__(self, url: str, headers: dict[str, str]) -> None:
        self._url, self._headers = httpx.URL(url), httpx.Headers(headers)
        # Loading the certificate authorities takes longer than a request does.
        self._tls = httpx.create_ssl_context()
        self._pools: dict[asyncio.AbstractEventLoop, tuple[httpx.AsyncClient, _Lifetime]] = {}

    async def of_running_loop(self) -> httpx.AsyncClient:
        loop = asyncio.get_running_loop()
        if loop not in self._pools:
            self._forget_closed_loops()
            http = httpx.AsyncClient(
                base_url=self._url, headers=self._headers, verify=self._tls, timeout=None
            )
            lifetime = self._keep_open(loop, http)
            self._pools[loop] = http, lifetime
            await anext(lifetime)
        return self._pools[loop][0]

    async def aclose(self) -> None:
        if pool := self._pools.get(asyncio.get_running_loop()):
            await pool[1].aclose()

    async def _keep_open(
        self, loop: asyncio.AbstractEventLoop, http: httpx.AsyncClient
    ) -> _Lifetime:
        # A loop closes its unfinished generators before it ends, and has no other such hook.
        try:
            yield
        finally:
            self._pools.pop(loop, None)
            await http.aclose()

    def _forget_closed_loops(self) -> None:
        # Code that calls `loop.close()` by hand skips that hook.
        for loop in list(self._pools):
            if loop.is_closed():
                self._pools.pop(loop, None)
