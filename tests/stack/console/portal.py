"""A platform's site on loopback, which shows each address that it is given in a frame."""

import threading
from contextlib import contextmanager
from html import escape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

# As a browser does in a cross-site frame when it blocks third-party cookies.
BLOCK_STORAGE = """for (const name of ["sessionStorage", "localStorage"]) {
    Object.defineProperty(window, name, {
        get() { throw new DOMException("Access is denied", "SecurityError"); },
    });
}"""


class _Page(BaseHTTPRequestHandler):
    def do_GET(self):
        frames = "".join(
            f'<iframe name="{name}" src="{escape(url)}" width="98%" height="700"></iframe>'
            for name, url in parse_qsl(urlsplit(self.path).query)
        )
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        # Without an icon the browser would ask for one, perhaps as this server stops.
        head = '<!doctype html><link rel="icon" href="data:,">'
        self.wfile.write(f"{head}<h2>Fernpost: your webhooks</h2>{frames}".encode())

    def log_message(self, *_):
        pass


@contextmanager
def running_portal():
    """Gives a function from a host under .test, and the frames' addresses by name, to a URL."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Page) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield lambda host, **frames: f"http://{host}:{server.server_port}/?{urlencode(frames)}"
        finally:
            server.shutdown()
