"""Accepts HTTPS posts, or syslog over TLS, on loopback with the given certificate.

It prints its port.
"""

import argparse
import ssl
from http.server import BaseHTTPRequestHandler
from socketserver import BaseRequestHandler, TCPServer

parser = argparse.ArgumentParser()
parser.add_argument("certificate")
parser.add_argument("key")
parser.add_argument("scheme", choices=["https", "tls"])
parser.add_argument("--tls-1-2", action="store_true")
args = parser.parse_args()


class Https(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(204)
        self.end_headers()


class Syslog(BaseRequestHandler):
    def handle(self) -> None:
        while self.request.recv(4096):
            pass
        self.request.unwrap()


context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
context.load_cert_chain(args.certificate, args.key)
if args.tls_1_2:
    context.maximum_version = ssl.TLSVersion.TLSv1_2
server = TCPServer(("127.0.0.1", 0), Https if args.scheme == "https" else Syslog)
server.socket = context.wrap_socket(server.socket, server_side=True)
print(server.server_address[1], flush=True)
server.serve_forever()
