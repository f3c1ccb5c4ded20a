//! Converts Rust values to SQL parameters, and the values of columns back to Rust.

use orgward_core::chain::Digest;
use orgward_core::ids::{ChainId, InvitationId, KeyId, SessionId, SpaceId, SystemKeyId, UserId};
use orgward_core::time::Timestamp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use uuid::Uuid;

use crate::error::{Error, Result};
use crate::secret::Secret;

/// A parameter. Even a NULL has a type, since PostgreSQL prepares statements by type.
#[derive(Clone, Debug)]
pub enum Value {
    Bool(Option<bool>),
    Int(Option<i64>),
    Text(Option<String>),
    Bytes(Option<Vec<u8>>),
    Uuid(Option<Uuid>),
}

/// A column's value, in the types that both engines have.
#[derive(Debug)]
pub enum Cell {
    Null,
    Int(i64),
    Text(String),
    Bytes(Vec<u8>),
}

pub trait ToSql {
    const NULL: Value;

    fn to_sql(&self) -> Value;
}

pub trait FromSql: Sized {
    fn from_sql(cell: Cell) -> Result<Self>;
}

#[macro_export]
macro_rules! params {
    ($($value:expr),* $(,)?) => {
        vec![$($crate::db::ToSql::to_sql(&$value)),*]
    };
}

/// Stores an enum of unit variants as text, using the variants' names in JSON.
#[macro_export]
macro_rules! stored_by_name {
    ($($name:ty),*) => {$(
        impl $crate::db::ToSql for $name {
            const NULL: $crate::db::Value = $crate::db::Value::Text(None);

            fn to_sql(&self) -> $crate::db::Value {
                $crate::db::Value::Text(serde_json::json!(self).as_str().map(Into::into))
            }
        }

        impl $crate::db::FromSql for $name {
            fn from_sql(cell: $crate::db::Cell) -> $crate::error::Result<Self> {
                let name = <String as $crate::db::FromSql>::from_sql(cell)?;
                Ok(serde_json::from_value(name.into())?)
            }
        }
    )*};
}

pub use params;
pub use stored_by_name;

macro_rules! columns {
    ($($name:ty: $value:ident($to:expr), $cell:ident($from:expr);)*) => {$(
        impl ToSql for $name {
            const NULL: Value = Value::$value(None);

            fn to_sql(&self) -> Value {
                let convert: fn(&$name) -> _ = $to;
                Value::$value(Some(convert(self)))
            }
        }

        impl FromSql for $name {
            fn from_sql(cell: Cell) -> Result<$name> {
                let value = if let Cell::$cell(raw) = cell { Some(raw) } else { None };
                let mismatch = concat!("a column doesn't hold a ", stringify!($name));
                value.and_then($from).ok_or_else(|| Error::internal(mismatch))
            }
        }
    )*};
}

fn uuid(bytes: Vec<u8>) -> Option<Uuid> {
    Uuid::from_slice(&bytes).ok()
}

columns! {
    bool: Bool(|flag| *flag), Int(|number| Some(number != 0));
    i64: Int(|number| *number), Int(Some);
    u32: Int(|number| i64::from(*number)), Int(|number| number.try_into().ok());
    Timestamp: Int(|time| time.micros()), Int(|micros| Some(Timestamp::from_micros(micros)));
    String: Text(String::clone), Text(Some);
    Vec<u8>: Bytes(Vec::clone), Bytes(Some);
    Digest: Bytes(|digest| digest.0.to_vec()), Bytes(|bytes| bytes.try_into().ok().map(Digest));
    Uuid: Uuid(|id| *id), Bytes(uuid);
    UserId: Uuid(|id| id.0), Bytes(|bytes| uuid(bytes).map(UserId));
    SpaceId: Uuid(|id| id.0), Bytes(|bytes| uuid(bytes).map(SpaceId));
    KeyId: Uuid(|id| id.0), Bytes(|bytes| uuid(bytes).map(KeyId));
    SessionId: Uuid(|id| id.0), Bytes(|bytes| uuid(bytes).map(SessionId));
    InvitationId: Uuid(|id| id.0), Bytes(|bytes| uuid(bytes).map(InvitationId));
    Secret: Text(|secret| secret.expose().to_owned()), Text(|text| Some(Secret::from(text)));
    SystemKeyId: Uuid(|id| id.0), Bytes(|bytes| uuid(bytes).map(SystemKeyId));
    ChainId: Uuid(|id| id.0), Bytes(|bytes| uuid(bytes).map(ChainId));
}

impl ToSql for str {
    const NULL: Value = Value::Text(None);

    fn to_sql(&self) -> Value {
        Value::Text(Some(self.to_owned()))
    }
}

impl<T: ToSql + ?Sized> ToSql for &T {
    const NULL: Value = T::NULL;

    fn to_sql(&self) -> Value {
        T::to_sql(self)
    }
}

impl<T: ToSql> ToSql for Option<T> {
    const NULL: Value = T::NULL;

    fn to_sql(&self) -> Value {
        self.as_ref().map_or(T::NULL, T::to_sql)
    }
}

impl<T: FromSql> FromSql for Option<T> {
    fn from_sql(cell: Cell) -> Result<Option<T>> {
        if matches!(cell, Cell::Null) { Ok(None) } else { T::from_sql(cell).map(Some) }
    }
}

/// A value kept as JSON in a text column.
pub struct Json<T>(pub T);

impl<T: Serialize> ToSql for Json<T> {
    const NULL: Value = Value::Text(None);

    fn to_sql(&self) -> Value {
        Value::Text(serde_json::to_string(&self.0).ok())
    }
}

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn from_sql(cell: Cell) -> Result<Json<T>> {
        Ok(Json(serde_json::from_str(&String::from_sql(cell)?)?))
    }
}
