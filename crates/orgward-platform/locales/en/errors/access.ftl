## Credentials

credential-missing = Send a key or an access token, as `Authorization: Bearer …`.
credentials-differ = Authorization and X-API-Key hold different keys. Send only one of them.
credential-unknown = This key or token is unknown or revoked. Check it, or get a new one.
key-expired = This key has expired. Use another key.
key-locked-to-app = This key is locked to endpoints of the app, so it doesn't work on Orgward's API. Use another key.
key-ip-refused = This key's IP lists refuse your address.
key-space-suspended = The space is suspended, so no key works in it.
access-token-expired = This access token has expired. Refresh it.
session-ended = This session has ended. Sign in again.
token-of-app = This token was issued to an app, and only says who the user is. Pass it as `token` in a check, or act for the user with a system key.
acting-needs-system-key = Only a system key can act for a user.
acting-user-unknown = Orgward-Acting-User names no user. Create the user first.
acting-user-suspended = Orgward-Acting-User names a suspended user.
refresh-token-unknown = This refresh token is unknown, or its session has ended. Sign in again.
refresh-token-reused = This refresh token was used before, so its session has been ended. Sign in again.
sign-out-needs-token = Signing out needs an access token.

## Permissions

needs-permission = This needs the permission `{ $name }`. Ask for a role that has it.
needs-scope = This needs a key with the scope `{ $name }`.
needs-keys-manage = This needs `{ $name }`. A key with that scope can only revoke keys. To create, edit or rotate one, call as a member.
scope-lapsed = The key's scope `{ $name }` works only while its creator holds that permission. Have a member who holds it rotate the key.
needs-backend = Only the app's backend may do this. Send a system key, without `Orgward-Acting-User`.
needs-backend-or-admin = Only the app's backend or a platform administrator may do this.
needs-user = Only a user has an account. Send an access token, or a system key with `Orgward-Acting-User`.
key-cannot-create-tenant = An API key can't create a space outside its own space.
belongs-to-organization = This belongs to the project's organization. Ask for it there.
session-needs-sso = This team requires single sign-on. Sign in again, with the password left empty.
    .page = Your team requires single sign-on (SSO). Sign in with your email, and leave the password empty.
session-limited-to-tenant = You signed in through one team's single sign-on, which only covers that team. To go further, confirm your account at /sso/confirm, or sign in with your password.
    .page = You signed in through one team's identity provider, which only covers that team. To go further, confirm once that the account is yours.
session-needs-totp = This team requires two-step sign-in. Set up TOTP, or sign in again with a code.
session-cannot-delegate-admin = This would carry your rights as a platform administrator, which this session doesn't have. Sign in with your password, and with two-step sign-in if it is required.
session-cannot-change-credentials = You signed in through an identity provider, so you can't change this. Sign in with your password.
