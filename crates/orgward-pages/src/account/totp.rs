//! Setting up TOTP, and its recovery codes.

use orgward_server::features::accounts::credentials;
use orgward_server::features::accounts::totp::{self, RecoveryCodes};
use orgward_server::message;
use qrcode::{Color, QrCode};

use super::SECURITY;
use crate::components::prelude::*;

pub async fn begin_form(me: SignedIn) -> Result<Panel> {
    credentials::may_change(&me.auth).await?;
    let intro = "You need an authenticator app, such as the one in your password manager. Nothing changes until you enter its first code.";
    Ok(Panel::new("Set up two-step sign-in", intro)
        .form(Form::new("Continue").fields(me.password_field().await?)))
}

pub async fn begin(me: SignedIn) -> Result<Panel> {
    let setup = totp::begin(&me.auth, me.confirmation()).await?;
    scan_panel(setup.otpauth_url.expose(), setup.secret.expose())
}

/// The form carries the TOTP secret, so that it can be shown again after a mistyped code.
fn scan_panel(url: &str, secret: &str) -> Result<Panel> {
    let form = Form::new("Turn on")
        .to(format!("{SECURITY}/totp/confirm"))
        .hidden("url", url)
        .hidden("secret", secret);
    let panel = Panel::new(
        "Scan this with your app",
        "Then enter the code that it shows. Your other sessions will end.",
    );
    let body = html! { (qr_code(url)?) p.hint { "Or type this key into the app:" } (copyable("the key", secret)) };
    Ok(panel.body(body).form(form.fields([Field::code("code")])))
}

fn qr_code(text: &str) -> Result<Markup> {
    const QUIET_ZONE: usize = 4;
    let code =
        QrCode::new(text).map_err(|_| Error::invalid("url", message!("too-long-for-qr-code")))?;
    let (width, modules) = (code.width(), code.into_colors());
    let dark = modules.iter().enumerate().filter(|(_, module)| **module == Color::Dark);
    let path: String = dark
        .map(|(at, _)| format!("M{} {}h1v1h-1z", at % width + QUIET_ZONE, at / width + QUIET_ZONE))
        .collect();
    let side = width + 2 * QUIET_ZONE;
    Ok(
        html! { svg.qr viewBox={ "0 0 " (side) " " (side) } role="img" aria-label="QR code" { path d=(path) {} } },
    )
}

pub async fn confirm(me: SignedIn) -> Result<Panel> {
    let code = me.form.secret("code");
    match totp::confirm(&me.auth, Ok(code)).await {
        Ok(codes) => Ok(codes_panel("Two-step sign-in is on", &codes)),
        Err(error) if error.code == Code::NotFound => {
            Err(Error::new(Code::NotFound, message!("totp-begin-again")))
        }
        Err(error) => {
            Ok(scan_panel(me.form.get("url"), me.form.get("secret"))?.refused(&me.form, error))
        }
    }
}

fn codes_panel(title: &str, codes: &RecoveryCodes) -> Panel {
    let intro = "Keep these recovery codes somewhere safe. Each signs you in once without your phone, and they aren't shown again.";
    Panel::new(title, intro)
        .body(copyable("the codes", &codes.recovery_codes.join("\n")))
        .done(SECURITY)
}

pub async fn codes_form(me: SignedIn) -> Result<Panel> {
    credentials::may_change(&me.auth).await?;
    let form = Form::danger("Replace codes").fields(me.password_field().await?);
    Ok(Panel::new("Replace your recovery codes?", "The old ones stop working.").form(form))
}

pub async fn renew_codes(me: SignedIn) -> Result<Panel> {
    let renewed = totp::renew_recovery_codes(&me.auth, me.confirmation()).await?;
    Ok(codes_panel("Your new recovery codes", &renewed))
}

pub async fn off_form(me: SignedIn) -> Result<Panel> {
    credentials::may_change(&me.auth).await?;
    let intro = "Signing in will no longer take a code from the app. You won't be able to open teams that require two-step sign-in, unless you sign in with a passkey.";
    Ok(Panel::new("Turn off two-step sign-in?", intro)
        .form(Form::danger("Turn off").fields(me.password_field().await?)))
}

pub async fn turn_off(me: SignedIn) -> Result<Redirect> {
    totp::turn_off(&me.auth, me.confirmation()).await?;
    Ok(Redirect::to(SECURITY).with_flash("Two-step sign-in is off."))
}
