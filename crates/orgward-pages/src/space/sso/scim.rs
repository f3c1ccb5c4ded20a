//! The SCIM tokens with which an identity provider provisions users and groups.

use orgward_server::access::requirement::{OfTenant, SsoManage};
use orgward_server::features::scim::tokens;
use orgward_server::features::scim::tokens::IssuedScimToken;

use super::area::SsoArea;
use crate::components::prelude::*;
use crate::space::last_use;

pub async fn list(here: &SsoArea) -> Result<Markup> {
    let all = tokens::list(&here.auth, here.may()?).await?;
    let names = match &here.member {
        Some(member) => {
            Some(member.authors(all.iter().map(|token| token.created_by).collect()).await?)
        }
        None => None,
    };
    let rows = all.iter().map(|token| {
        let (name, href) = (token.name.as_deref().unwrap_or("SCIM token"), |page| here.href(format_args!("sso/tokens/{}/{page}", token.id)));
        [
            titled(name, &token.hint, None),
            html! { bdi { (names.as_ref().map_or("A member", |names| names.get(token.created_by))) } @if let Some(reach) = &token.reach { ", up to " (format::humanize(reach)) } @if !token.works { " " (badge(Tone::Bad, "Stopped")) } },
            last_use(here, token.last_used_at),
            menu(name, html! { @if here.member.is_some() { (dialog_button("", href("rotate"), "Rotate")) } @if here.may_change(token.setup_link_id) { (dialog_button("risky", href("revoke"), "Revoke")) } }),
        ]
    });
    let none = empty(
        Icon::Relay,
        "No SCIM tokens",
        "With one, your provider adds and removes people and groups here as you change them there.",
    );
    let waiting = tokens::waiting(&here.auth, here.may()?).await?;
    Ok(section(
        "Provisioning (SCIM)",
        dialog_button("button", here.href("sso/tokens/new"), "New token"),
        html! { div.stack {
            @if all.iter().any(|token| !token.works) {
                (banner(Tone::Warning, "A token has stopped, because whoever made it no longer manages single sign-on. Until you rotate it, your provider can't add or remove anyone."))
            }
            @if waiting > 0 {
                (banner(Tone::Warning, html! { (format::count(waiting, "user")) " from your provider can't join yet. Each needs an address in a verified domain, and must verify any account that they made themselves." }))
            }
            (table(["Token", "Acts as", "Last used", ""], rows, none))
        } },
    ))
}

fn issued(here: &SsoArea, token: IssuedScimToken) -> Panel {
    let values = html! {
        div.stack {
            div.field { strong { "Base URL" } (copyable("the base URL", &token.base_url)) }
            div.field { strong { "Token" } (copyable("the token", token.secret.expose())) }
        }
    };
    Panel::new("Give these to your provider", "The token is shown this once.")
        .body(values)
        .done(here.href("sso"))
}

pub async fn form(here: SsoArea) -> Result<Panel> {
    here.may::<OfTenant<SsoManage>>()?;
    let panel = Panel::new(
        "New SCIM token", match here.auth.setup_link() {
Some(link) => format!("The token can manage members up to the role {}. It outlasts this link, and stops working if whoever sent the link leaves.", format::humanize(&link.reach)),
None => "The token can manage only the roles that you can, and stops working if you leave. Someone else can take it over by rotating it.".to_owned(),
},
    );
    Ok(panel.form(
        Form::new("Create token")
            .fields([Field::text("name", "Name").placeholder("Okta").optional()]),
    ))
}

pub async fn create(here: SsoArea) -> Result<Panel> {
    let name = here.form.has("name").then(|| here.form.parsed("name")).transpose();
    Ok(issued(&here, tokens::create(&here.auth, &here.space_ref, name).await?))
}

async fn token_name(here: &SsoArea) -> Result<String> {
    let token = tokens::get(&here.auth, here.may()?, &here.item_id()).await?;
    Ok(token.name.map_or(token.hint, |name| name.to_string()))
}

pub async fn rotate_form(here: SsoArea) -> Result<Panel> {
    let title = format!("Rotate {}?", token_name(&here).await?);
    let choices = [Choice::new("1d", "In a day"), Choice::new("0s", "At once")];
    Ok(Panel::new(title, "The new one acts as you.").form(
        Form::new("Rotate").fields([Field::select("grace", "The old one stops working", choices)]),
    ))
}

pub async fn rotate(here: SsoArea) -> Result<Panel> {
    let (id, grace) = (here.item_id(), here.form.duration("grace"));
    Ok(issued(&here, tokens::rotate(&here.auth, &here.space_ref, &id, grace).await?))
}

pub async fn revoke_form(here: SsoArea) -> Result<Panel> {
    Ok(Panel::new(
        format!("Revoke {}?", token_name(&here).await?),
        "Your provider can no longer add or remove anyone with it. Members and groups stay.",
    )
    .form(Form::danger("Revoke")))
}

pub async fn revoke(here: SsoArea) -> Result<Redirect> {
    tokens::revoke(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("sso", "The token is revoked."))
}
