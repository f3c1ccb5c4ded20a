import pytest
from playwright.sync_api import expect


def offered_roles(person, name):
    row = person.row(name)
    row.get_by_label("change the role of").click()
    return [text.split("\n")[0] for text in row.locator(".wide > :not(input)").all_inner_texts()]


def test_projects_and_the_switcher(site, visit):
    site.team()
    olga = visit(site).sign_in("olga").open("Projects").sees("No projects yet")
    olga.click("New project").fill({"Name": "Web"}).click("Create project").sees("Web is ready.")
    olga.go("/app").sees("Web", "Project").page.get_by_text("Switch from").click(force=True)
    olga.audit().follow(olga.page.locator(".switcher").get_by_role("link", name="Acme"))
    expect(olga.page.locator("h1")).to_have_text("Acme")


def test_members_are_searched_as_one_types_and_menus_offer_what_is_allowed(site, visit):
    site.team(adam="admin", maya="member", vera="viewer")
    adam = visit(site).sign_in("adam").open("Members")
    expect(adam.row("Olga").get_by_label("change the role of")).to_have_count(0)
    adam.page.get_by_role("searchbox").press_sequentially("MAY")
    adam.lacks("Vera").sees("maya@example.com")
    assert offered_roles(adam, "Maya") == ["Admin", "Member", "Viewer", "Guest"]
    adam.audit().follow(adam.page.get_by_role("button", name="Viewer Reads"))
    adam.sees("Maya is now Viewer.").lacks("Vera")
    adam.page.get_by_role("searchbox").fill("nobody")
    adam.sees("Nobody matches")

    adam.open("Members").row("Adam").get_by_label("change the role of").click()
    adam.follow(adam.page.get_by_role("link", name="Guest Sees")).sees("can't raise it again")
    assert site.roles()["adam"] == "admin"
    adam.audit().click("Change role")
    assert site.roles() == {"olga": "owner", "adam": "guest", "maya": "viewer", "vera": "viewer"}


def test_a_menu_at_the_bottom_of_the_window_opens_in_sight(site, visit):
    site.team(**{f"user{at}": "member" for at in range(9)})
    olga = visit(site).sign_in("olga").open("Members")
    olga.row("User7").get_by_label("change the role of").click()
    expect(olga.row("User7").locator(".wide")).to_be_in_viewport(ratio=0.99)


def test_several_people_are_invited_at_once_within_the_seats(serve, mailbox, visit):
    site = serve("--model", "workspace")
    site.team()
    site.api("PATCH orgs/acme", {"plan": "starter"})
    olga = visit(site).sign_in("olga").open("Members").sees("1 of 3 seats used")
    olga.click("Invite people").fill({"Email addresses": "a@example.com, oops"}).choose("Admin")
    olga.click("Invite").was_refused(422, "“oops”: This is not an email", beside="Email addresses")
    expect(olga.scope().get_by_label("Admin")).to_be_checked()
    expect(olga.scope().get_by_label("Owner")).to_have_count(0)

    olga.fill({"Email addresses": '"Doe, A" <A@example.com>; b@example.com\nc@example.com'})
    olga.click("Invite").sees("1 of 3 could not be invited", "none is free").audit()
    link = olga.copied("the link for a@example.com")
    visit(site).go(link).sees("to join this workspace as Admin")
    assert mailbox.link("b", "Join Acme") != link
    olga.follow(olga.page.get_by_role("link", name="Done")).sees("3 of 3 seats used")

    olga.act_on("a@example.com", "Resend, with a new link").audit()
    assert olga.copied("the link") != link
    with olga.page.expect_navigation():
        olga.page.keyboard.press("Escape")
    olga.act_on("b@example.com", "Revoke").click("Revoke")
    olga.sees("2 of 3 seats used").lacks("b@example.com").click("Revoked").sees("b@example.com")


def test_why_someone_can_do_a_thing(site, visit):
    site.team(maya="member")
    site.api("POST projects", {"name": "Web", "external_id": "web", "org": "acme"})
    olga = visit(site).sign_in("olga").go("/app/projects/web/roles")
    expect(olga.row("data:delete").get_by_role("cell")).to_have_text(["No", "Own", "Yes"])
    olga.click("Check someone's access").fill({"Person": "who@example.com"})
    olga.click("Show their access").was_refused(404, "not a member", beside="Person")
    olga.fill({"Person": "maya@example.com"}).click("Show their access").audit()
    expect(olga.row("data:write")).to_contain_text("As Member, through their role in the organ")
    expect(olga.row("data:delete")).to_contain_text("Their own")
    expect(olga.row("keys:manage")).to_contain_text("The lowest role with it is Admin")


@pytest.mark.parametrize("revokes", [False, True])
def test_removal_shows_their_keys_and_offers_to_revoke_them(site, visit, revokes):
    site.team(adam="admin")
    key = site.api("POST orgs/acme/keys", {"name": "Cron", "scopes": ["data:read"]}, user="adam")
    olga = visit(site).sign_in("olga").open("Members").act_on("Adam", "Remove").sees("Cron")
    olga.audit().click("Cancel").act_on("Adam", "Remove")
    olga.choose(*["Revoke these keys"] * revokes).click("Remove").lacks("adam@example.com")
    assert site.verdict(key["secret"]) == ("revoked" if revokes else "valid")


def test_settings_mail_transfer_and_deletion(site, mailbox, visit):
    site.team(adam="admin")
    olga = visit(site).sign_in("olga").open("Settings")
    olga.click("Rename").fill({"Name": " "}).click("Save")
    olga.was_refused(422, "can't be empty", beside="Name").fill({"Name": "Acme 2"}).click("Save")

    server = {"Sender": "Team <team@acme.example>", "Host": "127.0.0.1", "Port": str(mailbox.port)}
    olga.click("Use your own").fill(server).field("Encryption").select_option("offered")
    olga.click("Save").click("Send a test").sees("The test is sent").audit().click("Done")
    assert mailbox.message("olga", "test message")["From"] == "Team <team@acme.example>"
    expect(olga.click("Change").field("Port")).to_have_value(str(mailbox.port))
    olga.click("Cancel").click("Remove").audit().click("Remove").sees("Use your own")

    olga.click("Transfer ownership").fill({"New owner": "adam@example.com"})
    olga.click("Transfer ownership").sees("Adam is the owner now.").lacks("Delete organization")
    assert site.roles() == {"olga": "admin", "adam": "owner"}
    adam = visit(site).sign_in("adam").open("Settings").click("Delete organization")
    adam.fill({"Type its name to confirm": "Acme 2"}).click("Delete organization")
    adam.sees("Acme 2 is deleted.")
    assert site.api("GET orgs")["data"] == []


def test_the_lowest_role_is_offered_nothing_that_it_may_not_do(site, visit):
    site.team(gus="guest")
    gus = visit(site).sign_in("gus")
    assert gus.sections() == ["Overview", "Projects", "Roles", "Settings"]
    gus.open("Settings").lacks("Rename").lacks("Delete").sees("Leave organization")
    gus.go("/app/orgs/acme/members").was_refused(403, "members:read").lacks("olga@")
    gus.go("/admin").was_refused(403, "platform administrators")
    gus.go("/app/orgs/other").was_refused(404, "doesn't exist")
    gus.go("/no/such/page").was_refused(404, "doesn't exist")


def test_all_of_it_works_without_the_script(site, browser):
    site.team(maya="member")
    page = browser.new_page(base_url=site.url, java_script_enabled=False)
    page.goto("/app/orgs/acme/members")
    page.get_by_label("Email").fill("olga@example.com")
    page.get_by_label("Password").fill("four plain small words")
    page.keyboard.press("Enter")
    page.get_by_label("Actions for Maya").press("Enter")
    page.get_by_role("link", name="Remove").press("Enter")
    page.get_by_role("button", name="Remove").press("Enter")
    expect(page.get_by_role("status")).to_have_text("The member is removed.")
    assert site.roles() == {"olga": "owner"}
    page.close()


def test_a_file_is_previewed_and_its_people_invited(site, visit, mailbox, tmp_path):
    site.team()
    file = tmp_path / "team.csv"
    olga = visit(site).sign_in("olga").open("Members").click("Import")
    file.write_text("nothing of use")
    olga.field("File").set_input_files(file)
    olga.click("Preview").was_refused(422, "no header row")

    rows = "Name;E-Mail;Team\n<b>Zoé</b>;zoe@example.com;A\nBad;bad;B\nOlga;olga@example.com;C"
    file.write_text(rows, encoding="utf-16")
    olga.field("File").set_input_files(file)
    olga.click("Preview").sees(
        "1 to invite, 1 here already, 1 with a problem", "<b>Zoé</b>"
    ).audit()
    assert site.api("GET orgs/acme/invitations")["data"] == []
    olga.click("Send 1 invitation").sees("1 invited").audit()
    assert "/invitations/" in mailbox.link("zoe", "Join")
    exported = olga.open("Members").download("Export").read_text(encoding="utf-8-sig")
    assert exported.splitlines()[1].startswith("olga@example.com,")
