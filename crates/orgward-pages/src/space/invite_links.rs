//! The links that many people can join a space by.

use orgward_core::ids::UserId;
use orgward_core::membership::Change;
use orgward_core::time::Duration;
use orgward_server::access::requirement::MembersInvite;
use orgward_server::features::invite_links::{self, InviteLinkStatus};
use orgward_server::message;
use uuid::Uuid;

use super::InSpace;
use crate::components::prelude::*;

pub async fn list(here: &InSpace) -> Result<Markup> {
    let all = invite_links::list(&here.auth, here.may()?).await?;
    let names = here.authors(all.iter().map(|link| link.created_by).collect()).await?;
    let rows = all.iter().map(|link| {
        let domains =
            link.domains.as_ref().map_or("Any address".to_owned(), |domains| domains.join(", "));
        [
            titled(
                &link.hint,
                html! { (domains) " · by " bdi { (names.get(link.created_by)) } },
                None,
            ),
            html! { (format::humanize(&link.role)) },
            html! { (link.uses) @if let Some(most) = link.max_uses { " of " (most) } },
            match link.status {
                InviteLinkStatus::Active => link
                    .expires_at
                    .map_or(muted("Never"), |end| muted(format::relative(end, here.now()))),
                InviteLinkStatus::Expired => badge(Tone::Plain, "Expired"),
                InviteLinkStatus::UsedUp => badge(Tone::Plain, "Used up"),
                InviteLinkStatus::Lapsed => badge(Tone::Warning, "Its maker can't give the role"),
            },
            menu(
                &link.hint,
                dialog_button(
                    "risky",
                    here.href(format_args!("invite-links/{}/revoke", link.id)),
                    "Revoke",
                ),
            ),
        ]
    });
    let none = empty(
        Icon::Share,
        "No links",
        "One link lets many people join, such as everyone in a chat.",
    );
    let new = dialog_button("button", here.href("invite-links/new"), "New link");
    Ok(section(
        "Links for many people",
        new,
        table(["Link", "Role", "Uses", "Expires", ""], rows, none),
    ))
}

pub async fn form(here: InSpace) -> Result<Panel> {
    here.may::<MembersInvite>()?;
    let top = here.rules()?.top_role();
    let mut roles =
        here.allowed_changes().await?.roles_for(|to| Change::Add { user: UserId(Uuid::nil()), to });
    roles.retain(|role| role.id != top);
    let lowest = roles
        .last()
        .ok_or_else(|| Error::new(Code::RoleOutOfReach, message!("no-role-to-give")))?;
    let fields = [
        Field::one_of("role", "Role", roles.iter().map(|role| Choice::role(role)))
            .with_value(&lowest.name),
        Field::expiry(Some(
            here.now().plus(here.model().invitations.expire_after).plus(Duration::days(1)),
        )),
        Field::input("number", "max_uses", "Most people").optional(),
        Field::lines("domains", "Only verified addresses in these domains", 2)
            .optional()
            .hint("One on each line."),
    ];
    let intro = "Whoever has the link can join, unless they were removed. It works only while you can give its role.";
    Ok(Panel::new("New invitation link", intro).form(Form::new("Create link").fields(fields)))
}

pub async fn create(here: InSpace) -> Result<Panel> {
    let form = &here.form;
    let new = || {
        input(json!({
            "role": form.get("role"),
            "expires_at": form.start_of_day("expires_at")?,
            "max_uses": form.number("max_uses")?,
            "domains": form.has("domains").then(|| form.lines("domains")),
        }))
    };
    let issued = invite_links::create(&here.auth, &here.space_ref, new()).await?;
    Ok(Panel::new("The link is ready", "It is shown this once.")
        .body(copyable("the link", issued.url.expose()))
        .done(here.href("invitations")))
}

pub async fn revoke_form(here: InSpace) -> Result<Panel> {
    here.may::<MembersInvite>()?;
    Ok(Panel::new("Revoke this link?", "Nobody else can join by it. Those who have joined stay.")
        .form(Form::danger("Revoke")))
}

pub async fn revoke(here: InSpace) -> Result<Redirect> {
    invite_links::revoke(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("invitations", "The link is revoked."))
}
