//! The components that pages are built from.

pub mod assets;
mod browser;
mod edit;
mod form;
mod form_error;
pub mod format;
mod icons;
mod layout;
mod names;
mod once;
mod serve;
mod signed_in;
pub mod upload;
mod values;
mod view;
mod widgets;
pub mod zone;

pub use self::browser::{Browser, Cookie, local_path, with_next};
pub use self::edit::{is_stale, version_field};
pub use self::form::{Choice, Field, Form};
pub use self::form_error::FormError;
pub use self::icons::Icon;
pub use self::layout::{Layout, NavItem, Section};
pub use self::names::Names;
pub use self::serve::{Area, Mount, not_found};
pub use self::signed_in::{Home, SignedIn, home_of};
pub use self::values::{Values, input};
pub use self::view::{Page, Panel, Redirect, View};
pub use self::widgets::*;
pub use self::zone::Day;

/// What nearly every page uses.
pub mod prelude {
    pub use maud::{Markup, html};
    pub use orgward_core::action::Action;
    pub use orgward_server::access::Versioned;
    pub use orgward_server::error::{Code, Error, Result};
    pub use orgward_server::paging::Paging;
    pub use serde_json::json;

    pub use super::*;
}
