"""Times a training step of our shape in PyTorch, with plain AdamW and with SOAP as we use it."""

import json
import sys
import time
from typing import Callable

import torch
from torch import Tensor
from torch.autograd import forward_ad

from torch_network import Network

COVARIANCE_EVERY, ROTATE_EVERY = 4, 48


class Soap:
    """AdamW in the eigenvectors of one layer's gradient covariances, or of a stack of layers."""

    def __init__(self, weights: Tensor) -> None:
        self.weights, self.mean, self.square = weights, torch.zeros_like(weights), torch.zeros_like(weights)
        self.left, self.right = (torch.eye(n).repeat(*weights.shape[:-2], 1, 1) for n in weights.shape[-2:])
        self.rows, self.columns = self.left.clone(), self.right.clone()

    @torch.no_grad()
    def step(self, number: int, rate: float, decay: float) -> None:
        gradient = self.weights.grad
        if number % COVARIANCE_EVERY == 0:
            self.rows.lerp_(gradient @ gradient.mT, 0.1)
            self.columns.lerp_(gradient.mT @ gradient, 0.1)
        if number % ROTATE_EVERY == 0:
            left, right = torch.linalg.qr(self.rows @ self.left).Q, torch.linalg.qr(self.columns @ self.right).Q
            before, after = left.mT @ self.left, self.right.mT @ right
            self.mean, self.square = before @ self.mean @ after, before.square() @ self.square @ after.square()
            self.left, self.right = left, right
        turned = self.left.mT @ gradient @ self.right
        direction = self.mean.lerp_(turned, 0.05) / self.square.lerp_(turned.square(), 0.02).sqrt().add_(1e-12)
        self.weights.mul_(1 - rate * decay).sub_(self.left @ direction @ self.right.mT, alpha=rate)


def time_steps(network: Network, update: Callable[[int], None]) -> float:
    batch, count, rank = (network.options[key] for key in ["batch", "directions", "input_rank"])
    betas, directions = torch.randn(batch, rank), torch.randn(count * batch, rank).sign()
    values = torch.randn(batch, *network.output_scale.shape)
    tangents = torch.randn(count * batch, *network.output_scale.shape)

    def step(number: int) -> None:
        network.zero_grad(set_to_none=True)
        with forward_ad.dual_level():
            value, tangent = forward_ad.unpack_dual(network(forward_ad.make_dual(betas.repeat(count, 1), directions)))
        ((value[:batch] - values).square().mean() + (tangent - tangents).square().mean()).backward()
        update(number)

    step(1)
    start, steps = time.process_time(), ROTATE_EVERY
    for number in range(steps):
        step(2 + number)
    return (time.process_time() - start) / steps


def main() -> None:
    torch.set_num_threads(1)
    network = Network(sys.argv[1])
    adam = torch.optim.AdamW(network.parameters(), lr=1e-4)
    layers = [Soap(weights) for weights in network.parameters()]

    def soap(number: int) -> None:
        for layer in layers:
            layer.step(number, 1e-4, 0.01)

    print(json.dumps({"adam": time_steps(network, lambda _: adam.step()), "soap": time_steps(network, soap)}))


if __name__ == "__main__":
    main()
