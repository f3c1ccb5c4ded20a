//! Reads a form out of a page, and fills it in and sends it as a browser with no script does.

use crate::support::*;

#[derive(Clone)]
pub struct Form {
    pub action: String,
    fields: Vec<(String, String)>,
    hidden: Vec<String>,
}

fn unescaped(html: &str) -> String {
    html.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}

fn attribute(tag: &str, name: &str) -> Option<String> {
    Some(unescaped(tag.split_once(&format!(" {name}=\""))?.1.split_once('"')?.0))
}

/// What a reader sees of a page, without its markup.
pub fn words(page: &Answer) -> String {
    let texts = text(&page.body).split('<').filter_map(|piece| Some(piece.split_once('>')?.1));
    unescaped(&texts.collect::<String>())
}

#[track_caller]
pub fn says(page: &Answer, wanted: &[&str]) {
    let words = words(page);
    for wanted in wanted {
        assert!(words.contains(wanted), "no {wanted:?} in: {words}");
    }
}

#[track_caller]
pub fn lacks(page: &Answer, unwanted: &str) {
    assert!(!words(page).contains(unwanted), "{unwanted:?} in: {}", words(page));
}

impl Form {
    /// The first form in the page's main content.
    #[track_caller]
    pub fn on(page: &Answer) -> Form {
        Form::posting_to(page, "")
    }

    /// The first form whose action contains `address`.
    #[track_caller]
    pub fn posting_to(page: &Answer, address: &str) -> Form {
        let html = text(&page.body);
        let html = if address.is_empty() { html.split_once("<main").unwrap().1 } else { html };
        let found = html.split("<form").skip(1).find_map(|form| {
            let action = attribute(form.split_once('>')?.0, "action")?;
            action.contains(address).then_some((action, form.split_once("</form>")?.0))
        });
        let (action, html) = found.unwrap_or_else(|| panic!("no form in: {}", words(page)));
        let (mut fields, mut hidden) = (Vec::<(String, String)>::new(), Vec::new());
        for (tag, inside) in html.split('<').filter_map(|piece| piece.split_once('>')) {
            let has = |flag| tag.split(' ').any(|word| word == flag);
            let [name, value, kind] = ["name", "value", "type"].map(|name| attribute(tag, name));
            let is_choice = matches!(kind.as_deref(), Some("radio" | "checkbox"));
            hidden.extend(name.clone().filter(|_| kind.as_deref() == Some("hidden")));
            match (tag.split(' ').next().unwrap(), name) {
                ("input", Some(name)) if !is_choice || has("checked") => {
                    fields.push((name, value.unwrap_or_default()));
                }
                ("textarea", Some(name)) => fields.push((name, unescaped(&inside[1..]))),
                ("select", Some(name)) => {
                    let first = html.split_once(tag).and_then(|(_, rest)| attribute(rest, "value"));
                    fields.push((name, first.unwrap()));
                }
                ("option", _) if has("selected") => fields.last_mut().unwrap().1 = value.unwrap(),
                _ => {}
            }
        }
        Form { action, fields, hidden }
    }

    /// The fields that a reader sees.
    pub fn visible(&self) -> Vec<(String, String)> {
        self.fields.iter().filter(|(name, _)| !self.hidden.contains(name)).cloned().collect()
    }

    /// Ticks a checkbox, or clears it.
    pub fn ticked(mut self, name: &str, value: &str, is_ticked: bool) -> Form {
        let pair = (name.to_owned(), value.to_owned());
        self.fields.retain(|field| *field != pair);
        self.fields.extend(is_ticked.then_some(pair));
        self
    }

    pub fn values(&self, name: &str) -> Vec<&str> {
        self.fields.iter().filter(|(known, _)| known == name).map(|(_, value)| &**value).collect()
    }

    pub fn with(mut self, name: &str, value: &str) -> Form {
        self.fields.retain(|(known, _)| known != name);
        self.fields.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn encoded(&self) -> String {
        serde_urlencoded::to_string(&self.fields).unwrap()
    }

    /// Follows the redirect, if there is one.
    pub fn send(&self, tab: &mut Tab) -> Answer {
        tab.send("POST", &self.action, &self.encoded())
    }
}
