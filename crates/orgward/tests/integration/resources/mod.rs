//! Roles on the app's own resources.

mod checks;
mod grants;
mod lists;
mod openfga;
mod records;
mod requests;
mod tree;

use crate::support::*;

/// A server with the preset `full`, and `acme` with its owner `olga` and the guest `gus`.
pub fn drive() -> TestApp {
    let app = TestApp::with_model("full");
    app.acme();
    app.member(ACME, "gus", "guest");
    app
}

/// The path of a resource like `doc:7` in the project `web`.
pub fn at(resource: &str) -> String {
    let (kind, id) = resource.split_once(':').unwrap();
    let id: String = id.bytes().map(|byte| format!("%{byte:02X}")).collect();
    format!("{WEB}/resources/{kind}/{id}")
}

impl Client {
    /// Creates resources in `web`, each inside the one before it. The first may exist already.
    pub fn chain(&self, resources: &[&str]) {
        assert!(self.put(at(resources[0]), json!({})).status < 300);
        for pair in resources.windows(2) {
            self.put(at(pair[1]), json!({"parent": pair[0]})).created();
        }
    }

    pub fn share(&self, resource: &str, subject: &str, role: &str) -> Answer {
        self.post(format!("{}/grants", at(resource)), json!({"subject": subject, "role": role}))
    }

    pub fn restrict(&self, resource: &str, restricted: bool) -> Answer {
        self.put(at(resource), json!({"restricted": restricted}))
    }

    pub fn batch(&self, operations: impl IntoIterator<Item = Value>) -> Answer {
        let operations = Vec::from_iter(operations);
        self.post(format!("{WEB}/resources/batch"), json!({"operations": operations}))
    }

    pub fn check_on(&self, user: &str, permission: &str, resource: &str) -> Value {
        let question =
            json!({"user": user, "permission": permission, "project": "web", "resource": resource});
        self.post("/v1/check", question).ok()
    }

    pub fn reads(&self, user: &str, resource: &str) -> bool {
        self.check_on(user, "docs:read", resource)["allowed"] == true
    }
}

/// What a filter says of one of the app's rows.
pub fn passes(filter: &Value, id: &str, parent: Option<&str>) -> bool {
    let listed = |lists: &Value, name: Option<&str>| {
        let has =
            |list: &str| lists[list].as_array().unwrap().iter().any(|entry| entry.as_str() == name);
        assert!(!(has("allow") && has("deny")), "{filter}");
        (has("allow") || has("deny")).then(|| has("allow"))
    };
    listed(&filter["ids"], Some(id))
        .or(listed(&filter["parents"], parent))
        .unwrap_or(filter["default"] == true)
}
