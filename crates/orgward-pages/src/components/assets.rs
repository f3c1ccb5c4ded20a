//! The style sheet, script and logo. All are served from the binary or the configuration.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use axum::body::Bytes;
use axum::http::header;
use axum::routing::get;
use maud::html;
use orgward_server::app::Settings;
use orgward_server::brand::{Color, Logo};
use orgward_server::http::Routes;

const STYLES: [&str; 4] = [
    include_str!("../../assets/base.css"),
    include_str!("../../assets/frame.css"),
    include_str!("../../assets/forms.css"),
    include_str!("../../assets/content.css"),
];
const SCRIPT: &str =
    concat!(include_str!("../../assets/pages.js"), include_str!("../../assets/passkeys.js"));
/// The darkest background of the light theme, and the lightest of the dark one.
const BACKGROUNDS: [Color; 2] = [Color([0xee; 3]), Color([0x2a; 3])];

/// A hash that changes with the assets, so that browsers can cache them. Of the logo, only its size
/// is hashed.
pub fn version(settings: &Settings) -> String {
    fn hash(value: impl Hash) -> u64 {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        hasher.finish()
    }
    static BUILT_IN: LazyLock<u64> = LazyLock::new(|| hash((STYLES, SCRIPT)));
    let logo = settings.brand.logo.as_ref().map(|logo| logo.bytes.len());
    format!("{:08x}", hash((*BUILT_IN, &settings.app_name, settings.brand.color.0, logo)) as u32)
}

pub fn routes(routes: Routes, settings: &Settings) -> Routes {
    let color = settings.brand.color;
    let ([light, dark], ink) =
        (BACKGROUNDS.map(|background| color.readable_on(background)), color.ink());
    let styles = format!(
        "{}:root {{ --brand: {color}; --on-brand: {ink}; --link: light-dark({light}, {dark}); }}\n",
        STYLES.concat()
    );
    let logo = settings.brand.logo.clone().unwrap_or_else(|| initial(settings));
    let assets = [
        ("/assets/pages.css", "text/css; charset=utf-8", Bytes::from(styles)),
        ("/assets/pages.js", "text/javascript; charset=utf-8", Bytes::from(SCRIPT)),
        ("/assets/logo", logo.content_type, logo.bytes),
    ];
    assets.into_iter().fold(routes, |routes, (path, content_type, bytes)| {
        let headers = [
            (header::CONTENT_TYPE, content_type),
            (header::CACHE_CONTROL, "public, max-age=86400"),
            // An SVG that is opened directly could otherwise run a script.
            (
                header::CONTENT_SECURITY_POLICY,
                "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox",
            ),
        ];
        routes.with_page(path, &["GET"], get(async move || (headers, bytes)))
    })
}

/// The default logo, which shows the first letter of the app's name.
fn initial(settings: &Settings) -> Logo {
    let color = settings.brand.color;
    let image = html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" {
            rect width="32" height="32" rx="8" fill=(color) {}
            text x="16" y="22.5" text-anchor="middle" font-family="system-ui, sans-serif" font-size="18" font-weight="700" fill=(color.ink()) {
                (settings.app_name.chars().take(1).collect::<String>())
            }
        }
    };
    Logo { content_type: "image/svg+xml", bytes: image.into_string().into() }
}
