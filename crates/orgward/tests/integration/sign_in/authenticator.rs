//! A passkey in software, written from the WebAuthn specification. `tests/browser` uses Chromium's.

use std::cell::Cell;

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair, KeyPair};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64, Engine};

use crate::pages::form::Form;
use crate::support::*;

const USER_PRESENT: u8 = 0x01;
const USER_VERIFIED: u8 = 0x04;
const HAS_CREDENTIAL: u8 = 0x40;

pub struct Authenticator {
    key: EcdsaKeyPair,
    pub user_handle: Value,
    pub origin: String,
    pub verifies_user: bool,
    pub counter: Cell<u32>,
}

impl Authenticator {
    pub fn new(app: &TestApp, verifies_user: bool) -> Authenticator {
        Authenticator {
            key: EcdsaKeyPair::generate(&ECDSA_P256_SHA256_ASN1_SIGNING).unwrap(),
            user_handle: Value::Null,
            origin: app.backend.url.replace("127.0.0.1", "localhost"),
            verifies_user,
            counter: Cell::new(0),
        }
    }

    #[track_caller]
    pub fn enrol(app: &TestApp, user: &Client, verifies_user: bool) -> Authenticator {
        let mut authenticator = Authenticator::new(app, verifies_user);
        authenticator.add_to(user).created();
        authenticator
    }

    /// Adds a passkey on the account's own page.
    pub fn enrol_at(app: &TestApp, tab: &mut Tab) -> Authenticator {
        let (mut authenticator, form) = (
            Authenticator::new(app, true),
            Form::on(&tab.get("/app/account/security/passkeys/new")),
        );
        let options: Value = serde_json::from_str(form.values("passkey_options")[0]).unwrap();
        let credential =
            authenticator.create(&json!({"options": options}))["credential"].to_string();
        form.with("name", "Laptop")
            .with("credential", &credential)
            .send(tab)
            .shows(200, "is added");
        authenticator
    }

    pub fn add_to(&mut self, user: &Client) -> Answer {
        let begun = user.send("POST", "/v1/me/passkey-options", None);
        if begun.status != 200 {
            return begun;
        }
        user.post("/v1/me/passkeys", self.create(&begun.body))
    }

    /// The body of `POST /v1/me/passkeys`.
    pub fn create(&mut self, begun: &Value) -> Value {
        self.user_handle = begun["options"]["user"]["id"].clone();
        let (x, y) = self.key.public_key().as_ref()[1..].split_at(32);
        let cose_key =
            [b"\xa5\x01\x02\x03\x26\x20\x01\x21\x58\x20", x, b"\x22\x58\x20", y].concat();
        let data = [&*self.data(HAS_CREDENTIAL), &[0; 16], &[0, 32], self.id(), &cose_key].concat();
        let head = b"\xa3\x63fmt\x64none\x67attStmt\xa0\x68authData\x58";
        let response = json!({
            "clientDataJSON": BASE64.encode(self.client_data("webauthn.create", begun)),
            "attestationObject": BASE64.encode([&head[..], &[data.len() as u8], &data].concat()),
            "transports": ["internal"],
        });
        json!({"name": "Laptop", "ceremony": begun["ceremony"], "credential": self.credential(response)})
    }

    /// The body of `POST /v1/auth/passkey`.
    pub fn assert(&self, app: &TestApp) -> Value {
        let begun = app.backend.anonymous().send("POST", "/v1/auth/passkey-options", None).ok();
        let (data, client_data) = (self.data(0), self.client_data("webauthn.get", &begun));
        let signed = [&data, digest(&SHA256, client_data.as_bytes()).as_ref()].concat();
        let response = json!({
            "clientDataJSON": BASE64.encode(client_data),
            "authenticatorData": BASE64.encode(data),
            "signature": BASE64.encode(self.key.sign(&SystemRandom::new(), &signed).unwrap()),
            "userHandle": self.user_handle,
        });
        json!({"ceremony": begun["ceremony"], "credential": self.credential(response)})
    }

    pub fn sign_in(&self, app: &TestApp) -> Answer {
        app.auth("passkey", self.assert(app))
    }

    /// Signs in as the sign-in page's script does.
    pub fn sign_in_at(&self, app: &TestApp, tab: &mut Tab) -> Answer {
        let login = self.assert(app);
        let fields = [
            ("ceremony", text(&login["ceremony"])),
            ("credential", &login["credential"].to_string()),
        ];
        tab.post("/login/passkey", &serde_urlencoded::to_string(fields).unwrap())
    }

    fn id(&self) -> &[u8] {
        &self.key.public_key().as_ref()[1..33]
    }

    fn data(&self, flags: u8) -> Vec<u8> {
        self.counter.set(self.counter.get() + 1);
        let flags = flags | USER_PRESENT | if self.verifies_user { USER_VERIFIED } else { 0 };
        [digest(&SHA256, b"localhost").as_ref(), &[flags], &self.counter.get().to_be_bytes()]
            .concat()
    }

    fn client_data(&self, kind: &str, begun: &Value) -> String {
        let (challenge, origin) = (&begun["options"]["challenge"], &self.origin);
        format!(
            r#"{{"type":"{kind}","challenge":{challenge},"origin":"{origin}","crossOrigin":false}}"#
        )
    }

    fn credential(&self, response: Value) -> Value {
        let id = BASE64.encode(self.id());
        json!({"id": id, "rawId": id, "type": "public-key", "response": response, "clientExtensionResults": {}})
    }
}
