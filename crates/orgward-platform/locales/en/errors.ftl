### The messages of errors, in the Fluent syntax: https://projectfluent.org/fluent/guide/
###
### The API and the audit log use a message's value. Pages use its `.page` attribute if it has one.
### A message about a field is a whole sentence. It is shown after the field's name, or beside the field.

## Parts of other messages

verbatim = { $text }
about-field = `{ $field }`: { $problem }
in-batch = checks[{ $index }]: { $problem }
form-field = { $field }: { $problem }
form-line = Line { $line }: { $problem }
seconds = { $seconds ->
        [one] 1 second
       *[other] { $seconds } seconds
    }
minutes = { $minutes ->
        [one] 1 minute
       *[other] { $minutes } minutes
    }
hours = { $hours ->
        [one] 1 hour
       *[other] { $hours } hours
    }

## General errors

not-found = No such { $kind }. Check the id, and that the caller has access to it.
    .page = It doesn't exist, or you have no access to it.
internal = Something went wrong on the server. Its log has the details under this request's id.
database-unavailable = The database can't be reached or is too busy. Try again shortly.
text-has-nul = Text can't hold the character U+0000.
value-just-taken = Another request has just taken this id or value. Use a different one.
change-not-applied = The change is stored, but the running server has not applied it. Restart the server.
audit-logs-changed = Another audit log came to name this user in the meantime.
master-key-rotated = The master key has been rotated. Restart this node with the new key.
node-outdated = A newer Orgward has migrated the database. Send the request to a node of that release, and upgrade this node.
node-model-replaced = Another node has put another role model in force. Send the request to that node, and restart this node with the new model.

## Reading a request

body-timeout = The body didn't arrive within 30 seconds.
body-cut-off = The body was cut off. Send it again.
body-too-large = The body is larger than { $max_kib } KiB. Send less at a time.
bodies-too-many = Too many large requests are arriving. Try again shortly.
body-not-json-type = Send a JSON body, with the header `Content-Type: application/json`.
body-not-json = The body can't be read as JSON: { $problem }.
body-not-object = The body must be a JSON object.
request-invalid = The request has a problem. { $problem }
header-repeated = Send the header { $name } once, in UTF-8.
no-such-route = No such route exists. /docs lists them all.
    .page = This page doesn't exist, or you have no access to it.
method-not-allowed = This route doesn't take that method. The Allow header lists those that it takes.
page-limit-range = This must be from 1 to 500.
cursor-unknown = This is not a cursor that this list gave out.

## Values

value-unreadable = The value can't be read: { $problem }.
required = This is required.
empty = This can't be empty.
text-too-long = This has { $count } characters, and at most { $most } fit.
text-has-control = This can't hold the control character U+{ $control }.
text-padded = This can't start or end with a space.
text-is-dots = This can't be `.` or `..`, which no URL can hold.
not-an-email = This is not an email address like pat@example.com.
too-many-items = This has { $count } items, and at most { $most } fit.
too-many-bytes = This is { $bytes } bytes long, and at most { $most_kib } KiB fit.
grace-too-long = This is longer than { $longest }.
not-a-duration = This must be a duration like 30m, 24h or 7d.
not-a-whole-number = This must be a whole number.
number-out-of-range = This must be a whole number from { $least } to { $most }.
not-a-date = This must be a date like 2030-01-31.
not-a-date-or-time = This must be a date like 2030-01-31, or an RFC 3339 time.
time-in-past = This is in the past.
not-a-boolean = This must be true or false.
not-an-object = This must be an object.
not-text = This must be text.
not-a-string = This must be a string.
not-json = This is not JSON: { $problem }.

## Names that the role model lacks

not-in-model = The model has no { $kind } `{ $name }`. { $hint }
kind-permission = permission
kind-risk-tier = risk tier
kind-role = { $level } role
kind-plan = plan
hint-did-you-mean = Did you mean `{ $choice }`?
hint-no-choices = It has none.
hint-choices = It has `{ $choices }`.
hint-many-choices = Declare it in the model, or use one that the model has.
permission-of-other-level = This has `{ $name }`, which is held only at the { $only } level.
level-not-in-model = This role model has no { $level } level.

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
session-cannot-delegate-admin = This would carry your rights as a platform administrator, which a single sign-on session doesn't have. Sign in with your password.
session-cannot-change-credentials = You signed in through an identity provider, so you can't change this. Sign in with your password.

## Accounts

sign-in-wrong = The email or the password is wrong. Try again, or reset the password.
sign-in-suspended = This account is suspended. Ask the app's support.
sign-in-needs-sso = Your team signs in with single sign-on (SSO), and not with a password. Go to { $url }
    .page = Your team requires single sign-on (SSO). Sign in with your email, and leave the password empty.
email-under-sso = This address belongs to a team that requires single sign-on, so it can't be changed here.
password-wrong = That is not the account's password. Try again, or reset it.
password-needed-again = You signed in more than 10 minutes ago. Send `current_password` too.
    .page = Enter your password to go on.
password-weak = { $problem } A few unrelated words make a good password.
password-length = The password has { $has } characters, and needs { $least } to { $most }.
password-repetitive = The password repeats a few characters.
password-keyboard-run = The password is a run of keys.
password-first-guess = The password is among the first that anyone guesses.
password-from-email = The password is made from the email address.
password-common = The password is on the lists of common passwords and words.
hash-unknown = This is not a bcrypt or Argon2 hash, like `$2b$…` or `$argon2id$…`.
hash-too-costly = This hash costs too much to check. The limits are cost 14 for bcrypt, and 128 MiB and 10 passes for Argon2.
sign-up-closed = Sign-up is by invitation. Send the `invitation_token` from the invitation.
    .page = Sign-up is by invitation. Open the link in your invitation.
email-has-account = This address has an account already. Sign in, or reset its password.
email-change-needs-holder = To change the address, send this request while signed in to the account, or with its `password`.
verification-needs-mail = This installation sends no mail. Ask its operator to verify the address.
account-suspended = The account is suspended.
reset-needs-mail = No mail server is set. Issue a reset link instead.
totp-already-on = TOTP is on already. Turn it off to set up another device.
totp-not-begun = No TOTP set-up is waiting. Begin one with POST /v1/me/totp.
    .page = No set-up is waiting. Begin again.
totp-begin-again = No set-up is waiting. Begin again.
totp-code-not-current = This is not the current code. Check the device's clock.
totp-not-on = TOTP is not on. Set it up with POST /v1/me/totp.
    .page = Two-step sign-in is not on.
totp-code-required = Send `totp` too, with a code from the authenticator app or a recovery code.
totp-code-wrong = The code is wrong or has been used. Try the app's next code, or another recovery code.
too-long-for-qr-code = This is too long for a QR code.
link-unknown = No link has this token. Copy the whole link, or ask for a new one.
link-used = This link has been used. Ask for a new one if you need it.
link-replaced = A newer link or a change to the account has ended this link. Use the newest link, or ask for another.
link-expired = This link has expired. Ask for a new one.
not-on-own-account = You can't do this to your own account. Use your account's settings, or ask another administrator.
email-taken = This belongs to another user, as their address or their external id.
user-external-id-taken = This is another user's external id, UUID or email.

## Spaces

org-only-for-projects = This is only for projects.
org-required = This is required, because in this model a project's roles come from its organization.
owner-required = This is required, because a tenant always has an owner.
owner-unknown = This names no user, or an unverified address. Create the user first.
field-needs-backend = Only the app's backend or a platform administrator can set `{ $field }`. Send a system key, without `Orgward-Acting-User`.
field-of-organization = This belongs to the project's organization. Set it there.
external-id-reserved = This is the first segment of one of Orgward's routes, so it can't be an external id.
space-external-id-taken = This is another { $level }'s external id or UUID.
too-many-tenants = You are in { $most } teams, which is the limit. Leave or delete one first.
too-many-projects = An organization can have at most { $most } projects. Delete one first.
totp-rule-locks-out = This would lock you out. Set up TOTP for yourself first.

## Members and roles

role-out-of-reach = You can't give, change or remove the role `{ $name }`. Ask someone of a higher rank.
role-has-more-permissions = The role `{ $name }` includes `{ $permission }`, which you lack and so can't give to others.
cannot-raise-own-role = Nobody can raise their own role. Ask another member.
cannot-lower-own-role = You can't lower your own role here. Ask another member.
cannot-leave = You can't remove yourself here. Ask another member.
last-owner = The { $level } { $space } would be left with no `{ $top }`. Give that role to another member first.
    .page = A team always has an owner, and this would leave one without. Hand over ownership first.
one-owner = There can be only one `{ $top }` here. Transfer that role instead.
already-owner = That member is `{ $top }` already.
new-owner-too-low = The new `{ $top }` must hold at least `{ $name }`. Raise their role first.
role-required = This is required, because `{ $name }` is the only role here.
roles-come-from-organization = In this model a project's roles come from its organization. Change them there.
cannot-add-outsider = Without the model's `add_existing_users`, only the app's backend can add someone from outside. Name them by email to invite them.
only-user-can-leave = Only a user can leave.
not-an-owner = This names a member who is not an owner.
no-owner-to-transfer = Nobody holds the top role here, so it can't be transferred. Assign it instead.
from-required = This is required, because there are several owners.
user-has-other-tenant = A user can belong to only one tenant. They must leave their present one first.
already-member = They are a member already. Change their role instead.
not-a-member = This is not a member's address.
no-role-to-give = There is no role that you can give here.
no-other-role-to-give = You can't give this member another role.
level-has-no-members = This level has no members of its own here.
role-name-taken = This name belongs to another role.
role-name-in-invitations = This name belongs to a former role that invitations still offer.
too-many-roles = A tenant can have at most { $most } custom roles. Delete one first.
replacement-unsuitable = This must be another { $level } role, below the top one.
replacement-required = This is required, because members, groups, invitations or single sign-on use this role.
only-for-org-roles = This is only for organization roles.
rank-too-high = This must be below the top role.
no-such-custom-role = No such custom role exists. The model's own roles can't be changed here.
    .page = It doesn't exist, or you have no access to it.

## Groups

group-managed-by-scim = This group comes from the identity provider. Change its name and members there.
already-in-group = This member is in this group already.
too-many-groups = An organization can have at most { $most } groups. Delete one first.
group-name-taken = This name belongs to another group.
group-has-role = This group has a role here already. Change that role instead.
too-many-group-roles = A group can have roles in at most { $most } projects.

## Invitations

already-invited = This address has a pending invitation. Resend or revoke that one.
invitation-for-other-address = This invitation is for another address. Sign in or sign up with that address.
invitation-unknown = No invitation has this token. Copy the whole link, or ask for a new one.
invitation-resent = This invitation was sent again. Use the newest link.
invitation-role-gone = The role of this invitation no longer exists. A new invitation is needed.
inviter-lost-rights = Whoever sent this invitation can no longer grant its role. Ask another member to resend it.
invitation-accepted = This invitation has been accepted. The new member can sign in.
invitation-revoked = This invitation was revoked. A new one is needed.
invitation-expired = This invitation has expired. A new one is needed.
one-tenant = You can belong to only one { $tenant }. Leave your present one, or delete or transfer it if you own it, and then accept this invitation again.
one-tenant-unused = { $refusal } Yours looks unused, so `replace_unused_tenant: true` deletes it for you.
    .page = { $refusal }
address-invalid = “{ $text }”: { $problem }
too-many-addresses = This has more than { $most } addresses.
not-invited = These were not invited: { $addresses }. { $problem }

## API keys

key-import-needs-backend = Only the app's backend can import a key by `secret_sha256`.
not-a-sha256 = This must be 64 hex digits.
hash-of-nothing = This is the hash of an empty secret.
key-hash-taken = Another key has this hash.
scopes-empty = This can't be empty. Name what the key may do.
too-many-keys = A space can have at most { $most } keys that aren't revoked. Revoke one first.
no-keys-here = No API key can be made here.
keys-at-other-level = No API key can be made here. Make it at the { $level } level.
key-revoked = This key is revoked, and that is final. Create a new key.
gateway-key-needs-secrets = A key with `gateway:run` can read secrets, so only a member who holds both that permission and `secrets:manage` can make one.
key-exceeds-own-permissions = The key's scopes include `{ $name }`, which you lack. Ask a member who holds all of them.
key-cannot-manage-keys = An API key can't create, edit or rotate keys.

## Checks and gateways

permission-required = This is required, unless there is a `min_role`.
permission-and-min-role = This stands in place of `permission`. Send only one of the two.
space-required = Name the space with one of `org` and `project`.
subject-required = Say who the check is about with one of `user` and `token`.
batch-too-large = This has { $count } questions, and at most { $most } fit. Split the batch.
method-overridden = Send the request with its real method and path, and no header that overrides them.
forwarded-headers-missing = The proxy must send both X-Forwarded-Method and X-Forwarded-Uri.
forward-no-route = No route has this method and path.
forward-ambiguous-path = This path could mean more than one route. Send it in its plain form.
forward-needs-permission = This needs `{ $name }` in that space.
space-suspended = The space is suspended.
forward-credential-invalid = This key or token is unknown, expired or revoked.
key-locked-to-endpoints = This key is locked to other endpoints.
budget-spent = This month's budget is spent. Raise it, or wait for the next month.
no-such-lease = No such lease exists. It has been freed, or has timed out.

## Plans and usage

no-seat = The plan `{ $name }` has { $seats ->
        [one] 1 seat
       *[other] { $seats } seats
    }, and none is free. Remove a member or revoke an invitation, or upgrade.
no-seat-with-checkout = The plan `{ $name }` has { $seats ->
        [one] 1 seat
       *[other] { $seats } seats
    }, and none is free. Remove a member or revoke an invitation, or upgrade at { $url }
plan-too-small = { $used } seats are used, and the plan `{ $name }` has { $seats }. Remove members or revoke invitations first.
plan-needs-checkout = Only the app's backend or a platform administrator can set a `plan` that is not self-service. Go to { $url }
plan-needs-request = Only the app's backend or a platform administrator can set a `plan` that is not self-service. Ask for it with a plan request.
plan-is-current = This is the present plan.
plan-is-self-service = This plan is self-service, so set it in the billing settings.
plan-has-checkout = This plan is bought at its `checkout_url`.
billing-of-organization = The plan and the contact belong to the project's organization. Set them there.
usage-empty = Report `credits`, `storage_bytes` or both.
usage-id-taken = This id was reported for another space.
amount-too-large = This would take the balance or the month's total past { $most }.
storage-full = This would pass the storage quota of { $quota } GB. Free some storage, or upgrade.
storage-negative = This would leave the space with { $own } bytes.
quota-above-ceiling = This is above the ceiling of { $ceiling }.
credits-already-added = This id is in the ledger already, so nothing was added.

## Approvals, secrets and policies

approval-expiry-range = This must be within the next 30 days.
too-many-approvals = One requester can have at most { $most } pending approvals in a space. Wait until some are decided.
needs-decide-permission = This needs `approvals:decide`, or a delegation for this approval's risk tier.
cannot-decide-own-request = Nobody can decide their own request, even through a key. Ask another member.
approval-expired = This approval has expired. It has to be requested again.
approval-decided = This approval has been decided, and that is final.
approval-not-yours = This request is not yours to decide, or is no longer pending.
delegation-needs-permission = Only a member who holds `approvals:decide` can delegate it.
cannot-delegate-to-self = Nobody can delegate to themselves, because the delegation would outlast their role.
too-many-delegations = A member can have at most { $most } delegations in a space. End one first.
secret-name-taken = This name is another secret's. Replace that secret, or choose another name.
too-many-secrets = A space can have at most { $most } secrets, of 2 MiB together. Delete one first.
secret-use-needs-backend = Only the app's backend can use a secret. Send a system key with `Orgward-Acting-User`.
secrets-suspended = The space is suspended, so its secrets can't be used.
policy-name-taken = This name belongs to another policy. Write a new version of that one, or choose another name.
too-many-policies = A space can have at most { $most } policies, of 4 MiB together. Delete one first.
assignee-required = Name one of `org`, `project` and `group`.
assignee-outside-space = This is neither this policy's space nor a project in it.
policy-already-assigned = The policy is assigned there already.

## The audit log, webhooks and log streams

head-of-other-log = This is not a head of this log.
action-is-pattern = This takes one action's name, and no pattern.
action-malformed = This must be like `report.exported`, with up to 100 of a-z, 0-9, `_`, `-` and dots.
action-ends-in-refused = An action can't end in `.refused`. Send `success: false` instead.
action-looks-built-in = This could pass for a built-in action. Call it `app.{ $name }`.
action-unknown = This is no built-in action.
action-misspelled = This is no built-in action. The nearest is `{ $nearest }`.
no-such-user = This names no user.
no-such-actor = This names no user, and no key of this space.
changes-not-hashable = This has a number of 2^53 or more, which must be sent as text, or a name that starts with `$serde_json::`.
success-with-error = This can't be true together with an `error_message`.
actor-required = This is required together with `ip_address` or `user_agent`, which are erased with that user.
changes-have-acting = This can't have `acting`, which names the gateway key.
events-empty = This can't be empty. For all events, use `*`.
too-many-webhooks = A space can have at most { $most } webhooks. Delete one first.
too-many-log-streams = A tenant can have at most { $most } log streams. Delete one first.
stream-token-required = This is required, and must be sent again with each new address.
stream-token-unused = A token has no use with syslog. Leave it out.
stream-token-malformed = This must be up to 4096 visible ASCII characters, with no space.
remote-not-syslog = The receiver doesn't answer as a syslog server does.
remote-closed = The receiver closed the connection early.

## Other servers

not-a-url = This is not a URL like { $example }.
url-has-space = A URL can't hold a space or a control character.
url-has-credentials = This URL can't hold a user or a password.
url-too-long = This is longer than { $most } characters.
url-needs-https = The URL must start with https://, or anyone on the way could read or alter what is sent.
url-malformed = The address is malformed.
host-unknown = { $host } has no address in DNS.
host-private = { $host } is a private address. Use a public one, or have the operator pass --allow-private-target.
tls-failed = TLS failed: { $error }.
connection-failed = Orgward can't connect to { $host } on port { $port }: { $cause }.
request-failed = The request failed: { $error }.
remote-timeout = The server didn't answer within { $seconds } seconds.
remote-answered = The server answered { $status }.
remote-redirected = The server answered { $status }, and redirects are not followed.
remote-answer-unusable = The server's answer was empty, too slow or larger than 1 MiB.
remote-answer-not-text = The server's answer is not UTF-8 text.

## Mail servers

smtp-url-malformed = This must be a URL like smtp://user:password@host:587 or smtps://host, with special characters in the user and password percent-encoded.
smtp-option-unknown = The only option is `tls`, on smtp://, and its values are required, opportunistic and none.
sender-malformed = This must be an address like team@example.com or Acme <team@example.com>.
no-mail-server = No mail server is set here. Set one with PUT.
    .page = No mail server is set here.
port-out-of-range = This must be from 1 to 65535.
not-a-host-name = This is not a host name.
smtp-password-required = This can't be empty when there is a user name.

## Importing a file

import-not-raw-body = Send the file itself as the body, as `curl --data-binary @FILE` does.
import-too-large = The file is larger than 20 MiB. Split it.
import-too-many-rows = The file has more than 100,000 rows. Split it.
import-empty = The file is empty.
import-unknown-format = The file is neither text nor an XLSX workbook, or it is damaged. Save it as CSV or XLSX.
import-old-excel = This is an old Excel file, or one with a password. Save it as XLSX or CSV, with no password.
import-mixed-encodings = The file mixes encodings: line { $line } is not UTF-8. Save it as CSV UTF-8.
import-unknown-encoding = The file's encoding can't be told for sure. Save it as CSV UTF-8.
import-line-too-long = Line { $line } is longer than 64 KiB.
import-open-quote = A quotation mark on line { $line } is not closed in its row. Close it or remove it.
import-workbook-damaged = The file can't be read as an XLSX workbook ({ $cause }). Save it as XLSX or CSV.
import-workbook-too-large = The workbook is larger than 200 MiB unpacked, or has over 50 MiB of text. Split it.
import-too-many-sheets = The workbook has more than 30 sheets. Keep only the sheet that lists the people.
import-several-sheets = The sheets `{ $other }` and `{ $name }` both list people. Keep one, or join them.
import-merged-cells = A cell on line { $line } is merged with those below. Unmerge them, and fill in each.
import-no-header = The file has no header row with a column for addresses. Put a row like `email,name,role` above the people.
import-row-above-header = Line { $first } has an address, and stands above the header on line { $line }. Keep one header, at the top.
import-duplicate-columns = On line { $line }, the columns `{ $other }` and `{ $title }` mean the same. Remove or rename one.
import-no-roles = The file gives no roles. Add a column `role`, or give a default role.
import-no-spaces = The file has no column `org` or `project`. Add one, or import the file into one space.
import-other-spaces = The file's column `{ $column }` names other spaces than this one. Remove the column, or the rows that don't belong here.
import-hashes-need-backend = Only the app's backend can import password hashes. Remove that column.
import-row-too-wide = The row has more cells than the header. Put quotation marks around a cell with a comma in it.
import-row-no-address = The row has no address.
import-row-no-id = This is empty, though the row gives the space's name.
import-several-addresses = The cell holds several addresses. Give each a row.
import-cell-mangled = This was mangled by a spreadsheet or a wrong encoding. Format the column as text, and fill it in again.
import-project-elsewhere = This project is not in that organization. No two projects can share an external id.
import-level-missing = This names a kind of space that the model lacks.
import-project-no-members = A project has no members of its own in this model. Give the person a role in the organization.
import-space-no-owner = `{ $id }` doesn't exist, and creating it needs a row that gives someone the role `{ $top }` there.
import-owner-failed = The owner on line { $line } can't be added. { $detail }
import-external-id-differs = This differs from the external id that this address's account has.
import-address-unverified = Someone has signed up with this address, and hasn't verified it.

## Setting up single sign-on

sso-not-set-up = Single sign-on is not set up here.
sso-needs-member = An API key can't set up an identity provider. A member has to do that.
sso-no-role-to-give = You can't give any of the model's roles, so your identity provider could sign in nobody.
sso-saml-with-client = The kind `saml` takes no issuer or client.
sso-oidc-with-metadata = The kind `oidc` takes no metadata.
sso-metadata-required = This is required, or else the metadata's address. Don't send both.
sso-setting-required = This is required, with at most 2,000 characters.
sso-untested = This needs a sign-in that has worked with this provider. Save without it, and test first.
default-role-is-top = This can't be the top role.
default-role-too-high = This role is above whoever set up the provider. Set the provider up again yourself first.
default-role-unusable = The default role no longer exists, or is the top role. Choose another.
domain-needs-proof = Only the app's backend can vouch for a domain. Leave out `verified`, and prove the domain in DNS.
domain-already-listed = This domain is in the list already.
too-many-domains = A tenant can have at most { $most } domains. Remove one first.
domain-taken = This domain belongs to another team, which has proved it.
not-a-domain = This is not a domain like acme.com.
domain-record-missing = DNS has no TXT record at { $txt_name } yet. A new record can take an hour to show.
domain-record-differs = The TXT record at { $txt_name } has another value. Set it to the value that is shown here.
domain-no-answer = DNS gave no answer for { $txt_name }. Try again shortly.
metadata-unreachable = The metadata can't be read. { $problem }
metadata-not-xml = This is not SAML metadata in XML ({ $error }).
metadata-of-service-provider = This is a service provider's metadata. Use your identity provider's metadata.
metadata-no-provider = This is not an identity provider's SAML metadata: it has no IDPSSODescriptor.
metadata-several-providers = The metadata has several identity providers. Use the metadata of only one.
metadata-no-entity-id = The metadata has no entityID.
metadata-no-sign-in-url = The metadata has no address to sign in at, for the HTTP-Redirect or HTTP-POST binding.
metadata-bad-certificate = The metadata has a certificate that can't be read. Is the file whole?
metadata-certificate-count = The metadata must have from 1 to { $most } signing certificates.
metadata-other-provider = The metadata describes another provider now.
discovery-missing = The issuer has no discovery document at { $url }. { $problem }
discovery-unreadable = The issuer has a discovery document that can't be read: { $error }.
discovery-other-issuer = The provider calls itself { $named }. Use that as the issuer.
discovery-no-code-flow = The provider doesn't offer the code flow.
discovery-bad-endpoint = The provider names an endpoint that can't be used. { $problem }

## Signing in through an identity provider

sso-failed = You are not signed in. Try again, or ask your team's admin, who finds the cause in the audit log.
sso-one-tenant = You can belong to only one { $noun }. Sign in with your password, leave or delete your present one, and try again.
sso-confirmation-lapsed = This works for half an hour, and only in the browser that you signed in with. Sign in again.
sso-confirmation-needs-mail = This installation sends no mail. Use your password.
sso-response-unexpected = The answer is not for a sign-in that this browser has open: it was used before, took too long, or was begun elsewhere.
sso-provider-refused = The provider refused the sign-in with { $error }.
sso-no-email = The provider sent no email address. Have it send one as the Name ID, or as the attribute or claim `email`.
sso-other-domain = The address is at { $domain }, which is not one of your verified domains.
sso-asked-to-replace-tenant = They were asked to give up an unused tenant of their own first.
sso-deactivated = SCIM has deactivated this person.
sso-default-role-too-high = The default role ranks above the highest role that this provider may sign in.
sso-not-invited = They are neither a member nor invited, and newcomers don't join by signing in.
saml-no-in-response-to = The provider's responses don't name our request in `InResponseTo`.
saml-malformed = The response is not well-formed SAML 2.0 with one assertion.
saml-unsigned = Neither the response nor its assertion is signed.
saml-bad-signature = The signature is not valid: the response was altered, or signed with a certificate that is not in the metadata.
saml-weak-algorithm = The signature's algorithm is not accepted. Have the provider sign with RSA and SHA-256.
saml-undecryptable = The assertion can't be decrypted, or has no valid signature. Encrypt it to the certificate in our metadata with RSA-OAEP and AES, and sign it with SHA-256.
saml-other-recipient = The response is for the recipient { $other }. Set the provider's reply address (ACS URL) to { $acs_url }.
saml-other-issuer = The response is from the issuer { $actual }, and the metadata is of { $expected }.
saml-other-audience = The response is for another audience. Set the provider's audience (entity ID) to { $expected }.
saml-refused = The provider refused the sign-in with { $status }. Is the person assigned to the app there?
saml-expired = The response has expired, or is not valid yet. Check the provider's clock.
saml-no-bearer = The assertion has no bearer confirmation with an expiry.
saml-unknown-condition = The assertion has the condition { $element }, which is not supported.
oidc-keys-unreadable = The provider's keys can't be read. { $problem }
oidc-token-endpoint-unreachable = The provider's token endpoint can't be reached. { $problem }
oidc-code-refused = The provider refused the code with { $error }. Check the client ID and secret, and the redirect URI.
oidc-token-response-malformed = The provider's token endpoint gave an answer that is not OAuth's.
oidc-no-id-token = The provider sent no ID token. Allow the scope `openid`.
oidc-no-email = The ID token has no email address, and the provider's userinfo can't be read.
id-token-unsigned = The ID token has no valid signature by one of the provider's keys.
id-token-unsupported = The ID token is in a form that is not supported.
id-token-other-party = The ID token was issued to another party than this client ID.
id-token-expired = The ID token has expired. Check the provider's clock.
id-token-other-nonce = The ID token is for another sign-in: its nonce is not ours.
id-token-other-issuer = The ID token is from another issuer.
id-token-other-audience = The ID token is for another audience than this client ID.
oidc-email-unverified = The provider says that it has not verified the address.
oidc-personal-google-account = This is a personal Google account, and not one of a Workspace.

## SCIM

scim-token-lapsed = This token has stopped working, because whoever made it has lost `sso:manage`. Have an admin rotate it.
scim-token-unknown = This SCIM token is unknown or revoked. Check it, or make another.
too-many-scim-tokens = A tenant can have at most { $most } SCIM tokens. Revoke one first.
scim-token-needs-member = An API key can't make SCIM tokens. A member has to do that.
scim-member-unknown = This holds a `value` that is not the `id` of one of this tenant's Users.
scim-value-taken = This belongs to another User.
scim-domain-unverified = The new address is not in a verified domain. Verify that domain first.
scim-patch-too-costly = These are too many operations for so long a list. Send fewer at a time.
scim-no-target = The path's filter matches nothing.
scim-method-not-allowed = This endpoint doesn't take that method.
scim-no-filter = This endpoint takes no filter.

## Apps that sign in through Orgward

redirect-uris-empty = This needs at least one address.
redirect-uri-too-long = This takes addresses of up to 500 ASCII characters, with no spaces.
redirect-uri-relative = This takes whole addresses, like https://app.example.com/callback.
redirect-uri-pattern = An address is compared exactly, and takes no `*` or `#`.
redirect-uri-scheme = This takes https, http on localhost, or an app's own scheme like com.example.app.
pkce-required = This can't be off for a public client.
client-is-public = This client is public, and has no secret.
app-sign-in-request-wrong = The app's request for a sign-in is wrong: { $problem }. Tell its developer.
app-sign-out-request-wrong = The app's request to sign out is wrong: { $problem }. Tell its developer.
app-client-unknown = its `client_id` is unknown
app-redirect-uri-unregistered = its `{ $name }` is not exactly one of those registered
app-hint-of-other-client = its `id_token_hint` is another client's
app-client-and-hint-missing = it has no known `client_id` and no valid `id_token_hint`
oauth-client-deleted = The client has been deleted.
oauth-code-reused = The code was used before, so its session has been ended.
oauth-session-ended = This session has ended.
oauth-not-app-token = This is not an access token of an app, or its session has ended.
oauth-left-tenant = The user is no longer a member of the tenant. Sign in again.

## Pages

page-sign-in = Sign in.
page-admins-only = The back office is for platform administrators.
page-password-required = This is required, since this address has no single sign-on.
page-sign-in-timeout = That took too long. Sign in again.
page-csrf-header = Send the X-CSRF-Token that a GET answers with, from a page of this site.
page-csrf-form = This form is out of date, or came from another site. Reload the page, and try again.
page-upload-cut-off = The upload was cut off. Send it again.
page-not-a-file = This is not a file.
page-confirmation-differs = This doesn't match, so nothing was deleted.
page-needs-cookie = Sign in. These routes take the session's cookie, and no key or token.
page-no-project = No project is open. Open a project's page, or name one in the header Orgward-Project.

## Rate limits

rate-limited = { $reason } Try again in { $wait }.
too-many-requests = Too many requests.
too-many-requests-by-credential = Too many requests were made with this credential.
too-many-scim-requests = Too many requests were made with this token.
too-many-refusals = Too many refused attempts were made.
too-many-passwords-waiting = Too many passwords are waiting to be checked.
too-many-failed-sign-ins = Too many failed sign-ins for this account.
too-many-failures-by-client = Too many failed attempts from this address.
too-many-sign-ups = Too many sign-ups from this address.
too-many-reset-requests = Too many reset requests from this address.
too-many-account-mails = Too many mails to this address.
too-many-email-changes = Too many changes of address.
too-many-totp-tries = Too many tries at a code.
too-many-wrong-codes = Too many wrong codes today. A recovery code still works.
too-many-refreshes = Too many refreshes of this session.
too-many-sso-sign-ins = Too many sign-ins from this address.
too-many-sso-failures = Too many failed sign-ins.
too-many-confirmation-mails = Too many confirmation mails.
too-many-confirmation-tries = Too many tries to confirm.
too-many-dns-lookups = Too many lookups in DNS.
too-many-sso-changes = Too many changes of provider.
too-many-page-invitations = Too many invitations in this hour.
too-many-invitations-by-sender = Too many invitations mailed by you.
too-many-invitations-by-unverified = Too many invitations mailed before your own address is verified.
too-many-invitations-to-address = Too many invitations mailed to this address.
too-many-invitations-received = Too many invitations have been mailed to this address.
too-many-invitations-to-tenant = Too many invitations to this team.
too-many-imports = Too many imports.
too-many-long-reads = Too many exports, verifications and reviews.
too-many-approval-mails = Too many approval mails.
too-many-disabled-mails = Too many mails about disabled webhooks and log streams.
too-many-test-mails = Too many test messages.
too-many-test-events = Too many test events.
