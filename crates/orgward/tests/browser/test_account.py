import io
import time

import pyotp
import zxingcpp
from PIL import Image
from support import PASSWORD


def test_name_address_and_password(site, mailbox, visit):
    site.team()
    olga = visit(site).sign_in("olga").go("/app/account")
    olga.click("Change name").fill({"Name": "Olga O."}).click("Save").sees("Olga O.")
    olga.click("Change email").fill({"New address": "new@example.com"}).click("Change email")
    olga.sees("Changes to new@example.com").go(mailbox.link("new", "Confirm"))
    olga.click("Verify address").go("/app/account").lacks("olga@example.com")

    olga.open("Security").click("Change password")
    olga.fill({"Current password": "wrong", "Choose a password": "five other small words"})
    olga.click("Change password").was_refused(403, "not the account's", beside="Current password")
    olga.fill({"Current password": PASSWORD, "Choose a password": "five other small words"})
    olga.click("Change password").sign_in("new", "five other small words").sees("Acme")


def test_two_step_sign_in_from_the_qr_code_to_a_recovery_code(site, visit):
    site.team(vera="guest")
    olga = visit(site).sign_in("olga").go("/app/account/security").click("Set up")
    olga.click("Continue").audit().fill({"Code": "000000"}).click("Turn on")
    olga.was_refused(422, "not the current code", beside="Code")
    picture = Image.open(io.BytesIO(olga.page.get_by_role("img", name="QR code").screenshot()))
    device = pyotp.parse_uri(zxingcpp.read_barcode(picture).text)
    assert (device.name, device.secret) == ("olga@example.com", olga.copied("the key"))
    olga.fill({"Code": device.now()}).click("Turn on").audit()
    codes = olga.copied("the codes").split()
    olga.click("Done").sees("10 left")

    olga.go("/app/orgs/acme/settings").click("Require").click("Require").sees("Required")
    visit(site).sign_in("vera").sees("requires two-step sign-in").audit()

    olga.sign_out().sign_in("olga").audit().fill({"Code": "000000"}).click("Continue")
    olga.was_refused(403, "The code is wrong", beside="Code")
    olga.fill({"Code": device.at(int(time.time()) + 30)}).click("Continue").sees("Acme")
    olga.sign_out().sign_in("olga").fill({"Code": codes[0]}).click("Continue")
    olga.go("/app/account/security").sees("9 left").click("Replace codes").audit()
    olga.click("Replace codes").click("Done").sees("10 left")
    olga.click("Turn off").audit().click("Turn off").sees("Two-step sign-in is off.")


def test_another_sign_in_is_ended(site, visit):
    site.team()
    phone = visit(site, user_agent="Mozilla/5.0 (iPhone) Safari/604.1").sign_in("olga")
    laptop = visit(site).sign_in("olga").go("/app/account/security")
    laptop.click("Sign out", laptop.row("Safari on iPhone")).audit().click("Sign it out")
    laptop.lacks("iPhone")
    phone.click("Invite people").sees("Sign in")
    laptop.click("Sign out everywhere").click("Sign out everywhere").go("/app").sees("Sign in")


def test_a_waiting_invitation_is_accepted_and_the_team_left_again(site, visit):
    site.team()
    site.user("pat")
    site.api("POST orgs/acme/invitations", {"email": "pat@example.com", "role": "guest"})
    pat = visit(site).sign_in("pat").audit().click("Accept").sees("You have joined.")
    assert site.roles()["pat"] == "guest"
    pat.go("/app/account/teams").click("Leave").click("Leave").sees("You have left Acme.")
    assert "pat" not in site.roles()


def test_an_account_is_deleted_unless_it_is_a_last_owner(site, visit):
    site.team(vera="guest")
    for name in ["olga", "vera"]:
        person = visit(site).sign_in(name).go("/app/account").click("Delete account")
        label = f"Type {name}@example.com to confirm"
        person.fill({label: "yes"}).click("Delete account")
        person.was_refused(422, "doesn't match", beside=label)
        person.fill({label: f"{name}@example.com"}).click("Delete account")
        if name == "olga":
            person.was_refused(409, "Hand over ownership first").sees("You own Acme")
    person.sees("Your account is deleted.")
    assert site.roles() == {"olga": "owner"}
