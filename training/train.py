"""Fit one network to the scenes: python -m training.train survey|field DIR STEPS OUT.npz"""

import sys
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from sinefit_cli.ridges.network import SPREAD_SHIFT, UNIT_PERIOD
from training.examples import batch
from training.model import SHAPES, UNet

MASK_WEIGHT = {"survey": 6.0, "field": 0.1}


def losses(output, truth, fine_depth, to_fine):
    """Mask, orientation, period and error-bar losses."""
    depth = truth[:, 0]
    weight = (depth / 12 + 0.6).clamp(0, 1)

    def mean(values, dim=(0, 1, 2)):
        return (values * weight).sum(dim) / (weight.sum(dim) + 1)

    logit = to_fine[0] @ output[:, 0] @ to_fine[1].T
    mask = functional.binary_cross_entropy_with_logits(logit, torch.sigmoid(fine_depth[:, 0] / 2))
    squared = (output[:, 1:3] - truth[:, 1:3]).square().sum(1)
    # The second term is each image's RMS error, which weighs cores and deltas.
    orientation = mean((squared + 1e-4).sqrt()) + (mean(squared, (1, 2)) + 1e-4).sqrt().mean()
    period_error = (output[:, 3] + np.log(UNIT_PERIOD) - truth[:, 3]).abs()
    with torch.no_grad():
        turn = torch.complex(output[:, 1], output[:, 2]) * torch.complex(truth[:, 1], -truth[:, 2])
        errors = torch.stack([turn.angle().abs() / 2, period_error], 1)
    log_spread = output[:, 4:6] - SPREAD_SHIFT
    spread = mean((errors * torch.exp(-log_spread) + log_spread).sum(1))  # Laplace likelihood
    return torch.stack([mask, orientation, mean(period_error), spread])


def orthogonalised(gradient):
    """The gradient with its singular values brought near 1 (Newton-Schulz, as in Muon)."""
    x = gradient.flatten(1)
    tall = x.shape[0] > x.shape[1]
    x = (x.T if tall else x) / (x.norm() + 1e-9)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.775 * gram) @ x
    return (x.T if tall else x).reshape(gradient.shape)


def train(name, folder, steps, path):
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    fingers = [dict(np.load(file)) for file in sorted(folder.glob("*.npz"))]
    model = UNet(**SHAPES[name]).to(memory_format=torch.channels_last)
    momenta = {layer[0].weight: 0 for layer in model.layers.values()}
    adam = torch.optim.Adam([p for p in model.parameters() if p not in momenta])
    weights = torch.tensor([MASK_WEIGHT[name], 1.0, 7.0, 0.04])
    recent = []
    for step in range(1, steps + 1):
        rate = min(step / 50, 1, (1 - step / steps) / 0.7 + 0.005)
        features, *truth = batch(rng, fingers, name)
        parts = losses(model(features), *truth)
        model.zero_grad()
        (parts @ weights).backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 2.0)
        adam.param_groups[0]["lr"] = 0.003 * rate
        adam.step()
        with torch.no_grad():
            for matrix in momenta:
                momenta[matrix] = 0.92 * momenta[matrix] + matrix.grad
                matrix *= 1 - 0.0004 * rate
                matrix -= 0.012 * rate * orthogonalised(matrix.grad + 0.92 * momenta[matrix])
        recent.append(parts.detach())
        if step % 500 == 0 or step == steps:
            print(step, torch.stack(recent).mean(0).numpy().round(4), flush=True)
            recent.clear()
            model.export(path)


if __name__ == "__main__":
    train(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4]))
