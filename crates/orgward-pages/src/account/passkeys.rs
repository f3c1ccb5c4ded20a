//! The user's passkeys.

use orgward_server::features::accounts::credentials;
use orgward_server::features::passkeys::{self, Passkey, PasskeyOptions, RelyingParty};
use serde_json::Value;

use super::SECURITY;
use crate::components::prelude::*;
use crate::space::last_use;

pub async fn list(me: &SignedIn) -> Result<Markup> {
    let all = passkeys::list(&me.auth, me.self_access()?).await?;
    if all.is_empty() && RelyingParty::of(me.app()).is_err() {
        return Ok(html! {});
    }
    let rows = all.iter().map(|passkey| {
        let href = |page| format!("{SECURITY}/passkeys/{}/{page}", passkey.id);
        [
            titled(&passkey.name, if passkey.verifies_user { "Counts as two factors" } else { "Asks for no PIN, so it counts as one factor" }, None),
            muted(format::date(passkey.created_at)),
            last_use(me, passkey.last_used_at),
            menu(&passkey.name, html! { (dialog_button("", href("name"), "Rename")) (dialog_button("risky", href("remove"), "Remove")) }),
        ]
    });
    let none = empty(
        Icon::Key,
        "No passkeys",
        "With one, you sign in with your fingerprint, face or PIN.",
    );
    let add = dialog_button("button", format!("{SECURITY}/passkeys/new"), "Add a passkey");
    Ok(section("Passkeys", add, table(["Passkey", "Added", "Last used", ""], rows, none)))
}

/// The script has the browser make the passkey, when the form is sent.
pub async fn new_form(me: SignedIn) -> Result<Panel> {
    let PasskeyOptions { ceremony, options } = passkeys::begin(&me.auth, me.self_access()?).await?;
    let name =
        Field::text("name", "Name").placeholder("My laptop").hint("To tell it from your others.");
    let form = Form::new("Add the passkey")
        .hidden("ceremony", ceremony)
        .hidden("passkey_options", options.to_string());
    let panel = Panel::new("Add a passkey", "Your browser asks where to keep it.")
        .form(form.fields([name]).fields(me.password_field().await?));
    let origin = RelyingParty::of(me.app())?.origin;
    Ok(match me.app().settings.public_url.starts_with(&origin) {
        true => panel,
        false => panel.notice(html! { "Browsers refuse passkeys on an IP address. They work here only at " a href={ (origin) (SECURITY) } { (origin) } "." }),
    })
}

pub async fn add(me: SignedIn) -> Result<Redirect> {
    let form = &me.form;
    let new = json!({
        "name": form.get("name"),
        "ceremony": form.get("ceremony"),
        "credential": serde_json::from_str::<Value>(form.get("credential")).unwrap_or_default(),
        "current_password": form.has("current_password").then(|| form.get("current_password")),
    });
    passkeys::add(&me.auth, input(new)?).await?;
    Ok(Redirect::to(SECURITY).with_flash("The passkey is added."))
}

async fn named(me: &SignedIn) -> Result<Passkey> {
    let mut all = passkeys::list(&me.auth, me.self_access()?).await?.into_iter();
    all.find(|passkey| passkey.id.to_string() == me.item_id())
        .ok_or_else(|| Error::not_found("passkey"))
}

pub async fn name_form(me: SignedIn) -> Result<Panel> {
    let passkey = named(&me).await?;
    let name = Field::text("name", "Name").with_value(&*passkey.name);
    Ok(Panel::new("Rename the passkey", "")
        .form(Form::editing(passkey.version(), "Save").fields([name])))
}

pub async fn rename(me: SignedIn) -> Result<Redirect> {
    passkeys::rename(&me.auth, &me.item_id(), me.form.parsed("name")).await?;
    Ok(Redirect::to(SECURITY).with_flash("The name is saved."))
}

pub async fn remove_form(me: SignedIn) -> Result<Panel> {
    let title = format!("Remove {}?", &*named(&me).await?.name);
    credentials::may_change(&me.auth).await?;
    let intro = "It no longer signs you in, and your other sessions that began with it end. Delete it from your device too.";
    Ok(Panel::new(title, intro).form(Form::danger("Remove").fields(me.password_field().await?)))
}

pub async fn remove(me: SignedIn) -> Result<Redirect> {
    passkeys::remove(&me.auth, &me.item_id(), me.confirmation()).await?;
    Ok(Redirect::to(SECURITY).with_flash("The passkey is removed."))
}
