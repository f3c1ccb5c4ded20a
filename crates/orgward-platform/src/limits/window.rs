//! Counts the events of a sliding window, in bounded memory.

use std::collections::VecDeque;

use orgward_core::time::{Duration, Timestamp};

/// A window is divided into this many intervals. The events of one interval are stored as a group.
const GROUPS_PER_WINDOW: i64 = 240;

#[derive(Default)]
pub struct Window {
    /// When each group leaves the window, and its size. Oldest first.
    groups: VecDeque<(Timestamp, u32)>,
    total: u32,
}

impl Window {
    pub fn count(&mut self, now: Timestamp) -> u32 {
        while let Some((_, size)) = self.groups.pop_front_if(|(leaves, _)| *leaves <= now) {
            self.total -= size;
        }
        self.total
    }

    /// When the count will drop below `most`, or when it next drops if it is below `most` already.
    /// `None` if that never happens.
    pub fn drops_below(&self, most: u32) -> Option<Timestamp> {
        let mut left = self.total;
        let mut groups = self.groups.iter();
        groups
            .find(|(_, size)| {
                left -= size;
                left < most
            })
            .map(|(leaves, _)| *leaves)
    }

    /// Adds an event. A group leaves the window only when its last event does, so grouping never
    /// undercounts.
    pub fn add(&mut self, length: Duration, now: Timestamp) {
        let leaves = now.plus(length);
        let width = (length.seconds() * 1_000_000 / GROUPS_PER_WINDOW).max(1);
        match self.groups.back_mut() {
            Some(last) if last.0.micros() / width >= leaves.micros() / width => {
                *last = (leaves.max(last.0), last.1 + 1);
            }
            _ => self.groups.push_back((leaves, 1)),
        }
        self.total += 1;
    }

    pub fn undo_latest(&mut self) {
        if let Some((leaves, size)) = self.groups.pop_back() {
            self.total -= 1;
            self.groups.extend((size > 1).then_some((leaves, size - 1)));
        }
    }
}
