//! Forms that keep what was typed, and show an error beside its field.

use maud::{Markup, html};
use orgward_core::model::Role;
use orgward_core::time::Timestamp;
use orgward_server::access::Version;
use orgward_server::secret::random;

use super::edit::{self, Change, Merged, Original};
use super::format::humanize;
use super::{Browser, Day, FormError, Tone, Values, banner, code_block, once, zone};

#[derive(Default)]
pub struct Form {
    /// The URL to post to. By default, the URL at which the form was shown.
    action: Option<String>,
    hidden: Vec<(&'static str, String)>,
    fields: Vec<Field>,
    button: String,
    style: &'static str,
    /// Set if the form edits or deletes something.
    original: Option<Original>,
    /// Whether that has changed since the user opened the form.
    is_outdated: bool,
}

#[derive(Default)]
pub struct Field {
    name: &'static str,
    /// The field's name in the operation's errors, if that differs from `name`.
    alias: &'static str,
    label: String,
    kind: Kind,
    autocomplete: Option<&'static str>,
    /// The current value, or several if the field allows several choices.
    values: Vec<String>,
    choices: Vec<Choice>,
    placeholder: Option<String>,
    hint: Option<String>,
    link: Option<(&'static str, String)>,
    error: Option<Markup>,
    change: Option<Change>,
    is_optional: bool,
    is_fixed: bool,
    is_folded: bool,
    is_unmarked: bool,
    takes_file: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Text,
    Input(&'static str),
    Lines(u8),
    Select,
    OneOf,
    SomeOf,
}

pub struct Choice {
    pub value: String,
    pub label: String,
    pub detail: Option<String>,
}

impl Choice {
    pub fn new(value: impl ToString, label: impl Into<String>) -> Choice {
        Choice { value: value.to_string(), label: label.into(), detail: None }
    }

    pub fn named(name: &str) -> Choice {
        Choice::new(name, humanize(name))
    }

    pub fn role(role: &Role) -> Choice {
        Choice { detail: role.description.clone(), ..Choice::named(&role.name) }
    }
}

impl Form {
    pub fn new(button: impl Into<String>) -> Form {
        Form { button: button.into(), style: "primary", ..Form::default() }
    }

    pub fn danger(button: impl Into<String>) -> Form {
        Form { style: "danger", ..Form::new(button) }
    }

    pub fn secondary(button: impl Into<String>) -> Form {
        Form { style: "", ..Form::new(button) }
    }

    /// A form whose fields start with the present values of something. It acts only on `version`.
    pub fn editing(version: Version, button: impl Into<String>) -> Form {
        Form { original: Some(Original::new(version)), ..Form::new(button) }
    }

    /// A form that confirms a risky act. It acts only on `version`.
    pub fn confirming(version: Version, button: impl Into<String>) -> Form {
        Form { style: "danger", ..Form::editing(version, button) }
    }

    pub fn to(self, action: impl Into<String>) -> Form {
        Form { action: Some(action.into()), ..self }
    }

    pub fn hidden(mut self, name: &'static str, value: impl Into<String>) -> Form {
        self.hidden.push((name, value.into()));
        self
    }

    pub fn fields(mut self, fields: impl IntoIterator<Item = Field>) -> Form {
        for mut field in fields {
            if let Some(original) = &mut self.original {
                original.record(field.name, &field.values);
                field.offer_present_values();
            }
            self.fields.push(field);
        }
        self
    }

    /// Restores what the user typed, except for passwords, codes and files. Returns whether the form
    /// shows the error.
    pub(super) fn refill(&mut self, typed: &Values, shown: &FormError) -> bool {
        self.is_outdated = self.original.as_ref().is_some_and(|now| now.is_newer_than(typed));
        for field in self.fields.iter_mut().filter(|field| !field.is_fixed) {
            let is_secret = matches!(field.kind, Kind::Input("password" | "file"))
                || field.autocomplete == Some("one-time-code");
            Merged { values: field.values, change: field.change } = match field.kind {
                _ if is_secret => Merged { values: Vec::new(), change: None },
                _ if !self.is_outdated => {
                    let values = typed.all(field.name).into_iter().map(str::to_owned).collect();
                    Merged { values, change: None }
                }
                Kind::SomeOf => {
                    let choices = field.choices.iter().map(|choice| &choice.value);
                    edit::merge_choices(typed, field.name, choices, &field.values)
                }
                _ => edit::merge_value(typed, field.name, field.value()),
            };
        }
        if self.is_outdated && shown.is_about_version() {
            return true;
        }
        let blamed = self
            .fields
            .iter_mut()
            .find(|field| shown.is_about(field.name) || shown.is_about(field.alias));
        blamed.map(|field| field.error = Some(shown.beside_field())).is_some()
    }

    fn warning(&self) -> String {
        let state = match self.fields.iter().any(|field| field.change.is_some()) {
            true => {
                "The form now has the present values, together with your changes. Check them, and send it again."
            }
            false => "Send the form again if you still want to.",
        };
        format!("This was changed while this form was open, so nothing was done. {state}")
    }

    pub(super) fn render(&self, browser: &Browser, cancel: Option<&str>) -> Markup {
        // Focus the field with the error, or else the first empty field.
        let open = self
            .fields
            .iter()
            .filter(|field| !field.is_fixed && (!field.is_folded || field.error.is_some()));
        let focused = open
            .min_by_key(|field| (field.error.is_none(), !field.value().is_empty()))
            .map(|field| field.name);
        let fields = |is_folded| {
            html! {
                @for field in self.fields.iter().filter(|field| field.is_folded == is_folded) {
                    (field.render(focused == Some(field.name)))
                }
            }
        };
        let has_file = self.fields.iter().any(|field| field.kind == Kind::Input("file"));
        let mut folded = self.fields.iter().filter(|field| field.is_folded).peekable();
        html! {
            form.stack method="post" enctype=[has_file.then_some("multipart/form-data")] action=(self.action.clone().unwrap_or_else(|| browser.address())) {
                // A file is only ever uploaded for a preview, which is safe to repeat and may be large.
                @if has_file { (browser.csrf_token_field()) } @else { (browser.csrf_field()) }
                @for (name, value) in &self.hidden { input type="hidden" name=(name) value=(value); }
                @if let Some(original) = &self.original { (original.hidden_fields()) }
                @if self.is_outdated { (banner(Tone::Warning, self.warning())) }
                (fields(false))
                @if folded.peek().is_some() {
                    details.fold open[folded.any(|field| field.error.is_some() || field.change.is_some() || !field.value().is_empty())] {
                        summary { "More options" }
                        div.stack { (fields(true)) }
                    }
                }
                div.buttons {
                    @if let Some(href) = cancel { a.button href=(href) data-close autofocus[focused.is_none()] { "Cancel" } }
                    button.button.(self.style) { (self.button) }
                }
            }
        }
    }
}

impl Browser {
    /// The hidden fields that every form needs: the CSRF token, and the id that lets it act once.
    pub fn csrf_field(&self) -> Markup {
        let id = random::<16>().map(hex::encode).unwrap_or_default();
        html! { (self.csrf_token_field()) input type="hidden" name=(once::FIELD) value=(id); }
    }

    fn csrf_token_field(&self) -> Markup {
        html! { input type="hidden" name="csrf_token" value=(self.csrf_token); }
    }
}

impl Field {
    pub fn text(name: &'static str, label: impl Into<String>) -> Field {
        Field { name, label: label.into(), ..Field::default() }
    }

    /// `kind` is the type of the HTML input.
    pub fn input(kind: &'static str, name: &'static str, label: impl Into<String>) -> Field {
        Field { kind: Kind::Input(kind), ..Field::text(name, label) }
    }

    pub fn lines(name: &'static str, label: impl Into<String>, rows: u8) -> Field {
        Field { kind: Kind::Lines(rows), ..Field::text(name, label) }
    }

    pub fn select(
        name: &'static str,
        label: &str,
        choices: impl IntoIterator<Item = Choice>,
    ) -> Field {
        Field { kind: Kind::Select, ..Field::text(name, label).suggesting(choices) }
    }

    pub fn one_of(
        name: &'static str,
        label: &str,
        choices: impl IntoIterator<Item = Choice>,
    ) -> Field {
        Field { kind: Kind::OneOf, ..Field::text(name, label).suggesting(choices) }
    }

    pub fn some_of(
        name: &'static str,
        label: &str,
        choices: impl IntoIterator<Item = Choice>,
    ) -> Field {
        Field { kind: Kind::SomeOf, ..Field::text(name, label).suggesting(choices) }
    }

    pub fn email() -> Field {
        Field::input("email", "email", "Email").completing("username")
    }

    pub fn display_name() -> Field {
        Field::text("display_name", "Name").completing("name").optional()
    }

    pub fn password(name: &'static str, label: &str) -> Field {
        Field::input("password", name, label).completing("current-password")
    }

    pub fn new_password(name: &'static str) -> Field {
        let field = Field::input("password", name, "Choose a password").completing("new-password");
        field.hint("At least 8 characters. A few unrelated words make a good one.")
    }

    /// The day at whose start something expires.
    pub fn expiry(current: Option<Timestamp>) -> Field {
        Field::input("date", "expires_at", "Expires on").with_values(current.map(Day::of)).hint(
            format!("At the start of that day, in {}. Leave it empty for never.", zone::name()),
        )
    }

    pub fn code(name: &'static str) -> Field {
        Field::text(name, "Code").completing("one-time-code")
    }

    pub fn suggesting(self, choices: impl IntoIterator<Item = Choice>) -> Field {
        Field { choices: choices.into_iter().collect(), ..self }
    }

    pub fn completing(self, autocomplete: &'static str) -> Field {
        Field { autocomplete: Some(autocomplete), ..self }
    }

    pub fn with_value(self, value: impl ToString) -> Field {
        self.with_values([value])
    }

    pub fn with_values(self, values: impl IntoIterator<Item = impl ToString>) -> Field {
        Field { values: values.into_iter().map(|value| value.to_string()).collect(), ..self }
    }

    pub fn fixed(self, value: &str) -> Field {
        Field { is_fixed: true, ..self.with_value(value) }
    }

    pub fn hint(self, hint: impl Into<String>) -> Field {
        Field { hint: Some(hint.into()), ..self }
    }

    /// Adds a link under the field, for someone who can't fill it in.
    pub fn with_link(self, label: &'static str, href: String) -> Field {
        Field { link: Some((label, href)), ..self }
    }

    pub fn placeholder(self, example: impl Into<String>) -> Field {
        Field { placeholder: Some(example.into()), ..self }
    }

    pub fn known_as(self, alias: &'static str) -> Field {
        Field { alias, ..self }
    }

    pub fn optional(self) -> Field {
        Field { is_optional: true, ..self }
    }

    /// Makes the field optional without labelling it so. Its hint should say when to leave it
    /// empty.
    pub fn optional_unlabelled(self) -> Field {
        Field { is_unmarked: true, ..self.optional() }
    }

    /// Adds a file picker to a text area. The script fills the text area from the chosen file.
    pub fn or_from_file(self) -> Field {
        Field { takes_file: true, ..self }
    }

    /// Makes the field optional, and puts it under "More options".
    pub fn folded(self) -> Field {
        Field { is_folded: true, ..self.optional_unlabelled() }
    }

    /// Adds a choice for each present value that has none. Saving would otherwise drop that value
    /// unseen.
    fn offer_present_values(&mut self) {
        let choice: fn(&str) -> Choice = match self.kind {
            Kind::SomeOf => |value| Choice::new(value, value),
            Kind::OneOf | Kind::Select => Choice::named,
            Kind::Text | Kind::Input(_) | Kind::Lines(_) => return,
        };
        for value in &self.values {
            if self.choices.iter().all(|offered| offered.value != *value) {
                self.choices.push(choice(value));
            }
        }
    }

    fn change_note(&self) -> Markup {
        html! { @match &self.change {
            None => {},
            Some(Change::Taken) => p.changed { "Changed meanwhile." },
            Some(Change::Contested(value)) if value.is_empty() => p.changed { "Emptied meanwhile. Yours would replace that." },
            Some(Change::Contested(value)) => {
                p.changed { "Changed meanwhile to this, which yours would replace:" }
                (code_block(self.choices.iter().find(|choice| choice.value == *value).map_or(value, |choice| &choice.label)))
            },
        } }
    }

    fn value(&self) -> &str {
        self.values.first().map_or("", String::as_str)
    }

    fn render(&self, has_focus: bool) -> Markup {
        let (id, list) = (format!("field-{}", self.name), format!("choices-{}", self.name));
        let note =
            (self.error.is_some() || self.hint.is_some()).then(|| format!("note-{}", self.name));
        let (invalid, required) = (self.error.is_some().then_some("true"), !self.is_optional);
        let is_chosen = |choice: &Choice| self.values.contains(&choice.value);
        let caption = html! { (self.label) @if self.is_optional && !self.is_unmarked { " " span.muted { "(optional)" } } };
        html! {
            div.field {
                @match self.kind {
                    Kind::OneOf | Kind::SomeOf => fieldset aria-describedby=[&note] {
                        legend { (caption) }
                        div.choices {
                            @for (at, choice) in self.choices.iter().enumerate() {
                                @let is_one = self.kind == Kind::OneOf;
                                label.choice {
                                    input type=(if is_one { "radio" } else { "checkbox" }) name=(self.name) value=(choice.value)
                                        checked[is_chosen(choice)] required[is_one] autofocus[has_focus && (at == 0 && !is_one || is_one && is_chosen(choice))];
                                    span { (choice.label) @if let Some(detail) = &choice.detail { small { (detail) } } }
                                }
                            }
                        }
                    },
                    Kind::Select => {
                        label for=(id) { (caption) }
                        select id=(id) name=(self.name) autofocus[has_focus] aria-invalid=[invalid] aria-describedby=[&note] {
                            @for choice in &self.choices { option value=(choice.value) selected[is_chosen(choice)] { (choice.label) } }
                        }
                    },
                    Kind::Lines(rows) => {
                        label for=(id) { (caption) }
                        @if self.takes_file { input type="file" data-fills=(id) aria-label={ (self.label) ", from a file" }; }
                        // HTML drops a line break at the start of a text area.
                        textarea id=(id) name=(self.name) rows=(rows) spellcheck="false" autocomplete="off" placeholder=[&self.placeholder]
                            required[required] autofocus[has_focus] aria-invalid=[invalid] aria-describedby=[&note] { "\n" (self.value()) }
                    },
                    Kind::Text | Kind::Input(_) => {
                        label for=(id) { (caption) }
                        // Browsers refuse a mailbox outside ASCII in `type="email"`, and rewrite the domain.
                        @let is_email = self.kind == Kind::Input("email");
                        input id=(id) name=(self.name) type=(match self.kind { Kind::Input(kind) if !is_email => kind, _ => "text" })
                            inputmode=[is_email.then_some("email")] autocapitalize=[is_email.then_some("none")] spellcheck=[is_email.then_some("false")]
                            value=(self.value()) autocomplete=(self.autocomplete.unwrap_or("off")) placeholder=[&self.placeholder]
                            list=[(!self.choices.is_empty()).then_some(&list)] required[required] readonly[self.is_fixed]
                            autofocus[has_focus] aria-invalid=[invalid] aria-describedby=[&note];
                        @if !self.choices.is_empty() {
                            datalist id=(list) { @for choice in &self.choices { option value=(choice.value) { (choice.label) } } }
                        }
                    },
                }
                @if let Some(error) = &self.error {
                    p.error id=[&note] role="alert" { (error) }
                } @else if let Some(hint) = &self.hint {
                    p.hint id=[&note] { (hint) }
                }
                @if let Some((label, href)) = &self.link { p.hint { a href=(href) { (label) } } }
                (self.change_note())
            }
        }
    }
}
