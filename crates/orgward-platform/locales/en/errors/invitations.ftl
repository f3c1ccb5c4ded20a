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
