"""Runs a model that uses server.py, and adds a byte to the file in CALLS for each evaluation."""
import os
import runpy
import sys

import server

plain_serve, calls = server.serve, os.open(os.environ["CALLS"], os.O_WRONLY | os.O_APPEND | os.O_CREAT)


def serve(evaluate: server.Evaluate, inputs: int, outputs: list[int]) -> None:
    def counted(parameter: server.Vector) -> list[list[float]]:
        os.write(calls, b".")
        return [list(vector) for vector in evaluate(parameter)]

    plain_serve(counted, inputs, outputs)


setattr(server, "serve", serve)
runpy.run_path(sys.argv[1], run_name="__main__")
