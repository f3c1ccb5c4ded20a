//! How figures are written.

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    PerSecond,
    Micros,
    Millis,
    Megabytes,
    Count,
}

impl Unit {
    pub fn show(self, value: f64) -> String {
        format!("{}{}", rounded(value), self.suffix())
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Unit::PerSecond => "/s",
            Unit::Micros => " µs",
            Unit::Millis => " ms",
            Unit::Megabytes => " MB",
            Unit::Count => "",
        }
    }
}

/// Shows decimals only for values below 100.
pub fn rounded(value: f64) -> String {
    match value {
        100.0.. => grouped(value),
        10.0.. => format!("{value:.1}"),
        _ => format!("{value:.2}"),
    }
}

/// A whole number, with commas between its thousands.
pub fn grouped(value: f64) -> String {
    let mut digits = format!("{value:.0}");
    for at in (1..digits.len().saturating_sub(2)).rev().step_by(3) {
        digits.insert(at, ',');
    }
    digits
}
