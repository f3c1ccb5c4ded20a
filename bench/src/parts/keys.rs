//! Verifying keys that have a rate limit.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use serde_json::json;

use crate::floor;
use crate::load::{Figures, Load, Pace, in_parallel, in_turns, sum_in_parallel};
use crate::orgward::{self, Installation};
use crate::peers::{BetterAuth, Redis};
use crate::report::Target::AtLeast;
use crate::report::{CPU, Comparison, P99, RATE, Row};
use crate::sample::{self, RATE_LIMIT, SMALL, org_name};
use crate::server::{Request, Server};

/// Requests count against a limit for this long.
const WINDOW: Duration = Duration::from_secs(60);

pub fn run(pace: Pace) -> anyhow::Result<Vec<Row>> {
    let (orgward, better_auth) = (orgward::start()?, BetterAuth::start()?);
    let (keys, floor) = (Keys::load(&orgward)?, floor::start(&orgward.key)?);

    better_auth.verify_keys()?;
    let to_floor = Load::cycle(&floor, keys.verifications())?;
    let to_better_auth = Load::cycle(&better_auth.server, better_auth.key_verifications())?;
    let [floors, ours, theirs] = in_turns(
        pace,
        [
            &mut |seconds| to_floor.measure(seconds),
            &mut |seconds| keys.measure(seconds),
            &mut |seconds| to_better_auth.measure(seconds),
        ],
    )?;
    better_auth.verify_keys()?;

    let what = "Key verification with a rate limit";
    let with_floor = Comparison::new(what, &ours, "Floor", &floors);
    let with_better_auth = Comparison::new(what, &ours, "Better Auth", &theirs);
    Ok(vec![
        with_floor.row(RATE).target(AtLeast(0.6)),
        with_better_auth.row(RATE).target(AtLeast(20.0)),
        with_floor.row(CPU),
        with_better_auth.row(CPU),
    ])
}

pub fn run_with_redis(pace: Pace) -> anyhow::Result<Vec<Row>> {
    let redis = Redis::start()?;
    let sharing = Installation::new(None)?.serve(&["--redis-url", &redis.url()])?;
    let alone = orgward::start()?;
    let (shared_keys, own_keys) = (Keys::load(&sharing)?, Keys::load(&alone)?);

    let mut through_redis = |seconds| {
        let before = redis.scripts_run()?;
        let figures = shared_keys.measure(seconds)?;
        // A node that can't reach Redis counts in memory and still answers, so check that Redis was
        // used.
        ensure!(redis.scripts_run()? - before >= figures.requests, "not all was counted in Redis");
        Ok(figures)
    };
    let [shared, own] =
        in_turns(pace, [&mut through_redis, &mut |seconds| own_keys.measure(seconds)])?;

    let comparison =
        Comparison::new("Key verification through Redis", &shared, "Without Redis", &own);
    Ok(vec![comparison.row(RATE), comparison.row(P99)])
}

/// A key in each organization of the small sample.
struct Keys<'a> {
    server: &'a Server,
    secrets: Vec<String>,
    /// When each turn began, and how many requests it sent.
    turns: RefCell<Vec<(Instant, u64)>>,
}

impl<'a> Keys<'a> {
    fn load(server: &'a Server) -> anyhow::Result<Keys<'a>> {
        sample::load(server)?;
        in_parallel(SMALL.orgs, |org| {
            let quotas = Request::new("PATCH", format!("/v1/orgs/{}/quotas", org_name(org)));
            server.send(&quotas.json(&json!({"requests_per_minute": RATE_LIMIT}))).map(drop)
        })?;
        let create = |org| {
            let key = json!({"name": "bench", "scopes": ["data:read"]});
            let key = server.post(&format!("/v1/orgs/{}/keys", org_name(org)), &key)?;
            Ok(key["secret"].as_str().context("a key with no secret")?.to_owned())
        };
        let secrets = (0..SMALL.orgs).map(create).collect::<anyhow::Result<_>>()?;
        Ok(Keys { server, secrets, turns: RefCell::default() })
    }

    fn verifications(&self) -> impl Iterator<Item = Request> {
        self.secrets.iter().map(|secret| verification(secret))
    }

    /// A refused key also gets a 200, but isn't counted against its rate limit. So the limits'
    /// counts show whether the turn's verifications succeeded.
    fn measure(&self, seconds: u32) -> anyhow::Result<Figures> {
        let (load, began) = (Load::cycle(self.server, self.verifications())?, Instant::now());
        let (figures, mut turns) = (load.measure(seconds)?, self.turns.borrow_mut());
        turns.push((began, figures.requests));
        let counted = self.counted()?;
        let sent: u64 =
            turns.iter().filter(|(began, _)| began.elapsed() < WINDOW).map(|(_, sent)| sent).sum();
        ensure!(counted >= sent, "only {counted} of {sent} verifications were counted");
        Ok(figures)
    }

    /// Returns how many requests currently count against all the keys' limits. Each key must be
    /// valid.
    fn counted(&self) -> anyhow::Result<u64> {
        let Keys { server, secrets, .. } = self;
        sum_in_parallel(secrets.len(), |at| {
            let answer = server.send(&verification(&secrets[at]))?;
            let left = answer["rate_limit"]["remaining"].as_u64();
            let left = left.filter(|&left| answer["valid"] == true && left < RATE_LIMIT);
            Ok(RATE_LIMIT - left.with_context(|| format!("a key is answered with {answer}"))?)
        })
    }
}

fn verification(secret: &str) -> Request {
    Request::post("/v1/keys/verify", &json!({"key": secret, "permission": "data:read"}))
}
