//! The quiet tenant, which sends one check, one sign-in and one write at a time.

use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use serde_json::json;

use super::wire::Connection;
use crate::sample::check_body;
use crate::server::{Request, Server};

pub const PASSWORD: &str = "four plain small words";
/// The pause after each check, sign-in and write.
const PAUSES: [Duration; 3] =
    [Duration::from_millis(2), Duration::from_millis(150), Duration::from_millis(10)];

pub fn load(server: &Server) -> anyhow::Result<()> {
    let user = json!({"external_id": "quinn", "email": "quinn@example.com", "password": PASSWORD});
    server.post("/v1/users", &user)?;
    server.post("/v1/orgs", &json!({"name": "Quiet", "external_id": "quiet", "owner": "quinn"}))?;
    Ok(())
}

pub fn sign_in(email: &str) -> Request {
    Request::post("/v1/auth/login", &json!({"email": email, "password": PASSWORD}))
}

pub fn token_of(server: &Server, email: &str) -> anyhow::Result<String> {
    Ok(server.send(&sign_in(email))?["access_token"].as_str().context("no token")?.to_owned())
}

pub struct Probes {
    url: String,
    scripts: [Vec<String>; 3],
}

impl Probes {
    pub fn prepare(server: &Server) -> anyhow::Result<Probes> {
        let check = Request::post("/v1/check", &check_body("quiet", "quinn"));
        ensure!(server.send(&check)?["allowed"] == true, "the quiet tenant's check is denied");
        let sign_in = sign_in("quinn@example.com").header("X-Forwarded-For", "192.0.2.1");
        let rename = |name| {
            let request = Request::new("PATCH", "/v1/orgs/quiet").json(&json!({"name": name}));
            request.header("Orgward-Acting-User", "quinn")
        };
        let scripts = [vec![check], vec![sign_in], vec![rename("Calm"), rename("Quiet")]];
        let rendered = |script: Vec<Request>| script.iter().map(|one| server.render(one)).collect();
        Ok(Probes { url: server.url.clone(), scripts: scripts.map(rendered) })
    }

    /// The p99 of checks, sign-ins and writes, in milliseconds.
    pub fn measure(&self, length: Duration) -> anyhow::Result<[f64; 3]> {
        let end = Instant::now() + length;
        let [checks, sign_ins, writes] = std::thread::scope(|scope| {
            let probes = [0, 1, 2].map(|at| scope.spawn(move || self.p99(at, end)));
            probes.map(|probe| probe.join().expect("a probe panicked"))
        });
        Ok([checks?, sign_ins?, writes?])
    }

    fn p99(&self, probe: usize, end: Instant) -> anyhow::Result<f64> {
        let (mut connection, mut times) = (Connection::open(&self.url)?, Vec::new());
        for request in self.scripts[probe].iter().cycle().take_while(|_| Instant::now() < end) {
            let started = Instant::now();
            let status = connection.exchange(request)?;
            ensure!(status == 200, "the quiet tenant got {status}");
            // A stall also counts for the requests that would have been sent during it.
            let missed = |time: &Duration| time.checked_sub(PAUSES[probe]);
            times.extend(std::iter::successors(Some(started.elapsed()), missed));
            std::thread::sleep(PAUSES[probe]);
        }
        times.sort_unstable();
        Ok(times.get(times.len() * 99 / 100).context("no request")?.as_secs_f64() * 1e3)
    }
}
