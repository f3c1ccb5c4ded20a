//! A queue that serves parties in rotation, and notes how much each of them holds.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::Party;

pub struct FairQueue<T> {
    /// Each party's items, in the order of their places. No line is empty.
    lines: HashMap<Party, VecDeque<(Place, T)>>,
    /// Only the accounts that wait for or hold something.
    accounts: HashMap<u128, Account>,
    last_number: u64,
    waiting: usize,
}

/// Whether an item is for work that has begun. That goes first among its party's items.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Begun,
    New,
}

/// An item's stage, and the number that it drew on arrival.
pub type Place = (Stage, u64);

struct Account {
    waiting: usize,
    held: usize,
    /// The number that it drew when it was last served, or else on arrival.
    served: u64,
}

impl<T> Default for FairQueue<T> {
    fn default() -> FairQueue<T> {
        let (lines, accounts) = Default::default();
        FairQueue { lines, accounts, last_number: 0, waiting: 0 }
    }
}

impl<T> FairQueue<T> {
    pub fn waiting(&self) -> usize {
        self.waiting
    }

    /// The most that the party's caller or its tenant has waiting.
    pub fn waiting_of(&self, party: Party) -> usize {
        self.accounts_of(party).map(|account| account.waiting).max().unwrap_or(0)
    }

    /// The most that the party's caller or its tenant holds.
    pub fn held_by(&self, party: Party) -> usize {
        self.accounts_of(party).map(|account| account.held).max().unwrap_or(0)
    }

    /// Returns a place with which the item can be withdrawn.
    pub fn push(&mut self, party: Party, stage: Stage, item: T) -> Place {
        self.last_number += 1;
        self.waiting += 1;
        let (place, line) = ((stage, self.last_number), self.lines.entry(party).or_default());
        line.insert(line.partition_point(|entry| entry.0 < place), (place, item));
        self.update(party, |account| account.waiting += 1);
        place
    }

    pub fn withdraw(&mut self, party: Party, place: Place) -> Option<T> {
        let line = self.lines.get_mut(&party)?;
        let (_, item) = line.remove(line.binary_search_by_key(&place, |entry| entry.0).ok()?)?;
        if line.is_empty() {
            self.lines.remove(&party);
        }
        self.waiting -= 1;
        self.update(party, |account| account.waiting -= 1);
        Some(item)
    }

    /// Takes the first item that `fits` of the party that was served longest ago. `fits` is also
    /// given what the item's party holds.
    pub fn pop(&mut self, fits: impl Fn(&T, usize) -> bool) -> Option<(Party, T)> {
        let candidates = self.lines.iter().filter_map(|(party, line)| {
            let held = self.held_by(*party);
            let (place, _) = line.iter().find(|(_, item)| fits(item, held))?;
            // Members of one tenant tie on the tenant, and then take turns among themselves.
            let served = || self.accounts_of(*party).map(|account| account.served);
            Some(((served().max().unwrap_or(place.1), served().min(), *place), *party))
        });
        let ((.., place), party) = candidates.min_by_key(|(order, _)| *order)?;
        let item = self.withdraw(party, place)?;
        self.last_number += 1;
        let served = self.last_number;
        self.update(party, |account| account.served = served);
        Some((party, item))
    }

    pub fn hold(&mut self, party: Party, amount: usize) {
        self.update(party, |account| account.held += amount);
    }

    pub fn release(&mut self, party: Party, amount: usize) {
        self.update(party, |account| account.held -= amount);
    }

    fn accounts_of(&self, party: Party) -> impl Iterator<Item = &Account> {
        party.accounts().filter_map(|key| self.accounts.get(&key))
    }

    fn update(&mut self, party: Party, change: impl Fn(&mut Account)) {
        for key in party.accounts() {
            let new = Account { waiting: 0, held: 0, served: self.last_number };
            let account = self.accounts.entry(key).or_insert(new);
            change(account);
            if account.waiting == 0 && account.held == 0 {
                self.accounts.remove(&key);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn served(arrivals: &[(u128, u128, char)]) -> String {
        let mut queue = FairQueue::default();
        for (caller, tenant, item) in arrivals {
            let stage = if item.is_uppercase() { Stage::Begun } else { Stage::New };
            queue.push(Party { caller: Some(*caller), tenant: Some(*tenant) }, stage, *item);
        }
        let order = std::iter::from_fn(|| queue.pop(|_, _| true)).map(|(_, item)| item).collect();
        assert!(queue.lines.is_empty() && queue.accounts.is_empty());
        order
    }

    #[test]
    fn parties_are_served_in_rotation() {
        let arrivals = [(1, 10, 'a'), (1, 10, 'b'), (1, 10, 'c'), (2, 20, 'x'), (2, 20, 'y')];
        assert_eq!(served(&arrivals), "axbyc");
    }

    #[test]
    fn neither_more_tenants_nor_more_callers_give_more_turns() {
        assert_eq!(served(&[(1, 10, 'a'), (1, 11, 'b'), (1, 12, 'c'), (2, 20, 'x')]), "axbc");
        assert_eq!(served(&[(1, 10, 'a'), (3, 10, 'b'), (4, 10, 'c'), (2, 20, 'x')]), "axbc");
    }

    #[test]
    fn work_that_has_begun_goes_ahead_only_of_its_own_party() {
        let arrivals = [(2, 20, 'x'), (1, 10, 'a'), (1, 10, 'B'), (1, 10, 'C'), (2, 20, 'y')];
        assert_eq!(served(&arrivals), "xByCa");
    }

    #[test]
    fn the_members_of_one_tenant_take_turns_too() {
        assert_eq!(served(&[(1, 10, 'a'), (1, 10, 'b'), (1, 10, 'c'), (2, 10, 'x')]), "axbc");
    }
}
