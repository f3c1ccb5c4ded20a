//! Bar charts of requests and spending over time.

use orgward_core::time::{Duration, Timestamp};
use orgward_server::features::plans::usage;

use super::InSpace;
use crate::components::prelude::*;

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
        let (step, interval, pattern) = if range.is_hourly {
            (Duration::minutes(60), "hour", "%b %-d, %H:00 UTC")
        } else {
            (Duration::days(1), "day", "%b %-d")
        };
        let starts =
            std::iter::successors(Some(here.now().floor(step)), |start| Some(start.minus(step)));
        let starts: Vec<_> = starts.take(range.bars.into()).collect();
        let filter = input(json!({"interval": interval, "since": starts.last()}))?;
        let totals = usage::list(
            &here.auth,
            here.may()?,
            filter,
            &Paging { limit: range.bars, cursor: None },
        )
        .await?
        .data;
        let bars = starts.into_iter().rev().map(|start| {
            let total = totals.iter().find(|total| total.start == start);
            let [requests, refused, credits] =
                total.map_or([0; 3], |total| [total.requests, total.refused, total.credits]);
            Bar { start, requests, refused, credits }
        });
        Ok(Usage { bars: bars.collect(), pattern })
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
                bar.start.format(self.pattern),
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
                                title { (bar.start.format(self.pattern)) ": " (format::number(served)) @if refused > 0 { ", and " (format::number(refused)) " refused" } }
                                rect.column x=(at * 10) width="10" height="100" {}
                                rect.served x=(at * 10 + 1) y=(exact(100.0 - height(served))) width="8" height=(exact(height(served))) {}
                                @if refused > 0 {
                                    rect.refused x=(at * 10 + 1) y=(exact(100.0 - height(served) - height(refused))) width="8" height=(exact(height(refused))) {}
                                }
                            }
                        }
                    }
                    div.dates aria-hidden="true" { @for bar in self.bars.first().into_iter().chain(self.bars.last()) { span { (bar.start.format(self.pattern)) } } }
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
