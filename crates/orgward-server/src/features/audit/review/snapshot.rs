//! Who held which role after one entry of a log, in a form from which any page can be read.
//!
//! A group's members are listed once, however many projects the group has a role in. A snapshot
//! holds no personal data and never changes, so recent ones are kept for their further pages.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque};
use std::sync::{Arc, LazyLock};

use orgward_core::ids::ChainId;
use orgward_core::time::Timestamp;
use orgward_platform::audit::{EntryFilter, newest_first, oldest_first};
use orgward_platform::error::Result;
use orgward_platform::paging::Paging;
use orgward_platform::turns;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use uuid::Uuid;

use super::replay::{EVENTS, Grant, Joining, Replay, Roster};
use super::shares::Share;
use crate::app::App;
use crate::features::audit::AuditParty;

const ENTRIES_PER_QUERY: u32 = 200;
const TEXT_BYTES_PER_SHARE: usize = 120;
const MAX_BYTES_KEPT: u64 = 32 << 20;

/// Keyed by the id of the last entry that a snapshot takes into account. Expecting few items keeps
/// the cache in one shard, which can take a large snapshot.
static RECENT: LazyLock<Cache<Uuid, Arc<Snapshot>, InBytes>> =
    LazyLock::new(|| Cache::with_weighter(32, MAX_BYTES_KEPT, InBytes));

#[derive(Clone)]
struct InBytes;

impl Weighter<Uuid, Arc<Snapshot>> for InBytes {
    fn weight(&self, _: &Uuid, snapshot: &Arc<Snapshot>) -> u64 {
        (size_of::<Snapshot>() + snapshot.heap_bytes) as u64
    }
}

#[derive(Default)]
pub struct Snapshot {
    pub last_seq: i64,
    spaces: Vec<Space>,
    /// The grants on resources, which follow the roles in all spaces.
    shares: Vec<SharedWith>,
    heap_bytes: usize,
}

struct Space {
    party: AuditParty,
    members: Vec<Place>,
    /// How each of `members` was granted their role.
    grants: Vec<Grant>,
    groups: Vec<(Grant, Arc<[Place]>)>,
    count: usize,
}

/// A grant on a resource, with the people whom it names.
struct SharedWith {
    share: Share,
    /// The position of its space among the snapshot's.
    space: usize,
    /// `None` for a key, `members` or `anyone`, which take one row and name no user.
    people: Option<Arc<[Place]>>,
    /// The number of rows of this grant and of those before it.
    end: usize,
}

/// A member's place in a list that is sorted by email.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    /// The number of distinct emails in the tenant that sort before the member's.
    rank: usize,
    seq: i64,
    /// For a member of a subgroup, the latest of the entries that put it into the group. Otherwise 0.
    nested_seq: i64,
}

/// A role that a user held, with the entries that tell the rest.
pub struct Holding<'a> {
    pub space: &'a AuditParty,
    pub role: &'a str,
    /// The entry that completed the grant.
    pub seq: i64,
    /// The entry whose resource is the user.
    pub user_seq: i64,
    /// The entry that gave the role to the user, or to their group.
    pub role_seq: i64,
    /// The entry that names the group that holds the role, if one does.
    pub group_seq: i64,
    /// For a grant on a resource.
    pub share: Option<&'a Share>,
    /// The entry whose actor granted the role.
    pub granter_seq: i64,
}

impl Snapshot {
    /// The snapshot at a time. With `last_seq`, it also leaves out all later entries.
    pub async fn at(
        app: &App,
        chain: ChainId,
        time: Timestamp,
        last_seq: Option<i64>,
    ) -> Result<Arc<Snapshot>> {
        let relevant =
            || EntryFilter { events: &EVENTS, success: Some(true), ..EntryFilter::whole(chain) };
        let until = Some(Timestamp::from_micros(time.micros() + 1));
        let cursor = last_seq.map(|seq| seq.saturating_add(1).to_string());
        let (filter, paging) = (EntryFilter { until, ..relevant() }, Paging { limit: 1, cursor });
        let newest =
            newest_first(app.db.readers(), &app.keyring, filter, &paging).await?.data.pop();
        let Some(last) = newest else { return Ok(Arc::default()) };
        let replayed = async { Snapshot::replayed(app, relevant(), last.seq).await.map(Arc::new) };
        RECENT.get_or_insert_async(&last.id, replayed).await
    }

    async fn replayed(app: &App, filter: EntryFilter, last_seq: i64) -> Result<Snapshot> {
        let _only_replay = turns::one_at_a_time().await;
        let (conn, mut replay, mut next) = (app.db.readers(), Replay::default(), 1);
        while next <= last_seq {
            let page =
                oldest_first(conn, &app.keyring, &filter, next..=last_seq, ENTRIES_PER_QUERY)
                    .await?;
            next = page.last().map_or(last_seq, |last| last.entry.seq) + 1;
            page.into_iter().for_each(|recorded| _ = replay.apply(recorded.entry.into()));
        }
        Ok(Snapshot::of(replay, last_seq))
    }

    fn of(replay: Replay, last_seq: i64) -> Snapshot {
        let Replay { spaces, groups_of, deleted_groups, containers, shares, .. } = replay;
        let direct = spaces.values().flat_map(|roster| roster.members.values().map(|held| &held.0));
        let joinings = direct.chain(groups_of.values().flat_map(|groups| groups.values()));
        let emails: BTreeSet<_> = joinings.map(|joining| joining.email.clone()).collect();
        let emails = Vec::from_iter(emails);
        let place = |joining: &Joining| Place {
            rank: emails.partition_point(|email| *email < joining.email),
            seq: joining.seq,
            nested_seq: 0,
        };

        let mut in_groups = HashMap::<Uuid, Vec<Place>>::new();
        for joined in groups_of.values() {
            let mut reached =
                VecDeque::from_iter(joined.iter().map(|(id, joining)| (*id, place(joining))));
            let mut seen = HashSet::new();
            while let Some((group, place)) = reached.pop_front() {
                if !deleted_groups.contains(&group) && seen.insert(group) {
                    in_groups.entry(group).or_default().push(place);
                    let outer = containers.get(&group).into_iter().flatten();
                    reached.extend(outer.map(|(id, seq)| {
                        (*id, Place { nested_seq: place.nested_seq.max(*seq), ..place })
                    }));
                }
            }
        }
        in_groups.values_mut().for_each(|members| members.sort_unstable());
        let mut heap_bytes = in_groups.values().map(|members| size_of_val(&members[..])).sum();
        let in_groups: HashMap<Uuid, Arc<[Place]>> =
            in_groups.into_iter().map(|(group, members)| (group, members.into())).collect();

        let (ids, mut end) = (Vec::from_iter(spaces.keys().copied()), 0);
        let tenant = spaces.values().next().map(|roster| &roster.members);
        let shares = shares.into_standing().filter_map(|share| {
            let people = match (share.id_of("user"), share.id_of("group")) {
                (Some(user), _) => Some([place(&tenant?.get(&user)?.0)].into()),
                (_, Some(group)) => Some(in_groups.get(&group)?.clone()),
                (None, None) => None,
            };
            let space = ids.binary_search(&share.space).ok()?;
            end += people.as_deref().map_or(1, <[Place]>::len);
            Some(SharedWith { share, space, people, end })
        });
        let shares = Vec::from_iter(shares);
        heap_bytes += shares.len() * (size_of::<SharedWith>() + TEXT_BYTES_PER_SHARE);

        let spaces = spaces.into_values().map(|Roster { space, members, groups }| {
            let mut members: Vec<_> =
                members.into_values().map(|(joining, grant)| (place(&joining), grant)).collect();
            members.sort_unstable_by_key(|(place, _)| *place);
            let (members, grants): (Vec<_>, Vec<_>) = members.into_iter().unzip();
            let mut groups: Vec<_> = (groups.into_iter())
                .filter_map(|(group, grant)| Some((grant, in_groups.get(&group)?.clone())))
                .collect();
            groups.sort_unstable_by_key(|(grant, _)| grant.seq);
            let count = members.len() + groups.iter().map(|group| group.1.len()).sum::<usize>();
            heap_bytes += size_of::<Space>()
                + size_of_val(&members[..])
                + size_of_val(&grants[..])
                + size_of_val(&groups[..]);
            Space { party: space, members, grants, groups, count }
        });
        Snapshot { last_seq, spaces: spaces.collect(), shares, heap_bytes }
    }

    pub fn count(&self) -> usize {
        self.spaces.iter().map(|space| space.count).sum::<usize>()
            + self.shares.last().map_or(0, |last| last.end)
    }

    /// Up to `most` holdings, after the first `skipped`.
    pub fn holdings(&self, mut skipped: usize, most: usize) -> Vec<Holding<'_>> {
        let mut holdings = Vec::new();
        for space in &self.spaces {
            if skipped < space.count && holdings.len() < most {
                holdings.extend(space.holdings(skipped).take(most - holdings.len()));
            }
            skipped = skipped.saturating_sub(space.count);
        }
        let first = self.shares.partition_point(|shared| shared.end <= skipped);
        let passed = first.checked_sub(1).map_or(0, |before| self.shares[before].end);
        let rows = self.shares[first..].iter().flat_map(|shared| self.rows_of(shared));
        holdings.extend(rows.skip(skipped - passed).take(most - holdings.len()));
        holdings
    }

    fn rows_of<'a>(&'a self, shared: &'a SharedWith) -> impl Iterator<Item = Holding<'a>> {
        let SharedWith { share, space, people, .. } = shared;
        let nobody = people.is_none().then_some(Place { rank: 0, seq: share.seq, nested_seq: 0 });
        people.iter().flat_map(|people| people.iter().copied()).chain(nobody).map(|place| {
            let joined = share.id_of("group").map_or(0, |_| place.seq.max(place.nested_seq));
            let seq = share.seq.max(joined);
            Holding {
                space: &self.spaces[*space].party,
                role: &share.role,
                seq,
                user_seq: place.seq,
                role_seq: share.seq,
                group_seq: share.seq,
                share: Some(share),
                granter_seq: if seq == share.seq { share.granter_seq } else { seq },
            }
        })
    }
}

impl Space {
    /// Merges the lists of the direct members and of each group, from a position on.
    fn holdings(&self, skipped: usize) -> impl Iterator<Item = Holding<'_>> {
        let of_groups = self.groups.iter().map(|(_, members)| &**members);
        let lists: Vec<&[Place]> = of_groups.chain([&*self.members]).collect();
        let mut next = starts_before(&lists, skipped);
        let passed: usize = next.iter().sum();
        let holding = move |list: usize, at: usize| {
            let Place { rank, seq: user_seq, nested_seq } = *lists[list].get(at)?;
            let (grant, role_seq, seq, granter_seq) = match self.groups.get(list) {
                Some((grant, _)) => {
                    let last = grant.seq.max(user_seq).max(nested_seq);
                    (grant, grant.seq, last, last)
                }
                None => (&self.grants[at], user_seq, user_seq, self.grants[at].seq),
            };
            let (space, role) = (&self.party, &*grant.role);
            let group_seq = if nested_seq > 0 { role_seq } else { seq };
            Some((
                rank,
                Holding {
                    space,
                    role,
                    seq,
                    user_seq,
                    role_seq,
                    group_seq,
                    share: None,
                    granter_seq,
                },
            ))
        };
        let order = |list, (rank, held): (usize, Holding)| Reverse((rank, held.seq, list));
        let firsts = next.iter().enumerate();
        let mut heads: BinaryHeap<_> =
            firsts.filter_map(|(list, at)| Some(order(list, holding(list, *at)?))).collect();
        let merged = std::iter::from_fn(move || {
            let Reverse((.., list)) = heads.pop()?;
            next[list] += 1;
            heads.extend(holding(list, next[list]).map(|following| order(list, following)));
            Some(holding(list, next[list] - 1)?.1)
        });
        merged.skip(skipped - passed)
    }
}

/// Where the highest rank that has at most `count` places before it starts, in each of the lists.
fn starts_before(lists: &[&[Place]], count: usize) -> Vec<usize> {
    let starts = |rank| lists.iter().map(move |list| list.partition_point(|at| at.rank < rank));
    let highest = lists.iter().filter_map(|list| Some(list.last()?.rank)).max();
    let (mut low, mut high) = (0, highest.unwrap_or(0));
    while low < high {
        let middle = (low + high).div_ceil(2);
        match starts(middle).sum::<usize>() <= count {
            true => low = middle,
            false => high = middle - 1,
        }
    }
    starts(low).collect()
}
