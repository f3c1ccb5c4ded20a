//! What a handler returns: a page, a panel or a redirect.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use maud::{Markup, Render, html};
use orgward_core::time::Duration;
use orgward_server::download::Download;
use orgward_server::error::Error;
use orgward_server::secret::Secret;

use super::{Browser, Cookie, Form, FormError, Icon, Tone, Values, banner};

pub enum View {
    Page(Page),
    Panel(Panel),
    Redirect(Redirect),
    Raw(Response),
    /// A view that also sets a cookie with the state of a sign-in.
    WithCookie(Cookie, String, Box<View>),
}

macro_rules! views {
    ($($kind:ident),*) => {$(
        impl From<$kind> for View {
            fn from(view: $kind) -> View {
                View::$kind(view)
            }
        }
    )*};
}

views!(Page, Panel, Redirect);

impl From<Download> for View {
    fn from(download: Download) -> View {
        View::Raw(download.with_bom().into_response())
    }
}

impl View {
    pub fn with_sso_cookie(self, sealed: String) -> View {
        self.with_cookie(Cookie::Sso, sealed)
    }

    /// Sets a cookie for as long as a sign-in may take.
    pub fn with_cookie(self, cookie: Cookie, value: String) -> View {
        View::WithCookie(cookie, value, self.into())
    }

    /// A redirect to another site, such as an identity provider or an app.
    pub fn away(url: &str) -> View {
        View::Raw((StatusCode::SEE_OTHER, [(header::LOCATION, url)]).into_response())
    }

    pub(super) fn take_failure(&mut self) -> Option<Error> {
        if let View::Panel(panel) = self { panel.failure.take() } else { None }
    }
}

impl Browser {
    /// [`View::away`], for a form that may be in a dialog, whose script can't follow a redirect to another site.
    pub fn leave_for(&self, url: &str) -> View {
        let status = if self.wants_dialog() { StatusCode::OK } else { StatusCode::SEE_OTHER };
        View::Raw((status, [(header::LOCATION, url)]).into_response())
    }
}

pub struct Redirect {
    pub(super) path: String,
    pub(super) notice: Option<String>,
    pub(super) session: Option<(Secret, Duration)>,
}

impl Redirect {
    /// A flash message travels in a cookie, and is cut off past this length.
    pub const MAX_FLASH_CHARS: usize = 300;

    pub fn to(path: impl Into<String>) -> Redirect {
        Redirect { path: path.into(), notice: None, session: None }
    }

    pub fn with_flash(self, notice: impl Into<String>) -> Redirect {
        Redirect { notice: Some(notice.into()), ..self }
    }

    pub fn signed_in(self, cookie: (Secret, Duration)) -> Redirect {
        Redirect { session: Some(cookie), ..self }
    }

    pub fn signed_out(self) -> Redirect {
        self.signed_in((String::new().into(), Duration::default()))
    }
}

#[derive(Default)]
pub struct Page {
    pub(super) title: String,
    intro: Markup,
    above: Option<(String, String)>,
    actions: Markup,
    body: Markup,
}

impl Page {
    pub fn new(title: impl Into<String>, intro: impl Render) -> Page {
        Page { title: title.into(), intro: intro.render(), ..Page::default() }
    }

    /// Adds a link back to the list that this page belongs to.
    pub fn back_link(self, label: impl Into<String>, href: impl Into<String>) -> Page {
        Page { above: Some((label.into(), href.into())), ..self }
    }

    pub fn actions(self, actions: Markup) -> Page {
        Page { actions, ..self }
    }

    pub fn body(self, body: Markup) -> Page {
        Page { body, ..self }
    }

    pub(super) fn render(&self) -> Markup {
        html! {
            @if let Some((label, href)) = &self.above { a.above href=(href) { (Icon::Back) (label) } }
            div.heading {
                div { h1 { bdi { (self.title) } } p { (self.intro) } }
                div.actions { (self.actions) }
            }
            (self.body)
        }
    }
}

/// A heading, a short text and forms. A panel is shown as a page of its own or as a dialog.
#[derive(Default)]
pub struct Panel {
    pub(super) title: String,
    intro: Markup,
    body: Markup,
    forms: Vec<Form>,
    links: Vec<(&'static str, String)>,
    /// Where the "Done" button leads, if the panel has nothing left to fill in.
    done: Option<String>,
    /// Where to go when the dialog is closed, if it has changed the page behind it.
    leaving_to: Option<String>,
    /// An error that belongs to no field.
    error: Option<Markup>,
    failure: Option<Error>,
}

impl Panel {
    pub fn new(title: impl Into<String>, intro: impl Render) -> Panel {
        Panel { title: title.into(), intro: intro.render(), ..Panel::default() }
    }

    /// A panel that shows only an error, with no form to try again.
    pub fn dead_end(error: Error) -> Panel {
        let panel = Panel::new(error.code.title(), FormError::of(&error).alone());
        Panel { failure: Some(error), ..panel }
    }

    /// Adds to what the panel shows between its introduction and its forms.
    pub fn body(self, more: Markup) -> Panel {
        Panel { body: html! { (self.body) (more) }, ..self }
    }

    pub fn notice(self, notice: impl Render) -> Panel {
        self.body(banner(Tone::Plain, notice))
    }

    pub fn form(mut self, form: Form) -> Panel {
        self.forms.push(form);
        self
    }

    pub fn link(mut self, label: &'static str, href: impl Into<String>) -> Panel {
        self.links.push((label, href.into()));
        self
    }

    pub fn done(self, href: impl Into<String>) -> Panel {
        Panel { done: Some(href.into()), ..self }
    }

    pub fn leaving_to(self, href: impl Into<String>) -> Panel {
        Panel { leaving_to: Some(href.into()), ..self }
    }

    /// Keeps what was typed, and puts the error beside its field.
    pub fn refused(mut self, typed: &Values, error: Error) -> Panel {
        if self.failure.is_some() {
            return self;
        }
        let shown = FormError::of(&error);
        let is_placed = self
            .forms
            .iter_mut()
            .fold(false, |is_placed, form| form.refill(typed, &shown) | is_placed);
        Panel { error: (!is_placed).then(|| shown.alone()), failure: Some(error), ..self }
    }

    /// `section` is where "Cancel" and "Go back" lead, if the panel is shown inside a layout.
    pub(super) fn render(&self, browser: &Browser, section: Option<&str>) -> Markup {
        let back = section.or(browser.wants_dialog().then_some("/app"));
        let is_dead_end = self.forms.is_empty() && self.links.is_empty() && self.done.is_none();
        html! {
            section.panel aria-labelledby="panel-title" data-done=[self.done.as_ref().or(self.leaving_to.as_ref())] {
                @if browser.wants_dialog() {
                    h2 #panel-title { (self.title) }
                } @else {
                    h1 #panel-title { (self.title) }
                }
                @if !self.intro.0.is_empty() { p.intro { (self.intro) } }
                @if let Some(error) = &self.error { (banner(Tone::Bad, error)) }
                (self.body)
                @for (at, form) in self.forms.iter().enumerate() {
                    (form.render(browser, back.filter(|_| at == 0)))
                }
                @if let Some(href) = &self.done {
                    div.buttons { a.button.primary href=(href) { "Done" } }
                } @else if is_dead_end {
                    div.buttons { a.button href=(back.filter(|back| *back != browser.path).unwrap_or("/app")) data-close {
                        @if back.is_some() { "Go back" } @else { "Go to the start page" }
                    } }
                }
            }
            @if !self.links.is_empty() {
                nav.ways aria-label="Other ways" { @for (label, href) in &self.links { a href=(href) { (label) } } }
            }
        }
    }
}
