"""Identity providers. They run at `localhost`, which browsers see as another site."""

import hashlib
import json
import secrets
import subprocess
import threading
from base64 import urlsafe_b64encode
from datetime import UTC, datetime, timedelta
from html import escape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from saml2 import BINDING_HTTP_POST, BINDING_HTTP_REDIRECT, xmldsig
from saml2.config import IdPConfig
from saml2.metadata import entity_descriptor
from saml2.saml import AUTHN_PASSWORD, NAMEID_FORMAT_PERSISTENT, NameID
from saml2.server import Server
from support import HTTP, ROOT

ICON = '<link rel="icon" href="data:,">'


def write_key_pair(folder):
    key, pem = rsa.generate_private_key(65537, 2048), serialization.Encoding.PEM
    name, now = x509.Name.from_rfc4514_string("CN=provider"), datetime.now(UTC)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now, now + timedelta(365))
    plain = (serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / "key.pem").write_bytes(key.private_bytes(pem, *plain))
    (folder / "cert.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    return {"key_file": str(folder / "key.pem"), "cert_file": str(folder / "cert.pem")}


class Saml:
    """pysaml2, which reads our metadata at each sign-in and signs in any address that is typed."""

    def __init__(self, folder, our_metadata, binding=BINDING_HTTP_REDIRECT, **settings):
        provider = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                self.answer(urlsplit(self.path).query)

            def do_POST(self):
                self.answer(self.rfile.read(int(self.headers["Content-Length"])).decode())

            def answer(self, fields):
                page = provider.page(urlsplit(self.path).path, dict(parse_qsl(fields)))
                self.send_response(200)
                self.send_header("Content-Type", "text/html")
                self.end_headers()
                self.wfile.write(page.encode())

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://localhost:{self.server.server_port}"
        self.our_metadata, self.binding = our_metadata, binding
        self.options = {"sign_assertion": True}
        endpoints = {"single_sign_on_service": [(f"{self.url}/sso", binding)]}
        service = {"idp": {"endpoints": endpoints} | settings}
        self.config = {"entityid": self.url, "service": service} | write_key_pair(folder)
        threading.Thread(target=self.server.serve_forever, daemon=True).start()

    def metadata(self):
        return str(entity_descriptor(IdPConfig().load(self.config)))

    def page(self, path, fields):
        if path == "/metadata":
            return self.metadata()
        if path == "/sso" and "who" not in fields:
            kept = [
                f'<input type="hidden" name="{it}" value="{escape(fields[it])}">' for it in fields
            ]
            return f'{ICON}<form method="post">{"".join(kept)}<label>Who <input name="who"></label><button>Go</button></form>'
        with HTTP.open(self.our_metadata) as ours:
            known = {"metadata": {"inline": [ours.read().decode()]}}
        provider = Server(config=IdPConfig().load(self.config | known))
        if path == "/tile":
            acs = self.our_metadata.replace("/metadata", "/acs")
            to = {"in_response_to": None, "destination": acs, "sp_entity_id": self.our_metadata}
        else:
            signature = {"sigalg": fields.get("SigAlg"), "signature": fields.get("Signature")}
            request = provider.parse_authn_request(fields["SAMLRequest"], self.binding, **signature)
            to = provider.response_args(request.message, [BINDING_HTTP_POST])
        response = provider.create_authn_response(
            {"mail": [fields["who"]], "givenName": ["Pat"], "sn": ["Doe"]},
            name_id=NameID(
                format=NAMEID_FORMAT_PERSISTENT, text=fields["who"].lower().encode().hex()
            ),
            authn={"class_ref": AUTHN_PASSWORD},
            sign_alg=xmldsig.SIG_RSA_SHA256,
            digest_alg=xmldsig.DIGEST_SHA256,
            **to | self.options,
        )
        post = provider.apply_binding(
            BINDING_HTTP_POST, str(response), to["destination"], response=True
        )
        return post["data"].replace("<head>", f"<head>{ICON}")

    def stop(self):
        self.server.shutdown()


class OpenId:
    """oidc-provider, which sends the email address only in userinfo."""

    def __init__(self, redirect_uri):
        script = ROOT / "crates/orgward/tests/peers/openid_provider.js"
        self.process = subprocess.Popen(
            ["node", script, redirect_uri], stdout=subprocess.PIPE, text=True
        )
        self.url = next(line for line in self.process.stdout if line.startswith("issuer")).split()[
            1
        ]

    def stop(self):
        self.process.terminate()
        self.process.communicate()


class GitHub:
    """A stand-in with the answers of GitHub's documentation, at an Enterprise Server's paths."""

    def __init__(self):
        self.grants, self.addresses, github = {}, [], self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                address = urlsplit(self.path)
                if address.path == "/login/oauth/authorize":
                    self.answer(200, "text/html", github.consent(dict(parse_qsl(address.query))))
                elif self.headers["Authorization"] != "Bearer gho_token":
                    self.answer(401, "application/json", '{"message": "Bad credentials"}')
                elif not self.headers["User-Agent"]:
                    self.answer(403, "text/html", "A User-Agent header is required")
                else:
                    # The profile's address is any that its owner has chosen to show.
                    user = {"id": 583231, "login": "pat", "name": "Pat Doe", "email": "a@b.example"}
                    known = {"/api/v3/user": user, "/api/v3/user/emails": github.addresses}
                    self.answer(200, "application/json", json.dumps(known[address.path]))

            def do_POST(self):
                form = self.rfile.read(int(self.headers["Content-Length"])).decode()
                said = github.exchange(dict(parse_qsl(form)))
                if self.headers["Accept"] == "application/json":
                    self.answer(200, "application/json", json.dumps(said))
                else:
                    self.answer(200, "application/x-www-form-urlencoded", urlencode(said))

            def answer(self, status, media_type, body):
                self.send_response(status)
                self.send_header("Content-Type", media_type)
                self.end_headers()
                self.wfile.write(body.encode())

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://localhost:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, daemon=True).start()

    def consent(self, request):
        assert (request["scope"], request["code_challenge_method"]) == ("user:email", "S256")
        self.grants[code := secrets.token_hex(10)] = request
        back = f"{request['redirect_uri']}?state={request['state']}"
        links = {"Authorize": f"{back}&code={code}", "Cancel": f"{back}&error=access_denied"}
        return ICON + "".join(f'<a href="{escape(to)}">{name}</a> ' for name, to in links.items())

    def exchange(self, form):
        """GitHub reports an error with the status 200."""
        if (form["client_id"], form["client_secret"]) != ("Iv1.orgward", "github secret"):
            return {"error": "incorrect_client_credentials"}
        digest = hashlib.sha256(form["code_verifier"].encode()).digest()
        request = self.grants.pop(form["code"], {})
        if request.get("code_challenge") != urlsafe_b64encode(digest).decode().rstrip("="):
            return {"error": "bad_verification_code"}
        if request["redirect_uri"] != form["redirect_uri"]:
            return {"error": "redirect_uri_mismatch"}
        return {"access_token": "gho_token", "scope": "user:email", "token_type": "bearer"}

    def stop(self):
        self.server.shutdown()
