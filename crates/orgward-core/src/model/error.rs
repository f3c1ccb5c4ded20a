//! Mistakes in a model file, and how they are shown.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use toml::Spanned;

use super::file::Text;

const MAX_NAME_CHARS: usize = 200;
const MAX_LISTED_CHOICES: usize = 12;

/// The choice that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.chars().count() > MAX_NAME_CHARS {
        return None;
    }
    let name = name.to_lowercase();
    let scored = choices.into_iter().map(|choice| {
        (strsim::normalized_damerau_levenshtein(&name, &choice.to_lowercase()), choice)
    });
    let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.filter(|(score, _)| *score >= 0.5).map(|(_, choice)| choice)
}

/// One thing that is wrong with a model file.
#[derive(Debug)]
pub struct Mistake {
    pub message: String,
    pub help: Option<String>,
    /// The byte range of the mistake in the file.
    pub span: Range<usize>,
}

/// Everything that is wrong with a model file, in the order of the file.
#[derive(Debug)]
pub struct ModelError {
    source: String,
    pub mistakes: Vec<Mistake>,
}

impl ModelError {
    /// The mistakes as a compiler would show them, for a file called `path`.
    pub fn render(&self, path: &str) -> String {
        let reports = self.mistakes.iter().map(|mistake| {
            let start = self.source.floor_char_boundary(mistake.span.start);
            let end = self.source.ceil_char_boundary(mistake.span.end.min(self.source.len()));
            let pointer = AnnotationKind::Primary.span(start..end).label(mistake.help.as_deref());
            let snippet = Snippet::source(&self.source).path(path).annotation(pointer);
            let report = Level::ERROR.primary_title(&mistake.message).element(snippet);
            Renderer::plain().render(&[report])
        });
        reports.collect::<Vec<_>>().join("\n\n")
    }
}

impl fmt::Display for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render("model"))
    }
}

impl std::error::Error for ModelError {}

/// Collects mistakes, so that one run reports them all.
#[derive(Default)]
pub(super) struct Mistakes(Vec<Mistake>);

impl Mistakes {
    pub fn add<T>(&mut self, at: &Spanned<T>, message: impl Into<String>, help: impl Into<String>) {
        self.0.push(Mistake { message: message.into(), help: Some(help.into()), span: at.span() });
    }

    pub fn unknown<'a>(
        &mut self,
        kind: &str,
        name: &Text,
        choices: impl IntoIterator<Item = &'a str>,
        otherwise: &str,
    ) {
        let choices: Vec<_> = choices.into_iter().collect();
        let help = match suggest(name.get_ref(), &choices) {
            // The name may be a new permission that only resembles a known one.
            Some(hint) if kind == "permission" => format!("{hint} If not, {otherwise}"),
            hint => hint.unwrap_or_else(|| otherwise.to_owned()),
        };
        self.add(name, format!("unknown {kind} `{name}`"), help);
    }

    /// Checks a name that will be stored and shown.
    pub fn check_name(&mut self, kind: &str, name: &Text) {
        let text = name.get_ref();
        if text.is_empty()
            || text.trim() != text
            || text.chars().count() > MAX_NAME_CHARS
            || text.chars().any(char::is_control)
        {
            let help = "use 1 to 200 characters, with no control characters or outer spaces";
            self.add(name, format!("{text:?} can't be a {kind}"), help);
        }
    }

    /// Records a TOML error. Where the error lists every valid name, suggests the nearest instead.
    pub fn unreadable(&mut self, error: &toml::de::Error) {
        let text = error.message();
        let mut quoted = text.split('`').skip(1).step_by(2);
        let kinds = [("unknown field", "key"), ("unknown variant", "value")];
        let kind = kinds.iter().find(|(start, _)| text.starts_with(start));
        let (message, help) = match (kind, quoted.next()) {
            (Some((_, kind)), Some(name)) => {
                (format!("unknown {kind} `{name}`"), suggest(name, &quoted.collect::<Vec<_>>()))
            }
            _ => (plain_words(text), None),
        };
        self.0.push(Mistake { message, help, span: error.span().unwrap_or(0..0) });
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn into_error(mut self, source: &str) -> ModelError {
        self.0.sort_by_key(|mistake| mistake.span.start);
        ModelError { source: source.to_owned(), mistakes: self.0 }
    }
}

fn plain_words(message: &str) -> String {
    let message = message.replace("missing field", "missing key");
    let message = message.replace("expected i64", "expected a whole number");
    message.replace("expected u32", "expected a whole number from 0 to 4294967295")
}

fn suggest(name: &str, choices: &[&str]) -> Option<String> {
    match nearest(name, choices.iter().copied()) {
        Some(choice) => Some(format!("did you mean `{choice}`?")),
        None if (1..=MAX_LISTED_CHOICES).contains(&choices.len()) => {
            Some(format!("expected one of `{}`", choices.join("`, `")))
        }
        None => None,
    }
}
