//! Runs one target under libFuzzer. `scripts/fuzz` builds and starts it.

#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use orgward_fuzz::{TARGETS, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = std::env::var("FUZZ_TARGET").unwrap_or_default();
    let names = TARGETS.map(|target| target.name);
    TARGETS
        .iter()
        .find(|target| target.name == name)
        .unwrap_or_else(|| panic!("FUZZ_TARGET is one of {names:?}"))
});

libfuzzer_sys::fuzz_target!(
    init: {
        let corpus = PathBuf::from(std::env::var_os("FUZZ_CORPUS").expect("FUZZ_CORPUS names a folder"));
        for (at, seed) in (TARGET.seeds)().iter().enumerate() {
            std::fs::write(corpus.join(format!("seed-{at}")), seed).expect("the corpus is writable");
        }
    },
    |input: &[u8]| {
        (TARGET.check)(input);
    }
);
