"""`sinefit crlb`."""

import math
from typing import Annotated

from typer import Option

from sinefit_cli.analysis import options
from sinefit_cli.commands import flags
from sinefit_cli.commands.console import emit_json, emit_table
from sinefit_cli.errors import SinefitError, UsageError, check_range

DEFAULT_BLOCKS = "16,24,32"
DEFAULT_SNR_DB = 10.0


def crlb(
    block: Annotated[
        str | None, Option(help="Block sizes.", metavar="N,N,...", show_default=DEFAULT_BLOCKS)
    ] = None,
    amplitude: Annotated[float, Option(help="The wave's amplitude.", metavar="A")] = 1.0,
    noise_sigma: Annotated[
        float | None, Option(help="The noise's standard deviation.", metavar="X")
    ] = None,
    snr: Annotated[
        float | None,
        Option(
            help="Or the noise as 10·log10(A²/2σ²).",
            metavar="DB",
            show_default=f"{DEFAULT_SNR_DB:g}",
        ),
    ] = None,
    period: Annotated[float, Option(help="Ridge to ridge.", metavar="PX")] = 9.0,
    angle: Annotated[float, Option(help="Orientation, for --crlb exact.", metavar="DEG")] = 30.0,
    phase: Annotated[float, Option(help="Phase, for --crlb exact.", metavar="RAD")] = 0.0,
    crlb: flags.Crlb = options.Options.crlb,
    target_orientation: Annotated[
        float | None,
        Option(help="Find the smallest block with this standard deviation.", metavar="DEG"),
    ] = None,
    target_period: Annotated[
        float | None, Option(help="The same, for the period.", metavar="PX")
    ] = None,
    json: flags.Json = False,
) -> None:
    """Print the Cramér-Rao bounds in white noise, or the smallest block that reaches a precision.

    \b
    Examples:
      sinefit crlb --block 16,24,32 --amplitude 50 --noise-sigma 10
      sinefit crlb --snr 0 --target-orientation 0.5
    """
    from sinefit_cli.sinusoid.model import noise_sigma_for
    from sinefit_cli.sinusoid.planning import LARGEST_BLOCK, Experiment

    wanted = {"orientation_sd_deg": target_orientation, "period_sd_px": target_period}
    targets = {name: value for name, value in wanted.items() if value is not None}
    if noise_sigma is not None and snr is not None:
        raise UsageError("--noise-sigma and --snr both set the noise; give one")
    if targets and block is not None:
        raise UsageError("a target finds the block size; leave out --block")
    for flag, value in (
        ("--amplitude", amplitude),
        ("--noise-sigma", noise_sigma),
        ("--target-orientation", target_orientation),
        ("--target-period", target_period),
    ):
        check_range(flag, value, 1e-30, 1e30)
    for flag, value in (("--snr", snr), ("--angle", angle), ("--phase", phase)):
        check_range(flag, value, -360, 360)
    check_range("--period", period, options.NYQUIST_PERIOD, LARGEST_BLOCK)

    sigma = noise_sigma or noise_sigma_for(amplitude, DEFAULT_SNR_DB if snr is None else snr)
    experiment = Experiment(amplitude, sigma, period, angle, phase, crlb)
    snr = round(20 * math.log10(amplitude / sigma / math.sqrt(2)), 9)
    caption = (
        f"A = {amplitude:g}, σ = {sigma:.4g} ({snr:.1f} dB), period {period:g} px, {crlb} bounds."
    )
    if not targets:
        sizes = flags.block_sizes(block or DEFAULT_BLOCKS, LARGEST_BLOCK)
    elif smallest := experiment.smallest_block(targets, options.SMALLEST_BLOCK):
        sizes, caption = [smallest], f"{caption} The smallest block is {smallest} px."
    else:
        raise SinefitError(f"no block up to {LARGEST_BLOCK} px reaches that; loosen the target")

    found = {size: experiment.bounds(size) for size in sizes}
    if json:
        given = {"amplitude": amplitude, "noise_sigma": sigma, "snr_db": snr, "period_px": period}
        emit_json(
            {"block": size, **given, **bounds, "covariance": experiment.covariance(size)}
            for size, bounds in found.items()
        )
    else:
        rows = ([name, *(bounds[name] for bounds in found.values())] for name in found[sizes[0]])
        emit_table(["crlb_* are variances", *(f"N = {size}" for size in found)], rows, caption)
