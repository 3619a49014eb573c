"""A single-head LANO model file of version 2 as a PyTorch module."""

import json
import struct
from pathlib import Path
from typing import Optional

import torch
from torch import Tensor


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

        layers = {name: tensor(name) for name in ["attention.out", "feed_forward.in", "feed_forward.out"]}
        for name in ["attention", "encoder"]:
            layers[name] = torch.stack([tensor(f"day{day}.{name}") for day in range(self.days)])
        for day in range(self.days):  # heads differ in width
            layers |= {name: tensor(name) for name in [f"day{day}.head0.in", f"day{day}.head0.out"]}
        self.layers = torch.nn.ParameterDict({name.replace(".", "_"): value for name, value in layers.items()})
        self.input_scale, self.output_scale = tensor("scale.inputs"), tensor("scale.outputs")
        self.mask = torch.full((self.days, self.days), -torch.inf).triu(1)

    def dense(self, name: str, x: Tensor) -> Tensor:
        return torch.matmul(x, self.layers[name][:-1]) + self.layers[name][-1]

    def by_day(self, name: str, x: Tensor, days: Optional[Tensor]) -> Tensor:
        layer = self.layers[name] if days is None else self.layers[name][days]
        return (x @ layer[:, :-1]).transpose(0, 1) + layer[:, -1]

    def head(self, day: int, token: Tensor) -> Tensor:
        return self.dense(f"day{day}_head0_out", self.dense(f"day{day}_head0_in", token).tanh())

    def forward(self, beta: Tensor, days: Optional[Tensor] = None) -> Tensor:
        """Return the outputs of the given days, or of all."""
        wanted, x = slice(None) if days is None else days, beta * self.input_scale
        query, key, value = self.by_day("attention", x, None).chunk(3, dim=-1)
        scores = query[:, wanted] @ key.transpose(1, 2) / key.shape[-1] ** 0.5 + self.mask[wanted]
        shares = (scores - scores.detach().amax(-1, keepdim=True)).exp()  # softmax() fails in backward over forward
        attended = shares / shares.sum(-1, keepdim=True) @ value
        tokens = self.by_day("encoder", x, days) + self.dense("attention_out", attended)
        tokens = tokens + self.dense("feed_forward_out", self.dense("feed_forward_in", tokens).tanh())
        pairs = zip(range(self.days) if days is None else days.tolist(), tokens.unbind(1))
        return torch.stack([self.head(day, token) for day, token in pairs], 1) * self.output_scale[wanted]
