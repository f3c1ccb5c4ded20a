"""A real server, a real SMTP listener, and a person at a real browser."""

import email
import email.policy
import itertools
import json
import os
import queue
import re
import socket
import subprocess
import urllib.request
from pathlib import Path

from aiosmtpd.controller import Controller
from playwright.sync_api import expect

ROOT = Path(__file__).parents[4]
BINARY = os.environ.get("ORGWARD_TEST_BINARY", ROOT / "target/debug/orgward")
AXE = (ROOT / "node_modules/axe-core/axe.min.js").read_text()
PASSWORD = "four plain small words"
WIDE, PHONE = {"width": 1280, "height": 800}, {"width": 375, "height": 740}
# West of UTC, so that the evening there is already the next day on the server.
ZONE = "America/Los_Angeles"
# Longer than a double click takes, so that its second click finds the page still waiting.
LATENCY_MS = 60
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))

expect.set_options(timeout=30_000)


def orgward(folder, *args):
    env = {name: value for name, value in os.environ.items() if not name.startswith("ORGWARD_")}
    with open(folder / "log", "a") as log:
        return subprocess.Popen(
            [BINARY, *args], cwd=folder, env=env, stdout=subprocess.PIPE, stderr=log, text=True
        )


class Site:
    def __init__(self, process, url, key):
        self.process, self.url, self.key = process, url, key

    @staticmethod
    def serve(folder, *flags):
        key = orgward(folder, "system-key", "create", "--name", "tests").communicate()[0].strip()
        process = orgward(folder, "serve", "--listen", "127.0.0.1:0", *flags)
        link = next(line.strip() for line in process.stdout if line.startswith("http"))
        site = Site(process, link.split("/setup")[0], key)
        site.setup_link = link
        return site

    @staticmethod
    def demo(folder, model="full"):
        options = ["--model", model, "--listen", "127.0.0.1:0", "--log-level", "error"]
        process = orgward(folder, "demo", *options)
        said = ""
        while "Ctrl-C" not in said:
            line = process.stdout.readline()
            assert line, (folder / "log").read_text()
            said += line
        url, key, password = (
            re.search(pattern, said)[1]
            for pattern in [r"(http\S+)", r"System key: +(\S+)", r"password: +(\S+)"]
        )
        site = Site(process, url, key)
        site.password = password
        return site

    def api(self, route, body=None, user=None):
        method, path = route.split()
        headers = {"Authorization": f"Bearer {self.key}", "Content-Type": "application/json"}
        headers |= {"Orgward-Acting-User": user} if user else {}
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.url}/v1/{path}", data, headers, method=method)
        with HTTP.open(request) as answer:
            return json.loads(answer.read() or "null")

    def user(self, name, **fields):
        user = {"external_id": name, "email": f"{name}@example.com", "display_name": name.title()}
        user |= {"password": PASSWORD, "email_verified": True}
        return self.api("POST users", user | fields)

    def team(self, space="orgs", **members):
        """Creates the space `acme`, owned by Olga, with members given as `name=role`."""
        self.user("olga")
        self.api(f"POST {space}", {"name": "Acme", "external_id": "acme", "owner": "olga"})
        for name, role in members.items():
            self.user(name)
            self.api(f"POST {space}/acme/members", {"user": name, "role": role})

    def roles(self, space="orgs/acme"):
        members = self.api(f"GET {space}/members")["data"]
        return {member["email"].split("@")[0]: member["role"] for member in members}

    def verdict(self, secret, **question):
        return self.api("POST keys/verify", {"key": secret} | question)["code"]

    def stop(self):
        self.process.terminate()
        self.process.communicate()


class Mailbox:
    def __init__(self):
        self.messages = queue.Queue()
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.listener = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=30)
        self.listener.start()

    async def handle_DATA(self, server, session, envelope):
        text = envelope.content.decode()
        self.messages.put(email.message_from_string(text, policy=email.policy.default))
        return "250 OK"

    def message(self, name, subject):
        address = name if "@" in name else f"{name}@example.com"
        while True:
            message = self.messages.get(timeout=60)
            if message["To"] == address and subject in message["Subject"]:
                return message

    def code(self, name):
        text = self.message(name, "sign-in code").get_body(["plain"]).get_content()
        return re.search(r"\b\d{6}\b", text)[0]

    def link(self, name, subject):
        text = self.message(name, subject).get_body(["plain"]).get_content()
        return re.search(r"http\S+", text)[0]


class Person:
    """Finds elements by role and label, as a screen reader would, and records console errors.

    This person has a slow link, double-clicks everything, and lives in Los Angeles.
    """

    def __init__(self, browser, site, **options):
        self.site, self.errors = site, []
        options = {"timezone_id": ZONE} | options
        self.context = browser.new_context(base_url=site.url, viewport=WIDE, **options)
        self.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page = self.context.new_page()
        self.page.set_default_timeout(30_000)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("dialog", lambda alert: (self.errors.append(alert.message), alert.dismiss()))
        self.page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        self.link = self.context.new_cdp_session(self.page)
        self.link.send("Network.enable")
        self.set_latency(LATENCY_MS)

    def set_latency(self, milliseconds):
        unlimited = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
        self.link.send("Network.emulateNetworkConditions", unlimited | {"latency": milliseconds})

    def go(self, address):
        self.page.goto(address)
        return self

    def scope(self):
        dialog = self.page.locator("dialog[open]")
        return dialog if dialog.count() else self.page

    def click(self, name, within=None):
        """Clicks a button or a link, and waits for the next page or dialog."""
        scope = within or self.scope()
        options = {"name": name, "exact": True}
        target = scope.get_by_role("button", **options).or_(scope.get_by_role("link", **options))
        return self.follow(target)

    def follow(self, target):
        old = self.page.evaluate_handle("document.querySelector('dialog .panel') ?? document.body")
        self.page.evaluate("old => { window.old = old }", old)
        target.dblclick()
        self.page.wait_for_function(
            """() => document.readyState == 'complete'
                && window.old !== (document.querySelector('dialog .panel') ?? document.body)"""
        )
        return self

    def fill(self, fields):
        for label, value in fields.items():
            self.field(label).fill(value)
        return self

    def field(self, label):
        return self.scope().get_by_label(re.compile(rf"^{re.escape(label)}( \(optional\))?$"))

    def choose(self, *labels):
        for label in labels:
            self.scope().get_by_label(re.compile(f"^{re.escape(label)}")).check()
        return self

    def row(self, text):
        return self.page.get_by_role("row").filter(has_text=text)

    def act_on(self, name, action):
        self.page.get_by_label(f"Actions for {name}", exact=True).click()
        return self.click(action, self.row(name))

    def open(self, section):
        return self.click(section, self.page.get_by_role("navigation", name="Sections"))

    def sections(self):
        return self.page.locator("nav.side a").all_inner_texts()

    def sees(self, *texts):
        for text in texts:
            expect(self.page.locator("body")).to_contain_text(text)
        return self

    def lacks(self, text):
        expect(self.page.locator("body")).not_to_contain_text(text)
        return self

    def was_refused(self, status, words, beside=None):
        """Asserts a refusal, and consumes the console error that the browser logs for it."""
        if beside:
            expect(self.field(beside)).to_have_accessible_description(re.compile(words))
            expect(self.field(beside)).to_be_focused()
        self.sees(words)
        assert f"status of {status}" in self.errors.pop()
        return self.audit()

    def copied(self, what):
        button = self.scope().get_by_role("button", name=f"Copy {what}")
        button.click()
        expect(button).to_have_text("Copied")
        return self.page.evaluate("navigator.clipboard.readText()")

    def download(self, name):
        with self.page.expect_download() as started:
            self.scope().get_by_role("link", name=name).click()
        return started.value.path()

    def sign_in(self, name, password=PASSWORD):
        if "/login" not in self.page.url:
            self.go("/login")
        address = name if "@" in name else f"{name}@example.com"
        self.fill({"Email": address})
        if not self.field("Password").count():
            self.click("Continue")
        if not self.field("Password").count():
            self.click("Sign in another way")
        return self.fill({"Password": password}).click("Sign in")

    def sign_out(self):
        self.page.get_by_label("Your account", exact=True).click()
        return self.click("Sign out", self.page.get_by_role("banner"))

    def violations(self):
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(AXE)
        return self.page.evaluate(
            """async () => (await axe.run({ resultTypes: ['violations'] })).violations
                .filter(found => ['serious', 'critical'].includes(found.impact))
                .map(found => `${found.id}: ${found.nodes[0].html} ${found.nodes[0].failureSummary}`)"""
        )

    def overflows(self):
        """Finds an element that sticks out of the window, unless its parent scrolls or clips it."""
        return self.page.evaluate(
            """() => [...document.querySelectorAll('body *')].filter(element => {
                const box = element.getBoundingClientRect();
                const isHeld = element.parentElement.closest('.side, .matrix, .crumb, .switcher summary, .results code');
                return element.checkVisibility() && !isHeld && box.width > 1
                    && (box.right > innerWidth + 1 || box.left < -1);
            }).slice(0, 1).map(element => `sticks out: ${element.outerHTML.slice(0, 200)}`)"""
        )

    def screenshot(self, folder):
        """Saves a screenshot, in a new file for each state of a page."""
        title = self.scope().locator("h1, #panel-title").last.inner_text()
        path = re.sub(r"[0-9a-f-]{36,}|\?.*", "", self.page.url.removeprefix(self.site.url))
        name = re.sub(r"\W+", "-", f"{path[:60]} {title[:30]}").strip("-")
        files = (folder / f"{name}-{state}.png" for state in itertools.count(1))
        file = next(file for file in files if not file.exists())
        self.page.screenshot(path=file, full_page=self.scope() == self.page)

    def audit(self, axe=True):
        """Asserts that the page has no serious accessibility violation and no overflow.

        It checks a wide window in light mode, and a phone in dark mode.
        """
        looks = [(PHONE, "dark"), (WIDE, "light")]
        folder = os.environ.get("ORGWARD_TEST_SCREENSHOTS")
        for viewport, scheme in [(PHONE, "light"), (WIDE, "dark")] * bool(folder) + looks:
            self.page.set_viewport_size(viewport)
            self.page.emulate_media(color_scheme=scheme)
            if folder:
                self.screenshot(Path(folder, f"{viewport['width']}-{scheme}"))
            if (viewport, scheme) in looks:
                findings = (self.violations() if axe else []) + self.overflows()
                assert not findings, f"{self.page.url}, {viewport['width']} {scheme}: {findings}"
        return self

    def crawl(self, start, under="/", audits=True, axe=True):
        """Follows links, audits one page for each URL pattern, and returns the visited paths."""
        waiting, shapes, paths = list(start), set(), []
        self.set_latency(0)
        while waiting:
            address = waiting.pop(0)
            shape = re.sub(
                r"[0-9a-f-]{36}|(?<=/secrets/)[^/]+(?=/)|(?<=/roles/)[^/]+(?=/)|(?<==)[^&]*"
                r"|(?<=/resources/)[^/?]+",
                "*",
                address,
            )
            if shape in shapes or not address.startswith(under):
                continue
            shapes.add(shape)
            assert self.page.goto(address).status == 200, address
            paths.append(self.page.evaluate("location.pathname"))
            waiting += self.page.evaluate(
                """[...document.querySelectorAll('a[href^="/"]:not([download], [href$=".json"], [href^="/sso/"]:not([href^="/sso/setup/"]), [href^="/login/social/"])')]
                    .map(link => link.getAttribute('href'))"""
            )
            if audits:
                self.audit(axe)
        return paths
