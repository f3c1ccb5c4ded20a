//! An operation's error as a page shows it: beside the field that it is about, or above the form.

use maud::Markup;
use orgward_server::error::{Code, Error};
use orgward_server::message;

use super::format::{humanize, with_code};

pub struct FormError {
    code: Code,
    field: Option<String>,
    /// The line with the error, counted from 1, if the field is a list with one item per line.
    line: Option<usize>,
    text: String,
}

impl FormError {
    pub fn of(error: &Error) -> FormError {
        let path = error.field.as_deref().map(|path| path.split_once('[').unwrap_or((path, "")));
        let index = path.and_then(|(_, index)| index.trim_end_matches(']').parse::<usize>().ok());
        FormError {
            code: error.code,
            field: path.map(|(field, _)| field.to_owned()),
            line: index.map(|index| index + 1),
            text: error.message.for_page(),
        }
    }

    pub fn is_about(&self, field: &str) -> bool {
        match self.code {
            Code::WrongPassword => ["password", "current_password"].contains(&field),
            Code::ReauthenticationRequired => field == "current_password",
            Code::InvalidCode => field == "code",
            Code::InvalidTotp => field == "totp",
            _ => self.field.as_deref() == Some(field),
        }
    }

    pub fn is_about_version(&self) -> bool {
        self.code == Code::PreconditionFailed
    }

    pub fn beside_field(&self) -> Markup {
        with_code(&match self.line {
            Some(line) => message!("form-line", line, problem = self.text).for_page(),
            None => self.text.clone(),
        })
    }

    /// The error with its field's name, for when the page has no such field to show it beside.
    pub fn alone(&self) -> Markup {
        with_code(&match &self.field {
            Some(field) => {
                message!("form-field", field = humanize(field), problem = self.text).for_page()
            }
            None => self.text.clone(),
        })
    }
}
