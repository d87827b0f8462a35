import os
import random
import resource
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import tifffile

from tests.helpers import COMMAND, block_files, print_pixels, read_csv, run_process, save_ridges

COUNT = 60


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    """A folder with `in`, and the block files of an unbroken run on one job."""
    home = tmp_path_factory.mktemp("batch")
    (home / "in").mkdir()
    for number in range(COUNT):
        tifffile.imwrite(home / f"in/{number:02}.tif", np.roll(print_pixels(), number, axis=1))
    assert (
        run_process(
            "analyze", "in", "--step", "12", "-o", "whole", "--jobs", "1", cwd=home
        ).returncode
        == 0
    )
    return home, block_files(home / "whole")


def started(home, output, wait_for, *more):
    """The batch in its own process group, once it has written `wait_for` results."""
    arguments = [*COMMAND, "analyze", "in", "--step", "12", "-o", output, *more]
    process = subprocess.Popen(arguments, cwd=home, stderr=subprocess.PIPE, start_new_session=True)
    while len(list((home / output).glob("*.npz"))) < wait_for and process.poll() is None:
        time.sleep(0.002)
    return process


def resume(home, output):
    done = run_process("analyze", "in", "--step", "12", "-o", output, "--resume", cwd=home)
    assert done.returncode == 0, done.stderr
    assert read_csv(home / output / "summary.csv") == read_csv(home / "whole/summary.csv")
    assert not list((home / output).rglob("*.part"))
    return block_files(home / output)


@pytest.mark.parametrize("seed", range(3))
def test_a_batch_killed_at_a_random_moment_resumes_to_the_same_files(batch, seed):
    (home, whole), chance, output = batch, random.Random(seed), f"killed-{seed}"
    process = started(home, output, chance.randrange(1, COUNT // 2), "--jobs", "3")
    time.sleep(chance.uniform(0, 0.02))
    # Killing the parent alone must not leave workers behind: they would hold standard error open.
    (os.killpg if seed else os.kill)(process.pid, signal.SIGKILL)
    process.communicate(timeout=60)
    survivors = block_files(home / output)
    assert 0 < len(survivors) < len(whole)
    assert all(data == whole[name] for name, data in survivors.items())
    finished = {path: path.stat().st_mtime_ns for path in (home / output).glob("*.npz")}
    assert resume(home, output) == whole
    assert all(path.stat().st_mtime_ns == written for path, written in finished.items())


def test_ctrl_c_ends_with_130_and_a_summary(batch):
    home, whole = batch
    process = started(home, "stopped", 5, "--jobs", "1")
    os.killpg(process.pid, signal.SIGINT)
    _, said = process.communicate(timeout=60)
    assert (process.returncode, said.count(b"\n")) == (130, 1)
    assert b"--resume" in said
    assert 3 <= len(read_csv(home / "stopped/summary.csv")) < COUNT
    assert resume(home, "stopped") == whole


def test_a_full_disk_stops_the_batch_with_one_line(batch):
    home, whole = batch

    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    done = run_process(
        "analyze", "in", "--step", "12", "-o", "full", cwd=home, preexec_fn=small_files
    )
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1)
    assert b"free some space and run again with --resume" in done.stderr
    assert block_files(home / "full") == {}
    assert resume(home, "full") == whole


def test_a_closed_pipe_ends_quietly(batch):
    arguments = [*COMMAND, "analyze", "in", "-o", "-"]
    with subprocess.Popen(
        arguments, cwd=batch[0], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stdout.readline().startswith(b"image,row,col")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_resume_redoes_only_what_is_outdated(sinefit):
    def resumed(*more):
        done = sinefit("analyze", "a.png", "--resume", *more)
        assert done.status == 0
        return "Resumed" in done.err

    save_ridges("a.png")
    save_ridges("mask.png")
    assert [resumed(), resumed(), resumed("--format", "csv"), resumed("--overlay")] == [0, 1, 1, 0]
    assert [resumed("--block", "20"), resumed("--block", "20"), resumed()] == [0, 1, 0]
    save_ridges("a.png", angle_deg=50)
    assert [resumed(), resumed()] == [0, 1]
    Path("sinefit-out/a.png.csv").write_text("edited")
    assert [resumed(), resumed("--mask", "mask.png"), resumed("--mask", "mask.png")] == [0, 0, 1]
    save_ridges("mask.png", angle_deg=50)
    assert not resumed("--mask", "mask.png")
