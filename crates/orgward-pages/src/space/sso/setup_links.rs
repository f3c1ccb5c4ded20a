//! The links with which someone who has no account sets up single sign-on.

use orgward_server::access::requirement::{OfTenant, SsoManage};
use orgward_server::features::sso::setup_links::{self, NewSsoSetupLink};

use super::area::SsoArea;
use crate::components::prelude::*;
use crate::space::InSpace;

pub async fn list(here: &InSpace) -> Result<Markup> {
    let all = setup_links::list(&here.auth, here.may()?).await?;
    let names = here.authors(all.iter().map(|link| Some(link.created_by)).collect()).await?;
    let rows = all.iter().map(|link| {
        [
            titled(
                &link.hint,
                html! { "Acts as " bdi { (names.get(Some(link.created_by))) } },
                None,
            ),
            html! { (format::humanize(&link.reach)) },
            muted(format::relative(link.expires_at, here.now())),
            menu(
                &link.hint,
                dialog_button(
                    "risky",
                    here.href(format_args!("sso/setup-links/{}/revoke", link.id)),
                    "Revoke",
                ),
            ),
        ]
    });
    let none = empty(
        Icon::Send,
        "No set-up links",
        "Send one to whoever runs your identity provider. They need no account.",
    );
    let new = html! { @if !here.is_admin() { (dialog_button("button", here.href("sso/setup-links/new"), "New set-up link")) } };
    Ok(section("Set-up links", new, table(["Link", "Reaches", "Expires", ""], rows, none)))
}

pub async fn form(here: SsoArea) -> Result<Panel> {
    here.may::<OfTenant<SsoManage>>()?;
    let mut roles = here.roles_to_give().await?;
    roles.retain(|role| here.model().role_named(here.by.space().level, &role.value).is_some());
    let lowest = roles.last().map(|role| role.value.clone());
    let fields = [
        Field::one_of("reach", "Highest role that it reaches", roles)
            .with_values(lowest)
            .hint("Whoever has the link can sign in as any member up to this role. Newcomers get at most this role, and higher members confirm the provider once."),
        Field::select("lasts", "It works for", [("7d", "7 days"), ("1d", "A day"), ("30d", "30 days")].map(|(span, label)| Choice::new(span, label))),
    ];
    let intro = "With it, someone can add domains, connect a provider and make SCIM tokens, in your name. They can't require single sign-on, or change what is there already.";
    Ok(Panel::new("New set-up link", intro).form(Form::new("Create link").fields(fields)))
}

pub async fn create(here: SsoArea) -> Result<Panel> {
    let reach = here.form.non_blank("reach").map(str::to_owned);
    let new = here
        .form
        .duration("lasts")
        .map(|span| NewSsoSetupLink { reach, expires_at: Some(here.now().plus(span)) });
    let issued = setup_links::create(&here.auth, &here.space_ref, new).await?;
    Ok(Panel::new("Send this to your IT person", "It is shown this once.")
        .body(copyable("the link", issued.url.expose()))
        .done(here.href("sso")))
}

pub async fn revoke_form(here: SsoArea) -> Result<Panel> {
    here.may::<OfTenant<SsoManage>>()?;
    Ok(Panel::new(
        "Revoke this set-up link?",
        "It stops working. What was set up through it stays, SCIM tokens too.",
    )
    .form(Form::danger("Revoke")))
}

pub async fn revoke(here: SsoArea) -> Result<Redirect> {
    setup_links::revoke(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("sso", "The link is revoked."))
}
