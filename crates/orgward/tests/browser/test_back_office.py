from playwright.sync_api import expect
from support import PASSWORD


def administrator(site, visit):
    site.user("root")
    site.api("PATCH users/root", {"system_role": "admin"})
    return visit(site).sign_in("root")


def test_users_are_found_suspended_let_back_in_and_deleted(site, visit):
    root = administrator(site, visit).click("New user").fill({"Email": "pat@example.com"})
    root.click("Create user").click("Issue a reset link").click("Issue link").audit()
    pat = visit(site).go(root.copied("the link")).fill({"Choose a password": PASSWORD})
    pat.click("Set password").sign_in("pat")

    root.click("Done").open("Users").page.get_by_role("searchbox").fill("pat")
    expect(root.page.locator("tbody tr")).to_have_count(1)
    root.click("pat@example.com").click("Suspend").click("Suspend").sees("Suspended")
    pat.go("/app").sign_in("pat").was_refused(403, "suspended")
    root.click("Reactivate").click("Reactivate")
    root.click("Make an administrator").click("Make an administrator")
    pat.sign_in("pat").sees("Back office")
    root.click("Delete account").fill({"Type pat@example.com to confirm": "pat@example.com"})
    root.click("Delete account").lacks("pat@").open("Audit log").sees("suspended an erased person")


def test_a_tenant_gets_a_plan_and_credits_and_is_suspended(serve, visit):
    site = serve("--model", "workspace")
    site.team()
    root = administrator(site, visit).open("Workspaces").click("Acme")
    root.click("Change plan").choose("Pro").click("Save").sees("1 of 10")
    root.click("Add credits").fill({"Credits": "0"}).click("Add credits")
    root.was_refused(422, "from 1", beside="Credits").fill({"Credits": "500"}).click("Add credits")
    root.sees("+500").click("Suspend").click("Suspend")
    root.click("Open its pages").sees("You are here as a platform administrator").audit()
    olga = visit(site).sign_in("olga").sees("This workspace is suspended").open("Audit log")
    olga.sees("Root added 500 credits Platform administrator")


def test_a_system_key_is_made_and_revoked(site, visit):
    root = administrator(site, visit).open("System keys").click("New system key")
    secret = root.fill({"Name": "Spare"}).click("Create key").copied("the key")
    site.key, first = secret, site.key
    assert site.api("GET users/root")["system_role"] == "admin"
    root.click("Done").click("Revoke", root.row("Spare")).click("Revoke")
    site.key = first
    assert site.api("GET system-keys")["data"][1]["revoked_at"]
