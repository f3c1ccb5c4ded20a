//! SCIM filters, validated against a schema and evaluated on documents. `scim_v2` parses them.

use std::cmp::Ordering;

use orgward_core::time::Timestamp;
use orgward_platform::fields::normal_address;
use scim_v2::filter::{AttrExp, AttrPath, CompValue, CompareOp, Filter, ValFilter};
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::schema::Attribute;

type Path = Vec<&'static Attribute>;

const MAX_BYTES: usize = 8000;

pub enum Predicate {
    Present(Path),
    Compare(Path, CompareOp, Value),
    /// Matches if any item of a multi-valued attribute passes the inner test.
    Within(Path, Box<Predicate>),
    Not(Box<Predicate>),
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
}

pub fn parse(text: &str) -> Result<Filter, String> {
    if text.len() > MAX_BYTES {
        return Err(format!("The filter is longer than {MAX_BYTES} characters."));
    }
    text.parse().or_else(|error| {
        bracketed(text)
            .and_then(|text| text.parse().ok())
            .ok_or_else(|| format!("The filter can't be read: {error}."))
    })
}

/// Rewrites Entra ID's `emails[type eq "work"].value eq "…"` as a valid filter. The RFC allows that
/// syntax only in PATCH paths.
fn bracketed(text: &str) -> Option<String> {
    text.split_once("].").map(|(list, rest)| format!("{list} and {rest}]"))
}

fn path(within: &'static Attribute, path: &AttrPath) -> Result<Path, String> {
    within.resolve(path).ok_or_else(|| format!("There is no attribute `{path}`."))
}

impl Predicate {
    pub fn of(within: &'static Attribute, filter: &Filter) -> Result<Predicate, String> {
        let each = |filters: &[Filter]| {
            filters.iter().map(|filter| Predicate::of(within, filter)).collect::<Result<_, _>>()
        };
        Ok(match filter {
            Filter::Attr(expression) => Predicate::of_expression(within, expression)?,
            Filter::ValuePath(list) => {
                let path = path(within, &list.attr)?;
                let test = Predicate::of_items(path.last().unwrap_or(&within), &list.filter)?;
                Predicate::Within(path, test.into())
            }
            Filter::Not(inner) => Predicate::Not(Predicate::of(within, inner)?.into()),
            Filter::And(filters) => Predicate::All(each(filters)?),
            Filter::Or(filters) => Predicate::Any(each(filters)?),
        })
    }

    pub fn of_items(list: &'static Attribute, filter: &ValFilter) -> Result<Predicate, String> {
        let each = |filters: &[ValFilter]| {
            filters.iter().map(|filter| Predicate::of_items(list, filter)).collect::<Result<_, _>>()
        };
        Ok(match filter {
            ValFilter::Attr(expression) => Predicate::of_expression(list, expression)?,
            ValFilter::Not(inner) => Predicate::Not(Predicate::of_items(list, inner)?.into()),
            ValFilter::And(filters) => Predicate::All(each(filters)?),
            ValFilter::Or(filters) => Predicate::Any(each(filters)?),
        })
    }

    fn of_expression(
        within: &'static Attribute,
        expression: &AttrExp,
    ) -> Result<Predicate, String> {
        let (named, op, value) = match expression {
            AttrExp::Present(named) => return path(within, named).map(Predicate::Present),
            AttrExp::Comparison(named, op, value) => (named, op.clone(), value),
        };
        let mut path = path(within, named)?;
        path.extend(path.last().and_then(|last| last.part("value")));
        let is_flag = path.last().is_some_and(|last| last.kind == "boolean");
        let value = match value {
            CompValue::Null if op == CompareOp::Eq => {
                return Ok(Predicate::Not(Predicate::Present(path).into()));
            }
            CompValue::Null => return Ok(Predicate::Present(path)),
            _ if is_flag && !matches!(op, CompareOp::Eq | CompareOp::Ne) => {
                return Err(format!("`{named}` is true or false, and has no order."));
            }
            CompValue::Str(text) if is_flag => text.eq_ignore_ascii_case("true").into(),
            CompValue::Str(text) => text.as_str().into(),
            CompValue::Number(number) => number.to_string().into(),
            flag => (*flag == CompValue::True).into(),
        };
        Ok(match op {
            CompareOp::Ne => Predicate::Not(Predicate::Compare(path, CompareOp::Eq, value).into()),
            op => Predicate::Compare(path, op, value),
        })
    }

    pub fn passes(&self, value: &Value) -> bool {
        match self {
            Predicate::Present(path) => !values_at(value, path).is_empty(),
            Predicate::Compare(path, op, wanted) => path.last().is_some_and(|last| {
                values_at(value, path).into_iter().any(|found| compare(last, found, op, wanted))
            }),
            Predicate::Within(path, test) => {
                values_at(value, path).into_iter().any(|item| test.passes(item))
            }
            Predicate::Not(test) => !test.passes(value),
            Predicate::All(tests) => tests.iter().all(|test| test.passes(value)),
            Predicate::Any(tests) => tests.iter().any(|test| test.passes(value)),
        }
    }

    /// The equalities that every match must satisfy, each as a dotted path and a value.
    pub fn equalities(&self) -> Vec<(String, &Value)> {
        match self {
            Predicate::Compare(path, CompareOp::Eq, value) => vec![(
                path.iter().map(|part| part.name.as_str()).collect::<Vec<_>>().join("."),
                value,
            )],
            Predicate::All(tests) => tests.iter().flat_map(Predicate::equalities).collect(),
            _ => Vec::new(),
        }
    }

    /// The `value` that an item of this list must have for the test to pass, if there is one.
    pub fn wanted_value(&self, list: &str) -> Option<&str> {
        let (test, name) = match self {
            Predicate::Within(path, test) if path.first()?.name == list => {
                (&**test, "value".to_owned())
            }
            test => (test, format!("{list}.value")),
        };
        test.equalities().into_iter().find(|(path, _)| *path == name)?.1.as_str()
    }

    /// How many comparisons the test may make on one value.
    pub fn comparisons(&self) -> usize {
        match self {
            Predicate::Present(_) | Predicate::Compare(..) => 1,
            Predicate::Within(_, test) | Predicate::Not(test) => test.comparisons(),
            Predicate::All(tests) | Predicate::Any(tests) => {
                tests.iter().map(Predicate::comparisons).sum()
            }
        }
    }

    /// The comparisons within this test that look at an attribute.
    pub fn tests_of(&self, name: &str) -> Vec<&Predicate> {
        match self {
            Predicate::Present(path)
            | Predicate::Compare(path, ..)
            | Predicate::Within(path, _) => {
                Vec::from_iter(path.first().filter(|first| first.name == name).map(|_| self))
            }
            Predicate::Not(test) => test.tests_of(name),
            Predicate::All(tests) | Predicate::Any(tests) => {
                tests.iter().flat_map(|test| test.tests_of(name)).collect()
            }
        }
    }
}

fn values_at<'v>(value: &'v Value, path: &[&Attribute]) -> Vec<&'v Value> {
    match (value, path.split_first()) {
        (Value::Array(items), _) => items.iter().flat_map(|item| values_at(item, path)).collect(),
        (Value::Null, _) => Vec::new(),
        (_, Some((first, rest))) => values_at(&value[&first.name], rest),
        (_, None) => vec![value],
    }
}

fn compare(attribute: &Attribute, found: &Value, op: &CompareOp, wanted: &Value) -> bool {
    let (Some(found), Some(wanted)) = (found.as_str(), wanted.as_str()) else {
        return found == wanted;
    };
    let [found, wanted] = [found, wanted].map(|text| match text.parse::<Timestamp>() {
        Ok(time) if attribute.kind == "dateTime" => time.to_string(),
        _ if attribute.case_exact => text.to_owned(),
        _ if matches!(op, CompareOp::Eq | CompareOp::Ne) && text.contains('@') => {
            normal_address(text).nfc().collect()
        }
        _ => text.to_lowercase().nfc().collect(),
    });
    let order = found.cmp(&wanted);
    match op {
        CompareOp::Eq => order == Ordering::Equal,
        CompareOp::Ne => order != Ordering::Equal,
        CompareOp::Gt => order.is_gt(),
        CompareOp::Ge => order.is_ge(),
        CompareOp::Lt => order.is_lt(),
        CompareOp::Le => order.is_le(),
        CompareOp::Co => found.contains(&wanted),
        CompareOp::Sw => found.starts_with(&wanted),
        CompareOp::Ew => found.ends_with(&wanted),
    }
}
