"""Estimates how near the inner loops of the NEON kernels come to the multiply-add peak of Neoverse cores.

It builds the kernels for arm64, takes the innermost loops from the machine code, and gives them to llvm-mca. That
models a core's pipelines with every operand in the first-level cache. It needs Go and Debian's llvm-19.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path

# The multiply-adds of four values that a core can start in a cycle.
CORES = {"neoverse-n1": 2, "neoverse-n2": 2, "neoverse-v1": 4, "neoverse-v2": 4}
KERNELS = ["multiplyPanel", "gather", "scatter", "stencilRows", "logistic"]
TURNS = 300


def output(*command: str, text: str = "") -> str:
    environment = os.environ | {"GOOS": "linux", "GOARCH": "arm64", "CGO_ENABLED": "0"}
    root = Path(__file__).parents[2]
    return subprocess.run(
        command, input=text, stdout=subprocess.PIPE, text=True, check=True, env=environment, cwd=root
    ).stdout


def innermost_loops(program: str, kernel: str) -> list[list[str]]:
    """Returns the instructions of each loop that holds no other branch."""
    symbol = f"{output('go', 'list', './numerics/kernel').strip()}.{kernel}NEON.abi0"
    listing = output("llvm-objdump-19", "--no-show-raw-insn", f"--disassemble-symbols={symbol}", program)
    code = [(int(address, 16), text) for address, text in re.findall(r"^ +(\w+):\s+([^<\n]+)", listing, re.MULTILINE)]
    loops = []
    for end, text in code:
        if branch := re.match(r"(b\.\w+)\s+0x(\w+)", text):
            body = [other for address, other in code if int(branch[2], 16) <= address < end]
            if body and not any(re.match(r"b[.\s]", other) for other in body):
                loops.append(["start:", *body, f"{branch[1]} start"])
    return loops


def count(loop: list[str], mnemonics: str) -> int:
    return sum(bool(re.match(mnemonics, text)) for text in loop)


def cycles(loop: list[str], core: str) -> float:
    report = output("llvm-mca-19", "-mtriple=aarch64", f"-mcpu={core}", f"-iterations={TURNS}", text="\n".join(loop))
    return int(re.findall(r"Total Cycles:\s+(\d+)", report)[0]) / TURNS


def main() -> None:
    print("| Loop | Multiply-adds | Other arithmetic | " + " | ".join(CORES) + " |")
    print("| --- " * (3 + len(CORES)) + "|")
    with tempfile.TemporaryDirectory() as directory:
        program = f"{directory}/kernel.test"
        output("go", "test", "-c", "-o", program, "./numerics/kernel")
        for kernel in KERNELS:
            loop = max(innermost_loops(program, kernel), key=lambda loop: count(loop, "fml[as]"))
            fused, other = count(loop, "fml[as]"), count(loop, "f(add|sub|mul|div|min|max)")
            turns = {core: cycles(loop, core) for core in CORES}
            cells = [f"{turn:.1f} cycles, {fused / CORES[core] / turn:.0%}" for core, turn in turns.items()]
            print(f"| `{kernel}` | {fused} | {other} | " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main()
