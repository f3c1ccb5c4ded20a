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
tls-issuer-unknown = TLS failed: the server's certificate is not from a trusted authority. Give that authority's certificate, or this fingerprint once you have compared it on the server: { $fingerprint }
tls-name-wrong = TLS failed: the server's certificate is for another host. Use that host's name, or give this fingerprint once you have compared it on the server: { $fingerprint }
tls-format-old = TLS failed: the server's certificate is of X.509 version 1, so only its fingerprint can vouch for it. Give this one once you have compared it on the server: { $fingerprint }
tls-fingerprint-differs = TLS failed: the server has another certificate than the one whose fingerprint is set. Its fingerprint is { $fingerprint }
connection-failed = Orgward can't connect to { $host } on port { $port }: { $cause }.
request-failed = The request failed: { $error }.
remote-timeout = The server didn't answer within { $seconds } seconds.
remote-answered = The server answered { $status }.
remote-redirected = The server answered { $status }, and redirects are not followed.
remote-answer-unusable = The server's answer was empty, too slow or larger than 1 MiB.
remote-answer-not-text = The server's answer is not UTF-8 text.

## Mail servers

smtp-url-malformed = This must be a URL like smtp://user:password@host:587 or smtps://host, with special characters in the user and password percent-encoded.
smtp-url-has-no-password = This has a user name and no password. The password is never shown, so send it with every change.
smtp-url-has-no-user = This has a password and no user name.
smtp-option-unknown = The only option is `tls`, on smtp://, and its values are required, opportunistic and none.
sender-malformed = This must be an address like team@example.com or Acme <team@example.com>.
no-mail-server = No mail server is set here. Set one with PUT.
    .page = No mail server is set here.
port-out-of-range = This must be from 1 to 65535.
not-a-host-name = This is not a host name.
smtp-user-required = This can't be empty when there is a password.
smtp-password-required = This can't be empty when there is a user name.
