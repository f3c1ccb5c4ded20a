//! Small HTML building blocks: banners, buttons, tables and so on.

use maud::{Markup, Render, html};
use orgward_server::error::Error;
use orgward_server::paging::List;

use super::format::{capital, number};
use super::{Browser, Choice, FormError, Icon};

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Plain,
    Good,
    Warning,
    Bad,
}

impl Tone {
    fn class(self) -> &'static str {
        match self {
            Tone::Plain => "plain",
            Tone::Good => "good",
            Tone::Warning => "warning",
            Tone::Bad => "bad",
        }
    }
}

pub fn banner(tone: Tone, words: impl Render) -> Markup {
    html! { p.banner.(tone.class()) role=(if tone == Tone::Bad { "alert" } else { "status" }) { (words) } }
}

pub fn badge(tone: Tone, word: impl Render) -> Markup {
    html! { span.badge.(tone.class()) { (word) } }
}

pub fn muted(words: impl Render) -> Markup {
    html! { span.muted { (words) } }
}

/// A link to an action, which the script opens as a dialog.
pub fn dialog_button(class: &str, href: impl Render, label: impl Render) -> Markup {
    html! { a class=(class) href=(href) data-dialog { (label) } }
}

/// The primary button of a list page, which adds an item.
pub fn add_button(href: impl Render, label: impl Render) -> Markup {
    dialog_button("button primary", href, html! { (Icon::Plus) (label) })
}

/// A button that runs an action without asking for confirmation.
pub fn post_button(
    browser: &Browser,
    class: &str,
    href: impl Render,
    label: impl Render,
) -> Markup {
    html! { form method="post" action=(href) data-dialog { (browser.csrf_field()) button class=(class) { (label) } } }
}

/// The menu of actions for one row. Renders nothing if there are no items.
pub fn menu(about: &str, items: Markup) -> Markup {
    html! {
        @if !items.0.is_empty() {
            details.menu.end {
                summary.button.quiet aria-label={ "Actions for " (about) } { (Icon::More) }
                div.popup { (items) }
            }
        }
    }
}

pub fn avatar(name: &str) -> Markup {
    let initials =
        name.split_whitespace().filter_map(|word| word.chars().find(|c| c.is_alphanumeric()));
    let hue = name.bytes().fold(0_u8, u8::wrapping_add) % 6;
    let initials = initials.take(2).collect::<String>().to_uppercase();
    // The style sheet draws the initials. As text, they would be read as part of a label, found by
    // a search, and copied.
    html! { span.avatar.{ "hue" (hue) } data-initials=(initials) aria-hidden="true" {} }
}

/// An avatar beside a name and a line of detail.
pub fn identity(name: &str, detail: impl Render, href: Option<String>) -> Markup {
    html! { div.identity { (avatar(name)) (titled(name, detail, href)) } }
}

pub fn titled(name: &str, detail: impl Render, href: Option<String>) -> Markup {
    html! {
        div.titled {
            @if let Some(href) = href { a href=(href) { bdi { (name) } } } @else { strong { bdi { (name) } } }
            small { (detail) }
        }
    }
}

/// On a phone each row becomes a card. A heading of "" is for a column of buttons, and a heading
/// that ends in `#` is for a column of numbers.
pub fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [Markup; N]>,
    if_empty: Markup,
) -> Markup {
    let mut rows = rows.into_iter().peekable();
    if rows.peek().is_none() {
        return if_empty;
    }
    let class = |heading: &str| {
        if heading.is_empty() { Some("tools") } else { heading.ends_with('#').then_some("figure") }
    };
    html! {
        table.list {
            thead { tr {
                @for heading in headings {
                    th scope="col" class=[class(heading)] {
                        @if heading.is_empty() { span.unseen { "Actions" } } @else { (heading.trim_end_matches('#')) }
                    }
                }
            } }
            tbody {
                @for row in rows {
                    tr { @for (heading, cell) in headings.iter().zip(row) {
                        td class=[class(heading)] data-label=(heading.trim_end_matches('#')) { (cell) }
                    } }
                }
            }
        }
    }
}

/// The placeholder for an empty list, with advice on what to do next.
pub fn empty(icon: Icon, title: impl Render, advice: impl Render) -> Markup {
    html! { div.empty { (icon) strong { (title) } p { (advice) } } }
}

pub fn pager<T>(browser: &Browser, list: &List<T>) -> Markup {
    let at = |cursor: &str| browser.address_with(&browser.query.with("cursor", cursor));
    html! {
        @if list.next_cursor.is_some() || browser.query.has("cursor") {
            nav.pager aria-label="Pages" {
                @if browser.query.has("cursor") { a.button href=(at("")) { "First page" } }
                @if let Some(cursor) = &list.next_cursor { a.button href=(at(cursor)) rel="next" { "Next page" } }
            }
        }
    }
}

/// Filters above their results. The script applies the filters as the user types.
pub fn filtered(filters: Markup, results: Markup) -> Markup {
    html! {
        form.filters role="search" data-live { (filters) noscript { button.button { "Apply" } } }
        div #results { (results) }
    }
}

pub fn search_filter(browser: &Browser, name: &str, label: &str) -> Markup {
    html! { input type="search" name=(name) value=(browser.query.get(name)) placeholder=(label) aria-label=(label) autocomplete="off"; }
}

/// A date filter. It shows `error` if that is about this filter.
pub fn day_filter(name: &str, label: &str, value: &str, error: Option<&Error>) -> Markup {
    let error = error.map(FormError::of).filter(|error| error.is_about(name));
    let note = error.as_ref().map(|_| format!("note-{name}"));
    html! {
        label { (label) input type="date" name=(name) value=(value) aria-invalid=[note.as_ref().map(|_| "true")] aria-describedby=[&note]; }
        @if let Some(error) = error { p.error id=[&note] role="alert" { (label) ": " (error.beside_field()) } }
    }
}

/// `any` is the label of the choice that turns the filter off.
pub fn select_filter(
    browser: &Browser,
    name: &str,
    any: &str,
    choices: impl IntoIterator<Item = Choice>,
) -> Markup {
    html! {
        select name=(name) aria-label=(capital(name)) {
            option value="" { (any) }
            @for choice in choices {
                option value=(choice.value) selected[browser.query.get(name) == choice.value] { (choice.label) }
            }
        }
    }
}

/// Tabs that link to the same list with each value of a filter. The first tab is the default.
pub fn tabs<'a>(
    browser: &Browser,
    name: &str,
    choices: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Markup {
    html! {
        nav.tabs aria-label=(capital(name)) {
            @for (at, (value, label)) in choices.into_iter().enumerate() {
                @let is_current = browser.query.non_blank(name).map_or(at == 0, |given| given == value);
                a href=(browser.address_with(&browser.query.with("cursor", "").with(name, value))) aria-current=[is_current.then_some("true")] { (label) }
            }
        }
    }
}

pub fn section(title: impl Render, actions: Markup, body: Markup) -> Markup {
    html! { section.part { div.part-heading { h2 { (title) } div.actions { (actions) } } (body) } }
}

/// A row of a settings page, for [`rows`]: a name, its current value, and buttons to change it.
pub fn row(name: impl Render, value: impl Render, actions: Markup) -> Markup {
    html! { div { dt { (name) } dd { div { (value) } div.actions { (actions) } } } }
}

pub fn fact(name: impl Render, value: impl Render) -> Markup {
    row(name, value, html! {})
}

pub fn rows(rows: Markup) -> Markup {
    html! { dl.rows { (rows) } }
}

pub fn tile(name: &str, figure: impl Render, detail: impl Render, href: Option<String>) -> Markup {
    let content = html! { span.muted { (name) } strong { (figure) } small { (detail) } };
    html! { @if let Some(href) = href { a.tile href=(href) { (content) } } @else { div.tile { (content) } } }
}

/// How much of a limit is used.
pub fn gauge(name: &str, used: i64, limit: i64) -> Markup {
    html! { progress.full[used >= limit] value=(used.min(limit.max(1))) max=(limit.max(1)) aria-label=(name) { (number(used)) } }
}

/// Text with a button that copies it.
pub fn copyable(name: &str, text: &str) -> Markup {
    html! {
        div.copyable {
            code tabindex=[(text.len() > 200).then_some(0)] { (text) }
            button.button.small type="button" data-copy aria-label={ "Copy " (name) } { "Copy" }
        }
    }
}

pub fn code_block(text: &str) -> Markup {
    html! { pre tabindex="0" { code { (text) } } }
}

/// Shows the first `most` names, and how many more there are.
pub fn chips(names: &[impl AsRef<str>], most: usize) -> Markup {
    let rest: Vec<_> = names.iter().skip(most).map(AsRef::as_ref).collect();
    html! {
        span.chips {
            @for name in names.iter().take(most) { code { (name.as_ref()) } }
            @if !rest.is_empty() { span.muted title=(rest.join(", ")) { "+" (rest.len()) " more" } }
        }
    }
}
