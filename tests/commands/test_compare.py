import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.helpers import save_ridges

ERRORS = ("orientation_rmsd_deg", "period_mape_pct", "mask_error_pct")
COVERAGES = ("orientation_coverage95_pct", "period_coverage95_pct")


def save_reference(stem, angle_deg=36, period=10, columns=96, shape=(72, 96)):
    """The mask takes in the first `columns`."""
    Path(stem).parent.mkdir(parents=True, exist_ok=True)
    mask = np.indices(shape)[1] < columns
    for ending, value in (("fg", 255), ("or", angle_deg * 255 / 180), ("fr", period * 10)):
        Image.fromarray((mask * value).astype(np.uint8)).save(f"{stem}.{ending}.png")


def lines(done, status=0):
    assert done.status == status, done.err
    return [json.loads(line) for line in done.out.splitlines()]


def test_known_differences_give_the_figures_worked_out_by_hand(sinefit):
    save_ridges("a.png", angle_deg=30, period=9)
    save_ridges("b.png", angle_deg=178, period=10)
    save_reference("ref/a", angle_deg=36, period=10, columns=48)
    save_reference("ref/b", angle_deg=0, period=10)
    sinefit("analyze", "a.png", "b.png", "-j", 1)
    a, b, both = lines(sinefit("compare", "sinefit-out", "ref", "--json"))
    assert [a[name] for name in ERRORS] == pytest.approx([6, 10, 50], abs=0.05)
    assert [b[name] for name in ERRORS] == pytest.approx([2, 0, 0], abs=0.05)
    assert [both[name] for name in ERRORS] == pytest.approx([4, 5, 25], abs=0.05)
    assert [a[name] for name in COVERAGES] == [0, 0]
    assert (a["image"], a["reference"], both["image"], both["images"]) == ("a.png", "a", None, 2)
    table = sinefit("compare", "sinefit-out", "ref").out.splitlines()
    assert table[-3].split()[:4] == ["a.png", *(f"{a[name]:.2f}" for name in ERRORS)]
    assert table[-1].startswith("all (2 images)")


@pytest.mark.parametrize("options", [[], ["--field"], ["--format", "csv"]])
def test_a_result_equals_itself(sinefit, print_png, options):
    sinefit("analyze", print_png, *options)
    one, _ = lines(sinefit("compare", "sinefit-out", "sinefit-out", "--json"))
    assert [one[name] for name in ERRORS] == [0, 0, 0]
    assert [one[name] for name in COVERAGES] == [100, 100]


def test_the_field_is_taken_where_there_is_one(sinefit, print_png):
    sinefit("analyze", print_png, "--field", "--format", "npz,ffe", "-o", "field")
    sinefit("analyze", print_png, "--step", 8, "-o", "blocks")  # the same block columns
    field, blocks = (
        lines(sinefit("compare", f"{name}/print.png.npz", "field/print.png.fg.png", "--json"))[0]
        for name in ("field", "blocks")
    )
    assert field["orientation_rmsd_deg"] < 0.3 < 1 < blocks["orientation_rmsd_deg"]


def test_names_are_paired_across_folders_suffixes_and_pages(sinefit):
    save_reference("maps/one.png")
    for name in ("s1/x.tif", "s2/x.tif", "s3/x.tif", "deep/y.wsq", "z.tif.2", "w.png"):
        save_reference(f"a/{name}")
    for name in ("s1/x", "s2/x.png", "y", "z.1", "z.2", "p/w", "q/w"):
        save_reference(f"b/{name}")
    done = sinefit("compare", "a", "b", "--json")
    assert {line["image"]: line["reference"] for line in lines(done)[:-1]} == {
        "deep/y.wsq": "y",
        "s1/x.tif": "s1/x",
        "s2/x.tif": "s2/x.png",
        "z.tif.2": "z.2",
    }
    assert "no reference for 1 image: s3/x.tif" in done.err
    assert "several references for w.png" in done.err
    assert sinefit("compare", "maps", "b").refused(1, "no reference", "same names")


def test_a_bad_pair_costs_its_own_line_only(sinefit):
    long_name = "指紋" * 20
    for name in ("blank", "cut", "half", "size", long_name):
        save_reference(f"a/{name}")
    shutil.copytree("a", "b")
    save_reference("b/blank", columns=0)
    Path("b/cut.or.png").write_bytes(Path("a/cut.or.png").read_bytes()[:50])
    os.remove("b/half.fr.png")
    save_reference("b/size", shape=(70, 96))
    done = sinefit("compare", "a", "b")
    errors = done.err.splitlines()
    assert (done.status, len(errors)) == (1, 3)
    for error, words in zip(errors, ("cut.or.png", "half.fr.png", "96×70"), strict=True):
        assert words in error
    *_, blank, wide, both = done.out.splitlines()
    assert blank.split() == ["blank", "-", "-", "100.00", "-", "-"]
    assert both.split()[3:6] == ["0.00", "0.00", "50.00"]
    assert wide.startswith("...")
    assert max(map(len, done.out.splitlines())) <= 80


def test_what_is_no_result_is_refused(sinefit):
    save_ridges("a.png")
    assert sinefit("compare", "a.png", ".").refused(2, "a.png is not a result")
    assert sinefit("compare", "absent", ".").refused(2, "does not exist")
    assert sinefit("compare", ".", ".").refused(1, "no results")


@pytest.mark.parametrize(("options", "prefix"), [([], ""), (["--field"], "field_")])
def test_the_figures_are_those_of_the_shared_scorer(sinefit, shared, options, prefix):
    reference = shared / "prints/reference"
    sinefit("analyze", *sorted((shared / "prints/damaged").iterdir())[::12], *options, "-j", 1)
    scorer = [sys.executable, shared / "score.py", "sinefit-out", reference, "--json"]
    expected = json.loads(subprocess.run(scorer, capture_output=True, check=True).stdout)
    found = lines(sinefit("compare", "sinefit-out", reference, "--json"))[-1]
    for name in (*ERRORS, *COVERAGES):
        theirs = name if name == "mask_error_pct" else prefix + name
        assert found[name] == pytest.approx(expected[theirs], abs=0.01)
