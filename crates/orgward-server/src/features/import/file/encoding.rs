//! Detects the encoding of a text file.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use orgward_platform::error::{Error, Result};
use orgward_platform::message;

use super::unusable;

/// Returns the decoded text, and the encoding's name if the encoding had to be guessed.
pub fn decode(bytes: &[u8]) -> Result<(String, Option<&'static str>)> {
    let (text, guess) = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => (utf32(rest, u32::from_le_bytes)?, None),
        [0, 0, 0xfe, 0xff, rest @ ..] => (utf32(rest, u32::from_be_bytes)?, None),
        _ => match Encoding::for_bom(bytes)
            .or_else(|| unmarked_utf16(bytes).map(|encoding| (encoding, 0)))
        {
            Some((encoding, _)) if encoding == UTF_8 => (utf8(&bytes[3..])?, None),
            Some((encoding, mark)) => {
                (exactly(encoding, &bytes[mark..]).ok_or_else(not_text)?, None)
            }
            None if bytes.contains(&0) => return Err(not_text()),
            None if is_mostly_utf8(bytes) => (utf8(bytes)?, None),
            None => guess(bytes)?,
        },
    };
    if text.contains('\0') { Err(not_text()) } else { Ok((text, guess)) }
}

fn not_text() -> Error {
    unusable(message!("import-unknown-format"))
}

fn exactly(encoding: &'static Encoding, bytes: &[u8]) -> Option<String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|bytes| char::from_u32(unit(*bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(not_text)
}

/// Detects UTF-16 without a byte-order mark. Email addresses are mostly ASCII, so in UTF-16 every
/// other byte is usually zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(4096)];
    let is_zero_from = |first| {
        start.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count() * 4 > start.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(first, _)| is_zero_from(*first))
        .map(|(_, encoding)| encoding)
}

/// Text in another encoding is seldom valid UTF-8 by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        bad += usize::from(!chunk.invalid().is_empty());
    }
    good >= bad
}

fn utf8(bytes: &[u8]) -> Result<String> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let line = bytes[..error.valid_up_to()].iter().filter(|byte| **byte == b'\n').count() + 1;
        unusable(message!("import-mixed-encodings", line))
    })
}

fn guess(bytes: &[u8]) -> Result<(String, Option<&'static str>)> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..bytes.len().min(1 << 20)], bytes.len() <= 1 << 20);
    let guessed = detector.guess(None, Utf8Detection::Deny);
    // The detector is built for the web, and doesn't know Mac Roman, which Excel writes on a Mac.
    // DOS encodings look much like Mac Roman, but DOS files end their lines with CRLF.
    let is_latin = !bytes.windows(3).any(|three| three.iter().all(|byte| !byte.is_ascii()));
    let is_of_mac = is_latin && !bytes.windows(2).any(|two| two == b"\r\n");
    let candidates =
        [Some(guessed), is_latin.then_some(WINDOWS_1252), is_of_mac.then_some(MACINTOSH)];
    let mut readings = candidates.into_iter().flatten().filter_map(|encoding| {
        Some((exactly(encoding, bytes).filter(|text| reads_as_words(text))?, Some(encoding.name())))
    });
    readings.next().ok_or_else(|| unusable(message!("import-unknown-encoding")))
}

/// Whether decoded text looks plausible. A wrong encoding puts control characters, symbols and
/// capitals in the middle of words.
fn reads_as_words(text: &str) -> bool {
    let letters = text.chars().zip(text.chars().skip(1)).zip(text.chars().skip(2));
    letters.filter(|((_, letter), _)| !letter.is_ascii()).all(|((before, letter), after)| {
        let is_inside = before.is_ascii_alphabetic() && after.is_ascii_lowercase();
        let belongs = letter.is_alphabetic() && !letter.is_uppercase()
            || "’´–—·\u{a0}\u{ad}".contains(letter);
        !letter.is_control() && (belongs || !is_inside)
    })
}
