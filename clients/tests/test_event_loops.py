"""The Python client in frameworks that run each call on an event loop of its own."""

import asyncio
import gc
import os
import warnings
from concurrent.futures import ThreadPoolExecutor

import packages
import pytest
from asgiref.sync import async_to_sync


@pytest.fixture
def orgward(monkeypatch, backend):
    monkeypatch.syspath_prepend(packages.ROOT / "clients/python/src")
    from orgward import Orgward

    return Orgward(str(backend.http.base_url), backend.system_key, timeout=60)


def with_asyncio_run(call, *args):
    return asyncio.run(call(*args))


def with_async_to_sync(call, *args):
    return async_to_sync(call)(*args)


@pytest.mark.parametrize("run", [with_asyncio_run, with_async_to_sync])
def test_every_call_works_and_leaves_no_connection_open(orgward, acme, run):
    def read(_):
        return run(orgward.request, "GET", f"/v1/{acme.org}")["id"]

    read(0)
    gc.collect()
    open_files = len(os.listdir("/dev/fd"))
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", ResourceWarning)
        assert [read(at) for at in range(6)] == [acme.id] * 6
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(read, range(24))) == [acme.id] * 24
        assert len(os.listdir("/dev/fd")) <= open_files
        gc.collect()
    assert warned == []


def test_calls_on_one_loop_share_a_connection_until_the_client_is_closed(orgward, acme):
    async def count_open_files():
        counts = [len(os.listdir("/dev/fd"))]
        async with orgward:
            for _ in range(3):
                await orgward.request("GET", f"/v1/{acme.org}")
                counts.append(len(os.listdir("/dev/fd")))
        return [count - counts[0] for count in [*counts[1:], len(os.listdir("/dev/fd"))]]

    gc.collect()
    assert asyncio.run(count_open_files()) == [1, 1, 1, 0]
