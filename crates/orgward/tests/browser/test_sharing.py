def with_salaries(serve):
    site = serve("--model", "full")
    site.team(gus="guest", mia="member")
    site.api("POST projects", {"name": "Web", "external_id": "web", "org": "acme"})
    site.api("PUT projects/web/resources/folder/hr", {"name": "People"})
    site.api("PUT projects/web/resources/doc/pay", {"name": "Salaries", "parent": "folder:hr"})
    return site


def reads(site, user):
    question = {"user": user, "permission": "docs:read", "project": "web", "resource": "doc:pay"}
    return site.api("POST check", question)["allowed"]


def test_an_admin_restricts_a_folder_shares_it_and_sees_who_can_reach_it(serve, visit):
    site = with_salaries(serve)
    olga = visit(site).sign_in("olga").go("/app/projects/web").open("Sharing")
    olga.click("In this project").click("People").click("Restrict").audit().click("Restrict")
    olga.sees("It is restricted.").click("Share").fill({"Email": "nobody"}).click("Share")
    olga.was_refused(422, "is a member", beside="Email")
    olga.fill({"Email": "gus@example.com"}).audit()
    olga.click("Share").sees("as Viewer").audit()
    assert (reads(site, "gus"), reads(site, "mia")) == (True, False)

    olga.click("Contents").click("Salaries").click("Who can reach it")
    olga.sees("gus@example.com").lacks("mia@example.com").audit()
    olga.go("/app/orgs/acme/members").act_on("Gus", "Remove").sees("folder:hr").audit()


def test_a_guest_asks_for_a_document_and_gets_it_for_a_day(serve, visit):
    site = with_salaries(serve)
    gus = visit(site).sign_in("gus").go("/app/projects/web/resources/doc:pay/request").audit()
    gus.fill({"Why you need it": "Payroll run"}).field("For how long").select_option("1d")
    gus.click("Ask for access").sees("waits for a decision").audit()

    olga = visit(site).sign_in("olga").open("Approvals").click("Access as viewer of doc:pay")
    olga.sees("Salaries", "Payroll run").click("Approve").sees("for 1 day").click("Approve")
    gus.go("/app").open("Sharing").click("Salaries").sees("docs:read").audit()
    assert reads(site, "gus")


def test_a_member_asks_for_a_higher_role(serve, visit):
    site = with_salaries(serve)
    mia = visit(site).sign_in("mia").open("Settings").click("Ask for another").audit()
    mia.choose("Admin").fill({"Why you need it": "On call"}).click("Ask for access")
    mia.sees("Access as admin", "On call")
