//! The rows as a Markdown table.

use super::unit::{grouped, rounded};
use super::{Row, Target};

pub fn markdown(rows: &[Row]) -> String {
    let head = "| Measurement | Orgward | Baseline | Baseline's result | Ratio | Target | Outcome |\n|---|---|---|---|---|---|---|\n";
    head.to_owned() + &rows.iter().map(line).collect::<String>()
}

fn line(row: &Row) -> String {
    let [peer, peers_figure, ratio] = row.peer.as_ref().map_or_else(Default::default, |peer| {
        [peer.name.clone(), row.unit.show(peer.figure), format!("{}×", rounded(peer.ratio))]
    });
    let target = match row.target {
        Some(Target::AtLeast(ratio)) => format!("≥ {ratio}×"),
        Some(Target::AtMost(ratio)) => format!("≤ {ratio}×"),
        Some(Target::Under(limit)) => format!("< {}{}", grouped(limit), row.unit.suffix()),
        None => String::new(),
    };
    let verdict = row.is_met().map_or("", |is_met| if is_met { "met" } else { "**missed**" });
    let (title, figure) = (&row.title, row.unit.show(row.figure));
    format!("| {title} | {figure} | {peer} | {peers_figure} | {ratio} | {target} | {verdict} |\n")
}
