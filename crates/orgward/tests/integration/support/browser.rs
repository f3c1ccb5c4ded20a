//! A client of the pages, with their cookies and no script.

use super::{Answer, Client, PASSWORD, TestApp, email, text};

#[derive(Clone)]
pub struct Visitor {
    pub client: Client,
    pub csrf_token: String,
    pub session: String,
}

impl Answer {
    /// Returns the `Set-Cookie` header for this cookie.
    #[track_caller]
    pub fn cookie_line(&self, name: &str) -> &str {
        let mut lines =
            self.headers.get_all("set-cookie").iter().map(|line| line.to_str().unwrap());
        lines
            .find(|line| line.contains(&format!("orgward_{name}=")))
            .unwrap_or_else(|| panic!("no {name} cookie: {self:?}"))
    }

    #[track_caller]
    pub fn cookie(&self, name: &str) -> &str {
        self.cookie_line(name).split(['=', ';']).nth(1).unwrap()
    }

    /// Asserts a redirect, and returns its target.
    #[track_caller]
    pub fn location(&self) -> &str {
        assert_eq!(self.status, 303, "{}", self.body);
        self.headers["location"].to_str().unwrap()
    }

    #[track_caller]
    pub fn shows(&self, status: u16, words: &str) {
        assert!(
            self.status == status && text(&self.body).contains(words),
            "{}: {}",
            self.status,
            self.body
        );
    }
}

impl TestApp {
    pub fn visitor(&self) -> Visitor {
        let client = self.backend.anonymous();
        Visitor {
            csrf_token: client.get("/login").cookie("csrf").to_owned(),
            client,
            session: String::new(),
        }
    }

    /// Gives a user a password, and signs them in at `/login`.
    pub fn browser_of(&self, name: &str) -> Visitor {
        self.sign_in_by_reset(name);
        let visitor = self.visitor();
        Visitor { session: visitor.sign_in("/login", name).cookie("session").to_owned(), ..visitor }
    }
}

impl Visitor {
    pub fn with_cookies(&self) -> Client {
        let cookies = ["", "__Host-"].map(|prefix| {
            format!(
                "{prefix}orgward_csrf={}; {prefix}orgward_session={}",
                self.csrf_token, self.session
            )
        });
        self.client.header("Cookie", &cookies.join("; "))
    }

    /// Returns a client that calls as a page's script does, with the CSRF token in a header.
    pub fn script(&self) -> Client {
        self.with_cookies().header("X-CSRF-Token", &self.csrf_token)
    }

    pub fn get(&self, path: &str) -> Answer {
        self.with_cookies().get(path)
    }

    /// `fields` are URL-encoded.
    pub fn post(&self, path: &str, fields: &str) -> Answer {
        self.with_cookies().send_bytes(
            "POST",
            path,
            format!("{fields}&csrf_token={}", self.csrf_token).as_bytes(),
        )
    }

    pub fn sign_in(&self, path: &str, name: &str) -> Answer {
        self.post(path, &format!("email={}&password={PASSWORD}", email(name)))
    }
}
