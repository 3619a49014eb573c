"""A single-head LANO model file as a PyTorch module."""

import json
import struct
from pathlib import Path
from typing import Optional

import torch
from torch import Tensor
from torch.nn import functional


class Network(torch.nn.Module):
    """Maps [batch, input_rank] to [batch, days, output_rank]."""

    def __init__(self, path: str) -> None:
        super().__init__()
        file = Path(path).read_bytes()
        start = 8 + struct.unpack_from("<Q", file)[0]
        header = json.loads(file[8:start])
        description = json.loads(header["__metadata__"]["description"])
        self.options, self.days = description["options"], description["days"]

        def tensor(name: str) -> Tensor:
            first, end = (start + offset for offset in header[name]["data_offsets"])
            return torch.frombuffer(bytearray(file[first:end]), dtype=torch.float32).reshape(header[name]["shape"])

        shared = ["attention.in", "attention.out", "feed_forward.in", "feed_forward.out"]
        layers = {name: tensor(name) for name in shared}
        for name in ["encoder", "head0.in", "head0.out"]:
            layers[name] = torch.stack([tensor(f"day{day}.{name}") for day in range(self.days)])
        self.layers = torch.nn.ParameterDict({name.replace(".", "_"): value for name, value in layers.items()})
        self.input_scale, self.output_scale = tensor("scale.inputs"), tensor("scale.outputs")
        self.mask = torch.full((self.days, self.days), -torch.inf).triu(1)

    def shared(self, name: str, x: Tensor) -> Tensor:
        return x @ self.layers[name][:-1] + self.layers[name][-1]

    def by_day(self, name: str, x: Tensor, days: Optional[Tensor]) -> Tensor:
        layer = self.layers[name] if days is None else self.layers[name][days]
        return (x.transpose(0, 1) @ layer[:, :-1]).transpose(0, 1) + layer[:, -1]

    def forward(self, beta: Tensor, days: Optional[Tensor] = None) -> Tensor:
        """Return the outputs of the given days, or of all."""
        wanted = slice(None) if days is None else days
        tokens = self.by_day("encoder", (beta * self.input_scale)[:, None].expand(-1, self.days, -1), None)
        query, key, value = self.shared("attention_in", tokens).chunk(3, dim=-1)
        scores = query[:, wanted] @ key.transpose(1, 2) / key.shape[-1] ** 0.5 + self.mask[wanted]
        shares = (scores - scores.detach().amax(-1, keepdim=True)).exp()  # softmax() fails in backward over forward
        tokens = tokens[:, wanted] + self.shared("attention_out", shares / shares.sum(-1, keepdim=True) @ value)
        tokens = tokens + self.shared("feed_forward_out", self.shared("feed_forward_in", tokens).tanh())
        tokens = functional.layer_norm(tokens, tokens.shape[-1:])
        return self.by_day("head0_out", self.by_day("head0_in", tokens, days).tanh(), days) * self.output_scale[wanted]
