//! What the demo prints once it is serving.

use orgward_core::model::Model;
use orgward_core::sign_in::SignInMethod;
use serde_json::Value;

use crate::cli::output::table;

pub const ADMINISTRATOR: &str = "admin@orgward.example";

/// What the demo prints about a sample company.
pub struct Tour {
    /// One or more sentences that describe the company.
    pub about: String,
    /// A table of the users who can sign in, with a header row.
    pub people: Vec<Vec<String>>,
    /// A space's name, and the secret of one of its API keys.
    pub key: Option<(String, String)>,
    /// A question whose answer is yes, in words and as the body of a check.
    pub question: (String, String),
}

pub fn welcome(tour: &Tour, model: &Model, url: &str, system_key: &str, password: &str) -> String {
    let Tour { about, people, key, question: (question, check) } = tour;
    let mut secrets = vec![
        vec!["Their password:".to_owned(), password.to_owned()],
        vec!["System key:".to_owned(), system_key.to_owned()],
    ];
    secrets.extend(
        key.iter().map(|(space, secret)| vec![format!("Key of `{space}`:"), secret.clone()]),
    );
    let notes = [
        (SignInMethod::EmailCode, "Mails, such as sign-in codes, are printed here.\n".to_owned()),
        (
            SignInMethod::Passkey,
            format!("Passkeys work at {}\n", url.replace("127.0.0.1", "localhost")),
        ),
    ];
    let notes = String::from_iter(
        notes.into_iter().filter(|(method, _)| model.offers(*method)).map(|(_, note)| note),
    );
    format!(
        "Orgward is serving a sample company at {url}

{about}
Sign in there as one of these users, or for the back office as {ADMINISTRATOR}:

  {people}

{secrets}

{question}

curl {url}/v1/check -H 'Authorization: Bearer {system_key}' -H 'Content-Type: application/json' -d '{check}'

For the commands in the docs, paste this into another shell:

export ORGWARD_URL={url} ORGWARD_KEY={system_key} DEMO_PASSWORD={password}

{notes}Every route is in {url}/docs. Ctrl-C stops the server and deletes its data.",
        people = table(people).replace('\n', "\n  "),
        secrets = table(&secrets),
        check = check.replace('\'', r"'\''"),
    )
}

/// The secret in the API's response for a new key.
pub fn secret_of(key: &Value) -> Option<String> {
    key["secret"].as_str().map(str::to_owned)
}
