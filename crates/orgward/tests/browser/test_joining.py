"""Joining by a link and by a domain, declining, and the link for an IT person."""

from support import PASSWORD


def test_a_link_lets_a_stranger_join_and_an_invitation_can_be_declined(site, visit, mailbox):
    site.team()
    olga = visit(site).sign_in("olga").go("/app/orgs/acme/invitations").click("New link")
    link = olga.choose("Member").fill({"Most people": "5"}).click("Create link").copied("the link")
    pat = visit(site).go(link).sees("Join Acme", "as Member").audit()
    pat.fill({"Email": "pat@example.com", "Choose a password": PASSWORD})
    pat.click("Create account and join").sees("Your role")
    olga.go("/app/orgs/acme/invitations").sees("1 of 5")

    site.api("POST orgs/acme/invitations", {"email": "sam@example.com"}, user="olga")
    sam = visit(site).go(mailbox.link("sam", "Join Acme")).click("Decline").audit()
    sam.click("Decline").sees("You have declined").audit()
    olga.go("/app/orgs/acme/invitations?status=declined").sees("sam@example.com")


def test_someone_in_the_domain_asks_to_join_and_is_approved(site, visit):
    site.team()
    site.api("POST orgs/acme/domains", {"domain": "example.com", "verified": True})
    olga = visit(site).sign_in("olga").open("Single sign-on").act_on("example.com", "Who can join")
    olga.choose("They can ask", "Viewer").click("Save").sees("can ask to join as Viewer")

    site.user("pat")
    pat = visit(site).sign_in("pat").sees("You can join", "Acme").audit()
    pat.click("Ask to join", pat.row("Acme")).audit().click("Ask to join")
    pat.sees("Waiting for approval")
    olga.open("Approvals").sees("Joining as viewer", "pat@example.com").audit()
    [request] = site.api("GET orgs/acme/approvals")["data"]
    olga.go(f"/app/orgs/acme/approvals/{request['id']}/approve").click("Approve")
    assert site.roles()["pat"] == "viewer"


def test_an_it_person_needs_no_account(site, visit, mailbox):
    site.team()
    olga = visit(site).sign_in("olga").open("Single sign-on").click("New set-up link")
    it = visit(site).go(olga.click("Create link").copied("the link"))
    it.sees("You are setting up single sign-on for Acme").click("Add a domain")
    it.fill({"Domain": "acme.example"}).click("Continue")
    assert mailbox.message("olga", "set-up link")
    pages = it.crawl([it.page.url.removeprefix(site.url)], under="/sso/setup/")
    assert any(page.endswith("/tokens/new") for page in pages)
