//! Creating an account, by signing up or through the one-time link for an administrator.

use orgward_core::sign_in::SignInMethod;
use orgward_server::features::accounts::admin_link;
use orgward_server::features::accounts::sign_up::{self, Signup};
use orgward_server::features::sign_in;
use orgward_server::features::users::links::{self, Purpose};
use serde_json::Value;

use super::{enter, ways};
use crate::components::prelude::*;

fn fields(browser: &Browser) -> impl Iterator<Item = Field> {
    let password =
        browser.model().offers(SignInMethod::Password).then(|| Field::new_password("password"));
    [Field::display_name(), Field::email()].into_iter().chain(password)
}

/// The values of [`fields`] as JSON, plus the extra field `name`.
pub fn account(form: &Values, name: &str, value: Option<&str>) -> Value {
    json!({
        "display_name": form.non_blank("display_name"), "email": form.get("email"), "password": form.get("password"),
        name: value,
    })
}

pub async fn form(browser: Browser) -> Result<Panel> {
    let (signup, noun) = (&browser.model().signup, format::tenant_noun(browser.model()));
    let tenant = signup
        .creates_tenant
        .then(|| Field::text("tenant_name", format!("Name of your {noun}")).optional());
    let next = browser.query.get("next");
    let destination = super::apps::destination(&browser, next).await?;
    let panel = match signup.open {
        true => {
            let providers = ways::provider_buttons(&browser, next).await?;
            let has_providers = !providers.0.is_empty();
            let panel =
                Panel::new("Create your account", destination).body(ways::above_forms(providers));
            let by_code = with_next("/login/code", next);
            match (
                browser.model().offers(SignInMethod::Password),
                sign_in::works(browser.app(), SignInMethod::EmailCode),
            ) {
                (true, has_codes) => {
                    let panel = panel
                        .form(Form::new("Create account").fields(fields(&browser)).fields(tenant));
                    if has_codes { panel.link("Use a mailed code instead", by_code) } else { panel }
                }
                (false, true) => {
                    panel.form(Form::new("Mail me a code").to(by_code).fields([Field::email()]))
                }
                (false, false) if has_providers => panel,
(false, false) => panel.notice("This site has no working way to create an account. Its administrator must set up a mail server or a sign-in provider."),
            }
        }
        false => Panel::new(
            "Sign-up is by invitation",
            "Ask a member of your team to invite you, and follow the link that you get.",
        ),
    };
    Ok(panel.link("Sign in instead", with_next("/login", browser.query.get("next"))))
}

pub async fn submit(browser: Browser) -> Result<Redirect> {
    let (name, next) =
        (browser.form.non_blank("tenant_name"), local_path(browser.query.get("next")));
    let mut signup: Signup = input(account(&browser.form, "tenant_name", name))?;
    signup.shows_offers_first = true;
    let tokens = sign_up::with_password(&browser.anonymous, signup).await?;
    ways::arrive(&browser, tokens, next).await
}

pub async fn setup_form(browser: Browser) -> Result<Panel> {
    links::preview(&browser.anonymous, &browser.query.secret("token"), &[Purpose::MakeAdmin])
        .await?;
    let panel =
        Panel::new("Create an administrator", "This account can manage every user and every team.");
    Ok(panel.form(Form::new("Create administrator").fields(fields(&browser))))
}

pub async fn set_up(browser: Browser) -> Result<Redirect> {
    let mut setup = account(&browser.form, "token", Some(browser.query.get("token")));
    if !browser.model().offers(SignInMethod::Password) {
        setup["password"] = Value::Null;
    }
    enter(&browser, admin_link::set_up(&browser.anonymous, input(setup)?).await?, "/admin").await
}
