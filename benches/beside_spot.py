#!/usr/bin/env python3
"""Runs Inflow and Spot on each one-process game in a folder, one run at a time, and prints a table.

Needs Spot's Python interface (`pip install spottl`), which is not ltlsynt: it neither splits nor simplifies the
specification first. Spot can only be given a `.toml` game without parameters, buses or ranges.
Exits with 1 if the two tools disagree on a verdict.
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

VERDICTS = ("REALIZABLE", "UNREALIZABLE")


@dataclass
class Run:
    verdict: str
    seconds: float
    size: int | None = None

    def cells(self) -> list[str]:
        return [self.verdict, f"{self.seconds:.2f}", "-" if self.size is None else str(self.size)]


def is_flat(path: Path) -> bool:
    """Whether the game has one process and spells out every signal."""
    game = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    signals = game.get("inputs", []) + game.get("outputs", [])
    return not {"process", "parameters", "tlsf"} & game.keys() and not any("[" in name for name in signals)


def solve_with_spot(path: Path) -> dict[str, object]:
    """The verdict and circuit size, in the form of `inflow solve --json`."""
    import spot

    game = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    # Spot plays Mealy games. A Moore game is one in which each input arrives a step late.
    late = "X " if game.get("semantics", "moore") == "moore" else ""
    outputs = [f"o{index}" for index in range(len(game.get("outputs", [])))]
    names = {name: f"({late}i{index})" for index, name in enumerate(game.get("inputs", []))}
    names |= dict(zip(game.get("outputs", []), outputs))

    def conjunction(key: str) -> str:
        text = " && ".join(f"({formula})" for formula in game.get(key, [])) or "true"
        return re.sub(r"[A-Za-z_][\w@']*", lambda word: names.get(word[0], word[0]), text)

    options = spot.synthesis_info()
    formula = spot.formula(f"({conjunction('assumptions')}) -> ({conjunction('guarantees')})")
    arena = spot.ltl_to_game(formula, outputs, options)
    if not spot.solve_game(arena, options):
        return {"verdict": "UNREALIZABLE", "circuits": []}
    circuit = spot.mealy_machine_to_aig(spot.solved_game_to_mealy(arena, options), "isop")
    return {"verdict": "REALIZABLE", "circuits": [{"latches": circuit.num_latches(), "gates": circuit.num_gates()}]}


def measure(command: list[str], timeout: float) -> Run:
    start = time.monotonic()
    try:
        summary = json.loads(subprocess.run(command, capture_output=True, timeout=timeout, check=False).stdout)
    except subprocess.TimeoutExpired:
        return Run("TIMEOUT", timeout)
    except json.JSONDecodeError:
        return Run("ERROR", time.monotonic() - start)
    run = Run(summary["verdict"], time.monotonic() - start)
    if run.verdict == "REALIZABLE":
        run.size = sum(circuit["latches"] + circuit["gates"] for circuit in summary["circuits"])
    return run


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inflow", help="path of the inflow binary")
    parser.add_argument("folder", type=Path, help="searched for .toml games, with its subfolders")
    parser.add_argument("--timeout", type=float, default=5, help="seconds for each run (default 5)")
    arguments = parser.parse_args()
    found = sorted(arguments.folder.rglob("*.toml"))
    games = [path for path in found if is_flat(path)]
    if not games:
        parser.error(f"{arguments.folder} has no game that Spot can be given")

    print("game", *(f"{tool}_{column}" for tool in ("inflow", "spot") for column in ("verdict", "seconds", "size")), sep="\t")
    rows: list[tuple[Run, Run]] = []
    for path in games:
        ours = measure([arguments.inflow, "solve", str(path), "--json"], arguments.timeout)
        theirs = measure([sys.executable, __file__, "--spot", str(path)], arguments.timeout)
        rows.append((ours, theirs))
        print(path.relative_to(arguments.folder), *ours.cells(), *theirs.cells(), sep="\t", flush=True)

    both = [row for row in rows if all(run.size is not None for run in row)]
    for column, tool in enumerate(("Inflow", "Spot")):
        solved = sum(row[column].verdict in VERDICTS for row in rows)
        median = statistics.median(row[column].size or 0 for row in both) if both else "-"
        print(f"{tool}: {solved} of {len(rows)} solved; median size {median} on {len(both)} circuits", file=sys.stderr)
    disagreements = sum({run.verdict for run in row} == set(VERDICTS) for row in rows)
    print(f"{disagreements} disagreements; {len(found) - len(games)} games left out", file=sys.stderr)
    return int(disagreements > 0)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--spot"]:
        print(json.dumps(solve_with_spot(Path(sys.argv[2]))))
    else:
        sys.exit(main())
