"""`inspect` and `plot` on a stored result."""

import json
import os
import re
from pathlib import Path

import pytest

from sinefit_cli import load
from tests.helpers import ROOT, save_ridges

STORED = "sinefit-out/print.png.npz"


def test_inspect_shows_a_stored_result_with_its_options(sinefit, print_png):
    options = ["--block", 32, "--field", "--crlb", "exact"]
    sinefit("analyze", print_png, *options)
    fresh = sinefit("inspect", print_png, "--at", "150,100", "--json", *options).out
    os.remove(print_png)
    assert sinefit("inspect", STORED, "--at", "150,100", "--json").out == fresh
    assert json.loads(fresh)["x_center"] == 147.5
    assert sinefit("inspect", STORED, "--at", "5,5", "--method", "exact").refused(2, "--method")
    assert sinefit("inspect", "absent.npz", "--at", "5,5").refused(1, "check the path")
    assert sinefit("inspect", "a.png", "--at", "5,5", "--image", "b.png").refused(2, "--image")
    assert sinefit("inspect", ROOT / "tests/results/format-1.npz", "--at", "5,5").status == 0


def test_inspect_gives_each_uncertainty_as_a_deviation_beside_its_value(sinefit, print_png):
    sinefit("analyze", print_png, "--field")
    result, at = load(STORED), (11, 17)
    lines = sinefit("inspect", STORED, "--at", "147,99").out.split("─\n")[1].splitlines()
    shown = {line.split()[0]: re.findall(r"± (\S+)", line) for line in lines}
    period_bound = result.crlb_frequency[at] ** 0.5 * result.period_px[at] ** 2
    for name, expected in {
        "amplitude": [result.crlb_amplitude[at] ** 0.5],
        "orientation_deg": [result.orientation_se_deg[at], result.crlb_orientation_deg[at] ** 0.5],
        "period_px": [result.period_se_px[at], period_bound],
        "field_offset": [result.field_offset_se[at]],
    }.items():
        assert [float(text) for text in shown[name]] == pytest.approx(expected, rel=0.006)
    assert not [name for name in shown if "crlb" in name or "_se" in name]


def test_inspect_draws_a_stored_block_only_with_its_image(sinefit, print_png):
    pytest.importorskip("matplotlib")
    sinefit("analyze", print_png)
    draw = ["inspect", STORED, "--at", "150,100", "-o"]
    assert sinefit(*draw, print_png).refused(2, "the image itself")
    os.rename(print_png, "moved.png")
    assert sinefit(*draw, "block.svg").refused(1, "has moved", "--image")
    assert sinefit(*draw, "block.svg", "--image", "moved.png").status == 0
    assert "Periodogram" in Path("block.svg").read_text()


def test_plot_finds_the_image_from_any_folder(sinefit, monkeypatch):
    pytest.importorskip("matplotlib")
    save_ridges("work/a.png")
    monkeypatch.chdir("work")
    sinefit("analyze", "a.png", "-o", "../maps")
    monkeypatch.chdir("../maps")
    plot = ["plot", "a.png.npz", "--map", "overlay", "-o", "a.svg"]
    assert sinefit(*plot).err == "Written  a.svg\n"
    assert sinefit(*plot[:-1], "../work/a.png").refused(2, "the image itself")
    save_ridges("../work/a.png", angle_deg=70)
    assert "has changed" in sinefit(*plot).err


def test_plot_draws_the_status(sinefit):
    pytest.importorskip("matplotlib")
    save_ridges("a.png")
    sinefit("analyze", "a.png")
    assert sinefit("plot", "sinefit-out/a.png.npz", "--map", "status", "-o", "a.svg").status == 0
    assert "out_of_band" in Path("a.svg").read_text()
