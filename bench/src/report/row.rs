//! One row of the table: Orgward's figure, the peer's figure and the target.

use super::Unit;
use crate::load::{Figures, median};

pub const RATE: Measure =
    Measure { name: "rate", unit: Unit::PerSecond, of: |turn| turn.per_second };
pub const CPU: Measure =
    Measure { name: "CPU per request", unit: Unit::Micros, of: |turn| turn.cpu_micros };
pub const P99: Measure = Measure { name: "p99", unit: Unit::Millis, of: |turn| turn.p99_ms };
/// The mean time of requests that are sent one at a time.
pub const TIME: Measure =
    Measure { name: "mean time", unit: Unit::Millis, of: |turn| 1e3 / turn.per_second };

pub struct Measure {
    pub name: &'static str,
    pub unit: Unit,
    pub of: fn(&Figures) -> f64,
}

#[derive(Clone)]
pub struct Row {
    pub title: String,
    pub unit: Unit,
    pub figure: f64,
    pub peer: Option<Peer>,
    pub target: Option<Target>,
}

#[derive(Clone)]
pub struct Peer {
    pub name: String,
    pub figure: f64,
    /// Orgward's figure divided by the peer's.
    pub ratio: f64,
}

#[derive(Clone, Copy)]
pub enum Target {
    /// A multiple of the peer's figure.
    AtLeast(f64),
    AtMost(f64),
    /// In the row's own unit.
    Under(f64),
}

impl Row {
    pub fn new(what: &str, measure: &str, unit: Unit, figure: f64) -> Row {
        Row { title: format!("{what}: {measure}"), unit, figure, peer: None, target: None }
    }

    pub fn beside(self, name: &str, figure: f64) -> Row {
        let ratio = self.figure / figure;
        Row { peer: Some(Peer { name: name.to_owned(), figure, ratio }), ..self }
    }

    pub fn target(self, target: Target) -> Row {
        Row { target: Some(target), ..self }
    }

    pub fn is_met(&self) -> Option<bool> {
        Some(match self.target? {
            Target::AtLeast(ratio) => self.peer.as_ref()?.ratio >= ratio,
            Target::AtMost(ratio) => self.peer.as_ref()?.ratio <= ratio,
            Target::Under(limit) => self.figure < limit,
        })
    }
}

/// The figures of Orgward and of a peer, which were measured alternately.
pub struct Comparison<'a> {
    what: &'a str,
    ours: &'a [Figures],
    peer: &'a str,
    theirs: &'a [Figures],
}

impl<'a> Comparison<'a> {
    pub fn new(what: &'a str, ours: &'a [Figures], peer: &'a str, theirs: &'a [Figures]) -> Self {
        Comparison { what, ours, peer, theirs }
    }

    /// The ratio is taken within each round, where the machine's speed differs least.
    pub fn row(&self, Measure { name, unit, of }: Measure) -> Row {
        let ratios = self.ours.iter().zip(self.theirs).map(|(ours, theirs)| of(ours) / of(theirs));
        let [ours, theirs] = [self.ours, self.theirs].map(|rounds| median(rounds.iter().map(of)));
        let peer = Peer { name: self.peer.to_owned(), figure: theirs, ratio: median(ratios) };
        Row { peer: Some(peer), ..Row::new(self.what, name, unit, ours) }
    }
}
