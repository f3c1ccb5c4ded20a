//! Checks while a flood of sign-ins competes for the same core.

use serde_json::json;

use crate::load::{Load, median};
use crate::server::Request;
use crate::{orgward, sample};

const ACCOUNTS: usize = 50;

/// No flood, a flood that fits the password hashing queue, and a flood that overflows the queue and
/// never backs off.
const FLOODS: [u32; 3] = [0, 100, 1000];

pub fn run(seconds: u32, rounds: u32) -> anyhow::Result<()> {
    let server = orgward::start()?;
    sample::load(&server)?;
    // The passwords are correct, since wrong ones would soon be throttled without being hashed.
    let login = |n| json!({"email": format!("flood-{n}@example.com"), "password": "four plain small words"});
    let logins: Vec<_> = (0..ACCOUNTS).map(login).collect();
    logins.iter().try_for_each(|login| server.post("/v1/users", login).map(drop))?;
    sample::verify_answers(&server)?;
    let questions = Load::cycle(&server, sample::checks())?;
    let logins = logins.iter().map(|login| Request::post("/v1/auth/login", login));
    let logins = Load::cycle(&server, logins)?;

    println!(
        "| Connections signing in | Checks a second | Their p99 | Sign-ins a second | Refused a second | Peak memory |"
    );
    println!("|---|---|---|---|---|---|");
    for connections in FLOODS {
        let mut measured = Vec::new();
        for _ in 0..rounds {
            measured.push(std::thread::scope(|scope| -> anyhow::Result<_> {
                let flood =
                    (connections > 0).then(|| scope.spawn(|| logins.run(connections, seconds)));
                let checks = questions.measure(seconds)?;
                let flood =
                    flood.map(|flood| flood.join().expect("the flood panicked")).transpose()?;
                let [signed_in, refused] = flood.map_or([0.0; 2], |flood| {
                    [flood.requests - flood.errors, flood.errors]
                        .map(|count| count / flood.micros * 1e6)
                });
                Ok([checks.per_second, checks.p99_ms, signed_in, refused])
            })?);
        }
        let [rate, p99, signed_in, refused] =
            [0, 1, 2, 3].map(|at| median(measured.iter().map(|round| round[at])));
        let peak = server.memory("VmHWM")?;
        println!(
            "| {connections} | {rate:.0} | {p99:.2} ms | {signed_in:.1} | {refused:.0} | {peak:.0} MB |"
        );
    }
    sample::verify_answers(&server)
}
