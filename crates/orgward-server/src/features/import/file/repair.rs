//! Undoes what spreadsheets and data tools do to a cell, or tells that it can't be undone.

use encoding_rs::WINDOWS_1252;
use orgward_platform::download::unescape_formulas;

use super::columns::Column;

/// Returns the cell as it was before a tool protected it or decoded it wrongly. `is_prefixed` says
/// that the row has an apostrophe before each text.
pub fn restored(cell: &str, is_prefixed: bool) -> String {
    let is_number = |text: &&str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let unwrapped = cell
        .strip_prefix("=\"")
        .and_then(|rest| rest.strip_suffix('"'))
        .filter(|text| !text.contains('"'))
        .or_else(|| cell.strip_prefix('\'').filter(|rest| is_prefixed || is_number(rest)));
    let text = unwrapped.map_or_else(|| unescape_formulas(cell), |text| text.trim().to_owned());
    decoded_again(&text).unwrap_or(text)
}

/// Mends UTF-8 that was opened as Windows-1252 and saved again, such as `TomÃ¡s`.
fn decoded_again(text: &str) -> Option<String> {
    // Requiring these first letters keeps out the capitals before punctuation that real text has.
    if !text.contains([
        'Â', 'Ã', 'Ä', 'Å', 'Î', 'Ð', 'Ñ', 'Ø', 'Ù', '×', 'â', 'ã', 'ä', 'å', 'æ', 'ç', 'è', 'é',
    ]) {
        return None;
    }
    let (bytes, _, has_others) = WINDOWS_1252.encode(text);
    String::from_utf8(bytes.into_owned()).ok().filter(|_| !has_others)
}

/// Whether the cell is a tool's word for a missing value. Some of those words are also names of
/// people, roles or regions, and count only in the columns where they can't be.
pub fn is_null(cell: &str, column: Column) -> bool {
    let is_own_name = matches!(
        column,
        Column::Role | Column::Org | Column::OrgName | Column::Project | Column::ProjectName
    );
    match cell {
        "NULL" | "null" | "\\N" | "(null)" | "(NULL)" | "<null>" | "[NULL]" | "[null]" | "<NA>" => {
            true
        }
        "None" | "NaN" | "NaT" | "N/A" | "n/a" | "undefined" | "<nil>" => !is_own_name,
        "NA" | "nan" => !is_own_name && !matches!(column, Column::FirstName | Column::LastName),
        _ => false,
    }
}

/// Whether a spreadsheet has damaged the text: it is an error value such as `#N/A`, a long number
/// rounded to scientific notation, or contains a Unicode replacement character.
pub fn is_mangled(text: &str) -> bool {
    let is_error = text.starts_with('#')
        && (text.ends_with(['!', '?'])
            || text.starts_with("####")
            || ["#N/A", "#NV", "#N/B", "#N/D"].contains(&text));
    is_error
        || text.contains('\u{fffd}')
        || (text.contains("E+") || text.contains("e+"))
            && text.replace(',', ".").parse::<f64>().is_ok()
}

/// Whether an id was taken for a number or a date, and written as `42.0`, `1,234` or `1-Mar`.
pub fn is_reformatted_id(id: &str) -> bool {
    const MONTHS: [&str; 12] =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let digits = |text: &str, lengths: std::ops::RangeInclusive<usize>| {
        lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
    };
    let parts = |separators: &[char]| id.split(separators).collect::<Vec<_>>();
    let has_decimals =
        matches!(parts(&['.', ','])[..], [whole, "0" | "00"] if digits(whole, 1..=30));
    let has_thousands = matches!(&parts(&[','])[..], [first, rest @ ..]
        if digits(first, 1..=3) && !rest.is_empty() && rest.iter().all(|part| digits(part, 3..=3)));
    let is_day = matches!(parts(&['-'])[..], [day, month] | [month, day]
        if digits(day, 1..=2) && MONTHS.contains(&month));
    let is_date = matches!(parts(&['/'])[..], [a, b, year]
        if digits(a, 1..=2) && digits(b, 1..=2) && digits(year, 4..=4));
    has_decimals || has_thousands || is_day || is_date
}
