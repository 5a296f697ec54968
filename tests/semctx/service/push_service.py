"""A mock of a browser's push service, on loopback. It decrypts what it gets, as a browser would."""

import base64
import os
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import http_ece
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        service = self.server
        body = self.rfile.read(int(self.headers["Content-Length"]))
        message = http_ece.decrypt(body, private_key=service.key, auth_secret=service.secret)
        service.received.append((self.path, self.headers, message))
        self.send_response(service.status)
        self.send_header("Location", "/elsewhere")
        if service.retry_after:
            self.send_header("Retry-After", service.retry_after)
        self.end_headers()

    def log_message(self, *_):
        pass


class PushService(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.key = ec.generate_private_key(ec.SECP256R1())
        self.secret = os.urandom(16)
        self.origin = f"http://127.0.0.1:{self.server_port}"
        self.status = 201
        self.retry_after = None
        self.received = []

    def subscription(self):
        point = self.key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        keys = {"p256dh": point, "auth": self.secret}
        keys = {name: base64.urlsafe_b64encode(k).decode().rstrip("=") for name, k in keys.items()}
        return {"endpoint": f"{self.origin}/phone", "expirationTime": None, "keys": keys}


@contextmanager
def push_service():
    with PushService() as service:
        threading.Thread(target=service.serve_forever, args=(0.01,)).start()
        try:
            yield service
        finally:
            service.shutdown()
