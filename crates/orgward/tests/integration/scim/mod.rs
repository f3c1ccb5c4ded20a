mod groups;
mod leniency;
mod lifecycle;
mod protocol;
mod providers;
mod rules;

use crate::support::*;

const TOKENS: &str = "/v1/orgs/acme/scim-tokens";
const ENTERPRISE: &str = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

/// An identity provider with a token.
pub struct Scim(pub Client);

/// Creates `acme` with the domain `example.com`, and a SCIM token that its owner made.
fn connected(app: &TestApp) -> Scim {
    app.acme();
    app.add_verified_domain(ACME, "example.com");
    Scim::of_acme(app)
}

impl Scim {
    pub fn of_acme(app: &TestApp) -> Scim {
        Scim::with(app, &app.acting("olga").post(TOKENS, json!({})).created())
    }

    pub fn with(app: &TestApp, token: &Value) -> Scim {
        Scim(
            app.holding(token)
                .at(text(&token["base_url"]))
                .header("Content-Type", "application/scim+json"),
        )
    }

    pub fn send(&self, method: &str, path: &str, body: Value) -> Answer {
        self.0.send_bytes(method, path, body.to_string().as_bytes())
    }

    fn try_user(&self, name: &str) -> Answer {
        self.send("POST", "/Users", json!({"userName": email(name), "active": true}))
    }

    /// Creates a SCIM user, and returns the user's path.
    #[track_caller]
    pub fn user(&self, name: &str) -> String {
        path_of(&self.try_user(name).created())
    }

    fn patch(&self, path: &str, operations: Value) -> Answer {
        self.send("PATCH", path, json!({"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": operations}))
    }

    pub fn set(&self, path: &str, attribute: &str, value: Value) -> Answer {
        self.patch(path, json!([{"op": "replace", "path": attribute, "value": value}]))
    }

    fn find(&self, collection: &str, filter: &str) -> Answer {
        self.0.get(format!(
            "{collection}?filter={}",
            form_urlencoded::byte_serialize(filter.as_bytes()).collect::<String>()
        ))
    }
}

fn path_of(resource: &Value) -> String {
    format!("/{}s/{}", text(&resource["meta"]["resourceType"]), text(&resource["id"]))
}

fn id_of(path: &str) -> &str {
    path.rsplit('/').next().unwrap()
}

fn each<'a>(items: &'a Value, name: &str) -> Vec<&'a str> {
    items.as_array().into_iter().flatten().map(|item| text(&item[name])).collect()
}

/// Asserts an error in SCIM's form, whose type or detail has these words.
#[track_caller]
fn assert_fault(answer: Answer, status: u16, words: &str) {
    assert_eq!(answer.headers["content-type"], "application/scim+json");
    let body = answer.expect(status);
    assert_eq!(
        (&body["schemas"], &body["status"]),
        (&json!(["urn:ietf:params:scim:api:messages:2.0:Error"]), &json!(status.to_string()))
    );
    assert!(body["scimType"] == words || text(&body["detail"]).contains(words), "{body}");
}
