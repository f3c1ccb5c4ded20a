//! People with accounts of their own. Each is `<name>@example.com`.

use serde_json::{Value, json};

use super::{Answer, Client, TestApp, text};

pub const PASSWORD: &str = "four plain small words";

pub fn email(name: &str) -> String {
    format!("{name}@example.com")
}

impl TestApp {
    /// Posts to `/v1/auth/<route>` with no credential.
    pub fn auth(&self, route: &str, body: Value) -> Answer {
        self.backend.anonymous().post(format!("/v1/auth/{route}"), body)
    }

    /// Returns a client that calls with the access token that a route returned.
    pub fn with_token(&self, tokens: &Value) -> Client {
        self.backend.anonymous().bearer(text(&tokens["access_token"]))
    }

    pub fn sign_up(&self, name: &str) -> Client {
        self.with_token(
            &self.auth("signup", json!({"email": email(name), "password": PASSWORD})).created(),
        )
    }

    pub fn sign_up_invited(&self, name: &str, token: &str) -> Answer {
        self.auth(
            "signup",
            json!({"email": email(name), "password": PASSWORD, "invitation_token": token}),
        )
    }

    pub fn login(&self, name: &str, password: &str) -> Answer {
        self.auth("login", json!({"email": email(name), "password": password}))
    }

    pub fn sign_in(&self, name: &str) -> Client {
        self.with_token(&self.login(name, PASSWORD).ok())
    }

    /// Gives a user a password by a reset link, and signs them in.
    pub fn sign_in_by_reset(&self, name: &str) -> Client {
        let link = self
            .backend
            .send("POST", &format!("/v1/users/{}/reset-link", email(name)), None)
            .created();
        self.auth("reset-password", json!({"token": link["token"], "password": PASSWORD})).ok();
        self.sign_in(name)
    }
}

impl Client {
    pub fn invite(&self, space: &str, name: &str, role: &str) -> Answer {
        self.post(format!("{space}/invitations"), json!({"email": email(name), "role": role}))
    }

    pub fn accept(&self, token: &str) -> Answer {
        self.post("/v1/invitations/accept", json!({"token": token}))
    }

    pub fn me(&self) -> Value {
        self.get("/v1/me").ok()
    }

    #[track_caller]
    pub fn is_signed_out(&self) {
        self.get("/v1/me").problem(401, "unauthorized");
    }
}
