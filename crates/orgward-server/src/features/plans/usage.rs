//! Requests and spending over time.

use orgward_core::time::{Duration, Timestamp};
use orgward_platform::db::{from_row, params};
use orgward_platform::error::Result;
use orgward_platform::meter::HOUR;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::access::requirement::BillingRead;
use crate::access::{AuthContext, Granted};

#[derive(Serialize, ToSchema)]
pub struct UsageTotal {
    #[schema(example = "usage_total")]
    object: &'static str,
    /// The start of the hour or day.
    pub start: Timestamp,
    /// The number of key verifications and forwarded requests that were allowed.
    pub requests: i64,
    /// The number of requests that a quota or the budget refused.
    pub refused: i64,
    pub credits: i64,
}

from_row!(UsageTotal, |row| { object: "usage_total", start, requests, refused, credits });

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct UsageFilter {
    #[param(inline)]
    interval: Option<Interval>,
    /// Only usage from the hour that contains this time onwards.
    #[param(inline)]
    since: Option<Timestamp>,
    /// Only usage in hours that start before this time.
    #[param(inline)]
    until: Option<Timestamp>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Interval {
    Hour,
    /// A calendar day in UTC.
    Day,
}

/// An organization's totals include its projects. The last few seconds of usage on other nodes may
/// be missing.
pub async fn list(
    auth: &AuthContext,
    by: Granted<BillingRead>,
    filter: UsageFilter,
    paging: &Paging,
) -> Result<List<UsageTotal>> {
    let (app, space) = (auth.app(), by.space());
    app.meter.flush(&app.db, Some(space.tenant())).await?;
    let width = if filter.interval == Some(Interval::Day) { Duration::days(1) } else { HOUR };
    let until = [filter.until, paging.after()?]
        .into_iter()
        .flatten()
        .min()
        .map_or(i64::MAX, Timestamp::micros);
    let column = if space.is_tenant() { "tenant_id" } else { "space_id" };
    let select = format!(
        "SELECT hour - hour % $2 AS start, CAST(SUM(requests) AS BIGINT) AS requests,
                CAST(SUM(refused) AS BIGINT) AS refused, CAST(SUM(credits) AS BIGINT) AS credits
         FROM usage_hours WHERE {column} = $1 AND hour >= $3 AND hour < $4 GROUP BY 1 ORDER BY 1 DESC LIMIT $5"
    );
    let since = filter.since.unwrap_or_default().floor(HOUR);
    let values =
        params![space.id, width.seconds() * 1_000_000, since, until, u32::from(paging.limit) + 1];
    Ok(List::new(auth.readers().all(&select, values).await?, paging, |total: &UsageTotal| {
        total.start
    }))
}
