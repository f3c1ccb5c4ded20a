//! Inviting people, and the list of invitations.

use orgward_core::ids::UserId;
use orgward_core::membership::Change;
use orgward_core::model::Builtin;
use orgward_server::access::requirement::MembersInvite;
use orgward_server::features::invitations;
use orgward_server::features::invitations::{
    DeliveryStatus, Invitation, InvitationStatus, NewInvitation, SentInvitation, page_limit,
};
use orgward_server::features::members::Added;
use orgward_server::fields::Email;
use orgward_server::message;
use uuid::Uuid;

use super::InSpace;
use crate::components::prelude::*;

const MAX_ADDRESSES: usize = 50;
const NEWCOMER: UserId = UserId(Uuid::nil());

/// Whether the caller may add existing users here directly, without an invitation.
fn may_add(here: &InSpace) -> bool {
    here.holds(Builtin::MembersAdd)
        && (here.space.org_id.is_some() || here.model().invitations.add_existing_users)
}

pub fn invite_button(here: &InSpace) -> Result<Markup> {
    let (href, has_members) = (here.href("invitations/new"), here.rules()?.direct_members);
    Ok(html! {
        @if has_members && here.holds(Builtin::MembersInvite) { (add_button(href, "Invite people")) }
        @else if has_members && may_add(here) { (add_button(href, "Add people")) }
    })
}

pub async fn show(here: InSpace) -> Result<Page> {
    let by = here.may()?;
    let status: InvitationStatus =
        input(json!(here.query.non_blank("status").unwrap_or("pending")))?;
    let list = invitations::list(&here.auth, by, Some(status), &here.query.paging()).await?;
    let (allowed, names) = (
        here.allowed_changes().await?,
        here.authors(list.data.iter().map(|sent| sent.invited_by).collect()).await?,
    );
    let (when, none) = match status {
        InvitationStatus::Pending => (
            "Expires",
            empty(
                Icon::Mail,
                "No invitation is waiting",
                "Invite people, and follow them here until they join.",
            ),
        ),
        InvitationStatus::Accepted => (
            "Accepted",
            empty(Icon::Mail, "None has been accepted", "They show here once people join."),
        ),
        InvitationStatus::Revoked => (
            "Revoked",
            empty(Icon::Mail, "None has been revoked", "Revoke a pending one from its menu."),
        ),
        InvitationStatus::Declined => (
            "Declined",
            empty(Icon::Mail, "None has been declined", "They show here when someone says no."),
        ),
        InvitationStatus::Expired => (
            "Expired",
            empty(Icon::Mail, "None has expired", "When one does, invite that address again."),
        ),
    };
    let rows = list.data.iter().map(|sent| {
        let (role, href) = (here.role_named(&sent.role), |act| here.href(format_args!("invitations/{}/{act}", sent.id)));
        let items = html! {
            @if status == InvitationStatus::Pending {
                @if role.is_some_and(|to| allowed.allows(Change::Add { user: NEWCOMER, to })) { (post_button(&here, "", href("resend"), "Resend, with a new link")) }
                @if role.is_none_or(|role| allowed.allows(Change::Withdraw { role })) { (dialog_button("risky", href("revoke"), "Revoke")) }
            } @else if status == InvitationStatus::Expired {
                (dialog_button("", here.href(format_args!("invitations/new?emails={}", format::segment(&sent.email))), "Invite again"))
            }
        };
        [
            identity(&sent.email, html! { @if let Some(name) = &sent.display_name { bdi { (&**name) } " " } (state(&here, sent)) }, None),
            html! { (format::humanize(&sent.role)) },
            muted(names.get(sent.invited_by)),
            muted(format::relative(sent.accepted_at.or(sent.revoked_at).unwrap_or(sent.expires_at), here.now())),
            menu(&sent.email, items),
        ]
    });
    let intro = html! { "Each lasts " (here.model().invitations.expire_after.in_words()) ". " @if let Some(seats) = super::members::seats(&here).await? { (seats) } };
    let has_links =
        status == InvitationStatus::Pending && list.data.iter().any(|sent| sent.delivery.is_none());
    let actions = html! { @if has_links { a.button href=(here.href("invitations/links")) { "Download links" } } (invite_button(&here)?) };
    Ok(Page::new("Invitations", intro).actions(actions).body(html! {
        (tabs(&here, "status", [("pending", "Pending"), ("accepted", "Accepted"), ("declined", "Declined"), ("expired", "Expired"), ("revoked", "Revoked")]))
        (table(["Address", "Role", "Invited by", when, ""], rows, none))
        (pager(&here, &list))
        @if status == InvitationStatus::Pending && here.rules()?.direct_members { (super::invite_links::list(&here).await?) }
    }))
}

fn state(here: &InSpace, sent: &Invitation) -> Markup {
    html! {
        @if sent.needs_resend {
            (badge(Tone::Warning, "Needs a resend")) " Its sender can no longer give this role. It works again once someone who can has resent it."
        } @else if sent.status == InvitationStatus::Pending && here.role_named(&sent.role).is_none() {
            (badge(Tone::Warning, "Can't be accepted")) " Its role no longer exists. Revoke it, and invite them again."
        } @else { (delivery(sent)) }
    }
}

fn delivery(sent: &Invitation) -> Markup {
    let Some(delivery) =
        sent.delivery.as_ref().filter(|_| sent.status == InvitationStatus::Pending)
    else {
        return html! {};
    };
    html! {
        @match delivery.status {
            DeliveryStatus::Queued => "Mail on its way",
            DeliveryStatus::Sent => "Mailed",
            DeliveryStatus::Retrying => (badge(Tone::Warning, "Mail delayed")),
            DeliveryStatus::Failed => (badge(Tone::Bad, "Mail failed")),
        }
        @if let Some(error) = &delivery.error { " " (error) }
    }
}

pub async fn form(here: InSpace) -> Result<Panel> {
    let verb = if !here.holds(Builtin::MembersInvite) && may_add(&here) {
        "Add"
    } else {
        here.may::<MembersInvite>().map(|_| "Invite")?
    };
    let roles = here.allowed_changes().await?.roles_for(|to| Change::Add { user: NEWCOMER, to });
    let lowest = roles
        .last()
        .ok_or_else(|| Error::new(Code::RoleOutOfReach, message!("no-role-to-give")))?;
    let role = Field::one_of("role", "Role", roles.iter().map(|role| Choice::role(role)))
        .with_value(&lowest.name);
    let emails = Field::lines("emails", "Email addresses", 3)
        .known_as("email")
        .with_value(here.query.get("emails"));
    let emails = emails
        .placeholder("pat@example.com, sam@example.com")
        .hint("Separate them with commas or new lines.");
    let intro = super::members::seats(&here).await?.unwrap_or_default();
    Ok(Panel::new(format!("{verb} people to {}", &*here.space.name), intro)
        .form(Form::new(verb).fields([emails, role])))
}

/// Parses addresses pasted from a mail program or a spreadsheet, such as
/// `"Doe, Pat" <pat@example.com>; …`.
fn addresses(text: &str) -> Result<Vec<Email>> {
    // Quoted text is a name, unless it contains an `@` and no `<address>` follows it.
    let pieces: Vec<_> = text.split('"').collect();
    let is_kept = |at: usize| {
        at.is_multiple_of(2)
            || pieces[at].contains('@')
                && !pieces.get(at + 1).is_some_and(|next| next.trim_start().starts_with('<'))
    };
    let unquoted = (0..pieces.len())
        .filter(|at| is_kept(*at))
        .map(|at| pieces[at])
        .collect::<Vec<_>>()
        .join(" ");
    let mut emails = Vec::new();
    for entry in unquoted.split([',', ';', '\n', '\t']) {
        let spaced = entry.replace('<', " <").replace('>', "> ");
        let is_address =
            |word: &&str| !entry.contains('<') || word.contains('@') || word.starts_with('<');
        let words =
            spaced.split_whitespace().filter(is_address).map(|word| word.trim_matches(['<', '>']));
        for word in words.filter(|word| !word.is_empty()) {
            let quoted: String = word.chars().take(80).collect();
            let email = Email::try_from(word.to_owned()).map_err(|problem| {
                Error::invalid("emails", message!("address-invalid", text = quoted, problem))
            })?;
            if !emails.contains(&email) {
                emails.push(email);
            }
            if emails.len() > MAX_ADDRESSES {
                return Err(Error::invalid(
                    "emails",
                    message!("too-many-addresses", most = MAX_ADDRESSES),
                ));
            }
        }
    }
    if emails.is_empty() { Err(Error::invalid("emails", message!("empty"))) } else { Ok(emails) }
}

/// Each address is invited in its own transaction, so one refusal doesn't stop the others.
pub async fn invite(here: InSpace) -> Result<Panel> {
    let mut outcomes = Vec::new();
    for email in addresses(here.form.non_blank("emails").unwrap_or(here.form.get("email")))? {
        let new = NewInvitation {
            email: email.clone(),
            display_name: None,
            role: Some(here.form.get("role").to_owned()),
            membership_expires_at: None,
        };
        let adds = may_add(&here);
        match page_limit::invite(&here.auth, &here.space_ref, new, adds).await {
            Err(error) if error.code == Code::Forbidden && !adds => return Err(error),
            outcome => outcomes.push((email, outcome)),
        }
    }
    let failures: Vec<_> =
        outcomes.iter().filter_map(|(_, outcome)| outcome.as_ref().err()).collect();
    if failures.len() == outcomes.len()
        && failures.iter().all(|error| error.code == failures[0].code)
    {
        let error = failures[0].clone();
        let is_about_them = matches!(error.code, Code::AlreadyMember | Code::AlreadyInvited);
        let addresses: Vec<_> = outcomes.iter().map(|(email, _)| &**email).collect();
        let message =
            message!("not-invited", addresses = addresses.join(", "), problem = error.message);
        return Err(if is_about_them {
            Error::new(error.code, message).about("emails")
        } else {
            error
        });
    }
    let is_invited = outcomes.iter().any(|(_, outcome)| matches!(outcome, Ok(Added::Invited(_))));
    let title = match (failures.len(), is_invited) {
        (0, true) => "Invitations are ready".to_owned(),
        (0, false) => "They are members now".to_owned(),
        (failed, _) => format!("{failed} of {} could not be invited", outcomes.len()),
    };
    let results = html! {
        ul.results { @for (email, outcome) in &outcomes { li {
            @match outcome {
                Ok(Added::Invited(sent)) => (link_of(sent)),
                Ok(Added::Member(_)) => p { strong { (&**email) } (badge(Tone::Good, "Added")) },
                Err(error) => { p { strong { (&**email) } (badge(Tone::Bad, "Not invited")) } p.hint { (crate::components::FormError::of(error).alone()) } },
            }
        } } }
    };
    let intro = if is_invited {
        "Each link works only for its address, and is shown this once."
    } else {
        ""
    };
    let next = if is_invited {
        here.href("invitations")
    } else {
        here.came_from(&home_of(here.space.level, here.space.id))
    };
    Ok(Panel::new(title, intro).body(results).done(next))
}

fn link_of(sent: &SentInvitation) -> Markup {
    let email = &*sent.invitation.email;
    html! {
        p {
            strong { (email) }
            @if sent.invitation.delivery.is_some() { (badge(Tone::Good, "Mail on its way")) } @else { (badge(Tone::Warning, "Send them this link")) }
        }
        (copyable(&format!("the link for {email}"), sent.accept_url.expose()))
    }
}

pub async fn resend(here: InSpace) -> Result<Panel> {
    let sent = page_limit::resend(&here.auth, &here.space_ref, &here.item_id()).await?;
    let body = html! { ul.results { li { (link_of(&sent)) } } };
    Ok(Panel::new("The invitation has a new link", "The old one no longer works.")
        .body(body)
        .done(here.href("invitations")))
}

pub async fn revoke_form(here: InSpace) -> Result<Panel> {
    let sent = invitations::get(&here.auth, here.may()?, &here.item_id()).await?;
    Ok(Panel::new(
        "Revoke this invitation?",
        format!("The link for {} stops working.", &*sent.email),
    )
    .form(Form::danger("Revoke")))
}

/// Revoking skips the pages' hourly limit on invitations, so that access can always be withdrawn.
pub async fn revoke(here: InSpace) -> Result<Redirect> {
    invitations::revoke(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("invitations", "The invitation is revoked."))
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_pasted_address_is_dropped() {
        let pasted =
            r#""Doe, Pat" <a@x.io>; "b@x.io", c@x.io Sam < d@x.io > "e@y.io" <e@x.io><f@x.io>"#;
        let found = super::addresses(pasted).ok().unwrap_or_default();
        let found: Vec<_> = found.iter().map(|email| &**email).collect();
        assert_eq!(found, ["a@x.io", "b@x.io", "c@x.io", "d@x.io", "e@x.io", "f@x.io"]);
    }
}
