//! Creating an account, by signing up or through the one-time link for an administrator.

use orgward_server::features::accounts::admin_link;
use orgward_server::features::accounts::sign_up::{self, Signup};
use orgward_server::features::users::links::{self, Purpose};
use serde_json::Value;

use super::{enter, invited};
use crate::components::prelude::*;

fn fields() -> [Field; 3] {
    [Field::display_name(), Field::email(), Field::new_password("password")]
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
    let destination = super::apps::destination(&browser, browser.query.get("next")).await?;
    let panel = match signup.open {
        true => Panel::new("Create your account", destination)
            .form(Form::new("Create account").fields(fields()).fields(tenant)),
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
    if !tokens.arrival.has_offers || next.starts_with("/invitations/") {
        return enter(&browser, tokens, next).await;
    }
    let query = Values::default().with("name", name.unwrap_or_default()).with("next", next);
    enter(&browser, tokens, &format!("{}?{}", invited::PATH, query.encoded())).await
}

pub async fn setup_form(browser: Browser) -> Result<Panel> {
    links::preview(&browser.anonymous, &browser.query.secret("token"), &[Purpose::MakeAdmin])
        .await?;
    let panel =
        Panel::new("Create an administrator", "This account can manage every user and every team.");
    Ok(panel.form(Form::new("Create administrator").fields(fields())))
}

pub async fn set_up(browser: Browser) -> Result<Redirect> {
    let setup = input(account(&browser.form, "token", Some(browser.query.get("token"))))?;
    enter(&browser, admin_link::set_up(&browser.anonymous, setup).await?, "/admin").await
}
