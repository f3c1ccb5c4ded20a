import json
import os
import re

import pytest
from playwright.sync_api import expect

# These pages need a token, or a state that the demo isn't in. Other browser tests audit them.
IN_JOURNEYS = re.compile(
    r"setup|password$|verify-email|\{token\}|totp[/-]|sign-ins/\{|mail/remove|file$|admin/webhooks/\{"
    r"|^/sso/|^/oauth/|csv$|sso/(enforce|oidc|pending)|signup/invited|teams/invitations/"
    r"|resources/.*/request$|request-access"
    r"|^/login/|passkeys/\{|identities/|teams/offers/"
)
NAMES = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "O'Brien",
    "李雷",
    "W" * 200,
]


def test_links_lead_to_every_page_and_each_is_sound(demo, visit):
    seen = visit(demo).crawl(["/login", "/docs"]) + ["/", "/app", "/admin"]
    owner = visit(demo).sign_in("olivia@acme.example", demo.password)
    # A crawl opens one page of each kind, so it starts at those that link to the most.
    product = demo.api("GET orgs/acme/groups?q=Product")["data"][0]["id"]
    demo.api(f"POST orgs/acme/groups/{product}/members", {"user": "sean"})
    acme, adam = (demo.api(f"GET {path}")["id"] for path in ["orgs/acme", "users/adam"])
    richest = [f"/app/orgs/{acme}/{page}" for page in [f"members/{adam}", f"groups/{product}"]]
    seen += owner.crawl([*richest, "/app"])
    admin = visit(demo).sign_in("admin@orgward.example", demo.password)
    seen += admin.crawl(["/admin/users/olivia", "/admin"], under="/admin")

    routes = {route.split()[1] for route in json.loads(os.environ["ORGWARD_TEST_PAGES"])}
    shapes = {re.sub(r"(orgs|projects)/\{\w+\}", "(orgs|projects)/{}", route) for route in routes}
    patterns = [re.sub(r"\{\w*\}", "[^/]+", it) for it in shapes if not IN_JOURNEYS.search(it)]
    assert [it for it in patterns if not any(re.fullmatch(it, path) for path in seen)] == []


def test_no_link_leads_the_lowest_role_to_a_refusal(demo, visit):
    seen = visit(demo).sign_in("gus@acme.example", demo.password).crawl(["/app"], audits=False)
    assert any(path.endswith("/keys") for path in seen)
    assert not any(path.endswith("/audit") for path in seen)


@pytest.mark.parametrize(
    ("model", "space", "lowest", "sections"),
    [
        ("owner-member", "projects", "member", "Overview Approvals Members Roles Settings"),
        ("operator", "projects", "viewer", "Overview Members Roles Settings"),
        ("two-level", "orgs", "member", "Overview Projects Roles Settings"),
        ("workspace", "orgs", "user", "Overview Members Groups Roles Secrets Settings"),
        (
            "org-wide",
            "orgs",
            "viewer",
            "Overview Projects Members Groups Roles Policies Audit log Settings",
        ),
    ],
)
def test_each_preset_shows_only_what_it_has(serve, visit, model, space, lowest, sections):
    site = serve("--model", model)
    site.team(space)
    if model == "workspace":
        site.api("PATCH orgs/acme", {"plan": "pro"})
    if "Projects" in sections:
        site.api("POST projects", {"name": "Web", "org": "acme"}, user="olga")
    site.user("low")
    site.api(f"POST {space}/acme/members", {"user": "low", "role": lowest})
    low, olga = visit(site).sign_in("low"), visit(site).sign_in("olga")
    assert " ".join(low.sections()) == sections
    assert ("Projects" in olga.sections()) == ("Projects" in sections)
    assert ("Plan and usage" in olga.sections()) == (model in ["owner-member", "workspace"])
    for person in [low, olga]:
        person.crawl(["/app"], audits=False)


def test_odd_names_show_as_text_and_break_no_layout(serve, visit):
    site = serve("--app-name", NAMES[0] + "W" * 100)
    site.team()
    site.api("PATCH users/olga", {"display_name": NAMES[-1], "system_role": "admin"})
    site.api("PATCH orgs/acme", {"name": NAMES[0] + "W" * 170})
    for at, name in enumerate(NAMES):
        user = site.user(f"u{at}", display_name=name, email=f"{'w' * 60}{at}@{'w' * 60}.example")
        site.api("POST orgs/acme/members", {"user": user["id"], "role": "admin"})
        for route, body in [
            ("projects", {"name": name, "org": "acme"}),
            ("orgs/acme/keys", {"name": name, "scopes": ["data:read"]}),
            ("orgs/acme/groups", {"name": name}),
            ("orgs/acme/roles", {"name": name, "description": name, "permissions": []}),
            ("orgs/acme/scim-tokens", {"name": name}),
            ("orgs/acme/policies", {"name": name, "document": {name: name}}),
            ("orgs/acme/approvals", {"operation": name, "risk_tier": "low", "details": {name: 1}}),
            ("orgs/acme/invitations", {"email": f"{at}{'w' * 60}@{'w' * 150}.io", "role": "guest"}),
        ]:
            site.api(f"POST {route}", body, user=user["id"])
    olga = visit(site).sign_in("olga")
    for section in ["Projects", "Members", "API keys", "Policies", "Approvals", "Audit log"]:
        olga.open(section).sees(*NAMES[1:])
        expect(olga.page.locator("main script, main img")).to_have_count(0)
    olga.open("Members").act_on(NAMES[0], "Remove").sees(f"Remove {NAMES[0]}?").audit()
    olga.crawl(["/app", "/admin/users/u4", "/app/orgs/acme/members/u4"], axe=False)


def test_the_brand_is_configured(serve, tmp_path, visit):
    logo = tmp_path / "logo.svg"
    logo.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="48" height="24"></svg>')
    flags = {
        "app-name": "Sunny",
        "logo": logo,
        "brand-color": "#fd0",
        "app-url": "https://a.example",
    }
    site = serve(*[f"--{name}={value}" for name, value in flags.items()])
    site.team()
    olga = visit(site).go("/login").audit()
    button = olga.page.get_by_role("button", name="Sign in")
    expect(button).to_have_css("background-color", "rgb(255, 221, 0)")
    expect(olga.page.locator(".brand img")).to_have_js_property("naturalWidth", 48)
    expect(olga.page.get_by_role("link", name="Sunny")).to_have_attribute("href", flags["app-url"])
    olga.sign_in("olga").audit().lacks("Orgward")


def test_the_api_reference_has_every_route_and_loads_nothing_from_elsewhere(site, visit):
    reader, loaded = visit(site), []
    reader.page.on("request", lambda request: loaded.append(request.url))
    reader.go("/docs").page.get_by_text("May this user do this here?").click()
    reader.sees("The user who owns the resource").audit()
    assert all(url.startswith(site.url) for url in loaded)
    paths = reader.page.request.get("/openapi.json").json()["paths"]
    shown = reader.page.locator(".route > summary code").all_inner_texts()
    levels = ["orgs/{org}", "projects/{project}"]
    assert {it.replace("{space}", level) for it in shown for level in levels} == set(paths)
