"""Signing in through a provider, with a mailed code, and with a passkey."""

import re
import subprocess

import pytest
from providers import GitHub, OpenId
from support import PASSWORD, Site


@pytest.fixture
def site(serve):
    return serve("--model", "full", "--allow-private-target", "::1")


def leave_by(person, name):
    """Clicks something that leads to or from another site."""
    options = {"name": name, "exact": True}
    scope = person.scope()
    scope.get_by_role("link", **options).or_(scope.get_by_role("button", **options)).click()
    return person


def at_provider(person, address):
    person.page.get_by_label("Who").fill(address)
    assert person.page.url.startswith("http://localhost:")
    return leave_by(person, "Go")


def test_an_administrator_adds_an_openid_provider_and_people_sign_in(site, visit, start, mailbox):
    provider = start(OpenId(f"{site.url}/login/social/okta/callback"))
    site.user("root", system_role="admin")
    root = visit(site).sign_in("root").go("/admin/sign-in-providers").click("Add a provider")
    root.field("Provider").select_option("oidc")
    root.fill({"Name": "Okta", "Client ID": "orgward", "Client secret": "a secret: 100% so"})
    root.fill({"Issuer": provider.url}).audit().click("Add").sees("Okta is on the sign-in page.")

    pat = leave_by(visit(site).go("/login").audit(), "Continue with Okta")
    at_provider(pat, "pat@example.com").sees("You are in no organization yet")
    pat.go("/app/account/security").sees("Linked accounts", "Okta").audit()
    pat.click("Unlink").audit().click("Unlink").was_refused(409, "last way")

    site.user("sam")
    sam = at_provider(leave_by(visit(site).go("/login"), "Continue with Okta"), "sam@example.com")
    sam.sees("Show once that it is yours").audit().click("Mail me a code").audit()
    sam.fill({"Code": mailbox.code("sam")}).click("Continue").sees("You are in no organization yet")

    root.go("/app/account/security").click("Link an account").audit()
    at_provider(leave_by(root, "Continue"), "private@example.com").sees("Okta is linked.")
    root.go("/admin/users/sam").click("Remove").audit().click("Remove").sees("It is removed.")
    sam.go("/app").sees("Continue with Okta")


def test_github_gives_its_primary_verified_address_or_none(site, visit, start):
    github = start(GitHub())
    client = {"client_id": "Iv1.orgward", "client_secret": "github secret"}
    site.api("POST sign-in-providers", {"kind": "github", "issuer": github.url, **client})
    pat = visit(site)

    def answer(choice):
        return leave_by(leave_by(pat.go("/login"), "Continue with GitHub"), choice)

    answer("Cancel").was_refused(403, "cancelled").sees("Back to signing in")
    github.addresses = [
        {"email": "old@example.com", "primary": False, "verified": True, "visibility": None},
        {"email": "pat@example.com", "primary": True, "verified": False, "visibility": "private"},
    ]
    answer("Authorize").was_refused(403, "Add and verify one there")
    github.addresses[1]["verified"] = True
    answer("Authorize").sees("You are in no organization yet")
    [identity] = site.api("GET users/pat@example.com/identities")["data"]
    assert (identity["subject"], identity["provider"]) == ("583231", "GitHub")


def test_a_code_or_its_link_signs_in(site, visit, mailbox):
    site.team()
    olga = visit(site).go("/app/orgs/acme/members").fill({"Email": "olga@example.com"})
    olga.click("Continue").audit().click("Mail me a code instead").audit()
    code = mailbox.code("olga")
    olga.fill({"Code": "000000" if code != "000000" else "000001"}).click("Continue")
    olga.was_refused(403, "code", beside="Code").fill({"Code": code}).click("Continue")
    olga.sees("Members", "Owner")

    squatter = visit(site).go("/signup").audit()
    squatter.fill({"Email": "pat@example.com", "Choose a password": PASSWORD})
    squatter.click("Create account")
    pat = visit(site).go("/signup").click("Use a mailed code instead").audit()
    pat.fill({"Email": "pat@example.com"}).click("Mail me a code")
    pat.go(mailbox.link("pat", "sign-in code")).audit().click("Continue")
    pat.sees("Your address is verified", "other ways to sign in are removed").audit()
    squatter.go("/app").sees("Sign in")


def test_a_passkey_is_made_used_and_removed(site, visit):
    site.team()
    site.api("PATCH orgs/acme", {"require_totp": True})
    # Browsers refuse passkeys on an IP address.
    home = site.url.replace("127.0.0.1", "localhost")
    olga = visit(site)
    olga.link.send("WebAuthn.enable")
    options = {"protocol": "ctap2", "transport": "internal", "hasResidentKey": True}
    options |= {"hasUserVerification": True, "isUserVerified": True}
    device = olga.link.send("WebAuthn.addVirtualAuthenticator", {"options": options})

    olga.go(f"{home}/login").sign_in("olga").go(f"{home}/app/account/security")
    olga.click("Add a passkey").fill({"Name": "Laptop"}).audit().click("Add the passkey")
    olga.sees("The passkey is added.", "Counts as two factors").audit()
    [made] = olga.link.send("WebAuthn.getCredentials", device)["credentials"]
    assert made["isResidentCredential"]

    # The virtual authenticator picks the passkey that the address field's autofill offers.
    olga.context.clear_cookies()
    olga.go(f"{home}/app/orgs/acme/members").sees("Members", "Owner")

    olga.context.clear_cookies()
    olga.go(f"{home}/login?email=olga@example.com").click("Sign in with a passkey")
    olga.go(f"{home}/app/account/security").act_on("Laptop", "Rename").audit()
    olga.fill({"Name": "Old laptop"}).click("Save").act_on("Old laptop", "Remove").audit()
    olga.click("Remove").sees("The passkey is removed.", "No passkeys")

    olga.context.clear_cookies()
    olga.go(f"{home}/login?email=olga@example.com").click("Sign in with a passkey")
    olga.was_refused(403, "passkey").sees("Back to signing in")


def test_the_demo_has_a_provider_and_prints_its_mails(tmp_path, visit):
    demo = Site.demo(tmp_path)
    try:
        visitor = leave_by(visit(demo).go("/login"), "Continue with Sample ID")
        visitor.sees("People at acme.example have a team here")
        log = tmp_path / "log"
        visitor.page.context.clear_cookies()
        visitor.go("/login/code").fill({"Email": "maya@acme.example"}).click("Mail me a code")
        with subprocess.Popen(
            ["timeout", "60", "tail", "-fn+1", log], stdout=subprocess.PIPE
        ) as tail:
            code = next(filter(None, (re.search(rb" is (\d{6})\.", line) for line in tail.stdout)))
            tail.terminate()
        visitor.fill({"Code": code[1].decode()}).click("Continue").sees("Acme Labs")
    finally:
        demo.stop()
