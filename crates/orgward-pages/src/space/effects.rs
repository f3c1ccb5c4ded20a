//! Puts the effects of a change of membership into words. The sentences are in the present tense,
//! so that they suit both the dialog before the change and the notice after it.

use orgward_core::decide::{Held, Via};
use orgward_core::model::{Builtin, Level};
use orgward_server::features::members::Stopped;
use orgward_server::features::members::effects::{self, Effects, MemberChange, SignOut};

use super::InSpace;
use crate::components::prelude::*;

const ROLES_NAMED: usize = 3;
/// The name of a field that marks a choice whose effects the user hasn't been shown.
pub const UNCONFIRMED: &str = "unconfirmed";

/// Builds a dialog from a dry run of its change. If the change would be refused, the dialog says
/// why and has no form.
pub async fn dialog(
    here: &InSpace,
    change: MemberChange,
    build: impl FnOnce(Wording) -> Panel,
) -> Result<Panel> {
    let previewed = effects::preview(&here.auth, &here.space_ref, change).await;
    unless_refused(here, previewed.map(|effects| build(Wording::of(here, &effects))))
}

pub fn unless_refused(here: &InSpace, dialog: Result<Panel>) -> Result<Panel> {
    match dialog {
        Err(error) if error.is_refusal() && !here.is_post => {
            Ok(Panel::new("That isn't possible now", FormError::of(&error).alone()))
        }
        dialog => dialog,
    }
}

#[derive(Clone, Copy)]
pub struct Wording<'a> {
    here: &'a InSpace,
    pub effects: &'a Effects,
    pub is_own: bool,
}

fn counted(how_many: usize, noun: &str) -> String {
    format::count(how_many as i64, noun)
}

/// A sentence about some things, with its ending for one and for several. `None` if there are none.
fn about(how_many: usize, noun: &str, one: &str, several: &str) -> Option<String> {
    let ending = if how_many == 1 { one } else { several };
    (how_many > 0).then(|| format!("{} {ending}.", counted(how_many, noun)))
}

fn about_invitations(how_many: usize, they: &str, one: &str, several: &str) -> Option<String> {
    let [one, several] = [one, several].map(|end| format!("that {they} sent {end}"));
    about(how_many, "pending invitation", &one, &several)
}

/// `they` and `maker` both stand for whoever set the things up.
pub fn stoppages(stopped: &Stopped, they: &str, maker: &str) -> Vec<String> {
    let rotated = |how_many, noun, one: &str, several: &str| {
        let [one, several] = [(one, "it"), (several, "them")]
            .map(|(what, it)| format!("{what}, until someone else rotates {it}"));
        about(how_many, noun, &one, &several)
    };
    let taken_over = |how_many, noun| {
        let [one, several] = [("stops", "it"), ("stop", "them")].map(|(stop, it)| {
            format!("that {they} set up {stop}, until someone else takes {it} over")
        });
        about(how_many, noun, &one, &several)
    };
    let gateway = format!("made by {maker} will no longer run a gateway");
    let scopes = format!("the scopes that {they} no longer hold");
    let sentences = [
        about_invitations(
            stopped.invitations,
            they,
            "needs a resend by someone who can give its role",
            "need a resend by someone who can give their roles",
        ),
        rotated(stopped.keys.gateways, "gateway key", &gateway, &gateway),
        rotated(
            stopped.keys.others,
            "API key",
            &format!("loses {scopes}"),
            &format!("lose {scopes}"),
        ),
        rotated(stopped.scim_tokens, "SCIM token", "stops working", "stop working"),
        taken_over(stopped.webhooks, "webhook"),
        taken_over(stopped.log_streams, "log stream"),
    ];
    sentences.into_iter().flatten().collect()
}

pub fn list(sentences: Vec<String>) -> Markup {
    html! { @if !sentences.is_empty() { ul.effects { @for sentence in sentences { li { (sentence) } } } } }
}

impl<'a> Wording<'a> {
    pub fn of(here: &'a InSpace, effects: &'a Effects) -> Wording<'a> {
        Wording { here, effects, is_own: effects.member.user_id == here.user.id }
    }

    /// "you" and "your", or "they" and "their".
    pub fn pronouns(self) -> (&'static str, &'static str) {
        if self.is_own { ("you", "your") } else { ("they", "their") }
    }

    pub fn maker(self) -> &'static str {
        if self.is_own { "you" } else { "this member" }
    }

    /// The member's other roles in the space, if those give more than their own role now does.
    pub fn kept(self) -> Option<String> {
        let (grants, they) = (&self.effects.grants, format::capital(self.pronouns().0));
        let adds_something = |held: &Held| {
            grants.direct.as_ref().is_none_or(|own| {
                held.role.rank > own.rank || !(held.role.permissions - own.permissions).is_empty()
            })
        };
        let mut others: Vec<_> =
            grants.roles().filter(|held| held.via != Via::Direct).filter(adds_something).collect();
        others.sort_by_key(|held| std::cmp::Reverse(held.role.rank));
        let mut named: Vec<_> = others
            .iter()
            .take(ROLES_NAMED)
            .map(|held| {
                let source = match held.group {
                    Some(group) => format!("group {}", format::held_group(group)),
                    None => format::noun(self.here.model(), Level::Org),
                };
                format!("{}, through the {source}", format::humanize(&held.role.name))
            })
            .collect();
        if others.len() > ROLES_NAMED {
            named.push(format!("hold {}", counted(others.len() - ROLES_NAMED, "more role")));
        }
        match named.is_empty() {
            false => Some(format!("{they} remain {}.", named.join(", and "))),
            true => self
                .effects
                .is_platform_admin
                .then(|| format!("{they} keep full access, as a platform administrator.")),
        }
    }

    /// Whether the member still ranks high enough to give themselves their former role.
    pub fn could_take_back(self) -> bool {
        let former = self.here.role_named(&self.effects.member.role).map(|role| role.rank);
        let highest = self.effects.grants.highest().map(|held| held.role.rank);
        self.effects.is_platform_admin || highest >= former
    }

    /// What follows from the change, other than what is [kept](Self::kept).
    pub fn consequences(self) -> Vec<String> {
        let (effects, (they, their)) = (self.effects, self.pronouns());
        let (subject, project) =
            (format::capital(they), format::noun(self.here.model(), Level::Project));
        let if_any = |how_many: usize, start: String, noun: &str| {
            (how_many > 0).then(|| format!("{subject} {start} {}.", counted(how_many, noun)))
        };
        [
            if_any(effects.projects_with_higher_role, "keep a higher role in".to_owned(), &project),
            if_any(effects.project_roles_ended, format!("lose {their} own role in"), &project),
            if_any(effects.groups_left, "leave".to_owned(), "group"),
            if_any(effects.shares_ended, "lose".to_owned(), "share"),
            if_any(effects.delegations_ended, "lose".to_owned(), "delegation"),
            if_any(
                effects.received_invitations_revoked,
                "can no longer accept".to_owned(),
                "invitation",
            ),
            about_invitations(effects.sent_invitations_revoked, they, "is revoked", "are revoked"),
        ]
        .into_iter()
        .flatten()
        .chain(stoppages(&effects.stopped, they, self.maker()))
        .chain(effects.sign_out.map(|extent| match extent {
            SignOut::Everywhere => format!("{subject} are signed out everywhere."),
            SignOut::OfSingleSignOn => {
                format!("{subject} are signed out wherever {they} used single sign-on.")
            }
        }))
        .collect()
    }

    fn ways_back(self) -> Markup {
        let (effects, here) = (self.effects, self.here);
        html! {
            @if effects.returns_by_sign_in && self.is_own {
                (banner(Tone::Plain, "You join again if you sign in through the identity provider."))
            } @else if effects.returns_by_sign_in {
                (banner(Tone::Warning, html! {
                    "They can return by signing in through your identity provider. To prevent that, take away their access there too"
                    @if here.holds(Builtin::SsoManage) { ", or " a href=(here.href("sso")) { "let only invited people join" } } "."
                }))
            }
            @if effects.returns_by_scim && self.is_own {
                (banner(Tone::Plain, "The identity provider still lists you, and can add you again through SCIM."))
            } @else if effects.returns_by_scim {
                (banner(Tone::Warning, "Your identity provider still lists them, and can add them again through SCIM. To prevent that, deactivate or unassign them there."))
            }
        }
    }

    /// Everything, for the body of a dialog.
    pub fn in_full(self) -> Markup {
        html! {
            @if let Some(kept) = self.kept() { (banner(Tone::Warning, kept)) }
            (self.ways_back())
            (list(self.consequences()))
        }
    }

    /// A notice that starts with `outcome`, and goes on for as long as whole sentences fit.
    pub fn notice(self, outcome: String) -> String {
        self.kept().into_iter().chain(self.consequences()).fold(outcome, |notice, sentence| {
            let longer = format!("{notice} {sentence}");
            if longer.chars().count() <= Redirect::MAX_FLASH_CHARS { longer } else { notice }
        })
    }
}
