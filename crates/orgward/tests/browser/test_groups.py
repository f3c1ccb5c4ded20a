def test_a_group_gives_a_custom_role_and_the_page_says_so(site, visit):
    site.team(gus="guest")
    site.api("POST projects", {"name": "Web", "external_id": "web", "org": "acme"})
    olga = visit(site).sign_in("olga").open("Roles").click("New project role")
    olga.fill({"Name": "Viewer"}).choose("Read the audit log").click("Create role")
    olga.was_refused(409, "belongs to another role", beside="Name").fill({"Name": "Auditor"})
    olga.click("Create role").sees("Auditor").open("Groups").click("New group")
    olga.fill({"Name": "Compliance"}).click("Create group").click("Add a member")
    olga.fill({"Member": "gus@example.com"}).click("Add").sees("1 member")
    olga.go("/app/projects/web/groups").click("Add a group").choose("Auditor").click("Add")
    olga.go("/app/projects/web/members/gus").sees(
        "As Auditor, through the group Compliance"
    ).audit()

    gus = visit(site).sign_in("gus").go("/app/projects/web")
    assert "Audit log" in gus.sections()
    olga.go("/app/orgs/acme/roles").act_on("Auditor", "Delete").sees("by 1 group")
    olga.field("Whoever has it becomes").select_option("viewer")
    olga.click("Delete").sees("No custom")
    assert "Audit log" not in gus.go("/app/projects/web").sections()
