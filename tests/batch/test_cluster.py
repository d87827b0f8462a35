import json
import socket
import subprocess
import sys
import time

import numpy as np
import pytest
import tifffile

from tests.helpers import COMMAND, block_files, print_pixels, run_process

pytest.importorskip("distributed")

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def dask_cluster(tmp_path):
    """The scheduler's address and two workers, started away from the images."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    processes, card = [], elsewhere / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOCAL]
        processes.append(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        for _ in range(2):
            start(
                "worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", elsewhere
            )
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_files(tmp_path, dask_cluster):
    address, workers = dask_cluster
    (tmp_path / "in").mkdir()
    for number in range(60):
        tifffile.imwrite(tmp_path / f"in/{number}.tif", np.roll(print_pixels(), number, axis=0))
    arguments = ["analyze", "in", "--field", "--quiet"]
    assert run_process(*arguments, "-o", "here", cwd=tmp_path).returncode == 0
    with subprocess.Popen(
        [*COMMAND, *arguments, "-o", "there", "--scheduler", address], cwd=tmp_path
    ) as batch:
        wait_until(lambda: len(list(tmp_path.glob("there/*.npz"))) >= 15)
        assert batch.poll() is None
        workers[0].kill()
        assert batch.wait(timeout=120) == 0
    assert block_files(tmp_path / "there") == block_files(tmp_path / "here")


def test_a_missing_extra_is_named(sinefit, print_png, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = sinefit("analyze", print_png, "--scheduler", "tcp://127.0.0.1:0")
    assert done.refused(1, "pip install 'sinefit-cli[cluster]'")


def test_a_scheduler_that_does_not_answer(tmp_path, print_png):
    script = "import sinefit_cli.batch.cluster as c; c.CONNECT_SECONDS = 0.3\n"
    script += "from sinefit_cli.__main__ import main; main()"
    with socket.socket() as reserved:  # bound but not listening, so nobody else can be there
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        command = [sys.executable, "-c", script, "analyze", print_png, "--scheduler", address]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "no Dask scheduler answers" in done.stderr
