//! The members page of a large tenant against that of a small one.

use std::time::Instant;

use anyhow::{Context, ensure};
use serde_json::json;

use crate::load::{in_parallel, median};
use crate::orgward;
use crate::server::Server;

const SIZES: [usize; 2] = [10, 100_000];
/// The number of requests for each page. Together they stay under a session's rate limit.
const REQUESTS: usize = 400;
const PASSWORD: &str = "four plain small words";

pub fn run() -> anyhow::Result<()> {
    let server = orgward::start()?;
    let owner = json!({"external_id": "owner", "email": "owner@example.com", "password": PASSWORD});
    server.post("/v1/users", &owner)?;
    eprintln!("Loading the tenants");
    SIZES.into_iter().try_for_each(|size| load_tenant(&server, size))?;

    let cookie = sign_in(&server)?;
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..REQUESTS {
        for (size, times) in SIZES.into_iter().zip(&mut times) {
            let request = server.agent.get(format!("{}/app/orgs/of-{size}/members", server.url));
            let started = Instant::now();
            let page = request.header("Cookie", &cookie).call()?.body_mut().read_to_string()?;
            times.push(started.elapsed().as_secs_f64() * 1e3);
            ensure!(page.contains(&format!("-of-{size}@example.com")), "no members in: {page}");
        }
    }
    let times = times.map(|times| median(times.into_iter()));
    println!("| Members | The page takes | Of the small tenant's |\n|---|---|---|");
    for (size, time) in SIZES.into_iter().zip(times) {
        println!("| {size} | {time:.2} ms | {:.2} |", time / times[0]);
    }
    Ok(())
}

fn load_tenant(server: &Server, size: usize) -> anyhow::Result<()> {
    let org = format!("of-{size}");
    server.post("/v1/orgs", &json!({"name": org, "external_id": org, "owner": "owner"}))?;
    in_parallel(size - 1, |number| {
        let email = format!("member-{number}-{org}@example.com");
        server.post("/v1/users", &json!({"email": email}))?;
        let member = json!({"user": email, "role": "member"});
        server.post(&format!("/v1/orgs/{org}/members"), &member).map(drop)
    })
}

/// Returns the session's cookie.
fn sign_in(server: &Server) -> anyhow::Result<String> {
    let csrf_token = "0".repeat(64);
    let form =
        [("email", "owner@example.com"), ("password", PASSWORD), ("csrf_token", &csrf_token)];
    let request = server.agent.post(format!("{}/login", server.url));
    let answer = request.header("Cookie", format!("orgward_csrf={csrf_token}")).send_form(form)?;
    let line = answer.headers().get("set-cookie").context("the sign-in failed")?.to_str()?;
    Ok(line.split(';').next().unwrap_or_default().to_owned())
}
