//! Nodes must share their master key and their model.

use super::*;

const OTHER_KEY: &str = "ZmVkY2JhOTg3NjU0MzIxMGZlZGNiYTk4NzY1NDMyMTA=";

#[test]
#[ignore = "needs PostgreSQL"]
fn a_node_with_another_master_key_is_refused_and_a_rotation_is_noticed() {
    let database = Postgres::empty();
    let cluster = Cluster::start(&database.url);
    let mut stranger = cluster.command(&["serve", "--listen", "127.0.0.1:0"]);
    assert!(fails(stranger.env("ORGWARD_MASTER_KEY", OTHER_KEY), 1).contains("wrong master key"));

    let is_stale =
        || text(&cluster.at[1].get("/metrics").ok()).contains("\norgward_master_key_stale 1");
    assert!(!is_stale());
    succeeds(cluster.command(&["rotate", "master-key"]).env("ORGWARD_NEW_MASTER_KEY", OTHER_KEY));
    assert!(is_stale());
    cluster.tenant("still-served");

    succeeds(cluster.command(&["rotate", "signing-key"]).env("ORGWARD_MASTER_KEY", OTHER_KEY));
    let user = json!({"email": email("late")});
    cluster.at[0].post("/v1/users", user).problem_naming(503, "unavailable", "master key");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn another_model_is_refused_beside_running_nodes_unless_it_is_to_replace_theirs() {
    let database = Postgres::empty();
    let mut cluster = Cluster::start(&database.url);
    let org = cluster.tenant("acme");
    let stricter = model().replace(r#""checks:run","#, "");
    std::fs::write(cluster.folder.path().join("stricter.toml"), stricter).unwrap();
    cluster.at[0].set_role(&org, "acme-guest", "admin").ok();

    let refusal = fails(
        &mut cluster.command(&["serve", "--listen", "127.0.0.1:0", "--model", "stricter.toml"]),
        1,
    );
    assert!(refusal.contains("--replace-model"), "{refusal}");
    assert!(cluster.at.iter().all(|node| node.allows("acme-guest", "checks:run", &org)));

    let newer = Running::serve(&mut cluster.command(&[
        "serve",
        "--model",
        "stricter.toml",
        "--replace-model",
    ]));
    assert!(!cluster.at[0].at(&newer.url).allows("acme-guest", "checks:run", &org));
    for older in &cluster.at {
        let signup = json!({"email": email("late"), "password": PASSWORD});
        older.anonymous().post("/v1/auth/signup", signup).problem_naming(
            503,
            "unavailable",
            "role model",
        );
        let question = json!({"user": "acme-guest", "permission": "checks:run", "org": "acme"});
        older.post("/v1/check", question).problem_naming(503, "unavailable", "role model");
        older.get("/readyz").problem(503, "unavailable");
    }
    let (_, log) = cluster.nodes.pop().unwrap().stop();
    assert!(log.contains("another role model in force"), "{log}");
    // The new model no longer needs `--replace-model`. The old model does, even with no node
    // running.
    drop(Running::serve(&mut cluster.command(&["serve", "--model", "stricter.toml"])));
    drop((newer, std::mem::take(&mut cluster.nodes)));
    assert!(
        fails(&mut cluster.command(&["serve", "--listen", "127.0.0.1:0"]), 1)
            .contains("has been replaced")
    );
    let alone = Running::serve(&mut cluster.command(&["serve", "--replace-model"]));
    assert!(cluster.at[0].at(&alone.url).allows("acme-guest", "checks:run", &org));
}
