//! An app's demand for a recent sign-in reaches the user's own provider.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::apps::{login_url, request};
use super::parameter;
use super::provider::Connected;
use super::scene::Scene;
use crate::oidc::Registered;
use crate::support::*;

#[test]
fn an_openid_provider_gets_prompt_and_max_age() {
    let (scene, long) = (Scene::new(json!({})), "s".repeat(1400));
    let notes = Registered::new(&scene.app, json!({}));
    for (asked, passed_on) in [
        (&[][..], ""),
        (&[("prompt", "login")], "prompt=login"),
        (&[("max_age", "0")], "max_age=0"),
        (&[("prompt", "consent login"), ("max_age", "600")], "prompt=login&max_age=600"),
        (&[("prompt", "login"), ("state", &long)], "prompt=login"),
    ] {
        let attempt = scene.arrive_for(Tab::new(&scene.app), &request(&notes, asked));
        let sent = attempt.start.location().split('&');
        let sent = sent.filter(|pair| pair.starts_with("prompt=") || pair.starts_with("max_age="));
        assert_eq!(sent.collect::<Vec<_>>().join("&"), passed_on);
        notes.redeem(&attempt.end, &[]).ok();
    }
}

#[test]
fn a_saml_provider_gets_force_authn() {
    let Connected { app, .. } = &Connected::by("owner");
    let notes = Registered::new(app, json!({}));
    for asked in [&[][..], &[("prompt", "login")], &[("max_age", "600")]] {
        let mut tab = Tab::new(app);
        let url = login_url(&mut tab, &request(&notes, asked));
        let deflated = BASE64_STANDARD.decode(parameter(&tab.get(&url), "SAMLRequest")).unwrap();
        let sent = String::from_utf8(saml_rs::binding::deflate_raw_decode(&deflated).unwrap());
        assert_eq!(sent.unwrap().contains(r#" ForceAuthn="true" "#), !asked.is_empty());
    }
}
