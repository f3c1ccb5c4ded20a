//! Groups within groups: which groups each group is in, and the limits on that.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;

/// The most groups in one chain, counting the innermost and the outermost.
pub const MAX_DEPTH: usize = 16;
/// The most pairs of a group and a group that it is in, at any depth, in one tenant.
pub const MAX_PAIRS: usize = 50_000;

/// A group, and a group that contains it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub inner: Uuid,
    pub outer: Uuid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadNesting {
    Cycle,
    TooDeep,
    TooManyPairs,
}

/// Every pair that follows from the direct ones.
pub fn closure(direct: &BTreeSet<Pair>) -> Result<BTreeSet<Pair>, BadNesting> {
    let mut outers = BTreeMap::<Uuid, Vec<Uuid>>::new();
    direct.iter().for_each(|pair| outers.entry(pair.inner).or_default().push(pair.outer));
    let (mut all, mut is_too_deep) = (BTreeSet::new(), false);
    for (&inner, first) in &outers {
        // The groups at the end of a chain of each length in turn.
        let mut ends = BTreeSet::from_iter(first.iter().copied());
        for _ in 2..=MAX_DEPTH {
            all.extend(ends.iter().map(|&outer| Pair { inner, outer }));
            ends = ends.iter().filter_map(|end| outers.get(end)).flatten().copied().collect();
        }
        if ends.contains(&inner) || all.contains(&Pair { inner, outer: inner }) {
            return Err(BadNesting::Cycle);
        }
        if all.len() > MAX_PAIRS {
            return Err(BadNesting::TooManyPairs);
        }
        is_too_deep |= !ends.is_empty();
    }
    if is_too_deep { Err(BadNesting::TooDeep) } else { Ok(all) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(numbers: impl IntoIterator<Item = (u128, u128)>) -> BTreeSet<Pair> {
        let pair =
            |(inner, outer)| Pair { inner: Uuid::from_u128(inner), outer: Uuid::from_u128(outer) };
        numbers.into_iter().map(pair).collect()
    }

    #[test]
    fn a_group_is_in_every_group_above_it() {
        let diamond = [(1, 2), (1, 3), (2, 4), (3, 4)];
        assert_eq!(closure(&pairs(diamond)), Ok(pairs(diamond.into_iter().chain([(1, 4)]))));
    }

    #[test]
    fn each_limit_is_told_apart() {
        let chain = |groups| (1..groups).map(|group| (group, group + 1));
        assert_eq!(closure(&pairs(chain(16))).map(|all| all.len()), Ok(120));
        assert_eq!(closure(&pairs(chain(17))), Err(BadNesting::TooDeep));
        assert_eq!(closure(&pairs(chain(16).chain([(16, 1)]))), Err(BadNesting::Cycle));
        assert_eq!(closure(&pairs([(1, 1)])), Err(BadNesting::Cycle));
        let wide = (1..=250).flat_map(|group| [(group, 0), (0, group + 1000)]);
        assert_eq!(closure(&pairs(wide)), Err(BadNesting::TooManyPairs));
    }
}
