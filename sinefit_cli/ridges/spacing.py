"""Correct the field's period by how fast the fitted phase really advances from block to block.

The networks see only how strong each frequency is. The phase is further evidence, and it adds up
over a longer way.
"""

from dataclasses import replace

import numpy as np

from sinefit_cli.arrays import median
from sinefit_cli.ridges.error_bars import Estimate
from sinefit_cli.ridges.grids import blurred
from sinefit_cli.ridges.guided import GuidedWaves
from sinefit_cli.ridges.links import Link
from sinefit_cli.ridges.wave import join_waves
from sinefit_cli.sinusoid.tiles import Tiles

REACH = 1.8  # periods that the phase is carried first, to bridge small gaps
SPAN = 0.5  # σ of the average, in periods
LARGEST_SHARE = 0.6  # of the phase's answer that is taken
TRUST = 0.15  # in the network's period, as a share of what its standard error claims
LONGEST_STEP = 1.5  # periods; over a longer way the phase may have slipped by a whole turn


def with_period_from_phase(field: Estimate, waves: GuidedWaves, tiles: Tiles) -> Estimate:
    on_print = np.isfinite(field.period_px)
    period = median(field.period_px[on_print])
    if not tiles.step <= LONGEST_STEP * period:
        return field
    wave = join_waves(
        tiles, *field.frequency(), waves.center_phase_rad, waves.center_phase_se_rad, REACH
    )

    # Weighted least squares for the share by which each wave's frequency is too low.
    sums = np.zeros((2, *tiles.shape), dtype=np.float32)
    for offset, component in (((0, 1), wave.k.real), ((1, 0), wave.k.imag)):
        link = Link.between_neighbours(wave.k, offset, tiles.step)
        surplus, weight = link.surplus(wave.evidence)
        foretold = component[link.here] * tiles.step
        terms = np.array([weight * foretold * surplus, weight * foretold**2])
        sums[:, *link.here] += terms
        sums[:, *link.there] += terms
    evidence, weight = blurred(sums, max(SPAN * period / tiles.step, 0.5))
    prior_weight = TRUST * (field.period_px / np.maximum(field.period_se_px, 1e-12)) ** 2
    share = LARGEST_SHARE * evidence / (weight + prior_weight)
    return replace(field, period_px=field.period_px / (1 + share))
