//! The heavy requests, which the noisy tenant's owner sends with their own token unless they
//! name another.

use std::io::Write;
use std::net::Shutdown;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::ensure;
use serde_json::{Value, json};

use super::noisy::{MORE_TENANTS, Noisy, ORG, OWNER, member, roster};
use super::quiet::sign_in;
use super::wire::Connection;
use crate::server::Request;

const POLL: Duration = Duration::from_millis(100);

pub struct Flood {
    pub name: &'static str,
    pub at_once: usize,
    /// What each client sends, over and over.
    pub requests: fn(&Noisy, usize) -> Vec<Request>,
    /// The statuses that show that the server did the work.
    expected: &'static [u16],
    /// The client never finishes its request, or never reads the answer.
    stalls: bool,
    /// One answer may take longer than a measurement.
    pub is_slow: bool,
}

const fn flood(
    name: &'static str,
    at_once: usize,
    requests: fn(&Noisy, usize) -> Vec<Request>,
) -> Flood {
    Flood { name, at_once, requests, expected: &[200], stalls: false, is_slow: false }
}

fn get(path: &str) -> Vec<Request> {
    vec![Request::new("GET", path)]
}

fn import(query: &str, file: String) -> Vec<Request> {
    vec![Request::new("POST", format!("{ORG}/members/import{query}")).text(file)]
}

fn evaluations(owner: &str) -> Vec<Request> {
    let resource = json!({"type": "project", "id": "p0", "properties": {"owner": owner}});
    let batch = json!({
        "subject": {"type": "user", "id": "nora"}, "action": {"name": "data:read"},
        "resource": resource, "evaluations": vec![json!({}); 1000],
    });
    vec![Request::post("/access/v1/evaluations", &batch)]
}

fn renames(org: &str) -> Vec<Request> {
    let rename = |name| Request::new("PATCH", org).json(&json!({"name": name}));
    vec![rename("Loud"), rename("Noisy")]
}

pub const ALL: [Flood; 19] = [
    Flood {
        // An earlier round may have ended between the two.
        expected: &[201, 204, 409],
        ..flood("joining and leaving a group with a role in every project", 4, |noisy, client| {
            let (members, user) =
                (format!("{}/members", noisy.group), member(2 * noisy.projects + client));
            let leave = Request::new("DELETE", format!("{members}/{user}"));
            vec![Request::post(members, &json!({"user": user})), leave]
        })
    },
    flood("a page of the access review", 6, |_, _| {
        get(&format!("{ORG}/access-review?cursor=1.{}", i64::MAX))
    }),
    Flood {
        is_slow: true,
        ..flood("the access review as CSV", 6, |_, _| {
            get(&format!("{ORG}/access-review?format=csv"))
        })
    },
    flood("1,000 AuthZEN evaluations", 64, |_, _| evaluations(&"É@".repeat(600))),
    Flood {
        expected: &[400],
        ..flood("AuthZEN evaluations with an owner of 900 KB", 64, |_, _| {
            evaluations(&"@".repeat(900_000))
        })
    },
    Flood {
        is_slow: true,
        ..flood("a batch of 1,000 checks", 64, |noisy, _| {
            let check = |at| json!({"user": member(at), "permission": "data:read", "project": format!("p{at}")});
            let checks: Vec<Value> = (0..noisy.projects).cycle().take(1000).map(check).collect();
            vec![Request::post("/v1/check/batch", &json!({"checks": checks}))]
        })
    },
    flood("500 projects with 16 KiB of metadata", 64, |_, _| {
        get("/v1/projects?org=noisy&limit=500")
    }),
    flood("4 MB of policies", 64, |_, _| get(&format!("{ORG}/policies"))),
    flood("the backend's verification of a key, with those policies", 64, |noisy, _| {
        let question = json!({"key": noisy.api_key, "include": ["policies"]});
        vec![Request::post("/v1/keys/verify", &question).bearer(&noisy.system_key)]
    }),
    flood("20 SCIM groups of 2,000 members", 64, |noisy, _| {
        vec![Request::new("GET", "/scim/v2/Groups").bearer(&noisy.scim_token)]
    }),
    flood("a search of the members", 64, |_, _| get(&format!("{ORG}/members?q=nobody"))),
    flood("500 audit entries", 64, |_, _| get(&format!("{ORG}/audit?limit=500"))),
    Flood {
        is_slow: true,
        ..flood("an audit export", 8, |_, _| get(&format!("{ORG}/audit/export")))
    },
    Flood {
        is_slow: true,
        ..flood("a verification of the audit log", 8, |_, _| {
            vec![Request::new("POST", format!("{ORG}/audit/verify"))]
        })
    },
    Flood {
        is_slow: true,
        ..flood("a dry run of an import", 20, |noisy, _| {
            import("?dry_run=true", roster(20 * noisy.projects..40 * noisy.projects))
        })
    },
    Flood {
        stalls: true,
        is_slow: true,
        ..flood("an upload of 20 MiB that never ends", 7, |_, _| import("", "a".repeat(20 << 20)))
    },
    Flood {
        stalls: true,
        is_slow: true,
        ..flood("500 projects that are never read", 64, |_, _| {
            get("/v1/projects?org=noisy&limit=500")
        })
    },
    flood("a write, each to another of the owner's tenants", MORE_TENANTS, |_, client| {
        renames(&format!("/v1/orgs/noisy-{client}"))
    }),
    Flood { expected: &[200, 429], ..flood("a sign-in", 64, |_, _| vec![sign_in(OWNER)]) },
];

impl Flood {
    /// Runs one client until `stop` is set, and returns how many answers it got.
    pub fn send(&self, url: &str, script: &[String], stop: &AtomicBool) -> anyhow::Result<u32> {
        let mut connection = Connection::open(url)?;
        let socket = connection.socket().try_clone()?;
        std::thread::scope(|scope| {
            // Ends a request that is under way.
            scope.spawn(|| {
                while !stop.load(Ordering::Relaxed) {
                    std::thread::sleep(POLL);
                }
                socket.shutdown(Shutdown::Both)
            });
            if self.stalls {
                let unfinished = script[0].strip_suffix('a').unwrap_or(&script[0]);
                _ = (&socket).write_all(unfinished.as_bytes());
                return Ok(0);
            }
            let mut answered = 0;
            for request in script.iter().cycle() {
                let status = match connection.exchange(request) {
                    Err(_) if stop.load(Ordering::Relaxed) => break,
                    status => status?,
                };
                ensure!(self.expected.contains(&status), "the noisy tenant got {status}");
                answered += 1;
            }
            Ok(answered)
        })
    }
}
