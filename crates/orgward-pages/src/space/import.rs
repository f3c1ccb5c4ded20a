//! Importing invitations from a file, with a preview first, and exporting the members to a file.

use orgward_core::ids::UserId;
use orgward_core::membership::Change;
use orgward_core::model::Builtin;
use orgward_server::access::requirement::MembersInvite;
use orgward_server::download::Download;
use orgward_server::features::import::file::{PLAIN, VENDORS};
use orgward_server::features::import::{
    self, ImportOptions, ImportOutcome, ImportReport, ImportedRow, Importer,
};
use orgward_server::features::invitations::{links, page_limit};
use orgward_server::message;

use super::InSpace;
use crate::components::prelude::*;

const ROWS_SHOWN: usize = 500;

pub fn buttons(here: &InSpace) -> Result<Markup> {
    Ok(html! {
        a.button href=(here.href("members.csv")) download { "Export" }
        @if here.rules()?.direct_members && here.holds(Builtin::MembersInvite) { a.button href=(here.href("members/import")) { "Import" } }
    })
}

pub async fn export(here: InSpace) -> Result<Download> {
    import::export::members(&here.auth, here.may()?)
}

pub async fn links_form(here: InSpace) -> Result<Panel> {
    here.may::<MembersInvite>()?;
    let intro = "Each waiting invitation that wasn't mailed, and whose role you may give, gets a new link. \
        The links that were made before stop working. You become the inviter, so these invitations are revoked if you leave.";
    Ok(Panel::new("Download new links?", intro).form(Form::new("Make and download the links")))
}

pub async fn download_links(here: InSpace) -> Result<Download> {
    links::renew_all(&here.auth, here.may()?).await
}

pub async fn form(here: InSpace) -> Result<Panel> {
    here.may::<MembersInvite>()?;
    let roles = here
        .allowed_changes()
        .await?
        .roles_for(|to| Change::Add { user: UserId(uuid::Uuid::nil()), to });
    let lowest = roles
        .last()
        .ok_or_else(|| Error::new(Code::RoleOutOfReach, message!("no-role-to-give")))?;
    let fields = [
        Field::input("file", "file", "File")
            .hint("CSV or XLSX, with a column for email and, if you like, ones for role and name. A list that another product exported works as it is."),
        Field::select(
            "default_role",
            "Role for rows that have none",
            roles.iter().map(|role| Choice::named(&role.name)),
        )
        .with_value(&lowest.name),
    ];
    let update = Field::some_of(
        "update_roles",
        "People who are members or invited already",
        [Choice::new("on", "Give them the role in the file")],
    )
    .optional_unlabelled();
    let fields = fields.into_iter().chain(here.holds(Builtin::MembersUpdate).then_some(update));
    let vendors = VENDORS.iter().map(|vendor| Choice::new(vendor.id, vendor.name));
    let sources =
        [Choice::new("", "Work it out from the file"), Choice::new(PLAIN, "No other product")];
    let fields = fields.chain([
        Field::select("from", "Exported by", sources.into_iter().chain(vendors)).folded(),
        Field::text("map", "Columns with other titles")
            .placeholder("Work mail=email, Level=role, Notes=ignore")
            .folded(),
    ]);
    Ok(Panel::new("Import people", "You see a preview before anyone is invited.")
        .form(Form::new("Preview").fields(fields)))
}

pub async fn submit(here: InSpace) -> Result<Page> {
    let options = ImportOptions {
        dry_run: !here.form.has("confirmed"),
        default_role: here.form.non_blank("default_role").map(str::to_owned),
        update_roles: here.form.has("update_roles"),
        from: here.form.non_blank("from").map(str::to_owned),
        map: here.form.non_blank("map").map(str::to_owned),
        ..ImportOptions::default()
    };
    let importer = Importer::to_space(here.auth.clone(), &here.space_ref, Ok(options)).await?;
    let import = importer.read(upload::file(&here.form, "file")?).await?;
    if !import.summary.dry_run {
        page_limit::count_file(&here.auth, here.may()?).await?;
    }
    let ImportReport { summary, mut rows } = import.finish().await;
    let count =
        |outcome| rows.iter().filter(|row| row.outcome == outcome && !row.skipped).count() as i64;
    let skipped = rows.iter().filter(|row| row.skipped).count() as i64;
    let [invited, updated, unchanged, failed] = [
        ImportOutcome::Invited,
        ImportOutcome::Updated,
        ImportOutcome::Unchanged,
        ImportOutcome::Error,
    ]
    .map(count);
    let intro = html! {
        (format::number(invited)) @if summary.dry_run { " to invite, " } @else { " invited, " }
        @if updated > 0 { (format::number(updated)) @if summary.dry_run { " to change, " } @else { " changed, " } }
        (format::number(unchanged)) " here already, "
        @if skipped > 0 { (format::number(skipped)) " skipped, " }
        (format::number(failed)) " with a problem."
        @if summary.dry_run { " Nothing has changed yet." }
    };
    let actions = html! {
        @if summary.dry_run { a.button href=(here.path) { "Choose another file" } } @else { a.button.primary href=(here.href("invitations")) { "Done" } }
        @if summary.dry_run && invited + updated > 0 {
            form method="post" action=(here.path) {
                (here.csrf_field())
                @for name in ["file", "default_role", "from", "map"] { input type="hidden" name=(name) value=(here.form.get(name)); }
                @if here.form.has("update_roles") { input type="hidden" name="update_roles" value="on"; }
                button.button.primary name="confirmed" value="yes" {
                    @match (invited, updated) {
                        (_, 0) => { "Send " (format::count(invited, "invitation")) }
                        (0, _) => { "Change " (format::count(updated, "role")) }
                        _ => { "Send " (format::count(invited, "invitation")) " and change " (format::count(updated, "role")) }
                    }
                }
            }
        }
    };
    // If the invitations are mailed, there is no need to show their links.
    if here.app().settings.mail_server.is_some() {
        rows.iter_mut().for_each(|row| row.accept_url = None);
    }
    let has_links = rows.iter().any(|row| row.accept_url.is_some());
    rows.sort_by_key(|row| (row.outcome != ImportOutcome::Error, !row.skipped));
    let none = empty(
        Icon::People,
        "The file lists nobody",
        "Put one person on each row, below the header.",
    );
    let shown = rows.iter().take(ROWS_SHOWN).map(|row| cells(row, summary.dry_run));
    let page = Page::new(if summary.dry_run { "Preview" } else { "Imported" }, intro)
        .back_link("Members", here.href("members"))
        .actions(actions);
    Ok(page.body(html! { div.stack {
        @for note in &summary.notes { (banner(Tone::Plain, format::with_code(note))) }
        @if has_links { (banner(Tone::Warning, html! {
            "These links are shown this once. You can also " a href=(here.href("invitations/links")) { "download new links for everyone" } "."
        })) }
        (table(["Person", "Line", "Role", "Outcome"], shown, none))
        @if rows.len() > ROWS_SHOWN { p { (muted(format!("These are the first {ROWS_SHOWN} rows, with problems first."))) } }
    } }))
}

fn cells(row: &ImportedRow, is_preview: bool) -> [Markup; 4] {
    let email = row.email.as_deref().unwrap_or("No address");
    let state = match row.outcome {
        ImportOutcome::Error => badge(Tone::Bad, "Problem"),
        ImportOutcome::Invited => {
            badge(Tone::Good, if is_preview { "To invite" } else { "Invited" })
        }
        ImportOutcome::Updated => {
            badge(Tone::Good, if is_preview { "To change" } else { "Changed" })
        }
        _ if row.skipped => badge(Tone::Plain, "Skipped"),
        _ => badge(Tone::Plain, "No change"),
    };
    let outcome = html! {
        (state)
        @if let Some(detail) = &row.detail { " " (format::with_code(detail)) }
        @if let Some(link) = &row.accept_url { (copyable(&format!("the link for {email}"), link)) }
    };
    [
        titled(email, row.display_name.as_deref().unwrap_or_default(), None),
        muted(
            row.file.as_ref().map_or(row.line.to_string(), |file| format!("{file}, {}", row.line)),
        ),
        html! { (format::humanize(row.kept_role.as_deref().or(row.role.as_deref()).unwrap_or_default())) },
        outcome,
    ]
}
