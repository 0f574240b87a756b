#!/usr/bin/env python3
"""Measures the tables of docs/results.md, and prints them as Markdown.

    python3 benches/results.py target/release/inflow [SECTION ...] [--competition FOLDER]

The competition's files are not in this repository, so that section needs their folder, and ltlsynt on the path.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
FAMILIES = ["atomic-commit", "atomic-commit-both", "eventual-commit", "eventual-commit-both", "send-all"]
SIZES = [5, 128, 1000, 10000]
STUDIES = ["commit", "serial-arbiter", "fire-alarm"]
LONG_PROOFS = [("facts/equality", "n=1024"), ("../tests/games/firing-squad", "k=16")]
CABLE_METHODS = ["links-invented", "ideal-wires"]
DESIGN_SECONDS = 10
# Refutation has no rival, so leaving it out would only measure the timeout. `separate-games` is plain `contracts`.
NEVER_SKIPPED = {"refute", "separate-games"}


@dataclass
class Run:
    """One call of `inflow solve`."""

    answer: dict[str, Any]
    seconds: float
    mebibytes: int

    @property
    def size(self) -> int:
        return sum(circuit["latches"] + circuit["gates"] for circuit in self.answer["circuits"])

    @property
    def methods(self) -> set[str]:
        """The method that gave the answer, with the plans of it that took part."""
        won = [it["method"] for it in self.answer["attempts"] if it["ending"] == "won" and it["subject"] == "the game"]
        return set(won)


def print_table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(head) + " |")
    print("|---" + "|--:" * (len(head) - 1) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


class Measurements:
    def __init__(self, inflow: str) -> None:
        self.inflow = inflow

    def solve(self, game: str, parameters: str, timeout: int, *flags: str) -> Run:
        settings = [word for setting in parameters.split() if "=" in setting for word in ("-p", setting)]
        command = [self.inflow, "solve", str(ROOT / "games" / game), *settings, "--json", "--timeout", str(timeout)]
        began = time.monotonic()
        with subprocess.Popen([*command, *flags], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            assert process.stdout is not None
            answer = json.load(process.stdout)
            _, _, usage = os.wait4(process.pid, 0)
        return Run(answer, time.monotonic() - began, usage.ru_maxrss // 1024)

    def solve_design(self, row: dict[str, str], *flags: str) -> Run:
        return self.solve(f"designs/{row['game']}", row["parameters"], DESIGN_SECONDS, *flags)

    @cached_property
    def design_runs(self) -> list[tuple[dict[str, str], Run]]:
        with (ROOT / "games/designs/verdicts.tsv").open() as table:
            return [(row, self.solve_design(row)) for row in csv.DictReader(table, delimiter="\t")]

    @cached_property
    def solved_designs(self) -> list[tuple[dict[str, str], Run]]:
        return [(row, run) for row, run in self.design_runs if run.answer["verdict"] == row["verdict"]]

    def scale(self) -> None:
        def row(family: str) -> list[object]:
            runs = [self.solve(f"paper/{family}.toml", f"n={n}", 120) for n in SIZES]
            times = [f"{run.seconds:.3f}" if run.answer["verdict"] == "REALIZABLE" else "none" for run in runs]
            return [family, *times, f"{runs[-1].mebibytes} MiB", f"{runs[-1].size:,}"]

        print_table(["Game", *(f"n = {n:,}" for n in SIZES), "Memory", "Size"], map(row, FAMILIES))
        proofs = [(game, setting, self.solve(f"{game}.toml", setting, 120)) for game, setting in LONG_PROOFS]
        rows = [(Path(game).name, setting, f"{run.seconds:.1f}") for game, setting, run in proofs]
        print_table(["Game", "Parameter", "Seconds"], rows)

    def studies(self) -> None:
        runs = [(name, self.solve(f"studies/{name}.toml", "", 120)) for name in STUDIES]
        rows = [(name, len(run.answer["circuits"]), f"{run.seconds:.2f}", f"{run.size:,}") for name, run in runs]
        print_table(["Game", "Processes", "Seconds", "Size"], rows)

    def designs(self) -> None:
        def row(name: str) -> list[object]:
            solved = [(row, run) for row, run in self.solved_designs if row["set"] == name]
            known = [(run.size, int(row["solution_size"])) for row, run in solved if row["solution_size"].isdigit()]
            ratio = f"{geometric_mean((size + 1) / (its + 1) for size, its in known):.2f}" if known else ""
            rows = sum(row["set"] == name for row, _ in self.design_runs)
            return [name, rows, len(solved), f"{median(run.seconds for _, run in solved):.2f}", ratio]

        sets = dict.fromkeys(row["set"] for row, _ in self.design_runs)
        print_table(["Set", "Rows", "Solved", "Median seconds", "Relative size"], map(row, sets))
        missed = [(row, run) for row, run in self.design_runs if run.answer["verdict"] != row["verdict"]]
        for design, run in missed:
            print(f"- `{design['game'].removesuffix('.toml')}` at {design['parameters']}: {run.answer['verdict']}")
        print()

    def skip(self) -> None:
        def row(method: str) -> list[object]:
            won = [row for row, run in self.solved_designs if method in run.methods]
            lost = [row for row in won if self.solve_design(row, "--skip", method).answer["verdict"] != row["verdict"]]
            games = dict.fromkeys(row["game"].removesuffix(".toml") for row in lost)
            return [f"`{method}`", len(won), len(lost), ", ".join(games)]

        methods = sorted({method for _, run in self.solved_designs for method in run.methods} - NEVER_SKIPPED)
        print_table(["Method", "Rows that it answers first", "Rows lost without it", "Their games"], map(row, methods))

    def cables(self) -> None:
        def solved(*flags: str) -> list[str]:
            runs = {game: self.solve(f"links/{game}.toml", "", DESIGN_SECONDS, *flags) for game in games}
            return [game for game, run in runs.items() if run.answer["verdict"] == "REALIZABLE"]

        games = sorted(path.stem for path in (ROOT / "games/links").glob("*.toml"))
        rows = [("nothing", solved()), *((f"`{name}`", solved("--skip", name)) for name in CABLE_METHODS)]
        cells = [(name, len(won), ", ".join(game for game in games if game not in won)) for name, won in rows]
        print_table(["Left out", f"Solved of {len(games)}", "Not solved"], cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inflow")
    parser.add_argument("sections", nargs="*", help="scale, studies, designs, skip, cables or checker; by default all")
    parser.add_argument("--competition", metavar="FOLDER", help="also run beside ltlsynt on these TLSF files")
    arguments = parser.parse_args()

    def script(name: str, *words: str) -> None:
        subprocess.run([sys.executable, ROOT / "benches" / name, arguments.inflow, *words], check=True)

    measurements = Measurements(arguments.inflow)
    sections: dict[str, Callable[[], None]] = {
        "scale": measurements.scale,
        "studies": measurements.studies,
        "designs": measurements.designs,
        "skip": measurements.skip,
        "cables": measurements.cables,
        "checker": lambda: script("beside_abc.py"),
    }
    for name in arguments.sections or sections:
        if name not in sections:
            parser.error(f"there is no section {name}")
        print(f"## {name}\n", flush=True)
        sections[name]()
    if arguments.competition:
        script("beside_ltlsynt.py", arguments.competition, "--plot", str(ROOT / "docs/cactus.svg"))


if __name__ == "__main__":
    main()
