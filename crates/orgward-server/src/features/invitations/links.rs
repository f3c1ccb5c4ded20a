//! New links for all the invitations that were not mailed. A link is stored only as a hash, so it
//! can't be shown a second time.

use futures_util::stream::{self, StreamExt};
use orgward_core::action::Action;
use orgward_platform::download::{CSV, Download, csv};
use orgward_platform::error::{Code, Result};
use orgward_platform::paging::Paging;

use super::{InvitationStatus, SentInvitation, page_limit, resend_in_tx, store};
use crate::access::requirement::MembersInvite;
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx};

const PER_TRANSACTION: u16 = 50;

/// Resends each such invitation whose role the caller may give, while the file is being read.
pub async fn renew_all(auth: &AuthContext, by: Granted<MembersInvite>) -> Result<Download> {
    let (level, id) = (by.space().level, by.space().id);
    page_limit::count_file(auth, by).await?;
    let auth = auth.clone();
    let first = Paging { limit: PER_TRANSACTION, cursor: None };
    let chunks = stream::try_unfold(Some(first), move |paging| {
        let (auth, space) = (auth.clone(), SpaceRef::of(level, id));
        async move {
            let Some(paging) = paging else { return Ok(None) };
            let operation = async move |tx: &Tx, by| renew_page(tx, by, &paging).await;
            let (sent, next) = auth
                .change(&space, Action::InvitationResent, AuditTarget::Space, operation)
                .await?;
            Ok(Some((csv(sent.iter().map(cells))?, next)))
        }
    });
    let name = format!("invitations-{id}.csv");
    Ok(Download { name, media_type: CSV, chunks: chunks.boxed() }
        .after(csv([["email", "name", "role", "link"]])?))
}

async fn renew_page(
    tx: &Tx,
    by: Granted<MembersInvite>,
    paging: &Paging,
) -> Result<Changed<(Vec<SentInvitation>, Option<Paging>)>> {
    let pending = Some(InvitationStatus::Pending);
    let list = store::list(tx, by.space().id, pending, tx.now(), paging).await?;
    let (mut sent, mut events) = (Vec::new(), Vec::new());
    for invitation in list.data.iter().filter(|invitation| invitation.delivery.is_none()) {
        match tx.savepoint(resend_in_tx(tx, by.clone(), &invitation.id.to_string())).await? {
            Ok(renewed) => sent.push(renewed.move_events_into(&mut events)),
            Err(error) if error.code == Code::RateLimited || error.code.status() >= 500 => {
                return Err(error);
            }
            // Its role is gone, or out of the caller's reach.
            Err(_) => {}
        }
    }
    let next = list.next_cursor.map(|cursor| Paging { limit: paging.limit, cursor: Some(cursor) });
    Ok(Changed::with_events((sent, next), events))
}

fn cells(SentInvitation { invitation, accept_url, .. }: &SentInvitation) -> [&str; 4] {
    let name = invitation.display_name.as_deref().unwrap_or_default();
    [&invitation.email, name, &invitation.role, accept_url.expose()]
}
