import re

import pytest

from sinefit_cli.commands.app import COMMANDS
from tests.helpers import save_ridges


@pytest.fixture(autouse=True)
def _usual_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def test_no_command_is_cut_off_in_the_list(sinefit):
    lines = sinefit("--help").out.split("Commands:\n")[1].splitlines()
    assert [line.split()[0] for line in lines] == list(COMMANDS)
    assert all(line.endswith(".") and "..." not in line for line in lines)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_plain_and_fits(sinefit, command):
    text = sinefit(command, "--help").out
    assert max(map(len, text.splitlines())) <= 80
    assert not re.search(r"\[default|\[required|x>=|<=x|[{}]|<\w+\||None", text)


def test_analyze_groups_its_options_and_says_what_is_the_papers(sinefit):
    text = sinefit("analyze", "--help").out
    sections = dict(re.findall(r"^(\w[\w ]+):\n((?:  .*\n)+)", text, re.M))
    assert "--dpi" in sections["Input"]
    assert "-j, --jobs" in sections["Batches"]
    assert re.findall(r"--\w+", sections["Help"]) == ["--help"]  # no option lacks a heading
    paper, networks = (" ".join(part.split()) for part in text.split("\n\n")[2:4])
    assert all(words in paper for words in ("block columns", "crlb_*", "paper"))
    assert all(words in networks for words in ("foreground", "field_*", "errors", "networks"))


@pytest.mark.parametrize(
    ("typed", "offered"), [("sinefit ana", "analyze"), ("sinefit analyze --lan", "--landmarks")]
)
def test_the_shell_completes_commands_and_flags(sinefit, monkeypatch, capfd, typed, offered):
    monkeypatch.setenv("_SINEFIT_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", typed)
    monkeypatch.setenv("COMP_CWORD", str(typed.count(" ")))
    with pytest.raises(SystemExit, match="0"):
        sinefit()
    assert capfd.readouterr().out.split() == [offered]


@pytest.mark.parametrize(
    "arguments",
    [
        "simulate --trials 5 --block 16,128 --snr=-59.25,0,90",
        "simulate --approximation",
        "crlb --block 8,16,24,32,48,64,128,256,4096 --amplitude 1e-20 --noise-sigma 1e20",
        "crlb --snr -12.345 --amplitude 123.456 --target-orientation 0.5",
        f"inspect {'long-name-' * 9}.png --at 40,40 --field",
    ],
)
def test_every_table_fits_80_columns(sinefit, arguments):
    save_ridges(f"{'long-name-' * 9}.png")
    done = sinefit(*arguments.split())
    assert done.status == 0
    assert 30 < max(map(len, done.out.splitlines())) <= 80
