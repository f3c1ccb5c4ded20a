//! Quick fuzzing, as a test. Every run tries the same mutations, unless `ORGWARD_TEST_SEED` is set.

use std::ops::Range;
use std::panic::catch_unwind;

use fastrand::Rng;

use crate::TARGETS;

const MARKS: &str = "\0\n\r\t \"'\\/%.,;:=-+[]{}()<>@#*?&0é\u{feff}\u{202e}İ🎉";

fn span(rng: &mut Rng, bytes: &[u8]) -> Range<usize> {
    let (start, longest) = (rng.usize(..=bytes.len()), if rng.bool() { 2 } else { 40 });
    start..bytes.len().min(start + rng.usize(..longest))
}

fn mutated(rng: &mut Rng, seeds: &[Vec<u8>]) -> Vec<u8> {
    let mut input = rng.choice(seeds).unwrap().clone();
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (span(rng, &input), rng.choice(seeds).unwrap());
        let new = match rng.u8(..6) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            2 => input[at.clone()].repeat(rng.usize(2..200)),
            3 => rng.u128(..).to_string().into_bytes()[rng.usize(..20)..].to_vec(),
            4 => other[span(rng, other)].to_vec(),
            _ => rng.choice(MARKS.chars().collect::<Vec<_>>()).unwrap().to_string().into_bytes(),
        };
        input.splice(at, new);
    }
    input
}

#[test]
fn every_parser_survives_mutations_of_its_input() {
    let setting = |name, usual| std::env::var(name).map_or(usual, |given| given.parse().unwrap());
    let (seed, steps) = (setting("ORGWARD_TEST_SEED", 1), setting("ORGWARD_TEST_STEPS", 3000));
    for target in TARGETS {
        let (mut rng, seeds, name) = (Rng::with_seed(seed), (target.seeds)(), target.name);
        for good in &seeds {
            assert!((target.check)(good), "{name} refuses {}", good.escape_ascii());
        }
        let is_accepted = |_: &u64| {
            let input = mutated(&mut rng, &seeds);
            catch_unwind(|| (target.check)(&input))
                .unwrap_or_else(|_| panic!("{name}: {}", input.escape_ascii()))
        };
        let accepted = (0..steps).filter(is_accepted).count() as u64;
        assert!(0 < accepted && accepted < steps, "{name} accepts {accepted} of {steps}");
    }
}
