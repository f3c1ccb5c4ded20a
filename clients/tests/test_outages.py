"""Unless Orgward returns a clear decision, a guard answers 503."""

import socket
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from backend import bearer


def statuses(app):
    """Returns the statuses for a key and a token, sent in parallel to wait only once."""

    def ask(credential):
        return app.get("/orgs/acme/notes", headers=bearer(credential)).status_code

    with ThreadPoolExecutor() as pool:
        return set(pool.map(ask, ["ow_key", "eyJh.b.c"]))


@pytest.mark.parametrize("fault", ["down", "hangs"])
def test_no_answer(start, fault):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        if fault == "hangs":
            server.listen()
        with start(ORGWARD_URL=f"http://127.0.0.1:{server.getsockname()[1]}") as app:
            assert statuses(app) == {503}


def test_the_apps_own_key_is_refused(start):
    with start(ORGWARD_KEY="wrong") as app:
        assert statuses(app) == {503}


class Canned(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        status, body = self.server.answer
        self.send_response(status)
        self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(body)


def test_unexpected_answers(start):
    yes = b'{"allowed": true, "reason": "granted", "user_id": "u", "valid": true, "status": 200}'
    answers = [
        (200, b"<html>"),
        (200, b"{}"),
        (200, b"null"),
        (200, yes.replace(b"true", b'"true"')),
        (204, b""),
        (302, yes),
        (500, yes),
        (429, b'{"status": 429, "code": "rate_limited", "title": "", "detail": ""}'),
    ]
    with HTTPServer(("127.0.0.1", 0), Canned) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            with start(ORGWARD_URL=f"http://127.0.0.1:{server.server_port}") as app:
                for answer in answers:
                    server.answer = answer
                    assert statuses(app) == {503}, answer
        finally:
            server.shutdown()
