"""The installed wheel, as a user meets it. Nothing here needs the checkout."""

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import xml.etree.ElementTree
from pathlib import Path

import pytest

import inflow

COMMAND = Path(sys.executable).with_name("inflow")


def command(*arguments):
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, check=False)


@pytest.fixture
def path(tmp_path):
    file = tmp_path / "game.toml"
    file.write_text(command("examples", "send-all").stdout)
    return file


@pytest.fixture
def endless(path):
    """Bounded synthesis never finishes a game of this size."""
    game = inflow.Game.load(path, n=12)
    return lambda **options: game.solve(engine="bounded", timeout=60, **options)


def test_a_game_is_solved_and_its_circuits_are_checked(path):
    game = inflow.Game.load(path, n=8)
    assert (game.processes, game.parameters, len(game.inputs)) == (["sender", "receiver"], {"n": 8}, 8)
    solution = game.solve(timeout=60, engine="flow")
    assert solution.verdict == "REALIZABLE" == json.loads(solution.to_json())["verdict"]
    assert solution.circuits["sender"].aiger.startswith("aag ")
    assert [(flow.sender, flow.receiver, flow.classes) for flow in solution.flows] == [("sender", "receiver", 256)]
    assert "won" in [attempt.ending for attempt in solution.attempts]
    assert game.check(solution.circuits)
    assert solution.design.counterexample() is None


def test_a_wrong_circuit_has_a_counterexample():
    game = inflow.Game.from_formula("G (a <-> X b)", ["a"], moore=True)
    silent = {"main": b"aag 1 1 0 1 0\n2\n0\ni0 a\no0 b\n"}
    assert game.check(silent).verdict == "INCORRECT"
    run = game.design(silent).counterexample()
    assert any(run.signals["a"]) and not any(run.signals["b"])


def test_a_refutation_is_checked_against_its_own_game_only():
    game = inflow.Game.from_formula("G (a <-> b)", ["a"], moore=True)
    solution = game.solve()
    assert solution.verdict == "UNREALIZABLE" and game.check_refutation(solution.proof())
    assert [(cited.formula, cited.place.line) for cited in solution.core.formulas] == [("G (a <-> b)", 1)]
    assert not inflow.Game.from_formula("G (a <-> X b)", ["a"], moore=True).check_refutation(solution.proof())


def test_a_circuit_is_stepped():
    delay = inflow.Game.from_formula("!b && G (a <-> X b)", ["a"]).solve().circuits["main"].simulator()
    assert [delay.step("a"), delay.step(), delay.step()] == [{"b": False}, {"b": True}, {"b": False}]
    with pytest.raises(inflow.Error, match="no input `c`"):
        delay.step("c")


def test_exports_are_those_of_the_command(path, tmp_path):
    formats = ["aag", "aig", "verilog", "smv", "hoa", "dot"]
    arguments = ["--engine", "flow", "--out", tmp_path / "cli", "--format", ",".join(formats)]
    assert command("solve", path, *arguments).returncode == 0
    solution = inflow.Game.load(path).solve(engine="flow")
    solution.write(tmp_path / "python", formats)
    for format in formats:
        files = solution.export(format)
        assert len(files) == 3
        for name, content in files.items():
            assert content == (tmp_path / "cli" / name).read_bytes() == (tmp_path / "python" / name).read_bytes()


def test_an_error_has_a_kind_and_a_place():
    with pytest.raises(inflow.Error, match="did you mean `request`") as raised:
        inflow.Game.parse("inputs = ['request']\nguarantees = ['F reqest']")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.kind, error.place) == ("unknown name", inflow.Place("<game>", 2, 18))


def test_bad_arguments_are_refused(path):
    game = inflow.Game.load(path)
    for arguments in [{"timeout": -1}, {"timeout": float("nan")}, {"engine": "quick"}]:
        with pytest.raises(ValueError):
            game.solve(**arguments)
    with pytest.raises(inflow.Error, match="unknown method"):
        game.solve(skip=["nothing"])
    with pytest.raises(inflow.Error) as raised:
        inflow.Game.load(path.with_name("missing.toml"))
    assert raised.value.kind == "io"


def test_other_threads_run_and_ctrl_c_stops_the_solver(endless):
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        endless()
    assert time.monotonic() - began < 50


def test_an_exception_from_progress_stops_the_solver(endless):
    def stop(progress):
        raise TimeoutError(progress)

    with pytest.raises(TimeoutError) as raised:
        endless(progress=stop)
    assert raised.value.args[0].seconds > 0


def test_a_notebook_can_draw_games_and_solutions(path):
    game = inflow.Game.load(path)
    solution = game.solve(engine="flow")
    assert "<svg" in solution._repr_html_() and "<html" not in solution._repr_html_()
    for drawing in [game._repr_svg_(), solution.to_svg()]:
        assert "sender" in xml.etree.ElementTree.fromstring(drawing).itertext()


def test_the_command_keeps_its_exit_codes_and_can_start_itself(path, tmp_path):
    assert command("solve", "-f", "G (b <-> X a)", "--ins", "a").returncode == 1
    assert command("solve", tmp_path / "missing.toml").returncode == 2
    assert command("profile", path, "--sweep", "n=1,2", "--out", tmp_path / "profile").returncode == 0
