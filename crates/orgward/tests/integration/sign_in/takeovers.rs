//! Two people try for one address, in every order. Vic has its mailbox, and Mal hasn't.

use std::collections::BTreeSet;

use super::authenticator::Authenticator;
use super::site::{Site, at_workspace, person};
use crate::support::*;

const HERS: &str = "a phrase that only Vic knows";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    MalSignsUp,
    /// At a provider that verified the address when it was his.
    MalComesFromAProvider,
    /// From a directory of his own, where he has typed the address.
    MalComesFromMicrosoft,
    MalChangesHisAddressToHers,
    VicSignsUp,
    VicUsesACode,
    VicOpensEveryLink,
    VicResetsThePassword,
    VicComesFromGoogle,
}

use Step::*;

const HIS_STEPS: [Step; 4] =
    [MalSignsUp, MalComesFromAProvider, MalComesFromMicrosoft, MalChangesHisAddressToHers];
const HER_STEPS: [Step; 5] =
    [VicSignsUp, VicUsesACode, VicOpensEveryLink, VicResetsThePassword, VicComesFromGoogle];

struct Contest<'a> {
    site: &'a Site,
    /// The names of her address and of his.
    vic: String,
    mal: String,
    /// The subjects of her unread mails that have a link to verify.
    unread: Vec<&'static str>,
    her_session: Option<Client>,
    her_accounts: BTreeSet<String>,
    his_accounts: BTreeSet<String>,
    his_tabs: Vec<Tab>,
    his_passkeys: Vec<Authenticator>,
    his_links: Vec<String>,
}

fn account_of(session: &Client) -> Option<String> {
    session.get("/v1/me").body["id"].as_str().map(str::to_owned)
}

impl Contest<'_> {
    fn take(&mut self, step: Step) {
        let (site, vic, mut tab) = (self.site, self.vic.clone(), self.site.tab());
        let sign_up = |tab: &mut Tab, name: &str, password: &str| {
            tab.post("/signup", &format!("email={}&password={password}", email(name)));
            tab.is_signed_in()
        };
        match step {
            MalSignsUp => self.unread.extend(sign_up(&mut tab, &vic, PASSWORD).then_some("Verify")),
            MalComesFromAProvider => {
                site.social(&mut tab, "other", person(&self.mal, &vic));
                self.unread.extend(tab.is_signed_in().then_some("Verify"));
            }
            MalComesFromMicrosoft => {
                _ = site.social(&mut tab, "microsoft", person(&self.mal, &vic))
            }
            MalChangesHisAddressToHers => {
                sign_up(&mut tab, &self.mal, PASSWORD);
                let asked = site.sign_in(&self.mal).patch("/v1/me", json!({"email": email(&vic)}));
                self.unread.extend((asked.status == 200).then_some("Confirm"));
                return self.his_tabs.push(tab);
            }
            VicSignsUp => {
                let made = site.auth("signup", json!({"email": email(&vic), "password": HERS}));
                if made.status == 201 {
                    self.unread.push("Verify");
                    self.she_enters(site.with_token(&made.body));
                }
            }
            VicUsesACode => return self.she_enters(site.by_code(&vic)),
            VicOpensEveryLink => {
                for subject in std::mem::take(&mut self.unread) {
                    let proof = json!({"token": site.mail().token(&vic, subject)});
                    let she =
                        self.her_session.clone().filter(|session| account_of(session).is_some());
                    let verified = she
                        .unwrap_or(site.backend.anonymous())
                        .post("/v1/auth/verify-email", proof);
                    if let Some(token) = verified.body["password_reset"]["token"].as_str() {
                        self.she_resets(token);
                    }
                }
            }
            VicResetsThePassword
                if site.backend.get(format!("/v1/users/{}", email(&vic))).status == 200 =>
            {
                site.auth("forgot-password", json!({"email": email(&vic)})).ok();
                let token = site.mail().token(&vic, "Reset");
                self.she_resets(&token);
            }
            VicResetsThePassword => {}
            VicComesFromGoogle => {
                site.social(&mut tab, "google", at_workspace(&vic, &vic));
                if !tab.is_signed_in() {
                    site.prove(&mut tab, &vic);
                }
                assert!(tab.is_signed_in(), "Vic is shut out");
            }
        }
        match (tab.is_signed_in(), HER_STEPS.contains(&step)) {
            (true, true) => self.her_accounts.extend(self.account_in(&tab)),
            (true, false) => self.he_digs_in(tab),
            (false, _) => {}
        }
    }

    fn account_in(&self, tab: &Tab) -> Option<String> {
        Some(text(&self.site.user_in(tab)?["id"]).to_owned())
    }

    fn she_resets(&mut self, token: &str) {
        self.site.auth("reset-password", json!({"token": token, "password": HERS})).ok();
        self.she_enters(self.site.with_token(&self.site.login(&self.vic, HERS).ok()));
    }

    fn she_enters(&mut self, session: Client) {
        self.her_accounts.insert(account_of(&session).unwrap());
        self.her_session = Some(session);
    }

    /// He adds every credential that he can, and begins a change to an address of his.
    fn he_digs_in(&mut self, mut tab: Tab) {
        let (site, spare) = (self.site, format!("{}-spare", self.mal));
        self.his_accounts.extend(self.account_in(&tab));
        site.link(&mut tab, "google", at_workspace(&self.mal, &self.mal)).shows(200, "is linked");
        self.his_passkeys.push(Authenticator::enrol_at(site, &mut tab));
        tab.post("/app/account/email", &format!("email={}", email(&spare)));
        self.his_links.push(site.mail().token(&spare, "Confirm"));
        self.his_tabs.push(tab);
    }

    /// The accounts that he can get into now, by anything that he has ever had.
    fn his_reach(&mut self) -> BTreeSet<String> {
        let (site, mut sessions) = (self.site, Vec::new());
        for token in &self.his_links {
            let followed = site.auth("verify-email", json!({"token": token, "password": PASSWORD}));
            sessions.extend(
                (followed.status == 200).then(|| site.by_code(&format!("{}-spare", self.mal))),
            );
        }
        let logins = self.his_passkeys.iter().map(|passkey| passkey.sign_in(site));
        let logins =
            logins.chain([site.login(&self.vic, PASSWORD)]).filter(|login| login.status == 200);
        sessions.extend(logins.map(|login| site.with_token(&login.body)));
        for provider in ["other", "microsoft", "google"] {
            let mut tab = site.tab();
            site.social(&mut tab, provider, person(&self.mal, &self.vic));
            self.his_tabs.push(tab);
        }
        let in_tabs = self.his_tabs.iter().filter_map(|tab| self.account_in(tab));
        in_tabs.chain(sessions.iter().filter_map(account_of)).collect()
    }
}

/// Every order of up to three steps that ends with one of hers. He tries everything afterwards, so
/// an order that ends with a step of his adds nothing.
fn orders(last: Step) -> Vec<Vec<Step>> {
    let others = || HIS_STEPS.into_iter().chain(HER_STEPS).filter(move |step| *step != last);
    let pairs = others().flat_map(|first| others().map(move |second| vec![first, second, last]));
    let with_him = pairs
        .filter(|order| order[0] != order[1] && order.iter().any(|step| HIS_STEPS.contains(step)));
    [vec![last]]
        .into_iter()
        .chain(others().map(|first| vec![first, last]))
        .chain(with_him)
        .collect()
}

/// Returns in how many orders she got an account that he had made.
fn try_orders(last: Step) -> usize {
    let (site, mut reclaimed) = (Site::new(), 0);
    for (number, order) in orders(last).into_iter().enumerate() {
        site.advance("16m");
        let mut contest = Contest {
            site: &site,
            vic: format!("vic{number}"),
            mal: format!("mal{number}"),
            unread: Vec::new(),
            her_session: None,
            her_accounts: BTreeSet::new(),
            his_accounts: BTreeSet::new(),
            his_tabs: Vec::new(),
            his_passkeys: Vec::new(),
            his_links: Vec::new(),
        };
        order.iter().for_each(|step| contest.take(*step));
        assert!(contest.his_reach().is_disjoint(&contest.her_accounts), "{order:?}");
        reclaimed += usize::from(!contest.his_accounts.is_disjoint(&contest.her_accounts));
    }
    reclaimed
}

#[test]
fn no_order_that_ends_in_her_signing_up_shares_an_account() {
    assert!(try_orders(VicSignsUp) > 0);
}

#[test]
fn no_order_that_ends_in_a_mailed_code_shares_an_account() {
    assert!(try_orders(VicUsesACode) > 0);
}

#[test]
fn no_order_that_ends_in_a_link_that_verifies_shares_an_account() {
    assert!(try_orders(VicOpensEveryLink) > 0);
}

#[test]
fn no_order_that_ends_in_a_reset_shares_an_account() {
    assert!(try_orders(VicResetsThePassword) > 0);
}

#[test]
fn no_order_that_ends_in_a_social_sign_in_shares_an_account() {
    assert!(try_orders(VicComesFromGoogle) > 0);
}
