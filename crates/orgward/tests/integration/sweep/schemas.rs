//! Tries every route, as each kind of caller, with the requests that schemathesis generates from
//! the OpenAPI document.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use super::fixture::Fixture;
use super::{app_with_listener, mounted};
use crate::support::*;

#[test]
#[ignore = "needs Python"]
fn no_answer_is_a_500_or_outside_the_schema() {
    let mut script = python("try_operations.py");
    let (app, listener) = app_with_listener();
    let setting = |name, usual: &str| std::env::var(name).unwrap_or(usual.to_owned());
    script.args([
        &app.backend.url,
        &setting("ORGWARD_TEST_SEED", "1"),
        &setting("ORGWARD_TEST_EXAMPLES", "2"),
    ]);
    let folder = tempfile::tempdir().unwrap();
    let mut child =
        script.current_dir(&folder).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut orders, mut reports) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let _script = Running::adopt(child);

    let (mut statuses, mut failures) = (BTreeMap::<String, u64>::new(), Vec::new());
    for (number, (route, level, _, body)) in mounted().enumerate() {
        let fixture = Fixture::new(&app, number, level, &listener, &route);
        let callers = [
            app.backend.anonymous(),
            fixture.key(&fixture.space, ""),
            fixture.signed_in_owner(),
            fixture.owner.clone(),
            app.platform_admin(&format!("admin{number}")),
            app.backend.clone(),
        ];
        let body = (!body.is_empty()).then(|| fixture.fill(body));
        let order = json!({
            "route": route,
            "path": fixture.fill(route.split_once(' ').unwrap().1),
            "body": body.map(|body| serde_json::from_str(&body).unwrap_or(json!(body))),
            "callers": callers.map(|caller| BTreeMap::from_iter(caller.headers)),
        });
        writeln!(orders, "{order}").unwrap();
        let report: Value = serde_json::from_str(&reports.next().unwrap().unwrap()).unwrap();
        for (status, count) in report["statuses"].as_object().unwrap() {
            *statuses.entry(status.clone()).or_default() += count.as_u64().unwrap();
        }
        failures.extend(
            report["failures"].as_array().unwrap().iter().map(|failure| text(failure).to_owned()),
        );
    }
    println!(
        "{} requests to {} operations: {statuses:?}",
        statuses.values().sum::<u64>(),
        mounted().count()
    );
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(
        ["200", "201", "204", "401", "403", "404", "409", "422"]
            .iter()
            .all(|status| statuses.contains_key(*status))
    );
}
