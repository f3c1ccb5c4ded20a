//! Reads JSON records as the rows of a table, with each key as a column. The records can be in an
//! array, in an object's arrays, or on a line each.

use std::collections::HashMap;
use std::fmt;

use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use serde::de::{self, Deserialize, Deserializer, SeqAccess};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::header::{Format, Header};
use super::reading::{Reading, too_many_rows};
use super::row::text_of;
use super::vendors::{self, Vendor};
use super::{Line, MAX_ROW_BYTES, MAX_TITLE_ROWS, unusable};

/// More than the rows that an import takes, because Django's dump has the other models too.
const MAX_RECORDS: usize = 1_000_000;
const MAX_KEYS: usize = 500;
/// Objects whose keys count as the record's own.
const NESTED: [&str; 3] = ["fields", "profile", "name"];

/// A title in square brackets above a table is not JSON.
pub fn is_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|letter| !letter.is_whitespace());
    matches!(
        (marks.next(), marks.next()),
        (Some('{'), Some('"' | '\'' | '}' | '/')) | (Some('['), Some('{' | ']'))
    )
}

/// The error for JSON that has a comment or some other text above it.
pub fn under_other_text(start: &str) -> Option<Error> {
    let has_json = start.match_indices('\n').take(5).any(|(at, _)| is_json(&start[at..]));
    has_json.then(|| unusable(message!("import-json-damaged", line = 1, column = 1)))
}

/// The keys of an object that has records in it. Values stay text, since a tree of them would take
/// many times the memory.
#[derive(serde::Deserialize)]
struct Wrapper<'a> {
    #[serde(borrow, alias = "user", alias = "value", alias = "data")]
    users: Option<&'a RawValue>,
    #[serde(borrow, alias = "accounts")]
    account: Option<&'a RawValue>,
    #[serde(borrow, alias = "organizations")]
    organization: Option<&'a RawValue>,
    #[serde(borrow, alias = "members")]
    member: Option<&'a RawValue>,
    #[serde(borrow)]
    realm: Option<&'a RawValue>,
    #[serde(borrow, rename = "identityProviders")]
    providers: Option<&'a RawValue>,
}

pub fn read(text: &str, reading: &mut Reading) -> Result<()> {
    let values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let values = values.take(MAX_RECORDS + 1).collect::<Result<Vec<_>, _>>().map_err(|error| {
        unusable(message!("import-json-damaged", line = error.line(), column = error.column()))
    })?;
    if values.len() > MAX_RECORDS {
        return Err(too_many_rows());
    }
    let records = match values[..] {
        [only] if is_array(only) => items(only)?,
        [only] if read_wrapper(text, only, reading)? => return Ok(()),
        _ => values,
    };
    if records.first().and_then(|first| wrapper(first)).is_some_and(|first| first.realm.is_some()) {
        return Err(unusable(message!("import-several-realms")));
    }
    table(text, records, None, reading)
}

fn is_array(value: &RawValue) -> bool {
    value.get().starts_with('[')
}

fn wrapper(value: &RawValue) -> Option<Wrapper<'_>> {
    serde_json::from_str(value.get()).ok().filter(|_| value.get().starts_with('{'))
}

/// Returns false if the value is a record itself.
fn read_wrapper(text: &str, value: &RawValue, reading: &mut Reading) -> Result<bool> {
    let Some(found) = wrapper(value) else { return Ok(false) };
    let has_records = |list: &&RawValue| is_array(list) && is_json(list.get());
    let [users, account, organization, member] =
        [found.users, found.account, found.organization, found.member]
            .map(|list| list.filter(has_records));
    if users.or(member).or(found.realm).is_none() {
        return Ok(false);
    }
    let vendor = vendors::of_wrapper(found.realm.is_some(), users.and(account).is_some());
    for provider in found
        .providers
        .filter(has_records)
        .map(items)
        .transpose()?
        .into_iter()
        .flatten()
        .take(MAX_KEYS)
    {
        let provider = fields(provider).map(Value::Object).unwrap_or_default();
        if reading.providers.len() < MAX_KEYS {
            reading.providers.extend(vendors::provider_kind(&provider));
        }
    }
    for list in [users, account, organization, member].into_iter().flatten() {
        table(text, items(list)?, vendor, reading)?;
    }
    Ok(true)
}

fn items(array: &RawValue) -> Result<Vec<&RawValue>> {
    struct Items;
    impl<'de> de::Visitor<'de> for Items {
        type Value = Vec<&'de RawValue>;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("an array")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Self::Value, A::Error> {
            let items = std::iter::from_fn(|| array.next_element().transpose());
            items.take(MAX_RECORDS).collect()
        }
    }
    // The text is known to be a valid array, so the only error is that items are left over.
    array.deserialize_seq(Items).map_err(|_| too_many_rows())
}

/// Returns `None` for what is not an object, or is too long.
fn fields(record: &RawValue) -> Option<Map<String, Value>> {
    let record = Some(record).filter(|record| record.get().len() <= MAX_ROW_BYTES)?;
    let mut fields = Map::deserialize(record).ok()?;
    for key in NESTED {
        if let Some(Value::Object(inner)) =
            fields.get_mut(key).filter(|value| value.is_object()).map(Value::take)
        {
            fields.remove(key);
            inner.into_iter().for_each(|(key, value)| _ = fields.entry(key).or_insert(value));
        }
    }
    Some(fields)
}

fn table(
    text: &str,
    mut records: Vec<&RawValue>,
    vendor: Option<&'static Vendor>,
    reading: &mut Reading,
) -> Result<()> {
    vendors::keep_users(&mut records);
    if records.is_empty() {
        return Ok(());
    }
    let mut numbers = line_numbers(text, &records);
    if numbers.windows(2).any(|two| two[0] == two[1]) {
        numbers = (1..=records.len() as u32).collect();
        reading.note(message!("import-note-numbered"));
    }
    let records = || {
        records.iter().zip(&numbers).map(|(record, line)| {
            let unreadable = || unusable(message!("import-json-not-record", line = *line));
            Ok::<_, Error>((*line, fields(record).ok_or_else(unreadable)?))
        })
    };
    // A record leaves out what it has no value for, so the columns are the keys of all records.
    let (mut titles, mut places) = (Vec::new(), HashMap::new());
    for record in records() {
        for (key, _) in record?.1 {
            if !places.contains_key(&key) {
                places.insert(key.clone(), titles.len());
                titles.push(key);
            }
        }
        if titles.len() > MAX_KEYS {
            return Err(unusable(message!("import-json-too-many-keys", most = MAX_KEYS)));
        }
    }
    let lines = || {
        records().map(|record| {
            let ((number, fields), mut cells) = (record?, vec![String::new(); places.len()]);
            fields
                .iter()
                .for_each(|(key, value)| cells[places[key]] = text_of(value).trim().to_owned());
            Ok(Line { number, width: cells.len(), cells })
        })
    };
    let first = lines().take(MAX_TITLE_ROWS).collect::<Result<Vec<_>>>()?;
    let titles = Line { number: 0, width: titles.len(), cells: titles };
    let header = Header::of(&titles, &first, Format::Json, vendor, reading);
    reading.table(&header.ok_or_else(|| unusable(message!("import-json-no-addresses")))?, lines())
}

/// The line on which each record starts. The records are slices of `text`, in order.
fn line_numbers(text: &str, records: &[&RawValue]) -> Vec<u32> {
    let (mut line, mut counted) = (1, 0);
    let lines = records.iter().map(|record| {
        let start = record.get().as_ptr().addr() - text.as_ptr().addr();
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..start]).count() as u32;
        counted = start;
        line
    });
    lines.collect()
}
