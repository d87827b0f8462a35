"""Score against reference maps: python -m benchmarks.accuracy [IMAGES [REFERENCE]]

With no folder, the generator's prints are scored against their truth. docs/accuracy.md has the
definitions.
"""

import sys
from collections import defaultdict
from itertools import compress

import numpy as np
from scipy import interpolate, ndimage, stats

import sinefit_cli
from benchmarks import peers, prints
from sinefit_cli.results.summary import Z_95
from sinefit_cli.ridges.angles import difference_deg, doubled, halved_deg

SPACING = 8
MARGIN = 8
FIELD = "sinefit --field"
ERROR_BARS = {"orientation": "deg", "period": "px"}


def interior(reference):
    return ndimage.binary_erosion(reference.mask & (reference.period_px > 0), iterations=MARGIN)


def filled(values):
    """Each gap takes its nearest value, so that leaving hard places out gains nothing."""
    gaps = ~np.isfinite(values)
    if gaps.all():
        return np.ones_like(values)
    return values[tuple(ndimage.distance_transform_edt(gaps, return_indices=True)[1])]


def at_points(result, values, shape):
    """A block map, interpolated at every SPACING-th pixel."""
    axes = result.y_center[:, 0], result.x_center[0]
    points = [np.arange(0, n, SPACING).clip(a[0], a[-1]) for n, a in zip(shape, axes, strict=True)]
    grid = np.stack(np.meshgrid(*points, indexing="ij"), axis=-1)
    return interpolate.RegularGridInterpolator(axes, filled(values))(grid)


def figures(reference, mask, angle, period):
    """Orientation RMSD, period MAPE and mask error, from maps at every SPACING-th pixel."""
    thin = np.s_[::SPACING, ::SPACING]
    inside = interior(reference)[thin]
    turn = difference_deg(angle, reference.orientation_deg[thin])[inside]
    stretch = period[inside] / reference.period_px[thin][inside] - 1
    wrong = mask != reference.mask[thin]
    return np.sqrt(np.mean(turn**2)), 100 * np.abs(stretch).mean(), 100 * wrong.mean()


def error_pairs(reference, result):
    """(error, standard error) at the blocks inside the print, for each of the four error bars."""
    centres = np.rint(result.y_center).astype(int), np.rint(result.x_center).astype(int)
    pairs, columns = {}, result.columns()
    for prefix in ("", "field_"):
        for name, unit in ERROR_BARS.items():
            error = (
                columns[f"{prefix}{name}_{unit}"] - getattr(reference, f"{name}_{unit}")[centres]
            )
            error = np.abs(difference_deg(error, 0) if unit == "deg" else error)
            used = interior(reference)[centres] & np.isfinite(error)
            pairs[prefix + name] = np.array([error, columns[f"{prefix}{name}_se_{unit}"]])[:, used]
    return pairs


def coverage_pct(pairs, factor=1.0):
    return 100 * np.mean(pairs[0] <= Z_95 * factor * pairs[1])


def calibration(pairs):
    """The factor on the standard errors that would make their intervals hold 95% of the time."""
    return np.quantile(pairs[0] / pairs[1], 0.95) / Z_95


def own_maps(result, shape):
    """Mask, orientation and period at every SPACING-th pixel: of the blocks, and of the field."""
    mask = at_points(result, 1.0 * result.foreground, shape) >= 0.5
    for name, angle, period in (
        ("sinefit blocks", result.orientation_deg, result.period_px),
        (FIELD, result.field_orientation_deg, result.field_period_px),
    ):
        angle = halved_deg(at_points(result, doubled(angle), shape))
        yield name, (mask, angle, at_points(result, period, shape))


def peer_maps(peer, pixels):
    mask, angle, period = (values[::SPACING, ::SPACING] for values in peer(pixels))
    angle, period = np.where(mask, angle, np.nan), np.where(mask & (period > 0), period, np.nan)
    return mask, filled(angle), filled(period)


def print_row(name, cells):
    print(f"{name:30}", *(f"{c:>17}" if isinstance(c, str) else f"{c:17.2f}" for c in cells))


def print_scores(scores, groups):
    print_row(f"{len(scores[FIELD])} prints", ["RMSD, °", "MAPE, %", "mask, %"])
    for name, values in scores.items():
        print_row(name, np.mean(values, axis=0))
    for group, members in groups.items():
        print_row(f"  --field, {group}", np.array(scores[FIELD])[members].mean(axis=0))


def print_error_bars(bars, groups):
    def pooled(name, members=None):
        return np.hstack(bars[name] if members is None else list(compress(bars[name], members)))

    print()
    print_row("error bar", bars)
    for label, figure in (
        ("95% interval holds, %", coverage_pct),
        ("rank correlation with error", lambda pairs: stats.spearmanr(*pairs)[0]),
        ("median", lambda pairs: np.median(pairs[1])),
        ("factor that would give 95%", calibration),
    ):
        print_row(label, [figure(pooled(name)) for name in bars])
    if groups:
        print("holds, %, with the factor that the other groups give:")
    for group, members in groups.items():
        held_out = (
            coverage_pct(pooled(n, members), calibration(pooled(n, ~members))) for n in bars
        )
        print_row(f"  {group}", held_out)


def main(references):
    scores, bars, others = defaultdict(list), defaultdict(list), peers.pyfing_peers()
    for reference in references:
        result = sinefit_cli.analyze(reference.pixels, field=True)
        found = dict(own_maps(result, reference.mask.shape))
        found |= {name: peer_maps(peer, reference.pixels) for name, peer in others.items()}
        for name, maps in found.items():
            scores[name].append(figures(reference, *maps))
        for name, pairs in error_pairs(reference, result).items():
            bars[name].append(pairs)
    labels = np.array([reference.group for reference in references])
    groups = {label: labels == label for label in sorted(set(labels))}
    if not 1 < len(groups) <= len(labels) / 2:  # the names do not fall into groups
        groups = {}
    print_scores(scores, groups)
    print_error_bars(bars, groups)


if __name__ == "__main__":
    folders = sys.argv[1:]
    found = prints.in_folder(folders[0], folders[-1]) if folders else prints.generated()
    if not found:
        sys.exit(f"no image has a NAME.fg.png in {folders[-1]}; give the folder of reference maps")
    main(found)
