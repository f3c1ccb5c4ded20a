## Signing in

sign-in-method-off = This installation's role model doesn't list `{ $method }` in `[sign_in] methods`.
    .page = That way of signing in is not offered here. Choose another.
too-many-sign-ins = This account has signed in too often.

## Social sign-in

too-many-identities = An account can have at most { $most } linked identities. Unlink one first.
identity-taken = That account at the provider is linked to an account here already. Sign in with it, and unlink it there first.

## Credentials

change-needs-two-factors = This account has a second factor, and this session didn't use it. Sign in with it first.
    .page = Your account has a second factor, such as a passkey, and you didn't use it this time. Sign in with it to change this.
last-sign-in-method = This is the account's last way to sign in. Add another first.
sign-in-needed-again = You signed in more than 10 minutes ago. Sign in again, by any method, and repeat this with the new token.
    .page = Sign in again to go on, in any way that you have.
password-not-set = The account has no password.
