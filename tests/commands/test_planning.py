import json

import numpy as np
import pytest

from tests.helpers import read_csv


def rows(done):
    assert done.status == 0, done.err
    return [json.loads(line) for line in done.out.splitlines()]


def test_crlb_agrees_with_the_papers_formulas_by_hand(sinefit):
    arguments = ["crlb", "--block", 20, "--amplitude", 50, "--noise-sigma", 10, "--period", 10]
    (found,) = rows(sinefit(*arguments, "--json"))
    expected = {
        "crlb_amplitude": 0.5,  # 2·100/400
        "crlb_offset": 0.25,
        "crlb_phase_rad": 1.285714e-3,  # 2·135·100/(2500·400·21)
        "crlb_f0": 1.523627e-7,  # 600/(π²·2500·400·399)
        "crlb_f1": 1.523627e-7,
        "orientation_sd_deg": 0.2236464,  # √crlb_f0/0.1 rad
        "period_sd_px": 0.03903367,
        "snr_db": 10.9691,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-5)
    assert found["covariance"][2][3] == pytest.approx(-6 * 100 / (np.pi * 2500 * 400 * 21))
    assert "1.5236e-07" in sinefit(*arguments).out


@pytest.mark.parametrize("kind", ["asymptotic", "exact"])
@pytest.mark.parametrize(
    ("flag", "name", "target"),
    [
        ("--target-orientation", "orientation_sd_deg", 0.3),
        ("--target-period", "period_sd_px", 0.02),
    ],
)
def test_the_smallest_block_reaches_the_target_and_the_next_smaller_does_not(
    sinefit, kind, flag, name, target
):
    common = ["crlb", "--snr", 0, "--crlb", kind, "--json"]
    (found,) = rows(sinefit(*common, flag, target))
    (smaller,) = rows(sinefit(*common, "--block", found["block"] - 1))
    assert found[name] <= target < smaller[name]


def test_simulate_shows_the_threshold_and_the_closed_forms_floor(sinefit):
    arguments = ["simulate", "--block", 20, "--snr=-20,30", "--trials", 600, "--json"]
    found = rows(sinefit(*arguments))
    ratios = {(row["snr_db"], row["method"]): row["ratio_f0"] for row in found}
    assert 0.8 < ratios[30, "exact"] < 1.25
    assert ratios[30, "periodogram"] > 50
    assert ratios[-20, "exact"] > 10
    assert rows(sinefit(*arguments, "-o", "table.csv")) == found
    assert float(read_csv("table.csv")[0]["mse_f0"]) == found[0]["mse_f0"]
    assert rows(sinefit(*arguments, "--seed", 1)) != found


def test_the_approximation_matches_the_papers_lemma(sinefit):
    for row in rows(sinefit("simulate", "--approximation", "--block", 13, "--json"))[1:100]:
        for multiple in (2, 4):
            omega, phase = multiple * np.pi * row["f"], row["phase_rad"]
            top = np.cos(omega / 2 - phase) - np.cos(omega * 12.5 + phase)
            assert row[f"sum_{multiple}pi"] == pytest.approx(
                top / (26 * np.sin(omega / 2)), abs=1e-9
            )


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("crlb --snr 3 --noise-sigma 1", 2, "give one"),
        ("crlb --block 16;24", 2, "16,24,32"),
        ("crlb --amplitude 0", 2, "--amplitude"),
        ("crlb --target-period 1e-12", 1, "loosen"),
        ("simulate --block 8", 2, "--period"),
        ("simulate -o table.xls", 2, ".csv"),
        ("synth -o a.xyz", 2, ".png"),
        ("synth --damage 2", 2, "--damage"),
        ("synth --size 99999x99999", 2, "--size"),
        ("synth -o a.bmp --bits 16", 2, ".tif"),
    ],
)
def test_bad_values(sinefit, arguments, status, words):
    assert sinefit(*arguments.split()).refused(status, words)
