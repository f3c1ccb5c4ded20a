//! The rates that were compared, as bars.

use super::{Row, Unit};

const TEXT_WIDTH: f64 = 50.0;

/// Bars that share one scale. Orgward's bar comes first.
pub struct Group<'a> {
    pub title: &'a str,
    pub bars: Vec<Bar<'a>>,
}

pub struct Bar<'a> {
    pub name: &'a str,
    pub figure: String,
    /// The bar's length, as a share of the longest bar in its group.
    pub share: f64,
}

/// Charts only rates, so that a longer bar is always better.
pub fn groups(rows: &[Row]) -> Vec<Group<'_>> {
    let is_compared_rate =
        |rows: &&[Row]| rows[0].unit == Unit::PerSecond && rows[0].peer.is_some();
    rows.chunk_by(|one, next| one.title == next.title).filter(is_compared_rate).map(group).collect()
}

fn group(rows: &[Row]) -> Group<'_> {
    let Row { title, unit, figure, .. } = &rows[0];
    let peers = rows.iter().flat_map(|row| &row.peer).map(|peer| (peer.name.as_str(), peer.figure));
    let figures = [("Orgward", *figure)].into_iter().chain(peers);
    let longest = figures.clone().map(|(_, figure)| figure).fold(0.0, f64::max);
    let bar = |(name, figure)| Bar { name, figure: unit.show(figure), share: figure / longest };
    Group { title, bars: figures.map(bar).collect() }
}

pub fn text(groups: &[Group]) -> String {
    let names = groups.iter().flat_map(|group| &group.bars).map(|bar| bar.name.len());
    let (width, mut text) = (names.max().unwrap_or_default(), String::new());
    for Group { title, bars } in groups {
        text += &format!("{title}\n");
        for Bar { name, figure, share } in bars {
            let bar = "█".repeat((share * TEXT_WIDTH).round().max(1.0) as usize);
            text += &format!("  {name:width$}  {bar} {figure}\n");
        }
    }
    text
}
