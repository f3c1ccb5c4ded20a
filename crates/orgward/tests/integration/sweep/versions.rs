//! Every route and every form that edits something refuses to edit a version that is gone.

use super::fixture::Fixture;
use super::table::Guard;
use super::{app_with_listener, mounted, pages};
use crate::pages::form::Form;
use crate::support::*;

fn etag(answer: &Answer) -> Option<&str> {
    answer.headers.get("etag").map(|tag| tag.to_str().unwrap())
}

#[test]
fn every_route_that_edits_honours_if_match() {
    let (app, listener) = app_with_listener();
    let document = app.backend.get("/openapi.json").ok();
    let edits = mounted().filter(|(route, level, guard, _)| {
        ["PUT", "PATCH"].iter().any(|method| route.starts_with(method))
            && !(matches!(guard, Guard::OfTenant(_)) && *level == "project")
    });
    for (number, (route, level, guard, body)) in edits.enumerate() {
        let (method, path) = route.split_once(' ').unwrap();
        // The fixture has this provider already, so sending it again would change nothing.
        let body = body.replace(r#""client_id": "a""#, r#""client_id": "next""#);
        let body = body.as_str();
        let fixture = Fixture::new(&app, number, level, &listener, &route);
        let caller = match guard {
            Guard::Account => fixture.signed_in_owner(),
            _ => app.backend.clone(),
        };
        let send = |method: &str, tag: &str, body| {
            fixture.send(&caller.header("If-Match", tag), &format!("{method} {path}"), body)
        };
        let described = |method: &str| document["paths"][path].get(method.to_lowercase());
        let read = || described("GET").map(|_| fixture.send(&caller, &format!("GET {path}"), ""));
        let first = read();
        let first = first.as_ref().map(|answer| etag(answer).expect(&route));

        // The clock stands still, and a setting that can't be read back is told by its time.
        app.advance("1s");
        let edited = send(method, first.unwrap_or("*"), body);
        let second = etag(&edited).unwrap_or_else(|| panic!("{route}: {}", edited.body));
        assert_ne!(first, Some(second), "{route}");
        assert!(read().is_none_or(|answer| etag(&answer) == Some(second)), "{route}");

        let (before, stale) = (fixture.successes(), first.unwrap_or("\"other\""));
        for (method, body) in [(method, body), ("DELETE", "")] {
            let Some(operation) = described(method) else { continue };
            assert!(operation["parameters"].to_string().contains("If-Match"), "{method} {path}");
            let answer = send(method, stale, body);
            assert_eq!(answer.body["code"], "precondition_failed", "{method} {path}");
        }
        assert_eq!(fixture.successes(), before, "{route} changed something");
        assert!(described(method).unwrap()["responses"]["200"]["headers"]["ETag"].is_object());
        if described("DELETE").is_some() {
            assert_ne!(send("DELETE", second, "").status, 412, "{route}");
        }
    }
}

#[test]
fn of_several_edits_of_one_version_exactly_one_is_made() {
    let app = TestApp::new();
    app.acme();
    let policy = format!("{ACME}/policies/limits");
    let any = app.backend.header("If-Match", "*");
    any.put(&policy, json!({"document": 0})).problem(412, "precondition_failed");
    let first = app.backend.put(&policy, json!({"document": 0}));
    let (editor, path) = (&app.backend.header("If-Match", etag(&first).unwrap()), &policy);
    let edit = |number| move || editor.put(path, json!({"document": number})).status;
    let mut statuses = at_once((1..=6).map(edit));
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 412, 412, 412, 412, 412]);
}

#[test]
fn a_tag_survives_use_and_a_proxy_that_compresses() {
    let app = TestApp::new();
    let olga = app.acme();
    let key = olga.key(ACME, &["data:read"]);
    let path = format!("{ACME}/keys/{}", text(&key["id"]));
    let read = olga.get(&path);
    let tag = etag(&read).unwrap();
    assert_eq!(app.verdict(&key, json!({})), "valid");
    let save = |caller: &Client, tag: &str| caller.header("If-Match", tag).patch(&path, json!({}));
    let suffixed = format!("{}-gzip\"", tag.trim_end_matches('"'));
    for form in [tag, &format!("W/{tag}"), &suffixed, &format!("\"other\", {tag}")] {
        save(&olga, form).ok();
    }
    for wrong in ["", "\"\"", "\"*\"", "\"other\""] {
        save(&olga, wrong).problem(412, "precondition_failed");
    }
    save(&app.member(ACME, "vera", "viewer"), "\"other\"").problem(403, "forbidden");
}

/// A form counts as one that edits if posting it changes the values that it opens with.
#[test]
fn every_form_that_edits_refuses_to_put_old_values_back() {
    let (app, listener) = app_with_listener();
    app.platform_admin("admin");
    let mut tab = Tab::signed_in(&app, "admin");
    let (mut edits, mut careless) = (0, Vec::new());
    for (number, (route, level, fields)) in pages::forms().enumerate() {
        let fixture = Fixture::new(&app, number, level, &listener, &route);
        let fields = fields.replace("{port}", listener.split_once(':').unwrap().1);
        let (path, fields) = (fixture.fill(&route), fixture.fill(&fields));
        let open = |tab: &mut Tab| {
            let page = tab.get(&path);
            let main = page.body.as_str()?.split_once("<main")?.1;
            (page.status == 200 && main.contains("method=\"post\"")).then(|| Form::on(&page))
        };
        let (Some(old), Some(twin)) = (open(&mut tab), open(&mut tab)) else { continue };
        tab.post(&path, &fields);
        let has_changed = open(&mut tab).is_some_and(|new| new.visible() != old.visible());
        if !has_changed || old.visible() != twin.visible() {
            continue;
        }
        edits += 1;
        let before = fixture.successes();
        let answer = old.send(&mut tab);
        if !text(&answer.body).contains("while this form was open") || fixture.successes() != before
        {
            careless.push(route);
        }
    }
    assert!(careless.is_empty(), "{careless:#?}");
    assert!(edits >= 25, "only {edits} forms were found to edit");
}
