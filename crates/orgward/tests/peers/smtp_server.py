"""An SMTP listener on loopback. It prints its port, and then each message as a line of JSON.

It ends when its standard input closes.
"""

import argparse
import asyncio
import email
import email.policy
import json
import socket
import ssl
import sys

import trustme
from aiosmtpd.smtp import SMTP, AuthResult

parser = argparse.ArgumentParser()
parser.add_argument("--tls", choices=["starttls", "implicit"])
parser.add_argument("--authority", help="where to write the certificate that signs ours")
parser.add_argument("--login", help="user:password")
args = parser.parse_args()


class Printer:
    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        parts = {kind: message.get_body([kind]).get_content() for kind in ["plain", "html"]}
        headers = {name.lower(): str(value) for name, value in message.items()}
        encrypted = server.transport.get_extra_info("ssl_object") is not None
        seen = {"recipients": envelope.rcpt_tos, "tls": encrypted, **parts, **headers}
        print(json.dumps(seen), flush=True)
        return "250 OK"


def authenticate(server, session, envelope, mechanism, given):
    is_right = b":".join([given.login, given.password]).decode() == args.login
    return AuthResult(success=is_right, handled=False)


def tls_context():
    authority = trustme.CA()
    authority.cert_pem.write_to_path(args.authority)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("localhost").configure_cert(context)
    return context


async def main():
    context = tls_context() if args.tls else None
    starttls = args.tls == "starttls"

    def session():
        return SMTP(
            Printer(),
            hostname="localhost",
            enable_SMTPUTF8=True,
            tls_context=context if starttls else None,
            require_starttls=starttls,
            authenticator=authenticate,
            auth_required=bool(args.login),
            auth_require_tls=starttls,
        )

    listener = socket.socket()
    listener.bind(("127.0.0.1", 0))
    loop = asyncio.get_running_loop()
    await loop.create_server(session, sock=listener, ssl=None if starttls else context)
    print(listener.getsockname()[1], flush=True)
    await asyncio.to_thread(sys.stdin.read)


asyncio.run(main())
