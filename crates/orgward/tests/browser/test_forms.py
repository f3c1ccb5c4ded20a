"""What holds for every form and every time on the pages."""

import urllib.request
from datetime import datetime
from zoneinfo import ZoneInfo

from playwright.sync_api import expect
from support import HTTP, PASSWORD, ZONE


def press_twice(person, name):
    """Presses a button again after the server has acted, but before its answer has arrived."""
    posts = []

    def hold_back_the_first(route):
        request = route.request
        if request.method != "POST" or posts:
            return route.continue_()
        cookies = "; ".join(f"{one['name']}={one['value']}" for one in person.context.cookies())
        sent = urllib.request.Request(request.url, request.post_data_buffer, {"Cookie": cookies})
        HTTP.open(sent).close()
        posts.append(route)

    person.page.route("**/*", hold_back_the_first)
    box = person.page.get_by_role("button", name=name).bounding_box()
    press = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    person.page.mouse.click(*press)
    while not posts:
        person.page.wait_for_timeout(20)
    person.page.mouse.click(*press)


def test_a_sign_up_that_is_pressed_twice_shows_that_it_worked(site, visit):
    pat = visit(site).go("/signup")
    pat.fill({"Email": "pat@example.com", "Choose a password": PASSWORD})
    press_twice(pat, "Create account")
    pat.sees("You are in no organization yet")


def test_a_reload_shows_the_same_new_key(site, visit):
    site.team()
    olga = visit(site).sign_in("olga").go("/app/orgs/acme/keys/new")
    secret = olga.fill({"Name": "CI"}).choose("data:read").click("Create key").copied("the key")
    olga.page.reload()
    assert olga.copied("the key") == secret
    assert len(site.api("GET orgs/acme/keys")["data"]) == 1


def test_times_are_the_readers_from_the_first_page_on(site, visit):
    site.team()
    olga = visit(site).sign_in("olga")
    # As after single sign-on, where the first page that is loaded already has times.
    olga.context.clear_cookies(name="orgward_zone")
    olga.go("/app/orgs/acme/audit").sees(f"Dates and times are in {ZONE}.")
    created = site.api("GET orgs/acme")["created_at"]
    day = datetime.fromisoformat(created).astimezone(ZoneInfo(ZONE))
    olga.fill({"From": f"{day:%Y-%m-%d}", "To": "2001-01-01"}).sees("Correct the date")
    expect(olga.field("To")).to_have_accessible_description("To: This is before the first day.")
    olga.audit().fill({"To": f"{day:%Y-%m-%d}"}).sees(f"{day:%b} {day.day}, {day:%Y, %H:%M %Z}")
    olga.lacks("before the first day")


def test_an_edit_keeps_what_was_changed_while_its_dialog_was_open(site, visit):
    site.team(adam="admin")
    key = site.api("POST orgs/acme/keys", {"name": "CI", "scopes": ["data:read", "data:write"]})
    path = f"orgs/acme/keys/{key['id']}"
    adam = visit(site).sign_in("adam").go("/app/orgs/acme/keys").act_on("CI", "Edit")
    site.api(
        f"PATCH {path}", {"name": "Theirs", "scopes": ["data:read"], "ip_allow": ["10.0.0.0/8"]}
    )
    adam.fill({"Name": "Mine"}).click("Save").was_refused(412, "changed while this form was open")
    adam.sees("which yours would replace:Theirs")
    expect(adam.field("Only from these addresses")).to_be_visible()
    adam.click("Save").sees("The key is saved.")
    saved = site.api(f"GET {path}")
    assert saved["name"] == "Mine"
    assert (saved["scopes"], saved["ip_allow"]) == (["data:read"], ["10.0.0.0/8"])
