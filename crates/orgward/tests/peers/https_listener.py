"""Accepts every POST over TLS on loopback.

It writes its certificates to the current folder, and prints its URL.
"""

import ssl
from http.server import BaseHTTPRequestHandler, HTTPServer

import trustme


class Taker(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(204)
        self.end_headers()


authority = trustme.CA()
ours = authority.issue_cert("127.0.0.1")
authority.cert_pem.write_to_path("authority.pem")
ours.cert_chain_pems[0].write_to_path("certificate.pem")
ours.private_key_pem.write_to_path("key.pem")
context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
ours.configure_cert(context)
server = HTTPServer(("127.0.0.1", 0), Taker)
server.socket = context.wrap_socket(server.socket, server_side=True)
print(f"https://127.0.0.1:{server.server_port}", flush=True)
server.serve_forever()
