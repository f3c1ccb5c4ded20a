//! Where one belongs, the invitations that wait, and founding a tenant.

use orgward_server::access::requirement::CanView;
use orgward_server::features::accounts::joining;
use orgward_server::features::spaces;

use super::TEAMS;
use crate::entry::{invitation_advice, with_acceptance};
use crate::kit::prelude::*;

pub fn title(me: &SignedIn) -> String {
    words::capital(&words::plural(&words::tenant_noun(me.model())))
}

/// Leads to the space that they were last in, or else to their first.
pub async fn land(me: SignedIn) -> Result<Go> {
    if let Some(last) = me.last_space()
        && let Ok(by) = me.auth.may::<CanView>(&last).await
        && !me.self_access()?.grants(me.model(), by.space()).is_empty()
    {
        return Ok(Go::to(home_of(last.level, by.space().id)));
    }
    Ok(Go::to(match me.tenants().await?.first() {
        Some(tenant) => home_of(tenant.level, tenant.id),
        None if me.is_admin() => "/admin".to_owned(),
        None => TEAMS.to_owned(),
    }))
}

pub async fn show(me: SignedIn) -> Result<Page> {
    let (model, self_access, noun) =
        (me.model(), me.self_access()?, words::tenant_noun(me.model()));
    let tenants = spaces::tenants_of(&me.auth, me.self_access()?, &me.query.paging()).await?;
    let memberships = tenants.data.iter().map(|tenant| {
        let home = home_of(tenant.level, tenant.id);
        let may_leave = model.level(tenant.level).is_some_and(|rules| rules.self_remove);
        [
            identity(&tenant.name, words::capital(&words::noun(model, tenant.level)), Some(home.clone())),
            html! { @if let Some(role) = self_access.role_in(tenant.id) { (words::label(&role.name)) } },
            html! { @if may_leave { (opener("button small", format!("{home}/settings/leave"), "Leave")) } },
        ]
    });
    let waiting = joining::invitations_waiting(&me.auth, me.self_access()?).await?;
    let unused = spaces::own_unused_tenant(&me.auth, me.self_access()?).await?;
    let invitations = waiting.iter().map(|invited| {
        let href = format!("{TEAMS}/invitations/{}/accept", invited.id);
        [
            identity(
                &invited.space_name,
                html! { @if let Some(name) = invited.inviter() { "From " bdi { (name) } } },
                None,
            ),
            html! { (words::label(&invited.role)) },
            muted(words::relative(invited.expires_at, me.now())),
            match unused {
                Some(_) => opener("button small primary", href, "Accept"),
                None => poster(&me, "button small primary", href, "Accept"),
            },
        ]
    });
    let none = empty(
        Icon::People,
        format!("You are in no {noun} yet"),
        "Create one, or ask a colleague to invite you.",
    );
    let page = Page::new(title(&me), "Where you belong, and where you are invited.");
    let page = page.actions(html! { @if me.may_create_tenant(&tenants.data) { (adder(format!("{TEAMS}/new"), format!("New {noun}"))) } });
    Ok(page.body(html! {
        @if let Some(advice) = invitation_advice(&me).await? {
            (banner(Tone::Plain, advice))
        } @else if !me.user.is_vouched_for() && me.app().settings.mail_server.is_some() {
            (banner(Tone::Plain, html! { "Invitations show here once you " a href="/app/account" { "verify your address" } "." }))
        }
        (table(["Name", "Your role", ""], memberships, none))
        (pager(&me, &tenants))
        @if !waiting.is_empty() {
            (section("Invitations", html! {}, table(["To", "Role", "Expires", ""], invitations, html! {})))
        }
    }))
}

pub async fn accept_form(me: SignedIn) -> Result<Panel> {
    let waiting = joining::invitations_waiting(&me.auth, me.self_access()?).await?;
    match waiting.iter().find(|invited| invited.id.to_string() == me.item()) {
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

pub async fn accept(me: SignedIn) -> Result<Go> {
    let (id, may_replace) = (me.item(), me.form.has("replace_unused_tenant"));
    let accepted = joining::accept_waiting(&me.auth, &id, may_replace).await?;
    Ok(Go::to(home_of(accepted.level, accepted.space_id)).saying("You have joined."))
}

pub async fn new_form(me: SignedIn) -> Result<Panel> {
    let noun = words::tenant_noun(me.model());
    let form = Form::new(format!("Create {noun}")).fields([Field::text("name", "Name")]);
    Ok(Panel::new(format!("New {noun}"), "You will own it, and can invite others.").form(form))
}

pub async fn create(me: SignedIn) -> Result<Go> {
    let (level, new) = (me.model().levels()[0].level, input(json!({"name": me.form.get("name")}))?);
    let tenant = spaces::create_tenant(&me.auth, level, Ok(new)).await?;
    Ok(Go::to(home_of(level, tenant.id)).saying(format!("{} is ready.", &*tenant.name)))
}
