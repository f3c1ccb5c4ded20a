//! Bar charts of requests and spending over time.

use std::iter::successors;

use orgward_core::time::{Duration, Timestamp};
use orgward_server::features::plans::usage;

use super::InSpace;
use crate::components::prelude::*;

const HOUR: Duration = Duration::minutes(60);

#[derive(Clone, Copy)]
pub struct Range {
    pub name: &'static str,
    pub label: &'static str,
    is_hourly: bool,
    bars: u16,
}

pub const MONTH: Range = Range { name: "30d", label: "30 days", is_hourly: false, bars: 30 };
pub const RANGES: [Range; 3] = [
    MONTH,
    Range { name: "90d", label: "90 days", is_hourly: false, bars: 90 },
    Range { name: "48h", label: "48 hours", is_hourly: true, bars: 48 },
];

struct Bar {
    start: Timestamp,
    requests: i64,
    refused: i64,
    credits: i64,
}

pub struct Usage {
    /// Oldest first, including periods with no usage.
    bars: Vec<Bar>,
    pattern: &'static str,
}

impl Usage {
    pub async fn read(here: &InSpace, range: Range) -> Result<Usage> {
        let (now, count) = (here.now(), usize::from(range.bars));
        let (mut starts, pattern): (Vec<_>, _) = if range.is_hourly {
            let hours = successors(Some(now.floor(HOUR)), |start| Some(start.minus(HOUR)));
            (hours.take(count).collect(), "%b %-d, %H:%M %Z")
        } else {
            let days = successors(Some(Day::of(now)), |day| Some(day.previous()));
            (days.take(count).map(Day::start).collect(), "%b %-d")
        };
        starts.reverse();
        // The server's days are those of UTC, so the reader's days are added up from its hours.
        let filter = input(json!({"interval": "hour", "since": starts.first()}))?;
        let paging = Paging { limit: range.bars * 25, cursor: None };
        let mut bars: Vec<_> = starts
            .into_iter()
            .map(|start| Bar { start, requests: 0, refused: 0, credits: 0 })
            .collect();
        for hour in usage::list(&here.auth, here.may()?, filter, &paging).await?.data {
            if let Some(bar) = bars.iter_mut().rfind(|bar| bar.start <= hour.start) {
                bar.requests = bar.requests.saturating_add(hour.requests);
                bar.refused = bar.refused.saturating_add(hour.refused);
                bar.credits = bar.credits.saturating_add(hour.credits);
            }
        }
        Ok(Usage { bars, pattern })
    }

    pub fn is_empty(&self) -> bool {
        self.bars.iter().all(|bar| [bar.requests, bar.refused, bar.credits] == [0; 3])
    }

    pub fn charts(&self) -> Markup {
        html! {
            div.charts {
                (self.chart("Requests", |bar| (bar.requests, bar.refused)))
                @if self.bars.iter().any(|bar| bar.credits > 0) { (self.chart("Credits spent", |bar| (bar.credits, 0))) }
            }
        }
    }

    /// The charts' figures as a table, for screen readers and for copying.
    pub fn figures(&self) -> Markup {
        let rows = self.bars.iter().rev().map(|bar| {
            [
                zone::format(bar.start, self.pattern),
                format::number(bar.requests),
                format::number(bar.refused),
                format::number(bar.credits),
            ]
            .map(|cell| html! { (cell) })
        });
        html! { details.fold { summary { "Show as a table" } (table(["From", "Requests#", "Refused#", "Credits#"], rows, html! {})) } }
    }

    /// `value` gives a bar's served count and its refused count, which is stacked on top.
    fn chart(&self, name: &str, value: impl Fn(&Bar) -> (i64, i64)) -> Markup {
        let values: Vec<_> = self.bars.iter().map(&value).collect();
        let (total, refused) = values.iter().fold((0_i64, 0_i64), |sum, bar| {
            (sum.0.saturating_add(bar.0), sum.1.saturating_add(bar.1))
        });
        let top = round_up(
            values
                .iter()
                .map(|(served, refused)| served.saturating_add(*refused))
                .max()
                .unwrap_or(0),
        );
        let height = |count: i64| count as f64 * 100.0 / top as f64;
        let exact = |figure: f64| format!("{figure:.2}");
        html! {
            figure.chart {
                figcaption {
                    span.muted { (name) } strong { (format::number(total)) }
                    @if refused > 0 { small.legend { (format::number(refused)) " refused" } }
                }
                div.plot {
                    div.scale aria-hidden="true" { span { (short(top)) } span { (short(top / 2)) } span { "0" } }
                    svg viewBox={ "0 0 " (values.len() * 10) " 100" } preserveAspectRatio="none" role="img" aria-label={ (name) " over time" } {
                        @for (at, (bar, (served, refused))) in self.bars.iter().zip(values).enumerate() {
                            g {
                                title { (zone::format(bar.start, self.pattern)) ": " (format::number(served)) @if refused > 0 { ", and " (format::number(refused)) " refused" } }
                                rect.column x=(at * 10) width="10" height="100" {}
                                rect.served x=(at * 10 + 1) y=(exact(100.0 - height(served))) width="8" height=(exact(height(served))) {}
                                @if refused > 0 {
                                    rect.refused x=(at * 10 + 1) y=(exact(100.0 - height(served) - height(refused))) width="8" height=(exact(height(refused))) {}
                                }
                            }
                        }
                    }
                    div.dates aria-hidden="true" { @for bar in self.bars.first().into_iter().chain(self.bars.last()) { span { (zone::format(bar.start, self.pattern)) } } }
                }
            }
        }
    }
}

/// Rounds up to a round, even number, so that the middle of the scale is a whole number too.
fn round_up(value: i64) -> i64 {
    let unit = 10_i64.pow(value.max(1).ilog10());
    [2, 3, 4, 5, 6, 8, 10]
        .into_iter()
        .map(|step| unit.saturating_mul(step))
        .find(|top| *top >= value && top % 2 == 0)
        .unwrap_or(value)
}

fn short(value: i64) -> String {
    let units = [("T", 1_000_000_000_000), ("B", 1_000_000_000), ("M", 1_000_000), ("k", 1000)];
    units
        .into_iter()
        .find(|(_, unit)| value >= *unit)
        .map_or(value.to_string(), |(name, unit)| format!("{}{name}", value as f64 / unit as f64))
}
