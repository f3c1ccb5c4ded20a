## Pages

page-sign-in = Sign in.
page-admins-need-totp = The back office needs your password and two-step sign-in. Turn that on under Security in your account.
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
too-many-forms = Too many forms have been sent.
page-days-reversed = This is before the first day.
email-for-no-person = Choose “A person” above, or leave this empty.
