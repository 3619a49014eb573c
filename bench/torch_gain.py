"""Checks our network's outputs, Jacobians and information gains, and times PyTorch's gains."""

import json
import sys
import time
from pathlib import Path
from typing import Optional

import numpy as np
import torch
from torch import Tensor
from torch.autograd import forward_ad

from torch_network import Network

TOLERANCE = 1e-4  # of the Newton decrement, as in ours
MAX_ITERATIONS = 50


def jacobian(network: Network, beta: Tensor, days: Optional[Tensor] = None) -> Tensor:
    """Return the derivatives at one point, as [input_rank, days, output_rank]."""
    with forward_ad.dual_level():
        dual = forward_ad.make_dual(beta.repeat(len(beta), 1), torch.eye(len(beta)))
        return forward_ad.unpack_dual(network(dual, days)).tangent


def gradient(network: Network, beta: Tensor, scans: Tensor, masks: Tensor) -> Tensor:
    beta = beta.detach().requires_grad_()
    cost = ((network(beta) - scans).square().sum(-1) * masks).sum() + beta.square().sum()
    return torch.autograd.grad(cost / 2, beta)[0]


def find_maps(network: Network, truth: Tensor, scans: Tensor, masks: Tensor) -> Tensor:
    """Run BFGS on all designs at once, starting like ours from the Hessians at the sample."""
    by_day = jacobian(network, truth).transpose(0, 1)
    hessians = torch.einsum("dk,kij->dij", masks, by_day @ by_day.mT) + torch.eye(len(truth))
    inverses = torch.linalg.inv(hessians)
    maps = truth - inverses @ truth
    rows, slopes = torch.arange(len(masks)), gradient(network, maps, scans, masks)
    for _ in range(MAX_ITERATIONS):
        steps = -(inverses @ slopes[..., None])[..., 0]
        still = -(steps * slopes).sum(-1) > TOLERANCE
        if not still.any():
            break
        rows, steps, slopes, inverses = rows[still], steps[still], slopes[still], inverses[still]
        maps[rows] += steps
        changes = gradient(network, maps[rows], scans, masks[rows]) - slopes
        slopes = slopes + changes
        images, curvature = (inverses @ changes[..., None])[..., 0], (steps * changes).sum(-1, keepdim=True)
        half = ((1 + (changes * images).sum(-1, keepdim=True) / curvature) / 2 * steps - images) / curvature
        inverses.baddbmm_(torch.stack([half, steps], -1), torch.stack([steps, half], 1))
    return maps


def gains(network: Network, truth: Tensor, scans: Tensor, designs: Tensor) -> Tensor:
    maps = find_maps(network, truth, scans, torch.zeros(len(designs), network.days).scatter(1, designs, 1))
    jacobians = torch.stack([jacobian(network, beta, days).flatten(1) for beta, days in zip(maps, designs)])
    eigenvalues = torch.linalg.eigvalsh(jacobians @ jacobians.mT)
    return ((eigenvalues.log1p() - eigenvalues / (1 + eigenvalues)).sum(-1) + maps.square().sum(-1)) / 2


def main() -> None:
    torch.set_num_threads(1)
    network = Network(sys.argv[1]).requires_grad_(False)

    def load(name: str) -> Tensor:
        return torch.from_numpy(np.atleast_2d(np.load(Path(sys.argv[2], name + ".npy")))).float()

    def difference(theirs: Tensor, name: str) -> float:
        ours = load(name)
        return float((theirs.flatten(1) - ours).norm() / ours.norm())

    betas, designs = load("betas"), load("designs").long()
    scans = load("scans").reshape(len(betas), network.days, -1)
    outputs = difference(network(betas), "outputs")
    jacobians = difference(torch.stack([jacobian(network, beta).transpose(0, 1) for beta in betas]), "jacobians")
    start = time.process_time()
    found = torch.stack([gains(network, beta, scan, designs) for beta, scan in zip(betas, scans)])
    seconds = (time.process_time() - start) / found.numel()
    differences = {"outputs": outputs, "jacobians": jacobians, "gains": difference(found, "gains")}
    print(json.dumps({"seconds": seconds} | differences))


if __name__ == "__main__":
    main()
