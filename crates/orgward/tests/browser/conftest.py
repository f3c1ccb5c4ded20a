import os
import shutil

import pytest
from playwright.sync_api import sync_playwright
from support import Mailbox, Person, Site

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-proxy-server",
]


@pytest.fixture(scope="session")
def browser():
    # The headless shell is Chromium without its user interface, which makes it much quicker.
    names = ["chromium-headless-shell", "chromium", "chromium-browser"]
    found = next(filter(None, map(shutil.which, names)), None)
    path = os.environ.get("ORGWARD_TEST_CHROMIUM", found)
    assert path, "put Chromium on the PATH, or name it in ORGWARD_TEST_CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def mailbox():
    mailbox = Mailbox()
    yield mailbox
    mailbox.listener.stop()


@pytest.fixture
def serve(tmp_path, mailbox):
    sites = []

    def start(*flags):
        mail = ["--smtp-url", f"smtp://127.0.0.1:{mailbox.port}"]
        sites.append(Site.serve(tmp_path, *mail, "--allow-private-target", "127.0.0.1", *flags))
        return sites[-1]

    yield start
    for site in sites:
        site.stop()


@pytest.fixture
def site(serve):
    return serve()


@pytest.fixture
def start():
    providers = []
    yield lambda provider: providers.append(provider) or provider
    for provider in providers:
        provider.stop()


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    site = Site.demo(tmp_path_factory.mktemp("demo"))
    yield site
    site.stop()


@pytest.fixture
def visit(browser):
    """Opens a separate browser on a site. An unexpected console error fails the test."""
    people = []

    def arrive(site, **options):
        people.append(Person(browser, site, **options))
        return people[-1]

    yield arrive
    for person in people:
        person.context.close()
    assert [error for person in people for error in person.errors] == []
