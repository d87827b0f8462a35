"""The trainable twin of sinefit_cli.ridges.network, and its export."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from sinefit_cli.ridges.network import OUTPUTS
from sinefit_cli.ridges.spectra import FEATURES

# Per level, finest first: channels, and 3×3 layers before and after the coarser levels.
SHAPES = {
    "survey": {"stem": 48, "levels": [(24, 1, 1), (32, 1, 1), (48, 1, 1), (48, 1, 0)]},
    "field": {"stem": 64, "levels": [(32, 1, 2), (48, 2, 2), (64, 2, 1), (64, 2, 0)]},
}


class Layer(nn.Sequential):
    def __init__(self, inputs, outputs, size=1, stride=1):
        padding = 1 if size == 3 else 0
        conv = nn.Conv2d(inputs, outputs, size, stride, padding, bias=False)
        super().__init__(conv, nn.BatchNorm2d(outputs))

    def matrix(self):
        """Weights as (dy·dx·input, output) with the bias as a last row, the norm folded in."""
        return as_matrix(nn.utils.fuse_conv_bn_eval(*self))


def as_matrix(conv):
    weight = conv.weight.permute(2, 3, 1, 0).flatten(0, 2)
    return torch.cat([weight, conv.bias[None]]).detach().numpy().astype(np.float16)


class UNet(nn.Module):
    def __init__(self, stem, levels):
        super().__init__()
        self.layers = nn.ModuleDict(
            {"stem0": Layer(FEATURES, stem), "stem1": Layer(stem, levels[0][0])}
        )
        for level, (width, before, after) in enumerate(levels):
            for side, count in (("before", before), ("after", after)):
                for i in range(count):
                    self.layers[f"{side}{level}_{i}"] = Layer(width, width, 3)
            if level + 1 < len(levels):
                self.layers[f"down{level}"] = Layer(width, levels[level + 1][0], 2, 2)
                self.layers[f"up{level}"] = Layer(levels[level + 1][0], 4 * width)
        self.head = nn.Conv2d(levels[0][0], OUTPUTS, 1)
        nn.init.zeros_(self.head.weight)

    def forward(self, features):
        hidden = self.layers["stem1"](self.layers["stem0"](features).relu())
        return self.head(self.level(hidden, 0))

    def level(self, hidden, level):
        hidden = self.residuals(hidden, f"before{level}")
        if f"down{level}" in self.layers:
            count, width, rows, cols = hidden.shape
            even = functional.pad(hidden, (0, cols % 2, 0, rows % 2))
            coarse = self.level(self.layers[f"down{level}"](even), level + 1)
            fine = self.layers[f"up{level}"](coarse).permute(0, 2, 3, 1).unflatten(3, (2, 2, width))
            fine = fine.transpose(2, 3).reshape(count, *even.shape[2:], width).permute(0, 3, 1, 2)
            hidden = hidden + fine[:, :, :rows, :cols]
        return self.residuals(hidden, f"after{level}")

    def residuals(self, hidden, prefix):
        for name, layer in self.layers.items():
            if name.startswith(prefix):
                hidden = hidden + layer(hidden).relu()
        return hidden

    def export(self, path):
        self.eval()
        matrices = {name: layer.matrix() for name, layer in self.layers.items()}
        np.savez(path, head=as_matrix(self.head), **matrices)
        self.train()
