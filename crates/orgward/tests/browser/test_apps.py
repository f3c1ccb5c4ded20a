import json
import subprocess

import pytest
from providers import OpenId
from support import PASSWORD, ROOT


class App:
    """An app built on openid-client, on another site than Orgward's."""

    def __init__(self):
        script = ROOT / "crates/orgward/tests/peers/openid_app.js"
        self.process = subprocess.Popen(
            ["node", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.url = self.process.stdout.readline().strip()

    def configure(self, site, client_id, client_secret):
        settings = {"issuer": site.url, "client_id": client_id, "client_secret": client_secret}
        print(json.dumps(settings), file=self.process.stdin, flush=True)
        assert self.process.stdout.readline() == "ready\n"

    def register(self, site, **more):
        uris = {
            "redirect_uris": [f"{self.url}/callback"],
            "post_logout_redirect_uris": [f"{self.url}/bye"],
        }
        made = site.api("POST oidc-clients", {"name": "Notes", **uris, **more})
        self.configure(site, made["client_id"], made["client_secret"])

    def answer(self, person, path=None):
        if path:
            person.go(self.url + path)
        person.page.wait_for_url(f"{self.url}/**")
        return json.loads(person.page.locator("pre").inner_text())


@pytest.fixture
def app():
    app = App()
    yield app
    app.process.terminate()
    app.process.communicate()


def press(person, name):
    person.page.get_by_role("button", name=name, exact=True).click()


@pytest.mark.parametrize("public", [False, True])
def test_a_stock_library_signs_in_refreshes_and_signs_out(site, visit, app, public):
    site.team(mia="member")
    site.api("POST orgs", {"name": "Globex", "external_id": "globex", "owner": "mia"})
    app.register(site, public=public)
    mia = visit(site).go(f"{app.url}/login").sign_in("mia")
    mia.sees("Choose your organization", "Notes", "Globex").audit()
    mia.page.get_by_role("link", name="Acme").click()
    claims = app.answer(mia)
    assert [claims[it] for it in ["email", "tenant_external_id", "role"]] == [
        "mia@example.com",
        "acme",
        "member",
    ]

    site.api("PATCH orgs/acme/members/mia", {"role": "viewer"})
    assert app.answer(mia, "/userinfo")["role"] == "viewer"
    assert app.answer(mia, "/refresh")["role"] == "viewer"
    assert app.answer(mia, "/login?tenant=globex&prompt=none")["role"] == "owner"
    assert app.answer(mia, "/logout") == {"bye": True}
    assert app.answer(mia, "/refresh") == {"error": "invalid_grant"}
    assert app.answer(mia, "/login?prompt=none") == {"error": "login_required"}


def test_an_administrator_registers_the_app_and_a_newcomer_signs_up(site, visit, app):
    site.user("root")
    site.api("PATCH users/root", {"system_role": "admin"})
    root = visit(site).sign_in("root").go("/admin/apps").click("Register an app")
    root.fill({"Name": "Notes", "Redirect URIs": "http://notes.example/callback"}).click("Register")
    root.was_refused(422, "https", beside="Redirect URIs")
    root.fill({"Redirect URIs": f"{app.url}/callback", "After signing out": f"{app.url}/bye"})
    root.click("Register").audit()
    app.configure(site, root.copied("Client ID"), root.copied("Client secret"))

    pat = visit(site).go(f"{app.url}/login?prompt=create")
    pat.fill({"Email": "pat@example.com", "Choose a password": PASSWORD})
    press(pat, "Create account")
    assert app.answer(pat)["email"] == "pat@example.com"
    pat.go(f"{app.url}/logout?unproven").sees("Sign out?").audit()
    press(pat, "Sign out")
    assert app.answer(pat) == {"bye": True}
    assert app.answer(pat, "/refresh") == {"error": "invalid_grant"}


def test_a_tenants_own_provider_leads_into_the_app(serve, visit, app):
    site = serve("--allow-private-target", "::1")
    site.team()
    site.api("POST orgs/acme/domains", {"domain": "example.com", "verified": True})
    provider = OpenId(f"{site.url}/sso/{site.api('GET orgs/acme')['id']}/callback")
    try:
        client = {"client_id": "orgward", "client_secret": "a secret: 100% so"}
        site.api("POST orgs/acme/sso", {"kind": "oidc", "issuer": provider.url, **client})
        app.register(site)
        pat = visit(site)
        # The second time the provider has a session, and asks only because the app demands it.
        for more in ["", f"&prompt=login&response_mode=form_post&state={'%2B' * 1500}"]:
            pat.go(f"{app.url}/login?login_hint=pat@example.com{more}").sees("To go on to Notes")
            pat.page.get_by_role("link", name="Continue with single sign-on").click()
            pat.page.get_by_label("Who").fill("pat@example.com")
            press(pat, "Go")
            claims = app.answer(pat)
            assert [claims[it] for it in ["amr", "role", "email_verified"]] == [
                ["fed"],
                "guest",
                True,
            ]
        site.api("DELETE orgs/acme/members/pat@example.com")
        assert app.answer(pat, "/refresh") == {"error": "invalid_grant"}
    finally:
        provider.stop()
