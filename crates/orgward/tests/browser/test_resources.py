from playwright.sync_api import expect


def test_a_key_is_shown_once_then_edited_rotated_and_revoked(site, visit):
    site.team()
    olga = visit(site).sign_in("olga").open("API keys").sees("No active API keys").click("New key")
    olga.fill({"Name": "Cron"}).click("Create key").was_refused(422, "Name what the key may do")
    olga.choose("data:read").scope().get_by_text("More options").click()
    addresses = "Only from these addresses"
    olga.fill({addresses: "203.0.113.0/24\nnear here"}).click("Create key")
    olga.was_refused(422, "Line 2", beside=addresses).fill({addresses: "203.0.113.0/24"})
    secret = olga.click("Create key").audit().copied("the key")
    olga.click("Done").sees("Cron", "Limited by IP").lacks(secret)
    assert [site.verdict(secret, ip=ip) for ip in ["203.0.113.9", "192.0.2.1"]] == ["valid", "ip"]

    olga.act_on("Cron", "Edit").choose("data:write").fill({addresses: ""}).click("Save")
    assert site.verdict(secret, permission="data:write") == "valid"
    new = olga.act_on("Cron", "Rotate").choose("In an hour").click("Rotate").copied("the key")
    olga.click("Done").sees("Old secret ends in")
    assert [site.verdict(secret), site.verdict(new)] == ["valid", "valid"]
    olga.act_on("Cron", "Revoke").click("Revoke").sees("No active API keys")
    assert [site.verdict(secret), site.verdict(new)] == ["revoked", "revoked"]


def test_a_secret_comes_back_exactly_as_it_was_pasted(site, visit):
    site.team()
    name, value = "a/b?c#d", "\n-----BEGIN-----\n <b>&amp;\n"
    olga = visit(site).sign_in("olga").open("Secrets")
    olga.click("New secret").fill({"Name": name, "Value": value}).click("Add secret")
    olga.click("New secret").fill({"Name": name, "Value": value}).click("Add secret")
    olga.was_refused(409, "another secret's", beside="Name")
    expect(olga.field("Value")).to_have_value(value)
    olga.click("Cancel").act_on(name, "Reveal").click("Reveal").audit()
    assert olga.copied("the value") == value
    olga.click("Done").act_on(name, "Replace").fill({"New value": "2"}).click("Replace")
    assert site.api("GET orgs/acme/secrets/a%2Fb%3Fc%23d")["value"] == "2"
    olga.act_on(name, "Delete").click("Delete").sees("No secrets yet")


def test_a_policy_is_written_assigned_and_deleted(site, visit):
    site.team()
    site.api("POST projects", {"name": "Web", "external_id": "web", "org": "acme"})
    document = "Document, in JSON"
    olga = visit(site).sign_in("olga").open("Policies").click("New policy")
    olga.fill({"Name": "new", document: '{"a": }'}).click("Create policy")
    olga.was_refused(422, "line 1 column 7", beside=document).fill({document: '{"a": 1}'})
    olga.click("Create policy").click("Assign").field("Where").select_option(label="Web")
    olga.click("Assign").click("Edit").fill({document: '{"a": 2}'}).click("Save as a new version")
    applied = site.api("GET projects/web/members/olga/policies")["data"]
    assert [(policy["version"], policy["document"]) for policy in applied] == [(2, {"a": 2})]
    olga.click("Edit").fill({document: r'{"z":[1.0,{ }],"a":"\",{: "}'})
    shown = olga.click("Save as a new version").page.locator("main > pre").inner_text()
    assert shown == '{\n  "z": [\n    1.0,\n    {}\n  ],\n  "a": "\\",{: "\n}'
    olga.click("Unassign").click("Unassign").sees("Nowhere yet")
    olga.click("Delete").click("Delete").sees("no policies of its own")


def test_a_delegate_decides_from_the_link_in_their_mail(site, mailbox, visit):
    site.team(maya="member", gus="guest")
    olga = visit(site).sign_in("olga").open("Delegations").click("Delegate")
    olga.fill({"Member": "gus@example.com"}).choose("Low").click("Delegate").sees("Gus")
    for tier in ["low", "high"]:
        request = {"operation": f"A {tier} refund", "risk_tier": tier, "details": {"sum": 12}}
        site.api("POST orgs/acme/approvals", request, user="maya")

    gus = visit(site).go(mailbox.link("gus", "Approval needed")).sign_in("gus").sees("Maya", "12")
    gus.click("Approve").fill({"Comment": "Fine"}).click("Approve").sees("Nothing is waiting")
    olga.open("Approvals").click("Review").click("Reject").click("Reject")
    maya = visit(site).sign_in("maya").open("Approvals").click("All")
    expect(maya.row("refund")).to_contain_text(["Rejected", "Approved"])
    olga.open("Delegations").click("End").click("End delegation").sees("No delegations")


def test_quotas_budget_ledger_and_chart(serve, visit):
    site = serve("--model", "owner-member")
    site.team("projects")
    key = site.api("POST projects/acme/keys", {"name": "k", "scopes": ["inference"]})
    assert [site.verdict(key["secret"]) for _ in range(3)] == ["valid"] * 3
    site.api("POST projects/acme/usage", {"id": "job-1", "credits": 1234})
    olga = visit(site).sign_in("olga").open("Plan and usage").sees("below zero", "−1,234", "job-1")
    expect(olga.page.locator("figcaption strong")).to_have_text(["3", "1,234"])

    rate = "Requests a minute"
    olga.click("Change quotas").fill({rate: "9999999"}).click("Save")
    olga.was_refused(422, "above the ceiling", beside=rate).fill({rate: "7"}).click("Save")
    assert site.api("GET projects/acme/quotas")["requests_per_minute"] == 7
    olga.click("Change budget").fill({"Credits a month": "1000"}).click("Save").sees("of 1,000")
    assert site.verdict(key["secret"]) == "budget"


def test_the_log_reads_as_sentences_and_is_filtered(site, visit):
    site.team(adam="admin", maya="member")
    site.api("PATCH orgs/acme/members/maya", {"role": "viewer"}, user="adam")
    olga = visit(site).sign_in("olga").open("Audit log")
    olga.page.get_by_text("Adam changed the role of Maya from Member to Viewer").click()
    expect(olga.row("Role").get_by_role("cell")).to_have_text(["member", "viewer"])
    olga.audit().page.get_by_role("searchbox").fill("adam@example.com")
    expect(olga.page.locator(".log > details")).to_have_count(1)
    olga.page.get_by_label("Outcome").select_option("refused")
    olga.sees("No entry matches")
