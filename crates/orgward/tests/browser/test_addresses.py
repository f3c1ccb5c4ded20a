"""People whose addresses are not in ASCII."""

from playwright.sync_api import expect
from support import PASSWORD


def test_an_invited_person_joins_and_signs_in_with_any_spelling(site, mailbox, visit):
    site.team()
    olga = visit(site).sign_in("olga").go("/app/orgs/acme/members").click("Invite people")
    olga.fill({"Email addresses": "jörg@bücher.example"}).click("Invite").click("Done")

    jorg = visit(site).go(mailbox.link("jörg@xn--bcher-kva.example", "Join"))
    jorg.fill({"Name": "Jörg Strauß", "Choose a password": PASSWORD})
    jorg.click("Create account and join").sees("Acme")
    for spelling in ["jörg@bücher.example", "Jo\u0308rg@xn--bcher-kva.example"]:
        jorg.sign_out().sign_in(spelling).go("/app/account").sees("jörg@bücher.example")

    olga.go("/app/orgs/acme/members?q=jorg").sees("Jörg Strauß")
    expect(olga.page.locator("tbody tr")).to_have_count(1)
