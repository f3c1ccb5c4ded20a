//! The user's tenants and pending invitations, and creating a tenant.

use orgward_server::access::requirement::CanView;
use orgward_server::features::accounts::joining;
use orgward_server::features::invitations::declining;
use orgward_server::features::spaces;
use orgward_server::fields::Status;

use super::TEAMS;
use crate::auth::{DECLINING, invitation_advice, with_acceptance};
use crate::components::prelude::*;

pub fn title(me: &SignedIn) -> String {
    format::capital(&format::plural(&format::tenant_noun(me.model())))
}

/// Redirects to the space that the user last visited, or else to their first tenant.
pub async fn land(me: SignedIn) -> Result<Redirect> {
    if let Some(last) = me.last_space()
        && let Ok(by) = me.auth.may::<CanView>(&last).await
        && !me.self_access()?.grants(me.model(), by.space(), me.auth.now()).is_empty()
    {
        return Ok(Redirect::to(home_of(last.level, by.space().id)));
    }
    Ok(Redirect::to(match me.tenants().await?.first() {
        Some(tenant) => home_of(tenant.level, tenant.id),
        None if me.is_admin() => "/admin".to_owned(),
        None => TEAMS.to_owned(),
    }))
}

pub async fn show(me: SignedIn) -> Result<Page> {
    let (model, self_access, noun) =
        (me.model(), me.self_access()?, format::tenant_noun(me.model()));
    let tenants = spaces::tenants_of(&me.auth, me.self_access()?, &me.query.paging()).await?;
    let memberships = tenants.data.iter().map(|tenant| {
        let home = home_of(tenant.level, tenant.id);
        let may_leave = model.level(tenant.level).is_some_and(|rules| rules.self_remove);
        [
            identity(&tenant.name, html! {
                (format::capital(&format::noun(model, tenant.level)))
                @if tenant.status == Status::Suspended { " " (badge(Tone::Warning, "Suspended")) }
            }, Some(home.clone())),
            html! { @if let Some(role) = self_access.role_in(tenant.id) { (format::humanize(&role.name)) } },
            html! { @if may_leave { (dialog_button("button small", format!("{home}/settings/leave"), "Leave")) } },
        ]
    });
    let waiting = joining::invitations_waiting(&me.auth, me.self_access()?).await?;
    let unused = spaces::own_unused_tenant(&me.auth, me.self_access()?).await?;
    let invitations = waiting.iter().map(|invited| {
        let href = format!("{TEAMS}/invitations/{}/accept", invited.id);
let accept = match unused { _ if invited.needs_resend => dialog_button("button small", href, "Needs a resend"),
                _ if invited.refusal.is_some() => dialog_button("button small", href, "On hold"),
                Some(_) => dialog_button("button small primary", href, "Accept"),
                None => post_button(&me, "button small primary", href, "Accept"), };
        [
            identity(
                &invited.space_name,
                html! { @if let Some(name) = invited.inviter() { "From " bdi { (name) } } },
                None,
            ),
            html! { (format::humanize(&invited.role)) },
            muted(format::relative(invited.expires_at, me.now())),
            html! {
                div.actions { (accept)
                (dialog_button("button small", format!("{TEAMS}/invitations/{}/decline", invited.id), "Decline")) }
            },
        ]
    });
    let none = empty(
        Icon::People,
        format!("You are in no {noun} yet"),
        "Create one, or ask a colleague to invite you.",
    );
    let page = Page::new(title(&me), "Where you belong, and where you are invited.");
    let page = page.actions(html! { @if me.may_create_tenant(&tenants.data) { (add_button(format!("{TEAMS}/new"), format!("New {noun}"))) } });
    Ok(page.body(html! {
        @if let Some(advice) = invitation_advice(&me).await? {
            (banner(Tone::Plain, advice))
        } @else if !me.user.is_vouched_for() && me.app().settings.mail_server.is_some() {
            (banner(Tone::Plain, html! { "Invitations show here once you " a href="/app/account" { "verify your address" } "." }))
        }
        (table(["Name", "Your role", ""], memberships, none))
        (pager(&me, &tenants))
        (super::join_offer::list(&me).await?)
        @if !waiting.is_empty() {
            (section("Invitations", html! {}, table(["To", "Role", "Expires", ""], invitations, html! {})))
        }
    }))
}

pub async fn accept_form(me: SignedIn) -> Result<Panel> {
    let waiting = joining::invitations_waiting(&me.auth, me.self_access()?).await?;
    match waiting.iter().find(|invited| invited.id.to_string() == me.item_id()) {
        Some(invited) => {
            with_acceptance(
                &me,
                &me.auth,
                invited,
                Panel::new(format!("Join {}", invited.space_name), ""),
            )
            .await
        }
        None => Ok(Panel::new("This invitation is not waiting for you", "").done(TEAMS)),
    }
}

pub async fn accept(me: SignedIn) -> Result<Redirect> {
    let (id, may_replace) = (me.item_id(), me.form.has("replace_unused_tenant"));
    let accepted = joining::accept_waiting(&me.auth, &id, may_replace).await?;
    Ok(Redirect::to(home_of(accepted.level, accepted.space_id)).with_flash("You have joined."))
}

pub async fn decline_form(_: SignedIn) -> Result<Panel> {
    Ok(Panel::new("Decline this invitation?", DECLINING).form(Form::danger("Decline")))
}

pub async fn decline(me: SignedIn) -> Result<Redirect> {
    declining::by_id(&me.auth, &me.item_id()).await?;
    Ok(Redirect::to(TEAMS).with_flash("You have declined."))
}

pub async fn new_form(me: SignedIn) -> Result<Panel> {
    me.self_access()?.require_covers(None)?;
    let noun = format::tenant_noun(me.model());
    let form = Form::new(format!("Create {noun}")).fields([Field::text("name", "Name")]);
    Ok(Panel::new(format!("New {noun}"), "You will own it, and can invite others.").form(form))
}

pub async fn create(me: SignedIn) -> Result<Redirect> {
    let (level, new) = (me.model().levels()[0].level, input(json!({"name": me.form.get("name")}))?);
    let tenant = spaces::create_tenant(&me.auth, level, Ok(new)).await?;
    Ok(Redirect::to(home_of(level, tenant.id)).with_flash(format!("{} is ready.", &*tenant.name)))
}
