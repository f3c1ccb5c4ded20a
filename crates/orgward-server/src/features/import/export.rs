//! Exports members as a CSV file that can be imported again.

use futures_util::stream::{self, StreamExt};
use orgward_platform::download::{CSV, Download, csv};
use orgward_platform::error::Result;
use orgward_platform::paging::Paging;

use crate::access::requirement::MembersRead;
use crate::access::{AuthContext, Granted};
use crate::features::members::{self, Member, MemberFilter};

pub fn members(auth: &AuthContext, by: Granted<MembersRead>) -> Result<Download> {
    let (auth, name) = (
        auth.clone(),
        format!("members-{}-{}.csv", by.space().id, auth.app().now().format("%Y-%m-%d")),
    );
    let page = |cursor| Paging { limit: Paging::MAX_LIMIT, cursor };
    let chunks = stream::try_unfold(Some(page(None)), move |paging| {
        let (auth, by) = (auth.clone(), by.clone());
        async move {
            let Some(paging) = paging else { return Ok(None) };
            let list =
                members::list(&auth, by, MemberFilter { q: None, role: None }, &paging).await?;
            Ok(Some((csv(list.data.iter().map(cells))?, list.next_cursor.map(Some).map(page))))
        }
    });
    Ok(Download { name, media_type: CSV, chunks: chunks.boxed() }.after(csv([[
        "email",
        "name",
        "role",
        "external_id",
        "joined_at",
    ]])?))
}

fn cells(member: &Member) -> [String; 5] {
    let [name, external_id] = [member.display_name.as_deref(), member.external_id.as_deref()]
        .map(|text| text.unwrap_or_default().to_owned());
    [member.email.to_string(), name, member.role.clone(), external_id, member.joined_at.to_string()]
}
