import hashlib
import json
import queue
import ssl
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme
from standardwebhooks import Webhook
from support import BINARY, ROOT


@pytest.fixture
def receiver():
    posts = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            posts.put((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
            self.send_response(204)
            self.end_headers()

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}", lambda: posts.get(timeout=60)
    server.shutdown()


def test_the_log_is_verified_exported_and_reviewed(site, visit):
    site.team(adam="admin")
    olga = visit(site).sign_in("olga").open("Audit log")
    olga.click("Verify now").sees("The log is whole").audit().click("Done").click("Export").audit()
    log, keys = olga.download("Signed log"), olga.download("Public keys")
    verdict = subprocess.check_output([BINARY, "audit", "verify", log, "--keys", keys], text=True)
    assert verdict.startswith("Valid")
    olga.click("Done").click("Access review").sees("adam@example.com")
    assert "adam@example.com,Adam,admin" in olga.download("Download as CSV").read_text()


@pytest.mark.parametrize("home", ["/app", "/admin"])
def test_a_webhook_is_added_tested_and_deleted(site, visit, receiver, home):
    url, next_post = receiver
    site.team()
    site.api("PATCH users/olga", {"system_role": "admin"})
    olga = visit(site).sign_in("olga").go(home).open("Webhooks").click("New webhook")
    olga.fill({"Address": "ftp://a.example"}).click("Add webhook")
    olga.was_refused(422, "not a URL", beside="Address").fill({"Address": url}).click("Add webhook")
    secret = olga.audit().copied("the secret")
    assert Webhook(secret).verify(*next_post())["type"] == "webhook.created"
    olga.click("Done").open("Webhooks").act_on("127.0.0.1", "Send a test").sees("is delivered")
    assert Webhook(secret).verify(*next_post())["type"] == "webhook.test"
    olga.click("Done").crawl([olga.page.url.removeprefix(site.url)], under=f"{home}/webhooks")
    olga.go(home).open("Webhooks").act_on("127.0.0.1", "Delete").click("Delete").sees("No webhooks")


def test_a_log_stream_is_added_and_switched_off(site, visit, receiver):
    url, next_post = receiver
    site.team()
    olga = visit(site).sign_in("olga").open("Log streams").click("New stream").click("Choose HTTPS")
    olga.fill({"Address": url}).choose("From the log's first entry").click("Add stream")
    assert json.loads(next_post()[0])[0]["message"] == "space.created"
    place = url.removeprefix("http://").rstrip("/")
    olga.act_on(place, "Switch off").sees("Someone has switched it off").audit()


@pytest.fixture
def private_receiver(tmp_path):
    """An HTTPS receiver whose certificate is for another name, and that certificate's SHA-256."""
    identity = trustme.CA().issue_cert("logs.example.com")
    identity.private_key_and_cert_chain_pem.write_to_path(pem := tmp_path / "server.pem")
    script = ROOT / "crates/orgward/tests/peers/tls_receiver.py"
    command = [sys.executable, script, pem, pem, "https"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        der = ssl.PEM_cert_to_DER_cert(identity.cert_chain_pems[0].bytes().decode())
        port = process.stdout.readline().strip()
        yield f"https://127.0.0.1:{port}", hashlib.sha256(der).digest().hex(":").upper()
        process.terminate()


def test_a_streams_refused_certificate_is_pinned(site, visit, private_receiver):
    url, fingerprint = private_receiver
    site.team()
    new = {"kind": "splunk", "url": url, "token": "t", "backfill": True}
    stream = f"GET orgs/acme/log-streams/{site.api('POST orgs/acme/log-streams', new)['id']}"
    deadline = time.monotonic() + 60
    while not site.api(stream)["last_error"] and time.monotonic() < deadline:
        time.sleep(0.05)
    olga = visit(site).sign_in("olga").open("Log streams").sees(fingerprint).audit()
    place = url.removeprefix("https://") + "/services/collector/event"
    olga.act_on(place, "Edit").scope().get_by_text("More options").click()
    olga.fill({"Certificate fingerprint": fingerprint}).audit().click("Save")
    assert site.api(stream)["certificate_sha256"] == fingerprint.replace(":", "").lower()


def test_a_refusal_before_the_form_is_read_keeps_what_was_typed(site, visit):
    site.team()
    olga = visit(site).sign_in("olga").open("Policies").click("New policy")
    olga.fill({"Name": "Rules", "Document, in JSON": "{}"}).context.clear_cookies(
        name="orgward_csrf"
    )
    olga.scope().get_by_role("button", name="Create policy").click()
    assert olga.was_refused(403, "out of date").field("Name").input_value() == "Rules"
