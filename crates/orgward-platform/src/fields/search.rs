//! The form in which text is searched.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::canonical_combining_class;

use super::{normal_address, with_ascii_domain};

/// Folds case, accents and width, in any script. The result is stored beside the text, because the
/// two database engines fold differently. Changing it needs a migration.
pub fn search_form(text: &str) -> String {
    let text = text.trim();
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    // Going through upper case unites `ß` with `ss`, `ς` with `σ`, and `ı` with `i`.
    let letters = text.nfkd().flat_map(char::to_lowercase).flat_map(char::to_uppercase);
    let letters =
        letters.flat_map(char::to_lowercase).filter(|c| canonical_combining_class(*c) == 0);
    let mut folded = String::with_capacity(text.len());
    for letter in letters {
        // Unicode doesn't decompose a stroke or these ligatures.
        match letter {
            '\u{f8}' => folded.push('o'),
            '\u{142}' => folded.push('l'),
            '\u{111}' | '\u{f0}' => folded.push('d'),
            '\u{127}' => folded.push('h'),
            '\u{e6}' => folded.push_str("ae"),
            '\u{153}' => folded.push_str("oe"),
            _ => folded.push(letter),
        }
    }
    folded
}

/// What a user is found by: their address with either form of its domain, and their name.
pub fn search_text_of_user(email: &str, display_name: Option<&str>) -> String {
    let normal = normal_address(email);
    let ascii = with_ascii_domain(&normal);
    let lines = [&*normal, display_name.unwrap_or_default()].into_iter();
    lines
        .chain((ascii != normal).then_some(&*ascii))
        .map(search_form)
        .collect::<Vec<_>>()
        .join("\n")
}
