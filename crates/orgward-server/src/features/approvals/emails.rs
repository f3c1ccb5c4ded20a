//! Mails the members who may decide a new approval.

use orgward_core::ids::UserId;
use orgward_core::model::Builtin;
use orgward_core::time::Duration;
use orgward_platform::error::Result;
use orgward_platform::limits::Limit;
use orgward_platform::mail::outbox::{Envelope, PLATFORM};
use orgward_platform::mail::{Link, Mail};

use super::Approval;
use super::access_requests::AccessRequest;
use crate::access::{ResolvedSpace, Tx};
use crate::features::{delegations, members, spaces, users};

pub(super) const MAX_RECIPIENTS: usize = 100;
const PER_RECIPIENT: Limit =
    Limit { message_key: "too-many-approval-mails", most: 30, window: Duration::minutes(60) };

pub(super) fn are_sent(tx: &Tx) -> bool {
    tx.app().settings.mail_server.is_some()
}

/// The members who may decide an approval by its risk tier.
pub(super) async fn deciders(
    tx: &Tx,
    space: &ResolvedSpace,
    approval: &Approval,
) -> Result<Vec<UserId>> {
    if !are_sent(tx) {
        return Ok(Vec::new());
    }
    let mut users =
        members::holders_of(tx, space, Builtin::ApprovalsDecide, MAX_RECIPIENTS).await?;
    for delegation in delegations::in_space(tx, space.id).await? {
        if delegation.risk_tiers.contains(&approval.risk_tier)
            && delegation.expires_at.is_none_or(|expiry| tx.now() < expiry)
        {
            users.push(delegation.user_id);
        }
    }
    users.sort_unstable();
    users.dedup();

    let mut members = Vec::new();
    for user in users.into_iter().take(MAX_RECIPIENTS + 1) {
        let facts = tx.facts().only_in(space.id).user(user).await?;
        members.extend(
            facts.filter(|user| !user.grants(tx.model(), space, tx.now()).is_empty()).map(|_| user),
        );
    }
    Ok(members)
}

pub(super) async fn notify(
    tx: &Tx,
    space: &ResolvedSpace,
    approval: &Approval,
    deciders: Vec<UserId>,
) -> Result<()> {
    if deciders.is_empty() {
        return Ok(());
    }
    let (settings, operation) = (&tx.app().settings, &approval.operation);
    let name = spaces::find(tx, space.id).await?.name;
    let kind = match &approval.access_request {
        Some(AccessRequest { domain: Some(domain), .. }) => {
            format!("It is from someone at {domain}.")
        }
        Some(_) => "You could give that role.".to_owned(),
        None => format!("Its risk tier is {}.", approval.risk_tier),
    };
    for user in deciders
        .into_iter()
        .filter(|user| Some(*user) != approval.requested_by)
        .take(MAX_RECIPIENTS)
    {
        let Some(to) = users::trusted_address(tx, user).await? else { continue };
        if tx
            .app()
            .throttle
            .take(PER_RECIPIENT, (user, space.tenant(), approval.requested_by), tx.now())
            .await
            .is_err()
        {
            continue;
        }
        let url = format!(
            "{}/app/{}s/{}/approvals/{}",
            settings.public_url, space.level, space.id, approval.id
        );
        let mail = Mail {
            to,
            subject: format!("Approval needed in {}: {}", &*name, &**operation),
            body: format!(
                "\u{201c}{}\u{201d} waits for a decision in {}. {kind}",
                &**operation, &*name
            ),
            link: Some(Link { label: "Review the request".to_owned(), url }),
            note: format!(
                "You get this because you may decide such requests in {}.",
                settings.app_name
            ),
        };
        tx.mail(
            Envelope { mail_server: PLATFORM, about: user.0, expires_at: approval.expires_at },
            &mail,
        )
        .await?;
    }
    Ok(())
}
