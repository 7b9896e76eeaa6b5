"""A company's gateway in front of the tests' Prefect server: a private certificate, a password."""

import base64
import ipaddress
import select
import socket
import ssl
import threading
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from socketserver import BaseRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

HOST = "127.0.0.1"
PASSWORD = "fleet:invented"


def _write_certificate(path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=gateway")
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address(HOST))])
    day = timedelta(1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(address, critical=False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + secret)


class _Relay(BaseRequestHandler):
    def handle(self):
        gateway = self.server
        with suppress(OSError), gateway.tls.wrap_socket(self.request, server_side=True) as client:
            head = client.recv(65536)
            if b"/health " not in head and base64.b64encode(PASSWORD.encode()) not in head:
                client.sendall(b"HTTP/1.1 401 Unauthorized\r\nContent-Length: 0\r\n\r\n")
                return
            with socket.create_connection((HOST, gateway.behind)) as server:
                server.sendall(head)
                while gateway.is_open:
                    for end in select.select([client, server], [], [], 0.2)[0]:
                        if not (data := end.recv(65536)):
                            return
                        (server if end is client else client).sendall(data)


class Gateway(ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, api_url, folder):
        """`folder` becomes a Prefect home, with a profile that leads here."""
        super().__init__((HOST, 0), _Relay)
        self.behind, self.is_open = urlsplit(api_url).port, True
        self.api_url = f"https://{HOST}:{self.server_address[1]}/api"
        self.certificate = folder / "gateway.pem"
        _write_certificate(self.certificate)
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(self.certificate)
        (folder / "profiles.toml").write_text(
            f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "{self.api_url}"\n'
            f'PREFECT_API_SSL_CERT_FILE = "{self.certificate}"\n'
            f'PREFECT_API_AUTH_STRING = "{PASSWORD}"\n'
        )
        self.variables = {"PREFECT_HOME": str(folder), "no_proxy": HOST}
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def close(self):
        self.is_open = False
        self.shutdown()
        self.server_close()
