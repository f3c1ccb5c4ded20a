//! Rates, throttles and leases that nodes share through Redis.

use std::sync::Arc;

use orgward_core::time::{Duration, Timestamp};
use orgward_platform::limits::{Claim, Limit, RateLimiter, Redis, Throttle};
use orgward_server::app::Settings;
use orgward_server::server::Server;
use uuid::Uuid;

use super::*;

/// Two nodes that share a clock. `acme` has a key, and allows 30 requests a minute and two at once.
struct Pair {
    second: Option<Server>,
    at: [Client; 2],
    key: Value,
    app: TestApp,
    redis: RedisServer,
}

impl Pair {
    fn new() -> Pair {
        let (database, redis) = (Postgres::migrated(), RedisServer::new());
        let settings = Settings {
            redis: Some(redis.url().parse().unwrap()),
            api_rate_limit: 4,
            ..Settings::default()
        };
        let app = TestApp::start("standard", settings, Some(database));
        let second = app.another_server("standard").unwrap();
        let key = app.acme().key(ACME, &["data:read"]);
        app.backend
            .patch(
                format!("{ACME}/quotas"),
                json!({"requests_per_minute": 30, "concurrent_requests": 2}),
            )
            .ok();
        Pair {
            at: [app.backend.clone(), app.backend.at(second.url())],
            second: Some(second),
            key,
            app,
            redis,
        }
    }

    fn verify(&self, node: usize, hold: bool) -> Value {
        self.at[node % 2]
            .post("/v1/keys/verify", json!({"key": self.key["secret"], "hold": hold}))
            .ok()
    }

    /// Sends `tries` verifications at once, half to each node, and returns how many pass.
    fn passing(&self, tries: usize) -> usize {
        at_once(
            (0..tries).map(|node| move || usize::from(self.verify(node, false)["valid"] == true)),
        )
        .iter()
        .sum()
    }

    fn free(&self, node: usize, held: &Value) -> Answer {
        self.at[node].delete(format!("/v1/leases/{}", text(&held["lease_id"])))
    }

    fn wait_until_shared(&self, is_shared: bool) {
        for node in &self.at {
            eventually(|| (node.get("/readyz").ok()["shared_limits"] == is_shared).then_some(()));
            let metrics = node.get("/metrics").ok();
            assert!(
                text(&metrics)
                    .contains(&format!("\norgward_redis_connected {}", u8::from(is_shared)))
            );
        }
    }
}

impl Drop for Pair {
    fn drop(&mut self) {
        self.app.block_on(self.second.take().unwrap().stop());
    }
}

#[test]
#[ignore = "needs PostgreSQL and Redis"]
fn a_rate_holds_across_nodes_and_each_counts_for_itself_while_redis_is_away() {
    let mut pair = Pair::new();
    assert_eq!(pair.passing(80), 30);
    assert!(
        pair.at
            .iter()
            .all(|node| node.get(format!("{ACME}/quotas")).ok()["is_rate_limited"] == true)
    );
    pair.app.advance("59s");
    assert_eq!(pair.verify(1, false)["retry_after"], 1);
    pair.app.advance("1s");
    assert_eq!(pair.passing(20), 20);

    // Without Redis, each node still remembers the ten requests that it allowed.
    pair.redis.kill();
    assert_eq!(pair.passing(80), 40);
    pair.wait_until_shared(false);

    pair.redis.start();
    pair.wait_until_shared(true);
    pair.app.advance("1m");
    assert_eq!(pair.passing(80), 30);
}

#[test]
#[ignore = "needs PostgreSQL and Redis"]
fn a_lease_from_one_node_is_freed_at_another_even_while_redis_hangs() {
    let pair = Pair::new();
    let [first, second] = [0, 1].map(|node| pair.verify(node, true));
    assert!((0..2).all(|node| pair.verify(node, true)["code"] == "concurrency"));
    pair.free(1, &first).no_content();
    pair.free(0, &first).problem(404, "not_found");
    assert_eq!(pair.verify(0, true)["code"], "valid");

    let redis = pair.redis.process.as_ref().unwrap();
    redis.signal("STOP");
    assert_eq!(pair.verify(0, false)["code"], "valid");
    pair.wait_until_shared(false);
    pair.free(0, &second).no_content();
    redis.signal("CONT");
    pair.wait_until_shared(true);
    eventually(|| (pair.verify(1, true)["code"] == "valid").then_some(()));
    assert_eq!(pair.verify(0, true)["code"], "concurrency");
    pair.app.advance("5m");
    assert_eq!(pair.verify(0, true)["code"], "valid");
}

#[test]
#[ignore = "needs PostgreSQL and Redis"]
fn guesses_at_a_password_and_calls_to_the_api_count_across_nodes() {
    let pair = Pair::new();
    let pat = pair.app.sign_up("pat");
    let statuses = |request: &dyn Fn(&str) -> Answer, count| -> Vec<u16> {
        pair.at.iter().cycle().take(count).map(|node| request(&node.url).status).collect()
    };
    assert_eq!(statuses(&|url| pat.at(url).get("/v1/me"), 6), [200, 200, 200, 200, 429, 429]);
    let guess = json!({"email": email("pat"), "password": "not the password"});
    let guessed =
        statuses(&|url| pat.anonymous().at(url).post("/v1/auth/login", guess.clone()), 12);
    assert_eq!(guessed, [&[401; 10][..], &[429; 2]].concat());
}

#[test]
#[ignore = "needs Redis"]
fn a_server_starts_without_its_redis_says_so_and_logs_no_password() {
    let mut redis = RedisServer::new();
    redis.kill();
    let folder = TempDir::new().unwrap();
    let refusal = fails(
        &mut orgward(
            folder.path(),
            &["serve", "--redis-url", &redis.url().replace("redis", "http")],
        ),
        2,
    );
    let server =
        Running::serve(&mut orgward(folder.path(), &["serve", "--redis-url", &redis.url()]));
    let is_shared = || Client::new(&server.url).get("/readyz").ok()["shared_limits"] == true;
    assert!(!is_shared());
    redis.start();
    eventually(|| is_shared().then_some(()));
    let (_, log) = server.stop();
    assert!(log.contains("counts limits for itself") && log.contains("Redis is back"), "{log}");
    assert!(refusal.contains("--redis-url") && !(log + &refusal).contains(RedisServer::PASSWORD));
}

#[tokio::test]
#[ignore = "needs Redis"]
async fn redis_and_memory_give_the_same_answers_to_random_requests() {
    let server = RedisServer::new();
    let redis = Arc::new(Redis::new(server.url().parse().unwrap(), Uuid::new_v4()));
    redis.connect().await;
    // These limiters are created anew for each request, so that only Redis holds their state.
    let shared = || (RateLimiter::new(Some(redis.clone())), Throttle::new(Some(redis.clone())));
    let (rate_limiter, throttle) = (RateLimiter::new(None), Throttle::new(None));
    let (mut random, mut leases) = (fastrand::Rng::with_seed(9), vec![Uuid::nil()]);
    let mut micros = "2030-01-01T00:00:00Z".parse::<Timestamp>().unwrap().micros();
    for step in 0..5000 {
        micros += random.choice([0, 1, 90_000, 250_000, 3_000_001]).unwrap();
        let (now, (shared_gate, shared_limiter)) = (Timestamp::from_micros(micros), shared());
        let claims = [random.u128(1..3), 3].map(|on| Claim {
            on: Uuid::from_u128(on),
            per_minute: random
                .choice([None, Some(0), Some(5), Some(12), Some(12), Some(40)])
                .unwrap(),
            at_once: random.choice([None, Some(1), Some(3)]).unwrap(),
        });
        let (limit, key) = (
            Limit { message_key: "tries", most: random.u32(3..6), window: Duration::minutes(1) },
            random.u8(..2),
        );
        let wait = |outcome: orgward_platform::error::Result<()>| {
            outcome.map_err(|error| error.retry_after)
        };
        match random.u8(..20) {
            0..9 => {
                let lease = random
                    .bool()
                    .then(|| (Uuid::new_v4(), now.plus(Duration::from_seconds(random.u32(1..90)))));
                leases.extend(lease.map(|(id, _)| id));
                assert_eq!(
                    shared_gate.admit(&claims, lease, now).await,
                    rate_limiter.admit(&claims, lease, now).await,
                    "{step}"
                );
            }
            9..12 => {
                let lease = leases[random.usize(leases.len().saturating_sub(5)..leases.len())];
                assert_eq!(
                    shared_gate.release(lease, now).await,
                    rate_limiter.release(lease, now).await,
                    "{step}"
                );
            }
            12 => assert_eq!(
                shared_gate.is_rate_limited(&claims, now).await,
                rate_limiter.is_rate_limited(&claims, now).await,
                "{step}"
            ),
            13..17 => assert_eq!(
                wait(shared_limiter.take(limit, key, now).await),
                wait(throttle.take(limit, key, now).await),
                "{step}"
            ),
            17 => assert_eq!(
                wait(shared_limiter.check(limit, key, now).await),
                wait(throttle.check(limit, key, now).await),
                "{step}"
            ),
            18 => {
                _ = tokio::join!(
                    shared_limiter.give_back(limit, key),
                    throttle.give_back(limit, key)
                )
            }
            _ if step % 4 == 0 => {
                _ = tokio::join!(shared_limiter.clear(limit, key), throttle.clear(limit, key))
            }
            _ => {}
        }
    }
    assert!(redis.is_connected());
}
