//! The back office's pages for tenants, with their plans, credits and status.

use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_server::access::SpaceRef;
use orgward_server::features::plans::{billing, ledger, requests};
use orgward_server::features::spaces::{self, Space};
use orgward_server::fields::Status;
use orgward_server::message;
use orgward_server::secret::random;
use serde_json::Value;

use super::{Admin, status_badge};
use crate::components::prelude::*;
use crate::space::ledger_table;

pub fn title(admin: &Admin) -> String {
    format::capital(&format::plural(&format::tenant_noun(admin.model())))
}

fn href(tenant: &Space) -> String {
    format!("/admin/tenants/{}", tenant.id)
}

pub async fn show(admin: Admin) -> Result<Page> {
    let list =
        spaces::tenants(&admin.auth, admin.proof()?, admin.query.get("q"), &admin.query.paging())
            .await?;
    let rows = list.data.iter().map(|tenant| [
        identity(&tenant.name, &tenant.external_id, Some(href(tenant))),
        html! { (status_badge(tenant.status)) @if let Some(plan) = &tenant.plan { " " (badge(Tone::Plain, format::humanize(plan))) } },
        muted(format::date(tenant.created_at)),
    ]);
    let none = match admin.query.has("q") {
        true => empty(Icon::Box, "Nothing matches", "Try another part of a name, or a whole ID."),
        false => {
            empty(Icon::Box, "None yet", "They show once your users, or your backend, create them.")
        }
    };
    let status = if admin.model().plans.is_empty() { "Status" } else { "Status and plan" };
    let results = html! { (table(["Name", status, "Created"], rows, none)) (pager(&admin, &list)) };
    let all = filtered(search_filter(&admin, "q", "Search by name or ID"), results);
    let body = match plan_requests(&admin).await? {
        Some(open) => {
            html! { (open) (section(format!("All {}", title(&admin).to_lowercase()), html! {}, all)) }
        }
        None => all,
    };
    Ok(Page::new(title(&admin), "Your customers.").body(body))
}

/// The oldest open plan requests. Answering a request makes room in the list for the next.
async fn plan_requests(admin: &Admin) -> Result<Option<Markup>> {
    let paging = Paging { limit: 10, cursor: None };
    let open = requests::list(&admin.auth, admin.proof()?, &paging).await?;
    let ids: Vec<_> = open.data.iter().map(|request| request.tenant_id).collect();
    let tenants = spaces::get_many(&admin.auth, admin.proof()?, &ids).await?;
    let rows = open.data.iter().filter_map(|request| {
        let tenant = tenants.iter().find(|tenant| tenant.id == request.tenant_id)?;
        Some([
            identity(
                &tenant.name,
                tenant.plan.as_deref().map(format::humanize).unwrap_or_default(),
                Some(href(tenant)),
            ),
            html! { (format::humanize(&request.plan)) },
            muted(format::relative(request.created_at, admin.now())),
            answers(admin, tenant),
        ])
    });
    let title = if open.next_cursor.is_some() {
        "The oldest requests for a plan"
    } else {
        "Requests for a plan"
    };
    let requests = table(["From", "Asks for", "Since", ""], rows, html! {});
    Ok((!open.data.is_empty()).then(|| section(title, html! {}, requests)))
}

fn answers(admin: &Admin, tenant: &Space) -> Markup {
    menu(
        &format!("the request of {}", &*tenant.name),
        html! {
            (dialog_button("", format!("{}/plan", href(tenant)), "Change plan"))
            (post_button(admin, "risky", format!("{}/plan-request/decline", href(tenant)), "Decline"))
        },
    )
}

pub async fn decline(admin: Admin) -> Result<Redirect> {
    let (tenant, name) = named(&admin).await?;
    requests::close(&admin.auth, &name).await?;
    Ok(Redirect::to(href(&tenant)).with_flash("The request is declined."))
}

async fn named(admin: &Admin) -> Result<(Space, SpaceRef)> {
    let id = SpaceId(parse_uuid(&admin.item_id()).unwrap_or_default());
    let found = spaces::get_many(&admin.auth, admin.proof()?, &[id]).await?.pop();
    let space = found.ok_or_else(|| Error::not_found("space"))?;
    let name = SpaceRef::of(space.level, space.id);
    space.org_id.is_none().then_some((space, name)).ok_or_else(|| Error::not_found("tenant"))
}

pub async fn show_one(admin: Admin) -> Result<Page> {
    let (auth, (tenant, name)) = (&admin.auth, named(&admin).await?);
    let billing = billing::get(auth, auth.may(&name).await?).await?;
    let entries = ledger::list(auth, auth.may(&name).await?, &admin.query.paging()).await?;
    let act = |class, page, label| dialog_button(class, format!("{}/{page}", href(&tenant)), label);
    let home = home_of(tenant.level, tenant.id);
    let page = Page::new(&*tenant.name, html! { "Since " (format::date(tenant.created_at)) })
        .back_link(title(&admin), "/admin/tenants");
    Ok(page.actions(html! { a.button href=(home) { "Open its pages" } }).body(html! {
        (rows(html! {
            (fact("External ID", copyable("the external ID", &tenant.external_id)))
            (row("Status", status_badge(tenant.status), if tenant.status == Status::Active { act("button risky", "status", "Suspend") } else { act("button", "status", "Reactivate") }))
            @if !admin.model().plans.is_empty() {
                (row("Plan", html! { (tenant.plan.as_deref().map_or("None".to_owned(), format::humanize)) small { (tenant.tier_id.as_deref().unwrap_or_default()) } }, act("button", "plan", "Change plan")))
            }
            @if let Some(plan) = &billing.requested_plan { (row("Asks for", format::humanize(plan), answers(&admin, &tenant))) }
            (fact("Seats used", html! { (format::number(billing.seats_used.unwrap_or(0))) @if let Some(seats) = billing.seats { " of " (format::number(seats)) } }))
            (row("Credits", html! {
                (format::number(billing.credits_balance.unwrap_or(0))) @if billing.is_delinquent == Some(true) { " " (badge(Tone::Bad, "Delinquent")) }
            }, act("button", "credits", "Add credits")))
            (row("Quotas", muted("You may set them above the ceilings."), html! { a.button href={ (home) "/plan" } { "See quotas" } }))
            @if let Some(email) = &billing.contact_email { (fact("Billing contact", &**email)) }
        }))
        (section("Ledger", html! {}, html! { (ledger_table(auth, &entries.data).await?) (pager(&admin, &entries)) }))
    }))
}

async fn update(admin: &Admin, patch: Value) -> Result<Space> {
    let ((_, name), patch) = (named(admin).await?, input(patch)?);
    spaces::update(&admin.auth, &name, Ok(patch)).await
}

pub async fn plan_form(admin: Admin) -> Result<Panel> {
    let (tenant, name) = named(&admin).await?;
    let plans = admin.model().plans.iter().map(|plan| {
        let seats = plan
            .seats
            .map_or("Any number of seats".to_owned(), |seats| format::count(seats.into(), "seat"));
        Choice { detail: Some(seats), ..Choice::named(&plan.name) }
    });
    let asked = requests::pending_plan(&admin.auth, &admin.auth.may(&name).await?).await?;
    let plan = Field::one_of("plan", "Plan", plans).with_values(&tenant.plan);
    let fields = [
        match asked {
            Some(asked) => plan.hint(format!("They have asked for {}.", format::humanize(&asked))),
            None => plan,
        },
        Field::text("tier_id", "Your own pricing ID")
            .optional()
            .with_values(tenant.tier_id.as_deref()),
    ];
    Ok(Panel::new(
        format!("Change the plan of {}", &*tenant.name),
        "A smaller plan removes nobody.",
    )
    .form(Form::editing(tenant.version(), "Save").fields(fields)))
}

pub async fn set_plan(admin: Admin) -> Result<Redirect> {
    let [plan, tier_id] = ["plan", "tier_id"].map(|name| admin.form.non_blank(name));
    let tenant = update(&admin, json!({"plan": plan, "tier_id": tier_id})).await?;
    Ok(Redirect::to(href(&tenant)).with_flash("Saved."))
}

pub async fn status_form(admin: Admin) -> Result<Panel> {
    let (tenant, _) = named(&admin).await?;
    Ok(match tenant.status {
        Status::Active => Panel::new(format!("Suspend {}?", &*tenant.name), "Its keys and your app's permissions stop working. Its members can still sign in, and those who may see its billing can still open that.")
            .form(Form::danger("Suspend").hidden("status", "suspended")),
        Status::Suspended => Panel::new(format!("Reactivate {}?", &*tenant.name), "Its keys and permissions work again.")
            .form(Form::new("Reactivate").hidden("status", "active")),
    })
}

pub async fn set_status(admin: Admin) -> Result<Redirect> {
    let tenant = update(&admin, json!({"status": admin.form.get("status")})).await?;
    Ok(Redirect::to(href(&tenant)).with_flash(super::status_notice(&tenant.name, tenant.status)))
}

pub async fn credits_form(admin: Admin) -> Result<Panel> {
    let (tenant, _) = named(&admin).await?;
    let reference = Field::text("id", "Reference")
        .with_value(format!("manual-{}", hex::encode(random::<4>()?)));
    let fields = [
        Field::input("number", "amount", "Credits")
            .hint("To correct a mistake, enter a negative number."),
        reference.hint("Shown in their ledger. The same reference counts once."),
    ];
    Ok(Panel::new(format!("Add credits to {}", &*tenant.name), "")
        .form(Form::new("Add credits").fields(fields)))
}

pub async fn add_credits(admin: Admin) -> Result<Redirect> {
    let (tenant, name) = named(&admin).await?;
    let amount = admin.form.number("amount")?.unwrap_or(0);
    let top_up = input(
        json!({"id": admin.form.get("id").trim(), "amount": amount, "correction": amount < 0}),
    )?;
    let receipt = ledger::top_up(&admin.auth, &name, Ok(top_up)).await?;
    let done = if amount < 0 { "The credits are taken back." } else { "The credits are added." };
    let notice = format!("{done} The balance is {}.", format::number(receipt.credits_balance));
    match receipt.duplicate {
        true => Err(Error::new(Code::AlreadyExists, message!("credits-already-added")).about("id")),
        false => Ok(Redirect::to(href(&tenant)).with_flash(notice)),
    }
}
