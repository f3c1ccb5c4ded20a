//! Properties that each parser must keep for any input. The tests try seeded mutations of valid
//! input, and `scripts/fuzz` runs the same targets under libFuzzer.

#![allow(clippy::unwrap_used, reason = "a target fails by panicking")]

mod audit;
mod hashes;
mod import;
#[cfg(test)]
mod mutation;
mod rules;
mod scim;

#[derive(Clone, Copy)]
pub struct Target {
    pub name: &'static str,
    /// Valid inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
    /// Panics if a property is violated. Returns whether the input was accepted.
    pub check: fn(&[u8]) -> bool,
}

pub const TARGETS: [Target; 10] = [
    rules::MODEL,
    rules::KEY_FIELDS,
    rules::ROUTES,
    scim::FILTER,
    scim::PATH,
    import::TEXT,
    import::SHEET,
    import::EXPORT,
    hashes::HASH,
    audit::EXPORT,
];

fn bytes_of(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().to_vec()).collect()
}
