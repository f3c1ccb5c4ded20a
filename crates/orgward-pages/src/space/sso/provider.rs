//! The forms that connect an identity provider and change the connection's settings.

use orgward_server::features::sso::{self, SsoConnection};
use serde_json::Value;

use super::area::SsoArea;
use crate::components::prelude::*;

async fn stored(here: &SsoArea) -> Result<Option<SsoConnection>> {
    sso::get(&here.auth, here.may()?).await
}

async fn connected(here: &SsoArea) -> Result<SsoConnection> {
    stored(here).await?.ok_or_else(|| Error::not_found("connection"))
}

/// Saves a patch: settings that are left out keep their values.
async fn save(here: &SsoArea, settings: Value, notice: &str) -> Result<Redirect> {
    sso::save(&here.auth, &here.space_ref, input(settings), true).await?;
    Ok(here.redirect_with_flash("sso", notice))
}

async fn save_provider(here: &SsoArea, mut settings: Value) -> Result<Redirect> {
    settings["test_first"] = true.into();
    let (saved, _) = sso::save(&here.auth, &here.space_ref, input(settings), true).await?;
    let notice = match saved.pending {
        Some(_) => "The new settings are saved. Test a sign-in to put them to use.",
        None => "The provider is saved. Test a sign-in.",
    };
    Ok(here.redirect_with_flash("sso", notice))
}

/// Says what saving a provider's form will do.
fn effect_of_saving(old: Option<&SsoConnection>) -> &'static str {
    match old {
        Some(old) if old.tested_at.is_some() => {
            "The present settings stay in use until a sign-in has worked with the new ones."
        }
        _ => "",
    }
}

pub async fn saml_form(here: SsoArea) -> Result<Panel> {
    let old = stored(&here).await?;
    let fields = [
        Field::input("url", "metadata_url", "Metadata address")
            .optional_unlabelled()
            .placeholder("https://…")
            .with_values(old.as_ref().and_then(|old| old.metadata_url.as_ref()))
            .hint("The better way: new certificates are picked up by themselves."),
        Field::lines("metadata_xml", "Or the metadata itself", 5)
            .optional_unlabelled()
            .or_from_file(),
    ];
    let intro = effect_of_saving(old.as_ref());
    Ok(Panel::new("Your provider's SAML metadata", intro)
        .form(Form::editing(old.version(), "Save").fields(fields)))
}

pub async fn set_saml(here: SsoArea) -> Result<Redirect> {
    let xml = here.form.non_blank("metadata_xml");
    let url = here.form.non_blank("metadata_url").filter(|_| xml.is_none());
    let xml = xml.or(url.is_none().then_some(""));
    save_provider(&here, json!({"kind": "saml", "metadata_xml": xml, "metadata_url": url})).await
}

pub async fn oidc_form(here: SsoArea) -> Result<Panel> {
    let old = stored(&here).await?;
    let (intro, form) = (effect_of_saving(old.as_ref()), Form::editing(old.version(), "Save"));
    let (issuer, client_id) = old.map(|old| (old.issuer, old.client_id)).unwrap_or_default();
    let secret =
        Field::input("password", "client_secret", "Client secret").completing("new-password");
    let secret = if issuer.is_some() {
        secret.optional_unlabelled().hint("Leave it empty to keep the present one.")
    } else {
        secret
    };
    let fields = [
        Field::input("url", "issuer", "Issuer")
            .placeholder("https://acme.okta.com")
            .with_values(issuer),
        Field::text("client_id", "Client ID").with_values(client_id),
        secret,
    ];
    Ok(Panel::new("Your OpenID Connect provider", intro).form(form.fields(fields)))
}

pub async fn set_oidc(here: SsoArea) -> Result<Redirect> {
    let [issuer, id, secret] =
        ["issuer", "client_id", "client_secret"].map(|name| here.form.non_blank(name));
    let settings =
        json!({"kind": "oidc", "issuer": issuer, "client_id": id, "client_secret": secret});
    save_provider(&here, settings).await
}

pub async fn apply_pending_form(here: SsoArea) -> Result<Panel> {
    let version = connected(&here).await?.version();
    let intro =
        "If they are wrong, nobody can sign in through your provider until you correct them.";
    Ok(Panel::new("Use the new settings without a test?", intro)
        .form(Form::confirming(version, "Use them")))
}

pub async fn apply_pending(here: SsoArea) -> Result<Redirect> {
    save(&here, json!({"pending": "apply"}), "The new settings are in use.").await
}

pub async fn discard_pending(here: SsoArea) -> Result<Redirect> {
    save(&here, json!({"pending": "discard"}), "The new settings are discarded.").await
}

pub async fn newcomers_form(here: SsoArea) -> Result<Panel> {
    let (connection, roles) = (connected(&here).await?, here.roles_to_give().await?);
    let ways = [
        Choice::new("yes", "Anyone whom the provider signs in"),
        Choice::new("no", "Only those who are invited, or sent by SCIM"),
    ];
    let fields = [
        Field::one_of("auto_provision", "Who joins", ways)
            .with_value(if connection.auto_provision { "yes" } else { "no" }),
        Field::one_of("default_role", "Their role", roles).with_value(&connection.default_role),
    ];
    Ok(Panel::new("Newcomers", "Members keep the role that they have.")
        .form(Form::editing(connection.version(), "Save").fields(fields)))
}

pub async fn set_newcomers(here: SsoArea) -> Result<Redirect> {
    save(&here, json!({"auto_provision": here.form.get("auto_provision") == "yes", "default_role": here.form.non_blank("default_role")}), "The settings are saved.").await
}

pub async fn groups_form(here: SsoArea) -> Result<Panel> {
    let connection = connected(&here).await?;
    let name = Field::text("groups_attribute", "Claim or attribute").placeholder("groups").with_values(connection.groups_attribute.as_ref()).optional_unlabelled().hint("Its whole name, as a test sign-in shows it. Leave it empty to stop; the groups stay as they are.");
    let intro = "Each sign-in puts the person into the groups that your provider lists, with your rights, and takes them out of those that it no longer lists.";
    Ok(Panel::new("Groups from sign-ins", intro)
        .form(Form::editing(connection.version(), "Save").fields([name])))
}

pub async fn set_groups(here: SsoArea) -> Result<Redirect> {
    save(
        &here,
        json!({"groups_attribute": here.form.non_blank("groups_attribute")}),
        "The settings are saved.",
    )
    .await
}

pub async fn enforce_form(here: SsoArea) -> Result<Panel> {
    Ok(match connected(&here).await?.enforce {
        true => Panel::new("Allow passwords again?", "Members can then sign in without your provider.").form(Form::danger("Allow passwords")),
        false => Panel::new("Require single sign-on?", "Passwords and every other way in stop working here at once for every address in your domains, yours included. Addresses elsewhere and API keys work as before.")
            .form(Form::new("Require single sign-on").hidden("enforce", "yes")),
    })
}

pub async fn enforce(here: SsoArea) -> Result<Redirect> {
    let is_on = here.form.has("enforce");
    save(
        &here,
        json!({"enforce": is_on}),
        if is_on { "Single sign-on is required." } else { "Passwords work again." },
    )
    .await
}

pub async fn remove_form(here: SsoArea) -> Result<Panel> {
    connected(&here).await?;
    let intro = "Everyone who came through it is signed out. They stay members, and need another way to sign in from then on.";
    Ok(Panel::new("Disconnect your provider?", intro).form(Form::danger("Disconnect")))
}

pub async fn remove(here: SsoArea) -> Result<Redirect> {
    sso::remove(&here.auth, &here.space_ref).await?;
    Ok(here.redirect_with_flash("sso", "The provider is disconnected."))
}
