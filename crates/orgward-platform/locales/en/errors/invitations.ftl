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
invitation-declined = This invitation was declined. To join after all, ask for a new one.

## Joining by link and by domain

was-removed = You were removed from this team, so you can't join it by yourself. Ask a member to invite you.
join-needs-verified-address = Only addresses in certain domains can join this way, so yours must be verified first. If you have no account, use a mailed code or ask for an invitation.
invite-link-unknown = No invitation link has this token. Copy the whole link, or ask for a new one.
invite-link-revoked = This invitation link has been revoked. Ask for a new one.
invite-link-expired = This invitation link has expired. Ask for a new one.
invite-link-used-up = This invitation link has been used as often as it may be. Ask for a new one.
invite-link-lapsed = Whoever made this link can no longer give its role. Ask for a new one.
invite-link-top-role = A link can't give the role `{ $top }`. Invite that person by their address.
invite-link-other-domain = This link is only for addresses in certain domains, and yours is not among them.
invite-link-no-uses = This must be at least 1.
too-many-invite-links = A space can have at most { $most } invitation links. Revoke one first.
join-needs-verified-domain = Verify the domain before you let people join from it.
join-not-offered = Your verified address doesn't let you join this team. Ask a member to invite you.
join-requested-already = Your request to join is waiting for a decision.
join-was-rejected = Your request to join was rejected. You can ask again a week after you asked, or a member can invite you.
too-many-join-requests = Too many people are waiting to join this team. Ask a member to invite you.
