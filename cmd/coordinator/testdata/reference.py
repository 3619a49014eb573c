"""Uses the package umbridge: as a client of the address in its argument, or else as the server of a line."""
import functools
import math
import os
import sys

import numpy as np
import umbridge
from aiohttp import web

Config = dict[str, object]
Vectors = list[list[float]]


class Line(umbridge.Model):  # type: ignore[misc]
    def get_input_sizes(self, config: Config) -> list[int]:
        return [2]

    def get_output_sizes(self, config: Config) -> list[int]:
        return [1, 1, 1]

    def __call__(self, x: Vectors, config: Config) -> Vectors:
        return [[x[0][0] + day * x[0][1] if x[0][0] < 1.8 else math.nan] for day in (1, 2, 3)]

    def gradient(self, output: int, _: int, x: Vectors, weights: list[float], config: Config) -> list[float]:
        return [weights[0], (output + 1) * weights[0]]

    def apply_jacobian(self, output: int, _: int, x: Vectors, direction: list[float], config: Config) -> list[float]:
        return [direction[0] + (output + 1) * direction[1]]

    def supports_evaluate(self) -> bool:
        return True

    supports_gradient = supports_apply_jacobian = supports_evaluate


def check(url: str) -> None:
    model, rng = umbridge.HTTPModel(url, "forward"), np.random.default_rng(0)
    nodes = model.get_input_sizes()[0]
    x, v, w = np.full(nodes, -0.8), rng.normal(size=nodes), rng.normal(size=nodes)
    ahead, behind = (np.array(model([list(x + step * v)])[1]) for step in (0.02, -0.02))
    tangent = np.array(model.apply_jacobian(1, 0, [list(x)], list(v)))
    np.testing.assert_allclose(tangent, (ahead - behind) / 0.04, atol=1e-3 * abs(tangent).max())
    np.testing.assert_allclose(v @ model.gradient(1, 0, [list(x)], list(w)), w @ tangent, rtol=1e-3)


if len(sys.argv) > 1:
    check(sys.argv[1])
else:
    web.run_app = functools.partial(web.run_app, host="127.0.0.1")  # it would listen on every interface
    umbridge.serve_models([Line("forward")], int(os.environ["PORT"]))
