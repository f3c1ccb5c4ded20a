//! The layout around a page: the HTML document, the top bar and the navigation.

use maud::{DOCTYPE, Markup, html};

use super::{Browser, Cookie, Icon, assets, zone};

#[derive(Default)]
pub struct Layout {
    /// The name of the space or area, for page titles.
    pub name: String,
    pub switcher: Markup,
    pub user_menu: Markup,
    pub nav: Vec<Section>,
    pub banners: Markup,
    /// The current space as `level/id`, which is remembered so that `/app` can return to it.
    pub space: Option<String>,
}

pub struct Section(pub &'static str, pub Vec<NavItem>);

pub struct NavItem {
    pub icon: Icon,
    pub label: String,
    pub href: String,
}

impl NavItem {
    pub fn new(icon: Icon, label: impl Into<String>, href: impl Into<String>) -> NavItem {
        NavItem { icon, label: label.into(), href: href.into() }
    }
}

impl Layout {
    /// The link of the navigation item that `path` belongs to.
    pub fn section_of(&self, path: &str) -> &str {
        let all = self.nav.iter().flat_map(|section| &section.1).map(|item| item.href.as_str());
        all.filter(|href| path.starts_with(href)).max_by_key(|href| href.len()).unwrap_or("/app")
    }
}

impl Browser {
    pub fn document(&self, title: &str, class: &str, body: Markup) -> Markup {
        let settings = &self.app().settings;
        let version = assets::version(settings);
        html! {
            (DOCTYPE)
            // A page that answers a post can't be loaded again to correct its zone.
            html lang="en" data-zone-cookie=(Cookie::Zone.name(self.app())) data-zone=[(!self.is_post).then(|| self.cookie(Cookie::Zone).unwrap_or_default())] {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta name="robots" content="noindex";
                    title { (title) " · " (settings.app_name) }
                    link rel="icon" href={ "/assets/logo?v=" (version) };
                    link rel="stylesheet" href={ "/assets/pages.css?v=" (version) };
                    script type="module" src={ "/assets/pages.js?v=" (version) } {}
                }
                body class=(class) { (body) }
            }
        }
    }

    pub fn brand(&self) -> Markup {
        let settings = &self.app().settings;
        html! {
            a.brand href=(settings.brand.app_url.as_deref().unwrap_or("/app")) {
                img src={ "/assets/logo?v=" (assets::version(settings)) } alt="" height="24";
                span { (settings.app_name) }
            }
        }
    }
}

pub(super) fn bare(browser: &Browser, title: &str, content: Markup) -> Markup {
    browser.document(title, "bare", html! { header { (browser.brand()) } main { (content) } })
}

pub(super) fn in_layout(
    browser: &Browser,
    layout: &Layout,
    title: &str,
    notice: Option<&str>,
    content: Markup,
) -> Markup {
    let current = layout.section_of(&browser.path);
    let marks = ["<time", "type=\"date\"", "class=\"chart\""];
    let has_times =
        marks.iter().any(|mark| content.0.contains(mark) || layout.banners.0.contains(mark));
    let body = html! {
        a.skip href="#main" { "Skip to the content" }
        header.top { (browser.brand()) (layout.switcher) (layout.user_menu) }
        div.shell {
            nav.side aria-label="Sections" {
                @for Section(heading, items) in layout.nav.iter().filter(|section| !section.1.is_empty()) {
                    @if !heading.is_empty() { p { (heading) } }
                    @for item in items {
                        a href=(item.href) aria-current=[(item.href == current).then_some("page")] { (item.icon) (item.label) }
                    }
                }
            }
            main #main {
                @if let Some(notice) = notice { p.toast role="status" { (Icon::Check) span { (notice) } } }
                (layout.banners)
                (content)
                @if has_times { p.zone { "Dates and times are in " (zone::name()) "." } }
            }
        }
    };
    let title =
        if title == layout.name { title.to_owned() } else { format!("{title} · {}", layout.name) };
    browser.document(&title, "framed", body)
}
