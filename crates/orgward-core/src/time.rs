//! Instants and durations as the API and the model file write them.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use utoipa::openapi::{KnownFormat, ObjectBuilder, RefOr, Schema, SchemaFormat, Type};

const MICROS_PER_SECOND: i64 = 1_000_000;

/// An instant in whole microseconds, so that what is hashed equals what is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(i64);

impl Timestamp {
    /// Later than every time that a request can name. What is held then is held for good.
    pub const FOREVER: Timestamp = Timestamp(i64::MAX);

    /// Clamps to the years 1970 through 9999, which RFC 3339 can represent.
    pub fn from_micros(micros: i64) -> Timestamp {
        Timestamp(micros.clamp(0, jiff::Timestamp::MAX.as_microsecond()))
    }

    pub fn from_seconds(seconds: i64) -> Timestamp {
        Timestamp::from_micros(seconds.saturating_mul(MICROS_PER_SECOND))
    }

    pub fn seconds(self) -> i64 {
        self.0 / MICROS_PER_SECOND
    }

    /// The time until `later`, rounded up to a whole second. Zero if `later` has already passed.
    pub fn until(self, later: Timestamp) -> Duration {
        Duration {
            seconds: ((later.0 - self.0).max(0) + MICROS_PER_SECOND - 1) / MICROS_PER_SECOND,
        }
    }

    /// Rounds down to a multiple of `step`, such as the start of the hour or of the day in UTC.
    pub fn floor(self, step: Duration) -> Timestamp {
        Timestamp(self.0 - self.0 % (step.seconds * MICROS_PER_SECOND).max(1))
    }

    /// The start of this instant's month in UTC, and the start of the next month.
    pub fn month(self) -> (Timestamp, Timestamp) {
        let instant = jiff::Timestamp::from_microsecond(self.0).unwrap_or_default();
        let date = jiff::tz::Offset::UTC.to_datetime(instant).date();
        let days = |count: i8| Duration::days(count.unsigned_abs().into());
        let start = self.floor(Duration::days(1)).minus(days(date.day() - 1));
        (start, start.plus(days(date.days_in_month())))
    }

    /// Formats the instant in UTC with a `strftime` pattern.
    pub fn format(self, pattern: &'static str) -> String {
        jiff::Timestamp::from_microsecond(self.0).unwrap_or_default().strftime(pattern).to_string()
    }

    pub fn minus(self, span: Duration) -> Timestamp {
        Timestamp::from_micros(
            self.0.saturating_sub(span.seconds.saturating_mul(MICROS_PER_SECOND)),
        )
    }

    pub fn micros(self) -> i64 {
        self.0
    }

    pub fn plus(self, span: Duration) -> Timestamp {
        Timestamp::from_micros(self.0.saturating_add(span.seconds * MICROS_PER_SECOND))
    }
}

impl fmt::Display for Timestamp {
    /// Always writes six decimals, because the audit hash covers this text.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let instant = jiff::Timestamp::from_microsecond(self.0).map_err(|_| fmt::Error)?;
        write!(f, "{instant:.6}")
    }
}

impl FromStr for Timestamp {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Timestamp, Self::Err> {
        // Apps write "never" as the last day of 9999, which is a day past what jiff can represent.
        if let Some(time) = text.strip_prefix("9999-12-31")
            && format!("2000-12-31{time}").parse::<jiff::Timestamp>().is_ok()
        {
            return Ok(Timestamp::from_micros(i64::MAX));
        }
        let instant: jiff::Timestamp =
            text.parse().map_err(|_| "expected an RFC 3339 time, like 2030-01-31T12:00:00Z")?;
        Ok(Timestamp::from_micros(instant.as_microsecond()))
    }
}

/// The earlier of two ends, where `None` stands for no end.
pub fn earlier_end(one: Option<Timestamp>, other: Option<Timestamp>) -> Option<Timestamp> {
    one.into_iter().chain(other).min()
}

/// Whether `new` is after `old`, where `None` stands for no end.
pub fn ends_later(new: Option<Timestamp>, old: Option<Timestamp>) -> bool {
    new.unwrap_or(Timestamp::FOREVER) > old.unwrap_or(Timestamp::FOREVER)
}

/// The end of something that exists already, when a caller whose own right ends at `lapse` asks for
/// `wanted`. They can't take it past their own end, nor do they cut it short by trying.
pub fn capped_end(
    wanted: Option<Timestamp>,
    old: Option<Timestamp>,
    lapse: Option<Timestamp>,
) -> Option<Timestamp> {
    earlier_end(wanted, if ends_later(old, lapse) { old } else { lapse })
}

/// A duration in whole seconds, written like `90s`, `15m`, `72h`, `7d` or `1h30m`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Duration {
    seconds: i64,
}

impl Duration {
    const UNITS: [(char, i64); 4] = [('d', 86_400), ('h', 3_600), ('m', 60), ('s', 1)];
    const LONGEST: Duration = Duration::days(36_500);

    pub const fn from_seconds(seconds: u32) -> Duration {
        Duration { seconds: seconds as i64 }
    }

    pub const fn minutes(minutes: u16) -> Duration {
        Duration { seconds: minutes as i64 * 60 }
    }

    /// For people to read: "7 days", "1 hour".
    pub fn in_words(self) -> String {
        let written = self.to_string();
        let (count, unit) = written.split_at(written.len() - 1);
        let unit = match unit {
            "d" => "day",
            "h" => "hour",
            "m" => "minute",
            _ => "second",
        };
        format!("{count} {unit}{}", if count == "1" { "" } else { "s" })
    }

    pub const fn days(days: u16) -> Duration {
        Duration { seconds: days as i64 * 86_400 }
    }

    pub fn seconds(self) -> i64 {
        self.seconds
    }

    pub fn is_zero(self) -> bool {
        self.seconds == 0
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = Duration::UNITS.into_iter().find(|(_, size)| self.seconds % size == 0);
        let (unit, size) = whole.filter(|_| !self.is_zero()).unwrap_or(('s', 1));
        write!(f, "{}{unit}", self.seconds / size)
    }
}

impl FromStr for Duration {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Duration, Self::Err> {
        const EXPECTED: &str = r#"expected a duration like "90s", "15m", "72h" or "7d""#;
        let mut rest = text;
        let mut seconds = 0_i64;
        for (unit, size) in Duration::UNITS {
            let Some((digits, tail)) = rest.split_once(unit) else { continue };
            if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
                return Err(EXPECTED);
            }
            let count = digits.parse::<i64>().unwrap_or(i64::MAX);
            seconds = seconds.saturating_add(count.saturating_mul(size));
            rest = tail;
        }
        if text.is_empty() || !rest.is_empty() {
            return Err(EXPECTED);
        }
        if seconds > Duration::LONGEST.seconds {
            return Err("a duration is at most 36500d");
        }
        Ok(Duration { seconds })
    }
}

macro_rules! written_as_text {
    ($name:ident, $schema_name:literal, $format:expr, $example:literal) => {
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Cow::<str>::deserialize(deserializer)?.parse().map_err(de::Error::custom)
            }
        }

        impl utoipa::ToSchema for $name {
            fn name() -> std::borrow::Cow<'static, str> {
                $schema_name.into()
            }
        }

        impl utoipa::PartialSchema for $name {
            fn schema() -> RefOr<Schema> {
                let text = ObjectBuilder::new().schema_type(Type::String);
                text.format($format).examples([$example]).into()
            }
        }
    };
}

written_as_text!(
    Timestamp,
    "Timestamp",
    Some(SchemaFormat::KnownFormat(KnownFormat::DateTime)),
    "2030-01-31T12:00:00Z"
);
// The released OpenAPI document calls it `Span`, and clients generate their types from that.
written_as_text!(Duration, "Span", None, "72h");

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_cut_to_microseconds_and_written_in_utc() {
        let time = "2030-01-31T14:00:00.123456789+02:00".parse::<Timestamp>();
        assert_eq!(time.map(|time| time.to_string()), Ok("2030-01-31T12:00:00.123456Z".into()));
        assert_eq!(Timestamp::from_micros(0).to_string(), "1970-01-01T00:00:00.000000Z");
        assert!("2030-01-31T12:00:00".parse::<Timestamp>().is_err());
    }

    #[test]
    fn the_latest_time_can_be_written() {
        let latest = Timestamp::from_micros(i64::MAX).plus(Duration::LONGEST);
        assert!(latest.to_string().starts_with("9999-"));
        assert_eq!("9999-12-31T23:59:59Z".parse(), Ok(latest));
    }

    #[test]
    fn durations_are_read_strictly() {
        for (text, seconds) in [("0s", 0), ("90s", 90), ("1h30m", 5400), ("7d", 604_800)] {
            assert_eq!(text.parse::<Duration>().map(Duration::seconds), Ok(seconds));
        }
        for text in ["", "7", "d", "-1s", "+1s", "1.5h", "1s1h", "1w", "99999999999999999999d"] {
            assert!(text.parse::<Duration>().is_err(), "{text}");
        }
    }
}
