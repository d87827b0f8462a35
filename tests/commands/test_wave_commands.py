"""`sinefit count`, and the pictures of the field's wave."""

import json

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from sinefit_cli import analyze
from sinefit_cli.plots.count import SEEN_COLOUR
from sinefit_cli.plots.sheet import NO_DATA_COLOUR, draw_sheet
from tests.helpers import grey_ridges, made_print, print_pixels, save_ridges


def test_count_prints_the_number_and_marks_each_ridge(sinefit):
    save_ridges("a.png", angle_deg=90, period=10, phase=np.pi / 2, shape=(99, 120))  # dark at 5, 15
    ends = ("--from", "20,30", "--to", "100,60")
    assert sinefit("count", "a.png", *ends, "-o", "count.png").out == "8 ridges\n"
    marks = (np.array(Image.open("count.png")) == list(bytes.fromhex(SEEN_COLOUR[1:]))).all(axis=2)
    assert ndimage.label(ndimage.binary_erosion(marks, iterations=3))[1] == 8
    row = json.loads(sinefit("count", "a.png", *ends, "--json").out)
    assert (row["ridge_count"], row["ridges_estimated"]) == (8, 0)


def test_count_refuses_what_it_cannot_do(sinefit, print_png):
    middle = ("--to", "150,180")
    assert sinefit("count", print_png, "--from", "1,1", *middle).refused(1, "not on a print")
    assert sinefit("count", print_png, "--from", "999,1", *middle).refused(2, "outside")
    assert sinefit("count", print_png, "--from", "7", *middle).refused(2, "--from")
    assert sinefit("count", print_png, "--from", "1,1", *middle, "-o", print_png).refused(
        2, "itself"
    )


def test_the_fields_fit_and_residual_add_up_to_the_image(sinefit, print_png):
    views = {}
    for name, flags in (("fit", []), ("residual", ["--residual"]), ("even", ["--normalize"])):
        assert sinefit("reconstruct", print_png, "--field", *flags, "-o", f"{name}.png").status == 0
        views[name] = np.array(Image.open(f"{name}.png"), float)
    inner = ndimage.binary_erosion(made_print().mask, iterations=12)
    assert np.median(np.abs(views["fit"] + views["residual"] - 128 - print_pixels())) <= 1
    assert views["residual"][inner].std() < 0.55 * print_pixels()[inner].std()
    np.testing.assert_array_equal(views["even"], analyze(print_png, field=True).pixel_maps().ridges)


@pytest.mark.parametrize("flags", [[], ["--field"], ["--step", 24]])
def test_normalized_ridges_reach_the_margin(sinefit, flags):
    save_ridges("a.png", shape=(79, 101))
    sinefit("reconstruct", "a.png", "--normalize", *flags, "-o", "even.png")
    expected = 127.5 + (grey_ridges(shape=(79, 101)) - 128.0) * 127.5 / 80
    assert np.abs(np.array(Image.open("even.png")) - expected).max() < 16


def test_the_sheet_keeps_speckle_out_and_no_data_apart_from_every_orientation():
    result = analyze(made_print(background="noisy").brightness)
    panels = {axes.get_title(): axes for axes in draw_sheet(result, None, None).axes}
    for title in ("Amplitude", "Offset", "Signal-to-noise ratio"):
        assert panels[title].images[0].get_array().mask[~result.on_print].all()
    assert panels["Phase"].images[0].get_array().shape == made_print().mask.shape
    colours = panels["Orientation"].images[0].cmap(np.linspace(0, 1, 180))[:, :3]
    no_data = np.array(list(bytes.fromhex(NO_DATA_COLOUR[1:]))) / 255
    assert np.abs(colours - no_data).max(axis=1).min() > 0.4
