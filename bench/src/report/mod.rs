//! Turns measurements into a table and a chart.

mod chart;
mod machine;
mod row;
mod svg;
mod table;
mod unit;

use std::path::Path;

use anyhow::Context;
pub use row::{CPU, Comparison, Measure, P99, RATE, Row, TIME, Target};
pub use unit::{Unit, grouped};

use crate::load::Pace;

pub fn print(rows: &[Row], pace: Pace) -> anyhow::Result<()> {
    println!("{}\n\n{}", machine::describe(pace)?, table::markdown(rows));
    print!("{}", chart::text(&chart::groups(rows)));
    Ok(())
}

pub fn write_svg(rows: &[Row], file: &Path) -> anyhow::Result<()> {
    std::fs::write(file, svg::draw(&chart::groups(rows)))
        .with_context(|| format!("can't write {}", file.display()))
}
