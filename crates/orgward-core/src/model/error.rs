//! Mistakes in a model file, and how they are shown.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use toml::Spanned;

use super::file::Text;

const MAX_NAME_CHARS: usize = 200;
const MAX_LISTED_CHOICES: usize = 12;
const MAX_TYPOS: usize = 3;
/// Further mistakes are only counted, since each suggestion compares a name with all the others.
const MAX_MISTAKES: usize = 20;

/// The choice that `name` is a misspelling of: one that differs in at most a third of its
/// characters, and in at most three.
pub fn nearest<'a>(name: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().take(MAX_NAME_CHARS + 1).count();
    if length > MAX_NAME_CHARS {
        return None;
    }
    let name = name.to_lowercase();
    let close = choices.into_iter().filter_map(|choice| {
        let other = choice.chars().count();
        let most = (length.max(other) / 3).clamp(1, MAX_TYPOS);
        let typos = (length.abs_diff(other) <= most)
            .then(|| strsim::osa_distance(&name, &choice.to_lowercase()))?;
        (typos <= most).then_some((typos, choice))
    });
    close.min_by_key(|(typos, _)| *typos).map(|(_, choice)| choice)
}

/// One thing that is wrong with a model file.
#[derive(Debug)]
pub struct Mistake {
    pub message: String,
    pub help: Option<String>,
    /// The byte range of the mistake in the file.
    pub span: Range<usize>,
}

/// What is wrong with a model file, in the order of the file.
#[derive(Debug)]
pub struct ModelError {
    source: String,
    pub mistakes: Vec<Mistake>,
    left_out: usize,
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
        let rest = match self.left_out {
            0 => None,
            1 => Some("1 more mistake is not shown".to_owned()),
            count => Some(format!("{count} more mistakes are not shown")),
        };
        reports.chain(rest).collect::<Vec<_>>().join("\n\n")
    }
}

impl fmt::Display for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render("model"))
    }
}

impl std::error::Error for ModelError {}

/// Collects mistakes, so that one run reports many.
#[derive(Default)]
pub(super) struct Mistakes {
    kept: Vec<Mistake>,
    left_out: usize,
}

impl Mistakes {
    pub fn add<T>(&mut self, at: &Spanned<T>, message: impl Into<String>, help: impl Into<String>) {
        if self.has_room() {
            let (message, help) = (message.into(), Some(help.into()));
            self.kept.push(Mistake { message, help, span: at.span() });
        }
    }

    /// Whether the next mistake is kept. If not, this counts it.
    fn has_room(&mut self) -> bool {
        let has_room = self.kept.len() < MAX_MISTAKES;
        self.left_out += usize::from(!has_room);
        has_room
    }

    pub fn unknown<'a>(
        &mut self,
        kind: &str,
        name: &Text,
        choices: impl IntoIterator<Item = &'a str>,
        otherwise: &str,
    ) {
        if !self.has_room() {
            return;
        }
        let choices: Vec<_> = choices.into_iter().collect();
        let help = match suggest(name.get_ref(), &choices) {
            _ if kind == "permission" && name.get_ref().contains('*') => {
                "there are no patterns: name each permission, or a bundle that `includes` them. \
                 In a role, `*` alone stands for all permissions"
                    .to_owned()
            }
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
                let choices: Vec<_> = quoted.collect();
                let help = suggest(name, &choices).or_else(|| list(&choices));
                (format!("unknown {kind} `{name}`"), help)
            }
            _ => (plain_words(text), None),
        };
        self.kept.push(Mistake { message, help, span: error.span().unwrap_or(0..0) });
    }

    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    pub fn into_error(mut self, source: &str) -> ModelError {
        self.kept.sort_by_key(|mistake| mistake.span.start);
        ModelError { source: source.to_owned(), mistakes: self.kept, left_out: self.left_out }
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
        None if choices.len() <= MAX_LISTED_CHOICES => list(choices),
        None => None,
    }
}

fn list(choices: &[&str]) -> Option<String> {
    (!choices.is_empty()).then(|| format!("expected one of `{}`", choices.join("`, `")))
}
