import pytest
from providers import OpenId, Saml
from saml2 import BINDING_HTTP_POST, BINDING_HTTP_REDIRECT
from support import PASSWORD


@pytest.fixture
def site(serve):
    site = serve("--allow-private-target", "::1")
    site.team(adam="admin")
    site.api("POST orgs/acme/domains", {"domain": "example.com", "verified": True})
    site.sso = f"{site.url}/sso/{site.api('GET orgs/acme')['id']}"
    return site


def at_provider(person, address, then):
    person.page.get_by_label("Who").fill(address)
    assert person.page.url.startswith("http://localhost:")
    person.page.get_by_role("button", name="Go").click()
    person.page.wait_for_url(f"{person.site.url}/**")
    return person.sees(then)


def by_email(person, address, then):
    person.go("/login").fill({"Email": address}).click("Continue")
    person.page.get_by_role("link", name="Continue with single sign-on").click()
    return at_provider(person, address, then)


def connect_saml(olga, provider):
    olga.click("Enter the metadata").fill({"Metadata address": f"{provider.url}/metadata"})
    olga.audit().click("Save")


def connect_openid(olga, provider):
    olga.click("OpenID Connect").click("Enter the client").fill({"Issuer": provider.url})
    olga.fill({"Client ID": "orgward", "Client secret": "wrong"}).click("Save")
    olga.page.get_by_role("link", name="Test sign-in").click()
    at_provider(olga, "olga@example.com", "Check the client ID and secret").audit().click("Done")
    olga.click("Update").fill({"Client secret": "a secret: 100% so"}).click("Save")
    olga.context.clear_cookies(domain="localhost")


@pytest.mark.parametrize("protocol", ["saml", "openid"])
def test_an_admin_connects_a_provider_which_then_decides(site, visit, start, tmp_path, protocol):
    olga = visit(site).sign_in("olga").open("Single sign-on").audit().click("Connect a provider")
    if protocol == "saml":
        connect_saml(olga, start(Saml(tmp_path, olga.copied("Audience URI"))))
    else:
        connect_openid(olga, start(OpenId(f"{site.sso}/callback")))
    olga.sees("Not tested yet").page.get_by_role("link", name="Test sign-in").click()
    at_provider(olga, "olga@example.com", "The test worked").sees("Pat Doe").audit().click("Done")

    by_email(visit(site), "Pat@Example.com", "Guest")
    assert site.roles() == {"olga": "owner", "adam": "admin", "pat": "guest"}
    site.api("PATCH orgs/acme/members/pat@example.com", {"role": "member"})
    pat = by_email(visit(site), "pat@example.com", "Your role")
    assert site.roles()["pat"] == "member"
    pat.go("/app/account").sees("Pat Doe", "You signed in through an identity provider").audit()

    adam = visit(site).sign_in("adam")
    olga.click("Require single sign-on").audit().click("Require single sign-on")
    olga.was_refused(403, "requires single sign-on")
    adam.go("/app/orgs/acme/members").was_refused(403, "requires single sign-on")
    adam.sign_in("adam").was_refused(403, "requires single sign-on")
    adam.page.get_by_role("link", name="Continue with single sign-on").click()
    at_provider(adam, "adam@example.com", "Recent activity")


@pytest.mark.parametrize("binding", [BINDING_HTTP_POST, BINDING_HTTP_REDIRECT])
def test_a_provider_that_wants_signed_requests_and_has_a_tile(
    site, visit, start, tmp_path, binding
):
    provider = start(
        Saml(tmp_path, f"{site.sso}/metadata", binding, want_authn_requests_signed=True)
    )
    provider.options = {"sign_response": True}
    (tmp_path / "metadata.xml").write_text(provider.metadata(), encoding="utf-16")
    olga = visit(site).sign_in("olga").go("/app/orgs/acme/sso/guide").click("Enter the metadata")
    olga.scope().get_by_label("from a file").set_input_files(tmp_path / "metadata.xml")
    olga.page.wait_for_function("() => document.querySelector('textarea').value")
    olga.click("Save").sees(provider.url)

    pat = visit(site)
    pat.page.goto(f"{provider.url}/tile?who=pat@example.com", wait_until="commit")
    at_provider(pat, "pat@example.com", "Guest")
    outsider = visit(site)
    outsider.page.goto(f"{site.sso}/login", wait_until="commit")
    at_provider(outsider, "eve@elsewhere.example", "not signed in").was_refused(403, "audit log")
    olga.open("Audit log").sees("not one of your verified domains")


def test_a_member_beyond_its_reach_confirms_first(site, visit, start, tmp_path, mailbox):
    provider = start(Saml(tmp_path, f"{site.sso}/metadata"))
    site.api("POST orgs/acme/sso", {"kind": "saml", "metadata_xml": provider.metadata()}, "adam")
    olga = by_email(visit(site), "olga@example.com", "Confirm that it is you").audit()
    olga.fill({"Your password": PASSWORD + "?"}).page.keyboard.press("Enter")
    olga.was_refused(403, "not the account", beside="Your password")
    olga.click("Mail me a link instead").sees("Check your mail").audit()
    link = mailbox.link("olga", "Confirm single sign-on")
    visit(site).go(link).was_refused(410, "only in the browser")
    olga.go(link).click("Confirm").sees("Owner")
    by_email(visit(site), "olga@example.com", "Recent activity")


def test_a_domain_and_a_scim_token_are_added(site, visit):
    olga = visit(site).sign_in("olga").open("Single sign-on").click("Add a domain")
    olga.fill({"Domain": "acme"}).click("Continue").was_refused(422, "not a domain", "Domain")
    olga.fill({"Domain": "Acme.example"}).click("Continue").audit()
    assert olga.copied("the name") == "_orgward-challenge.acme.example"
    olga.click("Cancel").sees("Not verified").click("New token").click("Create token").audit()
    headers = {"Authorization": f"Bearer {olga.copied('the token')}"}
    users = olga.page.request.get(f"{olga.copied('the base URL')}/Users", headers=headers)
    assert users.json()["totalResults"] == 0


def test_a_new_client_waits_until_it_is_tested_or_applied(site, visit, start):
    olga = visit(site).sign_in("olga").open("Single sign-on").click("Connect a provider")
    connect_openid(olga, start(OpenId(f"{site.sso}/callback")))
    olga.page.get_by_role("link", name="Test sign-in").click()
    at_provider(olga, "olga@example.com", "The test worked").click("Done")
    olga.click("Update").fill({"Client ID": "another", "Client secret": "its own"}).click("Save")
    olga.sees("New settings").audit()
    assert site.api("GET orgs/acme/sso")["client_id"] == "orgward"
    olga.click("Use without a test").audit().click("Use them").sees("The new settings are in use.")
    assert site.api("GET orgs/acme/sso")["client_id"] == "another"
