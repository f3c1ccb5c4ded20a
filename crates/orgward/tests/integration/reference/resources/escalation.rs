//! Looks for a gain that the caller had no right to cause. It compares who holds what before and
//! after an act, now and at every later time, and uses none of the rules for refusing.

use super::acts::{Act, Op};
use super::catalog::{Bits, ORG, PROJECT};
use super::world::{Who, World};

/// Describes the first such gain, if there is one.
pub fn find(before: &World, after: &World, by: Who, act: &Act, everyone: &[Who]) -> Option<String> {
    let is_put = |op: &Op| matches!(op, Op::Put(_));
    let (puts, hands_out) = match act {
        Act::On(_, op) => (is_put(op), !is_put(op)),
        // A batch's later operations rightly build on a resource that it has created or moved.
        Act::Batch(ops) if ops.iter().any(|(_, op)| is_put(op)) => return None,
        Act::PublicSharing(_) => return None,
        _ => (false, true),
    };
    // The creator's role is the model's gift, and not the caller's.
    if puts && after.rows.len() > before.rows.len() {
        return None;
    }
    // A move may open a resource to others, but to the caller it opens nothing.
    let watched = if hands_out { everyone } else { &[by] };
    (&before.instants() | &after.instants()).into_iter().find_map(|time| {
        let (before, after) = (before.at(time), after.at(time));
        let found = watched.iter().find_map(|who| gain_of(*who, &before, &after, by));
        found.map(|(who, place, gain)| {
            format!("{who:?} gains {:?} on {place} at {time}", before.catalog.names(gain))
        })
    })
}

fn gain_of(who: Who, before: &World, after: &World, by: Who) -> Option<(Who, String, Bits)> {
    match who {
        // A longer stay in the tenant keeps what others gave, and hands out only its own role.
        Who::User(user) if !before.is_member(user) => return None,
        // A key's scopes come back with its creator's role.
        Who::Key(_) if before.holder(who).limit != after.holder(who).limit => return None,
        _ => {}
    }
    if let (Who::User(user), Who::User(caller)) = (who, by) {
        for level in [ORG, PROJECT] {
            let had = before.held_in(user, level) | before.held_in(caller, level);
            let gain = after.held_in(user, level) & !had;
            if gain != 0 {
                return Some((who, level.to_owned(), gain));
            }
        }
    }
    let (had, mut has, caller) = (before.holder(who), after.holder(who), before.holder(by));
    // Whoever holds `resources:admin` takes every role in the space into restricted resources, no
    // matter who gave it. Those roles, and that permission, are judged above.
    has.is_admin &= who == by;
    after.spots().into_iter().flat_map(|spot| [(spot, false), (spot, true)]).find_map(
        |(spot, owns)| {
            let gain = has.on(spot, owns) & !had.on(spot, owns) & !caller.on(spot, owns);
            (gain != 0).then(|| (who, format!("{spot:?}"), gain))
        },
    )
}
