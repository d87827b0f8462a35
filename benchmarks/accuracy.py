"""Score against reference maps: python -m benchmarks.accuracy [IMAGES [REFERENCE]]

With no folder, the generator's prints are scored against their truth. docs/accuracy.md has the
definitions.
"""

import sys
from collections import defaultdict

import numpy as np
from scipy import interpolate, ndimage, stats

import sinefit_cli
from benchmarks import peers, prints
from sinefit_cli.ridges.angles import difference_deg, doubled, halved_deg

SPACING = 8
MARGIN = 8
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


def coverage_pct(pairs):
    return 100 * np.mean(pairs[0] <= 1.96 * pairs[1])


def main(references):
    scores, bars, others = defaultdict(list), defaultdict(list), peers.pyfing_peers()
    for reference in references:
        shape, result = reference.mask.shape, sinefit_cli.analyze(reference.pixels, field=True)
        mask = at_points(result, 1.0 * result.foreground, shape) >= 0.5
        for name, angle, period in (
            ("sinefit blocks", result.orientation_deg, result.period_px),
            ("sinefit --field", result.field_orientation_deg, result.field_period_px),
        ):
            angle = halved_deg(at_points(result, doubled(angle), shape))
            scores[name].append(figures(reference, mask, angle, at_points(result, period, shape)))
        for name, peer in others.items():
            mask, angle, period = (m[::SPACING, ::SPACING] for m in peer(reference.pixels))
            angle, period = (
                np.where(mask, angle, np.nan),
                np.where(mask & (period > 0), period, np.nan),
            )
            scores[name].append(figures(reference, mask, filled(angle), filled(period)))
        for name, pairs in error_pairs(reference, result).items():
            bars[name].append(pairs)

    row = "{:28}{:>12.2f}{:>12.2f}{:>12.2f}".format
    print(f"{len(references):<4}{'prints':24}{'RMSD, °':>12}{'MAPE, %':>12}{'mask, %':>12}")
    for name, values in scores.items():
        print(row(name, *np.mean(values, axis=0)))
    groups = np.array([reference.group for reference in references])
    if 1 < len(set(groups)) <= len(groups) / 2:
        for group in sorted(set(groups)):
            print(
                row(
                    f"  --field, {group}",
                    *np.array(scores["sinefit --field"])[groups == group].mean(0),
                )
            )
    print(f"\n{'error bar':28}{'95% holds':>12}{'rank corr.':>12}{'median':>12}")
    for name, parts in bars.items():
        pairs = np.concatenate(parts, axis=1)
        print(row(name, coverage_pct(pairs), stats.spearmanr(*pairs)[0], np.median(pairs[1])))


if __name__ == "__main__":
    folders = sys.argv[1:]
    found = prints.in_folder(folders[0], folders[-1]) if folders else prints.generated()
    if not found:
        sys.exit(f"no image has a NAME.fg.png in {folders[-1]}; give the folder of reference maps")
    main(found)
