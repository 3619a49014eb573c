"""A drug that turns into its metabolite, read on days 1, 2 and 4, as a UM-Bridge server on loopback."""

import json
import math
import os
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

DESCRIPTION: dict[str, object] = {
    "/Info": {"protocolVersion": 1.0, "models": ["forward"]},
    "/ModelInfo": {"support": {"Evaluate": True}},
    "/InputSizes": {"inputSizes": [2]},
    "/OutputSizes": {"outputSizes": [2, 2, 2]},
}


def evaluate(log_dose: float, log_rate: float) -> list[list[float]]:
    shares = [math.exp(-math.exp(log_rate) * day) for day in (1, 2, 4)]
    return [[math.exp(log_dose) * left, math.exp(log_dose) * (1 - left)] for left in shares]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        request = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        answer = DESCRIPTION.get(self.path) or {"output": evaluate(*json.loads(request)["input"][0])}
        body = json.dumps(answer).encode()
        self.send_response_only(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST


ThreadingHTTPServer(("127.0.0.1", int(os.environ["PORT"])), Handler).serve_forever()
