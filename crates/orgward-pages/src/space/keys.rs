//! A space's API keys.

use orgward_core::model::{Builtin, Keys, Level};
use orgward_core::time::{Duration, Timestamp};
use orgward_server::access::requirement::KeysManage;
use orgward_server::features::keys::{self, ApiKey, KeyFilter, KeyStatus};
use orgward_server::secret::Secret;
use serde_json::Value;

use super::{InSpace, roles};
use crate::components::prelude::*;

pub async fn show(here: InSpace) -> Result<Page> {
    let (by, manages) = (here.may()?, here.holds(Builtin::KeysManage));
    let status: KeyStatus = input(json!(here.query.non_blank("status").unwrap_or("active")))?;
    let list = keys::list(
        &here.auth,
        by,
        KeyFilter { created_by: None, status: Some(status) },
        &here.query.paging(),
    )
    .await?;
    let names = here.authors(list.data.iter().map(|key| key.created_by).collect()).await?;
    let mut lapsed = Vec::new();
    for key in &list.data {
        lapsed.push(
            status == KeyStatus::Active
                && keys::has_lapsed_scopes(&here.auth, &here.may()?, key).await?,
        );
    }
    let rows = list.data.iter().zip(lapsed).map(|(key, has_lapsed)| {
        let href = |act| here.href(format_args!("keys/{}/{act}", key.id));
        let items = html! {
            @if manages && status != KeyStatus::Revoked {
                @if keys::first_missing_permission(here.model(), &here.by, &key.scopes).is_none() {
                    (dialog_button("", href("edit"), "Edit")) (dialog_button("", href("rotate"), "Rotate"))
                }
                (dialog_button("risky", href("revoke"), "Revoke"))
            }
        };
        [
            titled(
                &key.name,
                html! { code.bare { (key.hint.as_deref().unwrap_or("Imported")) } },
                None,
            ),
            html! { (chips(&key.scopes, 3)) small { (restrictions(&here, key)) }
                @if has_lapsed { small { (badge(Tone::Warning, "Scopes stopped")) " The key's creator no longer has all of these scopes. Rotate the key." } } },
            html! { bdi { (names.get(key.created_by)) } small { (format::date(key.created_at)) } },
            last_use(&here, key.last_used_at),
            menu(&key.name, items),
        ]
    });
    let is_offered = check_is_offered(&here).is_ok();
    let none = match status {
        KeyStatus::Active if !is_offered => empty(
            Icon::Key,
            "No API keys here",
            html! {
                @if here.has_projects() {
                    @let projects = format::plural(&format::noun(here.model(), Level::Project));
                    "Keys belong to " a href=(here.href("projects")) { (projects) } ". Open one to see its keys."
                }
            },
        ),
        KeyStatus::Active if manages => {
            empty(Icon::Key, "No active API keys", "Create one to let a program call the API.")
        }
        KeyStatus::Active => empty(Icon::Key, "No active API keys", "Ask an admin to create one."),
        _ => empty(Icon::Key, "None here", "Keys show here once they expire or are revoked."),
    };
    let page = Page::new(
        "API keys",
        format!("They let programs work in this {}, within their scopes.", here.noun()),
    );
    Ok(page.actions(html! { @if manages && is_offered { (add_button(here.href("keys/new"), "New key")) } }).body(html! {
        (tabs(&here, "status", [("active", "Active"), ("expired", "Expired"), ("revoked", "Revoked")]))
        (table(["Key", "Scopes", "Made by", "Last used", ""], rows, none))
        (pager(&here, &list))
    }))
}

pub fn last_use(browser: &Browser, time: Option<Timestamp>) -> Markup {
    time.map_or(muted("Never used"), |time| muted(format::relative(time, browser.now())))
}

fn restrictions(here: &InSpace, key: &ApiKey) -> Markup {
    let (limits, now) = (&key.restrictions, here.now());
    let notes = [
        limits.expires_at.map(|time| html! { @if now < time { "Expires " } @else { "Expired " } (format::relative(time, now)) }),
        key.previous_secret_expires_at.filter(|time| now < *time && key.revoked_at.is_none()).map(|time| html! { "Old secret ends " (format::relative(time, now)) }),
        (!limits.endpoints.is_empty()).then(|| html! { "Only " (format::count(limits.endpoints.len() as i64, "endpoint")) }),
        (!limits.ip_allow.is_empty() || !limits.ip_block.is_empty()).then(|| html! { "Limited by IP" }),
    ];
    html! { @for (at, note) in notes.into_iter().flatten().enumerate() { @if at > 0 { " · " } (note) } }
}

fn day_of(time: Timestamp) -> String {
    Day::of(time).to_string()
}

fn fields(here: &InSpace, key: Option<&ApiKey>) -> [Field; 6] {
    let model = here.model();
    let mut offered = roles::shown_permissions(here);
    if here.has_projects() {
        offered.extend((model.all_permissions() - model.permissions_at(Level::Org)).iter());
    }
    offered.retain(|id| {
        keys::first_missing_permission(model, &here.by, &[&model.permission(*id).name]).is_none()
    });
    let kept =
        key.iter().flat_map(|key| &key.scopes).filter_map(|name| model.permission_named(name));
    offered.extend(kept.filter(|id| !offered.contains(id)).collect::<Vec<_>>());
    let scopes = offered.into_iter().map(|id| {
        let name = &model.permission(id).name;
        Choice {
            detail: Some(roles::describe(here, id)).filter(|text| !text.is_empty()),
            ..Choice::new(name, name)
        }
    });
    let limits = key.map(|key| key.restrictions.clone()).unwrap_or_default();
    let list = |name, label, lines: Vec<String>| {
        Field::lines(name, label, 2).with_value(lines.join("\n")).folded()
    };
    [
        Field::text("name", "Name")
            .placeholder("What uses it")
            .with_values(key.map(|key| &*key.name)),
        Field::some_of("scopes", "Scopes", scopes)
            .with_values(key.iter().flat_map(|key| &key.scopes))
            .hint("Choose only what it needs."),
        Field::expiry(limits.expires_at).folded(),
        list("endpoints", "Only these endpoints", limits.endpoints).hint("One a line."),
        list(
            "ip_allow",
            "Only from these addresses",
            limits.ip_allow.iter().map(ToString::to_string).collect(),
        )
        .placeholder("203.0.113.0/24"),
        list(
            "ip_block",
            "Never from these addresses",
            limits.ip_block.iter().map(ToString::to_string).collect(),
        ),
    ]
}

fn settings(form: &Values) -> Result<Value> {
    let mut settings = json!({
        "name": form.get("name"), "scopes": form.all("scopes"), "expires_at": form.start_of_day("expires_at")?,
        "endpoints": form.lines("endpoints"), "ip_allow": form.lines("ip_allow"), "ip_block": form.lines("ip_block"),
    });
    // The field holds only a date. If the user didn't change it, keep the key's exact expiry time.
    if let Some(fields) =
        settings.as_object_mut().filter(|_| form.get("expires_at") == form.get("expired_before"))
    {
        fields.remove("expires_at");
    }
    Ok(settings)
}

pub fn secret_panel(title: &str, secret: &Secret, next: String) -> Panel {
    Panel::new(title, "Copy it now and keep it safe. It isn't shown again.")
        .body(copyable("the key", secret.expose()))
        .done(next)
}

fn check_is_offered(here: &InSpace) -> Result<()> {
    match here.rules()?.keys {
        Keys::Anywhere => Ok(()),
        Keys::ByApi | Keys::Nowhere => Err(keys::no_keys_at_level(here.model(), here.space.level)),
    }
}

pub async fn new_form(here: InSpace) -> Result<Panel> {
    here.may::<KeysManage>()?;
    check_is_offered(&here)?;
    let only = Choice {
        detail: Some(
            "It reaches nothing else, whatever its scopes. This suits an agent.".to_owned(),
        ),
        ..Choice::new("yes", "Only what is shared with it")
    };
    let only = here
        .model()
        .has_resources()
        .then(|| Field::some_of("resources_only", "Reach", [only]).optional_unlabelled());
    Ok(Panel::new("New API key", "")
        .form(Form::new("Create key").fields(fields(&here, None)).fields(only)))
}

pub async fn create(here: InSpace) -> Result<Panel> {
    let new = check_is_offered(&here).and_then(|()| settings(&here.form)).and_then(|mut new| {
        new["resources_only"] = json!(here.form.has("resources_only"));
        input(new)
    });
    let (key, secret) = keys::create(&here.auth, &here.space_ref, new).await?;
    Ok(secret_panel(
        "Your new key",
        &secret.ok_or_else(|| Error::internal("a new key has no secret"))?,
        here.href("keys"),
    )
    .body(end_of(&key)))
}

/// A key may end sooner than was asked, with the timed role of whoever made it.
fn end_of(key: &ApiKey) -> Markup {
    let end = key.restrictions.expires_at.filter(|_| key.status == KeyStatus::Active);
    html! { @if let Some(end) = end { p.hint { "It works until " (format::moment(end)) "." } } }
}

async fn managed(here: &InSpace) -> Result<ApiKey> {
    here.may::<KeysManage>()?;
    keys::get(&here.auth, here.may()?, &here.item_id()).await
}

pub async fn edit_form(here: InSpace) -> Result<Panel> {
    let key = managed(&here).await?;
    let form = Form::editing(key.version(), "Save")
        .hidden("expired_before", key.restrictions.expires_at.map(day_of).unwrap_or_default());
    let intro = match keys::keeps_creator(&here.auth, &here.may()?, &key).await? {
        true => {
            "The key's creator has left or lost rights, and may still have its secret. Scopes that manage this space stay \
            limited to their rights, but any other scope that you add works at once. Rotate the key to take it over."
        }
        false => {
            "The secret stays the same. You become the key's creator, so whoever holds the secret acts with your rights."
        }
    };
    Ok(Panel::new(format!("Edit {}", &*key.name), intro)
        .form(form.fields(fields(&here, Some(&key)))))
}

pub async fn edit(here: InSpace) -> Result<Redirect> {
    let (id, patch) = (here.item_id(), settings(&here.form).and_then(input));
    keys::update(&here.auth, &here.space_ref, &id, patch).await?;
    Ok(here.redirect_with_flash("keys", "The key is saved."))
}

pub async fn rotate_form(here: InSpace) -> Result<Panel> {
    let key = managed(&here).await?;
    if let Some(expired_at) = key.restrictions.expires_at.filter(|time| *time <= here.now()) {
        return Ok(renewal_form(&here, &key, expired_at));
    }
    let choices =
        [("0s", "At once"), ("1h", "In an hour"), ("1d", "In a day"), ("7d", "In a week")];
    let grace = Field::one_of(
        "grace",
        "The old secret stops working",
        choices.map(|(span, label)| Choice::new(span, label)),
    )
    .with_value("0s");
    Ok(Panel::new(
        format!("Rotate {}?", &*key.name),
        "The key gets a new secret, and you become its creator.",
    )
    .form(Form::danger("Rotate").fields([grace])))
}

fn renewal_form(here: &InSpace, key: &ApiKey, expired_at: Timestamp) -> Panel {
    let lifetime = key.created_at.until(expired_at).clamp(Duration::days(2), Duration::days(365));
    let expiry = Field::expiry(Some(here.now().plus(lifetime))).optional_unlabelled();
    let warning = html! {
        "This key has expired, on " (format::date(expired_at)) ". Its new secret needs a new expiry to work."
    };
    let intro = "The key gets a new secret, and you become its creator. The old secret stays dead.";
    Panel::new(format!("Rotate {}?", &*key.name), intro)
        .body(banner(Tone::Warning, warning))
        .form(Form::danger("Rotate").hidden("renews", "yes").fields([expiry]))
}

pub async fn rotate(here: InSpace) -> Result<Panel> {
    let rotation = match here.form.has("renews") {
        true => here.form.start_of_day("expires_at").map(|day| json!({"expires_at": day})),
        false => here.form.duration("grace").map(|grace| json!({"grace": grace})),
    };
    let (key, secret) =
        keys::rotate(&here.auth, &here.space_ref, &here.item_id(), rotation.and_then(input))
            .await?;
    let title = match key.status {
        KeyStatus::Expired => "The key's new secret works only once you give the key a new expiry",
        _ => "The key's new secret",
    };
    Ok(secret_panel(title, &secret, here.href("keys")).body(end_of(&key)))
}

pub async fn revoke_form(here: InSpace) -> Result<Panel> {
    let key = managed(&here).await?;
    Ok(Panel::new(
        format!("Revoke {}?", &*key.name),
        "Whatever uses it stops working at once. This can't be undone.",
    )
    .form(Form::danger("Revoke")))
}

pub async fn revoke(here: InSpace) -> Result<Redirect> {
    keys::revoke(&here.auth, &here.space_ref, &here.item_id()).await?;
    Ok(here.redirect_with_flash("keys", "The key is revoked."))
}
