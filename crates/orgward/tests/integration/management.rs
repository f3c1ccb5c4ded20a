//! The project management routes, called with curl as a customer would.

use std::process::Command;

use crate::support::*;

struct Curl {
    base: String,
    key: String,
}

impl Curl {
    #[track_caller]
    fn call(&self, method: &str, path: &str, body: Value, status: u16) -> Value {
        let mut curl = Command::new("curl");
        curl.args([
            "-sS",
            "--noproxy",
            "*",
            "-w",
            "\n%{http_code}",
            "-X",
            method,
            &format!("{}{path}", self.base),
        ]);
        curl.args(["-H", &format!("Authorization: Bearer {}", self.key)]);
        if !body.is_null() {
            curl.args(["-H", "Content-Type: application/json", "-d", &body.to_string()]);
        }
        let printed = succeeds(&mut curl);
        let (answer, got) = printed.rsplit_once('\n').unwrap();
        assert_eq!(got, status.to_string(), "{method} {path}: {answer}");
        serde_json::from_str(answer).unwrap_or_default()
    }

    fn get(&self, path: &str) -> Value {
        let list = self.call("GET", path, Value::Null, 200);
        assert_eq!(list["object"], "list");
        list
    }
}

fn has_fields(object: &Value, fields: &str) -> bool {
    fields.split(' ').all(|field| object.get(field).is_some())
}

#[test]
#[ignore = "needs curl"]
fn every_route_works_by_uuid_and_by_external_id() {
    let [members, invitations, delegations] =
        ["members", "invitations", "delegations"].map(|kind| format!("/management/project/{kind}"));
    for name in ["id", "external_id"] {
        let app = TestApp::with_model("owner-member");
        let olga = app.tenant(WEB, "olga");
        let key = olga.key(WEB, &["management"]);
        let base = format!("{}/{}/v1", app.backend.url, text(&olga.get(WEB).ok()[name]));
        let curl = Curl { base, key: text(&key["secret"]).to_owned() };
        app.backend
            .post("/v1/users", json!({"email": email("pat"), "display_name": "Pat Known"}))
            .created();

        let pat =
            curl.call("POST", &members, json!({"email": "Pat@example.com", "role": "member"}), 201);
        assert!(
            pat["object"] == "member"
                && has_fields(&pat, "user_id email display_name role joined_at")
        );
        assert_eq!(column(&curl.get(&members), "email"), [email("olga"), email("pat")]);
        assert_eq!(column(&curl.get("/project-members/search?q=know"), "email"), [email("pat")]);

        let invited =
            curl.call("POST", &members, json!({"email": email("new"), "role": "owner"}), 201);
        let listed = &curl.get(&invitations)["data"][0];
        assert!(has_fields(
            listed,
            "object invitation_id email role created_at expires_at accepted_at revoked_at"
        ));
        assert_eq!(
            [&listed["invitation_id"], &listed["invited_by"]],
            [&invited["invitation_id"], &key["created_by"]]
        );
        let invitation = format!("{invitations}/{}", text(&invited["invitation_id"]));
        assert_ne!(
            curl.call("POST", &format!("{invitation}/resend"), Value::Null, 200)["token"],
            invited["token"]
        );
        curl.call("DELETE", &invitation, Value::Null, 204);
        assert_eq!(curl.get(&invitations)["data"], json!([]));

        curl.call(
            "POST",
            &delegations,
            json!({"user_id": pat["user_id"], "risk_tiers": ["low"]}),
            201,
        );
        let delegation = &curl.get(&delegations)["data"][0];
        assert_eq!(delegation["user_id"], pat["user_id"]);
        curl.call(
            "DELETE",
            &format!("{delegations}/{}", text(&delegation["id"])),
            Value::Null,
            204,
        );

        let [other, own] =
            [&pat["user_id"], &key["created_by"]].map(|id| format!("{members}/{}", text(id)));
        assert_eq!(curl.call("PATCH", &other, json!({"role": "owner"}), 200)["role"], "owner");
        assert_eq!(curl.call("PATCH", &own, json!({"role": "member"}), 403)["code"], "self_change");
        assert_eq!(curl.call("DELETE", &own, Value::Null, 403)["code"], "self_change");
        curl.call("DELETE", &other, Value::Null, 204);
        assert_eq!(app.roles(WEB), ["olga=owner"]);
        Curl { key: text(&olga.key(WEB, &["inference"])["secret"]).to_owned(), ..curl }.call(
            "GET",
            &members,
            Value::Null,
            403,
        );
    }
}

#[test]
fn a_list_is_complete_unless_the_caller_pages() {
    let app = TestApp::with_model("owner-member");
    let olga = app.tenant(WEB, "olga");
    (0..501).for_each(|n| _ = olga.invite(WEB, &format!("guest{n}"), "member").created());
    let path = "/web/v1/management/project/invitations";
    let whole = olga.get(path).ok();
    assert_eq!((column(&whole, "email").len(), &whole["has_more"]), (501, &json!(false)));
    assert_eq!(olga.pages(path, 200, "email"), column(&whole, "email"));
}
