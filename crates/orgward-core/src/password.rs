//! Which passwords are too weak to accept.

const MIN_CHARS: usize = 8;
const MAX_CHARS: usize = 256;
const MIN_DISTINCT_CHARS: usize = 5;

/// Sequences of digits, letters and keyboard keys. Part of one is weak in either direction.
const RUNS: [&str; 5] = [
    "012345678901234567890",
    "abcdefghijklmnopqrstuvwxyz",
    "qwertyuiopasdfghjklzxcvbnm",
    "1q2w3e4r5t6y7u8i9o0p",
    "1qaz2wsx3edc4rfv",
];

/// The words that attackers guess first. Digits and symbols around them don't make them safe.
const WORDS: [&str; 16] = [
    "password", "passw0rd", "p@ssword", "p@ssw0rd", "qwerty", "letmein", "welcome", "admin",
    "iloveyou", "changeme", "secret", "football", "sunshine", "abc", "test", "orgward",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weakness {
    Length { has: usize, least: usize, most: usize },
    Repetitive,
    KeyboardRun,
    FirstGuess,
    FromEmail,
}

/// Why a password is too weak, if it is. `email` is the account's address, in lower case.
pub fn weakness(password: &str, email: &str) -> Option<Weakness> {
    let has = password.chars().count();
    if !(MIN_CHARS..=MAX_CHARS).contains(&has) {
        return Some(Weakness::Length { has, least: MIN_CHARS, most: MAX_CHARS });
    }
    let lower = password.to_lowercase();
    let mut distinct: Vec<_> = lower.chars().collect();
    distinct.sort_unstable();
    distinct.dedup();
    let backwards: String = lower.chars().rev().collect();
    let word = lower.trim_matches(|c: char| !c.is_alphabetic());
    if distinct.len() < MIN_DISTINCT_CHARS {
        Some(Weakness::Repetitive)
    } else if RUNS.iter().any(|run| run.contains(&lower) || run.contains(&backwards)) {
        Some(Weakness::KeyboardRun)
    } else if WORDS.contains(&word) {
        Some(Weakness::FirstGuess)
    } else if lower == email || email.split('@').next() == Some(word) {
        Some(Weakness::FromEmail)
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guessable_passwords_are_weak_and_plain_phrases_are_not() {
        let is_weak = |password: &str| weakness(password, "patricia@example.com").is_some();
        let long = "a long phrase ".repeat(19);
        for weak in [
            "",
            "sh0rt!é",
            "abababab",
            "12345678",
            "87654321",
            "Password123!",
            "Patricia2030",
            &long,
        ] {
            assert!(is_weak(weak), "{weak}");
        }
        for fine in ["four plain small words", "ünïcödé8", "90417365", "my password is long"] {
            assert!(!is_weak(fine), "{fine}");
        }
    }
}
