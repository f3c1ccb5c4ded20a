//! A browser that keeps its cookies.

use std::collections::BTreeMap;

use super::{Answer, Client, PASSWORD, TestApp, email};

/// A browser with no script, which keeps its cookies and follows our redirects.
#[derive(Clone)]
pub struct Tab {
    pub client: Client,
    pub cookies: BTreeMap<String, String>,
}

impl Tab {
    pub fn new(app: &TestApp) -> Tab {
        Tab { client: app.backend.anonymous(), cookies: BTreeMap::new() }
    }

    /// Gives a user a password, and signs them in.
    pub fn signed_in(app: &TestApp, name: &str) -> Tab {
        let mut tab = Tab::new(app);
        app.sign_in_by_reset(name);
        tab.get("/login");
        tab.post("/login", &format!("email={}&password={PASSWORD}", email(name)));
        tab
    }

    /// A client with the session that the tab has now, which follows no redirect.
    pub fn with_cookies(&self) -> Client {
        let cookies: Vec<_> =
            self.cookies.iter().map(|(name, value)| format!("{name}={value}")).collect();
        self.client.header("Cookie", &cookies.join("; "))
    }

    pub fn send(&mut self, method: &str, path: &str, body: &str) -> Answer {
        let answer = self.with_cookies().send_bytes(
            method,
            path.trim_start_matches(&self.client.url),
            body.as_bytes(),
        );
        for line in answer.headers.get_all("set-cookie") {
            let (name, value) =
                line.to_str().unwrap().split(';').next().unwrap().split_once('=').unwrap();
            self.cookies.insert(name.to_owned(), value.to_owned());
        }
        self.follow(answer)
    }

    pub fn follow(&mut self, answer: Answer) -> Answer {
        if answer.status == 303 && answer.location().starts_with('/') {
            self.get(answer.location())
        } else {
            answer
        }
    }

    pub fn get(&mut self, path: &str) -> Answer {
        self.send("GET", path, "")
    }

    pub fn post(&mut self, path: &str, fields: &str) -> Answer {
        let fields = format!("{fields}&csrf_token={}", self.cookies["orgward_csrf"]);
        self.send("POST", path, &fields)
    }

    pub fn is_signed_in(&self) -> bool {
        self.with_cookies().get("/app/account").status != 303
    }
}
