//! Pages of a user's resources and of a resource's holders, and the filter, in a large tenant
//! against a small one of the same shape.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::{Context, ensure};
use serde_json::{Value, json};

use super::shape::{ORG, Shape, User, path_of};
use super::{MODEL, REFERENCE};
use crate::load::{Pace, in_turns, one_at_a_time};
use crate::orgward::Installation;
use crate::report::Target::AtMost;
use crate::report::{Comparison, Row, TIME, grouped};
use crate::server::Server;

const PAGE: usize = 50;
/// Enough for the whole of any list in the small tenant.
const VERIFIED_PAGES: usize = 20;

struct Tenant {
    server: Server,
    shape: Shape,
}

pub fn run(
    [large, small]: [&Installation; 2],
    shape: Shape,
    pace: Pace,
) -> anyhow::Result<Vec<Row>> {
    let tenants = [
        Tenant { server: large.serve(&MODEL)?, shape },
        Tenant { server: small.serve(&MODEL)?, shape: REFERENCE },
    ];
    let mut rows = Vec::new();
    let users = [
        ("shared folders", User::Archivist),
        ("single grants", User::Collector),
        ("a role in the space", User::Staff(0)),
    ];
    for (how, user) in users {
        tenants.iter().try_for_each(|tenant| tenant.verify_list(user))?;
        let first = |tenant: &Tenant, _: &mut _| tenant.page(user, &mut None).map(drop);
        let next = |tenant: &Tenant, cursor: &mut _| tenant.page(user, cursor).map(drop);
        for row in [
            compare(&format!("First page, by {how}"), &tenants, pace, first)?,
            compare(&format!("Page after page, by {how}"), &tenants, pace, next)?,
        ] {
            rows.push(row.target(AtMost(2.0)));
        }
    }
    for (what, permission, holders) in [
        ("Holders, who are half of the members", "docs:read", PAGE),
        ("Holders, who are one member", "docs:delete", 1),
    ] {
        rows.push(compare(what, &tenants, pace, |tenant, _| tenant.holders(permission, holders))?);
    }
    for (how, user) in [("a shared folder", User::Guest(0)), users[2], users[1]] {
        let what = format!("Filter, by {how}");
        rows.push(compare(&what, &tenants, pace, |tenant, _| tenant.filter(user))?);
    }
    Ok(rows)
}

/// `ask` gets a cursor that lasts from turn to turn. There are many rows and each request is
/// short, so a turn takes a tenth of the usual time.
fn compare(
    what: &str,
    [large, small]: &[Tenant; 2],
    pace: Pace,
    ask: impl Fn(&Tenant, &mut Option<String>) -> anyhow::Result<()>,
) -> anyhow::Result<Row> {
    let turn = |tenant: &Tenant, cursor: &mut Option<String>, seconds: u32| {
        let time = Duration::from_secs(seconds.into()) / 10;
        one_at_a_time(&tenant.server, time, || ask(tenant, cursor))
    };
    let (mut in_small, mut in_large) = (None, None);
    let [smalls, larges] = in_turns(
        pace,
        [&mut |seconds| turn(small, &mut in_small, seconds), &mut |seconds| {
            turn(large, &mut in_large, seconds)
        }],
    )?;
    let peer = format!("Tenant of {}", grouped(small.shape.size as f64));
    Ok(Comparison::new(what, &larges, &peer, &smalls).row(TIME))
}

impl Tenant {
    /// Gets the page at the cursor, and moves the cursor on. After the last page comes the first.
    fn page(&self, user: User, cursor: &mut Option<String>) -> anyhow::Result<Value> {
        let from = cursor.as_ref().map(|cursor| format!("&cursor={cursor}")).unwrap_or_default();
        let query = format!("type=doc&permission=docs:read&user={}&limit={PAGE}", user.name());
        let page = self.server.get(&format!("/v1/orgs/{ORG}/resources?{query}{from}"))?;
        let is_last = page["next_cursor"].is_null() && cursor.is_some();
        ensure!(is_last || length(&page["data"]) == PAGE, "a short page: {page}");
        *cursor = page["next_cursor"].as_str().map(str::to_owned);
        Ok(page)
    }

    fn verify_list(&self, user: User) -> anyhow::Result<()> {
        let (mut cursor, mut listed, name) = (None, BTreeSet::new(), user.name());
        for _ in 0..VERIFIED_PAGES {
            for resource in self.page(user, &mut cursor)?["data"].as_array().context("no page")? {
                let number = resource["id"].as_str().context("no id")?.parse()?;
                let is_right = self.shape.reads(user, number) && listed.insert(number);
                ensure!(is_right, "the list of {name} wrongly has {resource}");
            }
            if cursor.is_none() {
                break;
            }
        }
        let expected = self.shape.documents_of(user).min(VERIFIED_PAGES * PAGE);
        ensure!(listed.len() == expected, "{name} has {} of {expected} documents", listed.len());
        Ok(())
    }

    fn holders(&self, permission: &str, expected: usize) -> anyhow::Result<()> {
        let path = format!("{}/access?permission={permission}&limit={PAGE}", path_of("doc:10"));
        let page = self.server.get(&path)?;
        ensure!(length(&page["data"]) == expected, "not {expected} holders: {page}");
        Ok(())
    }

    fn filter(&self, user: User) -> anyhow::Result<()> {
        let name = user.name();
        let body = json!({"user": name, "permission": "docs:read", "org": ORG, "type": "doc"});
        let filter = self.server.post("/v1/check/filter", &body)?;
        let is_right = match user {
            User::Staff(_) => filter["default"] == true,
            User::Collector => length(&filter["ids"]["allow"]) == self.shape.size / 10,
            _ => length(&filter["parents"]["allow"]) > 0 && length(&filter["ids"]["deny"]) == 1,
        };
        ensure!(is_right, "a wrong filter for {name}");
        Ok(())
    }
}

fn length(list: &Value) -> usize {
    list.as_array().map_or(0, Vec::len)
}
