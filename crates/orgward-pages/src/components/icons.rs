//! Line icons on a 16 by 16 grid.

use maud::{Markup, Render, html};

#[derive(Clone, Copy)]
pub enum Icon {
    Back,
    Book,
    Box,
    Chart,
    Check,
    Down,
    Group,
    Home,
    Door,
    Inbox,
    Key,
    List,
    Lock,
    Mail,
    More,
    Page,
    People,
    Person,
    Plus,
    Pulse,
    Relay,
    Send,
    Share,
    Shield,
    Sliders,
    Switch,
}

impl Render for Icon {
    fn render(&self) -> Markup {
        let path = match self {
            Icon::Back => "M9.5 4l-4 4 4 4",
            Icon::Book => {
                "M8 4.2C6.8 3.2 4.6 2.9 2 3v9.5c2.6-.1 4.8.2 6 1.2 1.2-1 3.4-1.3 6-1.2V3c-2.6-.1-4.8.2-6 1.2v9.5"
            }
            Icon::Box => "M8 1.8l5.5 3v6.4L8 14.2l-5.5-3V4.8zM2.5 4.8L8 7.8l5.5-3M8 7.8v6.4",
            Icon::Chart => "M3.5 13.5v-4M8 13.5v-11M12.5 13.5v-7",
            Icon::Check => "M3.5 8.5l3 3 6-7",
            Icon::Down => "M4.5 6.5L8 10l3.5-3.5",
            Icon::Group => {
                "M10 4a2 2 0 1 1-4 0 2 2 0 0 1 4 0zM5.8 11.5a2 2 0 1 1-4 0 2 2 0 0 1 4 0zM14.2 11.5a2 2 0 1 1-4 0 2 2 0 0 1 4 0zM7 5.8L4.8 9.7M9 5.8l2.2 3.9M5.8 11.5h4.4"
            }
            Icon::Door => "M9.5 2.5h4v11h-4M2 8h8M7.3 5.2L10 8l-2.7 2.8",
            Icon::Home => "M2.5 7L8 2.3 13.5 7v6.5H10v-4H6v4H2.5z",
            Icon::Inbox => "M2 9l2-6h8l2 6v4H2zM2 9h3.5l1 1.7h3l1-1.7H14",
            Icon::Key => "M8 11a3 3 0 1 1-6 0 3 3 0 0 1 6 0zM7.2 8.8L13.5 2.5M11.5 4.5l2 2",
            Icon::List => "M5.5 4h8M5.5 8h8M5.5 12h8M2.5 4h.01M2.5 8h.01M2.5 12h.01",
            Icon::Lock => "M3.5 7h9v6.5h-9zM5.3 7V5a2.7 2.7 0 0 1 5.4 0v2",
            Icon::Mail => "M2 3.5h12v9H2zM2 4.5L8 9l6-4.5",
            Icon::More => "M3 8h.5M7.75 8h.5M12.5 8h.5",
            Icon::Page => "M3.5 2h6l3 3v9h-9zM6 8h4M6 11h4",
            Icon::People => {
                "M8.4 5.2a2.4 2.4 0 1 1-4.8 0 2.4 2.4 0 0 1 4.8 0zM1.5 13.5c.3-2.4 2-3.6 4.5-3.6s4.2 1.2 4.5 3.6M10.8 3a2.4 2.4 0 0 1 0 4.4M12.3 10.3c1.2.5 2 1.6 2.2 3.2"
            }
            Icon::Person => {
                "M10.7 5a2.7 2.7 0 1 1-5.4 0 2.7 2.7 0 0 1 5.4 0zM2.8 13.7c.4-2.5 2.3-3.7 5.2-3.7s4.8 1.2 5.2 3.7"
            }
            Icon::Plus => "M8 3.5v9M3.5 8h9",
            Icon::Relay => "M2.5 5h11L11 2.5M13.5 11h-11L5 13.5",
            Icon::Pulse => "M1.5 8h3l2-5 3 10 2-5h3",
            Icon::Send => "M14 2L2 6.8l5 2.2 2.2 5zM14 2L7 9",
            Icon::Share => "M8 10V2.5M5.2 5.2L8 2.4l2.8 2.8M3 8.5v5h10v-5",
            Icon::Shield => "M8 1.8l5 1.9v4c0 3-2 5.3-5 6.5-3-1.2-5-3.5-5-6.5v-4z",
            Icon::Sliders => "M2.5 4.5h11M2.5 11.5h11M6 2.7v3.6M10.5 9.7v3.6",
            Icon::Switch => "M5 6l3-3 3 3M5 10l3 3 3-3",
        };
        html! { svg.icon viewBox="0 0 16 16" aria-hidden="true" { path d=(path) {} } }
    }
}
