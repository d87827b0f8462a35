import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile

from sinefit_cli.errors import UsageError
from sinefit_cli.files import own_inputs, protect, write_whole
from tests.helpers import grey_ridges, run_process, save_ridges

SPELLINGS = ["a.png", "./a.png", "new/../a.png", "soft.png", "hard.png", "here/a.png", "{}/a.png"]


@pytest.fixture(autouse=True)
def _unchanged_image(tmp_path, monkeypatch):
    """a.png, with links to it. After each test it must be as it was."""
    monkeypatch.chdir(tmp_path)
    save_ridges("a.png")
    os.symlink("a.png", "soft.png")
    os.link("a.png", "hard.png")
    os.symlink(".", "here")
    before = Path("a.png").read_bytes()
    yield
    for name in ("a.png", "soft.png", "hard.png"):
        assert (tmp_path / name).read_bytes() == before
    assert not list(tmp_path.glob("*.part"))


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_guard_is_where_files_are_written(tmp_path, spelling):
    with own_inputs():
        protect(["soft.png"])
        with pytest.raises(UsageError, match="another input"):
            write_whole(Path(spelling.format(tmp_path)), b"lost")


def test_a_later_command_may_replace_the_input_of_an_earlier_one(sinefit):
    save_ridges("b.png")
    assert sinefit("analyze", "b.png").status == 0
    assert sinefit("reconstruct", "a.png", "-o", "b.png").status == 0


@pytest.mark.parametrize("command", ["inspect a.png --at 9,9", "reconstruct a.png", "plot r.npz"])
def test_no_picture_replaces_its_image(sinefit, tmp_path, command):
    pytest.importorskip("matplotlib")
    sinefit("analyze", "a.png")
    os.rename("sinefit-out/a.png.npz", "r.npz")
    for spelling in SPELLINGS:
        done = sinefit(*command.split(), "-o", spelling.format(tmp_path))
        assert done.refused(2, "the image itself", "-o")


def test_plot_keeps_its_result_its_mask_and_a_source_that_has_moved(sinefit):
    pytest.importorskip("matplotlib")
    save_ridges("b.png", angle_deg=70)
    sinefit("analyze", "b.png", "--mask", "a.png", "-o", ".")
    os.rename("b.png", "moved.png")
    os.symlink("b.png.npz", "result.png")
    for output in ("a.png", "moved.png", "result.png"):
        assert sinefit("plot", "b.png.npz", "--map", "period", "-o", output).refused(2, output)


@pytest.mark.parametrize(
    ("arguments", "kept"),
    [
        ("a.png --mask a.png.overlay.png --overlay", "a.png.overlay.png"),
        ("a.png a.png.csv", "a.png.csv"),
        ("two.tif two.tif.2.npz", "two.tif.2.npz"),
        ("a.png summary.csv", "summary.csv"),
    ],
)
def test_a_batch_that_would_replace_an_input_does_not_start(sinefit, arguments, kept):
    tifffile.imwrite("two.tif", np.stack([grey_ridges()] * 2))
    shutil.copy("a.png", kept)
    assert sinefit("analyze", *arguments.split(), "-o", "here").refused(2, kept, "another input")
    assert Path(kept).read_bytes() == Path("a.png").read_bytes()
    assert not Path("a.png.npz").exists()


def test_a_batch_keeps_its_list_and_a_mask_from_a_folder(sinefit):
    Path("a.png.csv").write_text("a.png\n")
    assert sinefit("analyze", "--files-from", "a.png.csv", "-o", ".").refused(2, "another input")
    assert Path("a.png.csv").read_text() == "a.png\n"
    save_ridges("out/a.png.overlay.png")
    os.mkdir("masks")
    os.symlink("../out/a.png.overlay.png", "masks/a.png")
    done = sinefit("analyze", "a.png", "--mask", "masks", "--overlay", "-o", "out")
    assert done.refused(2, "another input")
    assert Path("masks/a.png").read_bytes() == Path("a.png").read_bytes()
    assert not Path("out/a.png.csv").exists()


def test_a_batch_keeps_the_file_on_its_standard_input():
    shutil.copy("a.png", "stdin.csv")
    with open("stdin.csv", "rb") as image:
        done = run_process("analyze", "-", "-o", ".", stdin=image)
    assert (done.returncode, b"another input" in done.stderr) == (2, True)
    assert Path("stdin.csv").read_bytes() == Path("a.png").read_bytes()
