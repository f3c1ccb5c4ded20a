//! A real oauth2-proxy in front of a small app, with the flags that the docs give.

use std::io::{BufRead, BufReader};
use std::net::TcpStream;
use std::process::Stdio;

use super::CLIENTS;
use crate::sso::scene::Scene;
use crate::support::*;

const GUIDE: &str = include_str!("../../../../../docs/guides/app-sign-in.md");

#[test]
#[ignore = "needs Python and oauth2-proxy"]
fn an_account_made_by_single_sign_on_gets_through() {
    let scene = Scene::new(json!({}));
    let mut echo = python("echo_app.py").stdout(Stdio::piped()).spawn().unwrap();
    let echo_port = BufReader::new(echo.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let (_echo, address) = (Running::adopt(echo), format!("127.0.0.1:{}", free_port()));
    let client =
        json!({"name": "Wiki", "redirect_uris": [format!("http://{address}/oauth2/callback")]});
    let client = scene.app.backend.post(CLIENTS, client).created();

    let documented =
        GUIDE.split("```sh\noauth2-proxy").nth(1).unwrap().split("```").next().unwrap();
    let flags = documented
        .replace("https://teams.example.com", &scene.app.backend.url)
        .replace("https://wiki.example.com", &format!("http://{address}"))
        .replace("127.0.0.1:4180", &address)
        .replace("127.0.0.1:3000", &format!("127.0.0.1:{echo_port}"))
        .replace("$CLIENT_ID", text(&client["client_id"]))
        .replace("$CLIENT_SECRET", text(&client["client_secret"]))
        .replace("$COOKIE_SECRET", &"0123456789abcdef".repeat(2))
        .replace(['\\', '"'], "");
    let mut command = program("oauth2-proxy");
    command.args(flags.split_whitespace()).env("no_proxy", "*").stdout(Stdio::null());
    let _proxy = Running::adopt(command.spawn().unwrap());
    eventually(|| TcpStream::connect(&address).ok());

    let client = Client::new(&format!("http://{address}"));
    let (mut at_proxy, at_orgward) = (Tab { client, ..Tab::new(&scene.app) }, Tab::new(&scene.app));
    let to_orgward = at_proxy.get("/notes");
    let back = scene.arrive_for(at_orgward, to_orgward.headers["location"].to_str().unwrap()).end;
    let returned = at_proxy.get(back.location());
    assert!(returned.status == 302 && returned.headers["location"] == "/notes", "{returned:?}");
    let seen = at_proxy.get("/notes").ok();
    let headers = seen["headers"].as_array().unwrap();
    assert!(headers.contains(&json!("x-forwarded-email: pat@example.com")), "{seen}");
}
