## Signing in

sign-in-method-off = This installation's role model doesn't list `{ $method }` in `[sign_in] methods`. `GET /v1/auth/methods` lists the ways to sign in and to sign up.
    .page = That way of signing in is not offered here. Choose another.
too-many-sign-ins = This account has signed in too often.

## Social sign-in

social-lapsed = This sign-in took too long, began in another browser, or has been used. Start again.
social-cancelled = Signing in with { $name } was cancelled. Try again, or choose another way.
social-failed = { $name } didn't confirm who you are. Try again, or choose another way. If it goes on, tell the app's support.
social-refused = The provider answered with the error { $error }.
social-no-email = Your account at the provider has no email address that can be used. Add and verify one there, or choose another way.
social-needs-proof = The provider's word for the address isn't enough. The address or its account must be proved first.
social-admin-must-sign-in = A mailed code isn't enough for this account. Sign in another way first.
social-other-account = You are signed in to an account with another address. To link this one, use the Security page.
github-unreadable = GitHub's answer about the user can't be read.
too-many-identities = An account can have at most { $most } linked identities. Unlink one first.
identity-taken = That account at the provider is linked to an account here already. Sign in with it, and unlink it there first.

## Credentials

change-needs-two-factors = This account has a second factor, and this session didn't use it. Sign in with it first.
    .page = Your account has a second factor, such as a passkey, and you didn't use it this time. Sign in with it to change this.
last-sign-in-method = This is the account's last way to sign in. Add another first.
sign-in-needed-again = You signed in more than 10 minutes ago. Sign in again, by any method, and repeat this with the new token.
    .page = Sign in again to go on, in any way that you have.
password-not-set = The account has no password.

## Mailed codes

code-needs-mail = This installation sends no mail, so it can't mail a code.
code-wrong = The code is wrong, has expired or has had too many tries. Check the newest mail, or ask for a new code.
code-link-lapsed = This link has been used, has expired or was replaced by a newer one. Ask for a new code.
too-many-codes = This address has been sent too many codes.
too-many-codes-by-client = Too many codes were asked for from your network.
too-many-wrong-mailed-codes = Too many wrong codes were tried for this address. The link in the mail still works.
login-needs-one-proof = Send either `password` or `code`.

## Passkeys

passkeys-need-domain = Browsers refuse passkeys on an IP address. Give --public-url a host name.
    .page = Passkeys don't work on this site, because its address is not a host name.
passkey-ceremony-lapsed = The `ceremony` has expired or has been used. Ask for new options.
    .page = That took too long. Try again.
passkey-unreadable = This is not a passkey's answer in the JSON form of WebAuthn: { $problem }
    .page = Your browser gave no passkey. Passkeys need JavaScript, and a browser from 2025 or later.
passkey-not-accepted = The new passkey was not accepted: { $problem }
passkey-wrong = That passkey doesn't work here. It may have been removed from its account. Sign in another way.
passkey-taken = That passkey has been added already.
too-many-passkeys = An account can have at most { $most } passkeys. Remove one first.

## Sign-in providers

too-many-providers = There can be at most { $most } sign-in providers.
provider-taken = Another provider has this already.
provider-slug-invalid = Use 1 to 40 lower-case ASCII letters, digits or hyphens.

## A tenant's rules

session-method-refused = This team doesn't accept the way that you signed in. Sign in another way, or first add one in your security settings.
session-method-not-among = This team accepts only these ways to sign in: { $methods }. Sign in again, or first add one in your security settings.
session-too-old = This team limits how long a session lasts or stays idle. Sign in again.
rule-methods-empty = List at least one method. To allow only single sign-on, enforce it on the connection.
rule-method-not-offered = Choose from the methods that the installation offers: { $methods }.
rule-duration-range = This must be from 5 minutes to 90 days.
rule-domains-empty = List at least one domain, or leave this out to allow any.
rule-locks-out-method = You would no longer be let in. Sign in by one of these methods first.
rule-locks-out-age = Your own session is older than that. Sign in again first.
domain-not-invitable = This team invites only addresses in certain domains, and this one is not among them.
