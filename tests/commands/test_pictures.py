import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from sinefit_cli import analyze, load
from sinefit_cli.plots.strokes import ERROR_COLOURS
from tests.helpers import grey_ridges, made_print, ridges, save_ridges, turn
from tests.images.builders import pictures


def pixels_of(path):
    return pictures(Path(path))[0].pixels.astype(float)


@pytest.mark.parametrize("angle", [30, 120])
def test_overlay_strokes_lie_along_the_ridges(sinefit, angle):
    save_ridges("a.png", angle_deg=angle, shape=(240, 240))
    sinefit("analyze", "a.png", "--overlay")
    with Image.open("sinefit-out/a.png.overlay.png") as overlay:
        one_block = np.array(overlay)[48:96, 48:96].astype(int)
        assert tuple(bytes.fromhex(ERROR_COLOURS[-1][1:])) in {
            c for _, c in overlay.getcolors(2**24)
        }
    y, x = np.nonzero(np.ptp(one_block, axis=2) > 100)
    along = (x - x.mean()) - 1j * (y - y.mean())
    assert turn(np.angle(np.sum(along**2), deg=True) / 2, angle) < 2


def test_the_overlay_leaves_the_background_clear(sinefit):
    Image.fromarray(made_print(background="noisy").brightness).save("a.tif")
    sinefit("analyze", "a.tif", "--overlay", "--field")
    with Image.open("sinefit-out/a.tif.overlay.png") as overlay:
        coloured = np.ptp(np.array(overlay), axis=2)[:720:2, ::2] > 0
    on_print = made_print(background="noisy").mask
    assert coloured[on_print].mean() > 0.05
    assert coloured[~on_print].mean() < 0.01


def test_plot_draws_the_sheet_even_if_the_image_has_moved(sinefit):
    pytest.importorskip("matplotlib")
    name = r"$\oops{$ 指紋.png"
    save_ridges(name)
    sinefit("analyze", name)
    assert (
        sinefit("plot", f"sinefit-out/{name}.npz", "-o", "sheet.svg").err == "Written  sheet.svg\n"
    )
    titles = (name, "Ridge flow", "Period", "Amplitude", "Offset", "Phase", "dB", "standard error")
    assert all(title in Path("sheet.svg").read_text() for title in titles)
    os.rename(name, "moved.png")
    one = ["plot", f"sinefit-out/{name}.npz", "--map", "overlay", "-o", "one.pdf"]
    assert "has moved" in sinefit(*one).err
    assert Path("one.pdf").read_bytes().startswith(b"%PDF")
    assert "has moved" not in sinefit(*one, "--image", "moved.png").err
    assert sinefit("plot", f"sinefit-out/{name}.npz", "--map", "colour").refused(2, "period")


def test_plot_without_the_extra_names_it(sinefit, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert sinefit("plot", "a.npz").refused(1, "pip install 'sinefit-cli[plot]'")


def test_inspect_gives_the_numbers_that_analyze_wrote(sinefit, print_png):
    sinefit("analyze", print_png)
    result = load("sinefit-out/print.png.npz")
    found = json.loads(sinefit("inspect", print_png, "--at", "150,100", "--json").out)
    assert (found["row"], found["col"]) == (4, 6)
    assert (found["f0"], found["crlb_f0"]) == (result.f0[4, 6], result.crlb_f0[4, 6])
    assert f"{result.period_px[4, 6]:.5g}" in sinefit("inspect", print_png, "--at", "150,100").out
    assert sinefit("inspect", print_png, "--at", "300,0").refused(2, "299,359")


@pytest.mark.parametrize(("amplitude", "words"), [(80, "s peak, 9.0 px"), (0, "no sinusoid")])
def test_inspect_draws_the_block(sinefit, amplitude, words):
    pytest.importorskip("matplotlib")
    save_ridges("a.png", amplitude=amplitude)
    assert sinefit("inspect", "a.png", "--at", "5,5", "-o", "block.svg").status == 0
    assert words in Path("block.svg").read_text()


@pytest.mark.parametrize("step", [[], ["--step", "24"], ["--step", "5"]])
@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_a_noiseless_sinusoid_is_reconstructed_to_one_grey_level(sinefit, step, suffix):
    pixels = grey_ridges(shape=(77, 101))
    Image.fromarray(pixels).save("a.png", dpi=(500, 500))
    assert sinefit("reconstruct", "a.png", "-o", f"b{suffix}", *step).status == 0
    assert np.abs(pixels_of(f"b{suffix}") - pixels)[:72, :96].max() <= 1
    assert pictures(Path(f"b{suffix}"))[0].dpi == pytest.approx((500, 500), abs=0.1)


def test_reconstruction_keeps_the_sample_type(sinefit):
    for pixels, tolerance in (
        (np.rint(200 * ridges()).astype(np.uint16), 1),
        (ridges(offset=0) / 80, 1e-4),
    ):
        tifffile.imwrite("a.tif", pixels)
        sinefit("reconstruct", "a.tif", "-o", "b.tif")
        assert np.abs(pixels_of("b.tif") - pixels).max() <= tolerance


def test_residual_and_normalize(sinefit):
    pixels = grey_ridges(amplitude=20)
    pixels[40, 50] += 90
    Image.fromarray(pixels).save("a.png")
    sinefit("reconstruct", "a.png", "-o", "left.png", "--residual")
    left = pixels_of("left.png") - 128
    assert left[40, 50] == pytest.approx(90, abs=2)
    assert np.sort(np.abs(left), axis=None)[-2] <= 2
    sinefit("reconstruct", "a.png", "-o", "even.png", "--normalize")
    assert np.abs(pixels_of("even.png") - ridges(amplitude=127.5, offset=127.5)).max() < 8
    assert sinefit("reconstruct", "a.png", "-o", "./a.png").refused(2, "the image itself")


def test_synth_writes_what_its_truth_says(sinefit):
    arguments = [
        "--pattern",
        "sinusoid",
        "--angle",
        120,
        "--period",
        11,
        "--bits",
        16,
        "--size",
        "96x72",
    ]
    assert sinefit("synth", "-o", "w.tif", *arguments, "--count", 2, "--truth", "ref").status == 0
    result = analyze("w-0001.tif")
    assert result.orientation_deg == pytest.approx(120, abs=0.01)
    assert result.period_mm == pytest.approx(11 * 25.4 / 500, rel=1e-4)
    assert result.amplitude == pytest.approx(0.4 * 65535, rel=1e-3)
    assert [pixels_of(f"ref/w-0001.{n}.png")[0, 0] for n in ("fg", "or", "fr")] == [255, 170, 110]
