"""The user journeys that are specific to a preset."""

import pytest
from support import PASSWORD, Site


@pytest.fixture
def demo_of(tmp_path):
    sites = []
    yield lambda model: sites.append(Site.demo(tmp_path, model)) or sites[-1]
    for site in sites:
        site.stop()


def test_an_unused_organization_gives_way_after_a_question(demo_of, visit):
    demo = demo_of("org-wide")
    noor = visit(demo).sign_in("noor@acme.example", demo.password).go("/app/account/teams")
    noor.click("Accept").sees("My organization", "looks unused").audit()
    noor.click("Delete it and join").sees("You have joined.", "Acme Labs")
    noor.open("API keys").sees("Keys belong to projects").lacks("New key").audit()


def test_signing_up_offers_a_waiting_invitation_first(demo_of, visit):
    demo = demo_of("org-wide")
    sent = demo.api("POST orgs/acme/invitations", {"email": "lee@acme.example"})
    lee = (
        visit(demo).go("/signup").fill({"Email": "lee@acme.example", "Choose a password": PASSWORD})
    )
    lee.click("Create account").sees("An invitation is waiting").audit()
    lee.click("Continue for now").sees("An invitation is waiting", "You are in no organization")
    lee.go(sent["accept_url"]).click("Accept invitation").sees("You have joined.")


def test_a_workspace_asks_for_a_plan_and_the_back_office_grants_it(demo_of, visit):
    demo = demo_of("workspace")
    adam = visit(demo).sign_in("adam@acme.example", demo.password).open("Members")
    adam.click("Upgrade for more").click("Ask for Pro").sees("10 seats").audit()
    adam.click("Send request").sees("You have asked for Pro.", "Asked for").audit()

    admin = visit(demo).sign_in("admin@orgward.example", demo.password).go("/admin/tenants")
    admin.sees("Requests for a plan").audit()
    admin.page.get_by_label("Actions for the request of Acme Labs").click()
    admin.click("Change plan", admin.row("Acme Labs").first).sees("They have asked for Pro")
    admin.choose("Pro").click("Save").lacks("Asks for")
    adam.open("Members").sees("3 of 10 seats")


def test_a_script_on_the_pages_manages_the_open_project(demo_of, visit):
    demo = demo_of("owner-member")
    olivia = visit(demo).sign_in("olivia@acme.example", demo.password)
    added = olivia.go("/app/projects/chatbot").page.evaluate(
        """async email => {
            const list = await fetch("/projects/api/members");
            const token = list.headers.get("X-CSRF-Token");
            const headers = { "X-CSRF-Token": token, "Content-Type": "application/json" };
            const body = JSON.stringify({ email });
            return (await fetch("/projects/members", { method: "POST", headers, body })).json();
        }""",
        "noor@acme.example",
    )
    assert (added["object"], demo.roles("projects/chatbot")["noor"]) == ("member", "member")
