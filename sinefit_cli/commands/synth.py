"""`sinefit synth`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from sinefit_cli.analysis.options import NYQUIST_PERIOD
from sinefit_cli.commands import flags
from sinefit_cli.commands.console import say
from sinefit_cli.errors import UsageError, check_range
from sinefit_cli.synthesis import Background, Pattern, SceneKind
from sinefit_cli.text import counted

LONGEST_SIDE = 10_000
MOST_RIDGES = 500  # along a side of a print: growing them takes 10 kB per square period


def synth(
    output: Annotated[
        Path, Option("-o", "--output", help="A .png, .tif, .bmp, .pgm or .jpg.", metavar="FILE")
    ] = Path("synthetic.png"),
    pattern: Annotated[Literal[Pattern, "sinusoid"], Option(help="What to draw.")] = "loop",
    scene: Annotated[
        SceneKind | None,
        Option(help="A kind of scene, in place of one print on --background.", metavar="KIND"),
    ] = None,
    size: Annotated[
        str | None, Option(help="In pixels; 400x480 at 500 ppi.", metavar="WxH")
    ] = None,
    dpi: Annotated[float, Option(help="Resolution, also written as a tag.", metavar="N")] = 500,
    period: Annotated[
        float | None, Option(help="Ridge to ridge; 9 at 500 ppi.", metavar="PX")
    ] = None,
    damage: Annotated[
        float, Option(help="From 0 to 1: uneven pressure, creases, smudges and noise.", metavar="X")
    ] = 0.0,
    background: Annotated[Background, Option(help="Around a print.")] = "white",
    angle: Annotated[float, Option(help="A sinusoid's orientation.", metavar="DEG")] = 30.0,
    snr: Annotated[
        float | None,
        Option(help="A sinusoid's signal-to-noise ratio; else no noise.", metavar="DB"),
    ] = None,
    bits: Annotated[Literal["8", "16"], Option(help="Per sample.")] = "8",
    seed: flags.Seed = 0,
    count: Annotated[
        int, Option(min=1, help="Images, with consecutive seeds in their names.", metavar="N")
    ] = 1,
    truth: Annotated[
        Path | None,
        Option(help="Also write the true maps here.", metavar="DIR"),
    ] = None,
) -> None:
    """Make a fingerprint-like image or a plain sinusoid, with its truth.

    The kinds of scene are plain, worn, rolled, swipe, piece, latent, photo and no-print.

    \b
    Examples:
      sinefit synth -o whorl.png --pattern whorl --damage 0.6 --seed 3
      sinefit synth -o photo.jpg --scene photo --dpi 1400
      sinefit synth -o wave.png --pattern sinusoid --angle 30 --snr 10
      sinefit synth -o prints/p.png --count 20 --truth reference
    """
    from sinefit_cli.images.resolution import STANDARD_DPI
    from sinefit_cli.images.write import Levels, check_suffix, write_image
    from sinefit_cli.ridges.scale import TYPICAL_PERIOD
    from sinefit_cli.synthesis.prints import synthetic_print, synthetic_scene, synthetic_sinusoid
    from sinefit_cli.synthesis.truth import write_truth

    check_suffix(output)
    if bits == "16":
        check_suffix(output, (".png", ".pgm", ".tif", ".tiff"))
    check_range("--dpi", dpi, 200, 4000)
    scale = dpi / STANDARD_DPI
    width, height = flags.size("--size", size or f"{400 * scale:.0f}x{480 * scale:.0f}")
    period = TYPICAL_PERIOD * scale if period is None else period
    check_range("--period", period, NYQUIST_PERIOD if pattern == "sinusoid" else 3, 1000)
    longest = (
        LONGEST_SIDE
        if pattern == "sinusoid"
        else min(MOST_RIDGES * period, LONGEST_SIDE * min(scale, 1))
    )
    for side in (width, height):
        check_range("a side of --size", side, 8, longest)
    if scene and pattern == "sinusoid":
        raise UsageError("--scene draws a finger; give --pattern arch, loop or whorl")
    check_range("--damage", damage, 0, 1)
    check_range("--angle", angle, -360, 360)
    check_range("--snr", snr, -60, 200)

    levels = Levels(0, 2 ** int(bits) - 1, whole=True)
    for number in range(seed, seed + count):
        if pattern == "sinusoid":
            made = synthetic_sinusoid(
                number, (height, width), period=period, orientation_deg=angle, snr_db=snr
            )
        elif scene:
            made = synthetic_scene(
                number,
                scene,
                (height, width),
                pattern=pattern,
                period=period,
                damage=damage,
                scale=scale,
            )
        else:
            made = synthetic_print(
                number,
                (height, width),
                pattern=pattern,
                period=period,
                damage=damage,
                background=background,
                scale=scale,
            )
        path = output if count == 1 else output.with_stem(f"{output.stem}-{number:04}")
        write_image(path, made.brightness * levels.white, levels, (dpi, dpi))
        if truth:
            write_truth(truth / path.stem, made, levels.white)
    written = output if count == 1 else f"{counted(count, 'image')} in {output.parent}"
    say(f"Written  {written}" + (f", with the truth in {truth}" if truth else ""))
