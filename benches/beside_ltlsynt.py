#!/usr/bin/env python3
"""Runs Inflow and Spot's ltlsynt in turn on each game in a folder. Both build a circuit, and Inflow also checks it.

Prints a row for each game, then a summary in Markdown, and can draw a cactus plot. Exits with 1 if verdicts differ.
ltlsynt must be on PATH. It gets the formula of a flat Mealy `.toml` game of the same name where there is one, and
otherwise the TLSF file, for which it needs SyFCo. Files that end in `.ehoa` are parity games.
"""

import argparse
import math
import re
import shutil
import statistics
import subprocess
import sys
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

VERDICTS = ("REALIZABLE", "UNREALIZABLE")
COLOURS = {"Inflow": "#1f6fb4", "ltlsynt": "#d1620a"}
SIGNAL = re.compile(r"[A-Za-z_@][\w@']*")
WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 640, 400, 64, 620, 20, 350
SHORTEST = 0.001


@dataclass
class Run:
    outcome: str  # a verdict, "timeout", "refused" (too many acceptance sets) or "failed"
    seconds: float
    size: int | None = None  # latches plus gates

    @property
    def solved(self) -> bool:
        return self.outcome in VERDICTS


Results = dict[str, list[Run]]


def timed(command: list[str], text: str, timeout: float) -> Run:
    start = time.perf_counter()
    try:
        done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        return Run("timeout", timeout)
    seconds = time.perf_counter() - start
    verdict, _, rest = done.stdout.partition("\n")
    if verdict not in VERDICTS:
        return Run("refused" if "acceptance sets" in done.stderr else "failed", seconds)
    header = rest.split(maxsplit=6)
    has_circuit = verdict == "REALIZABLE" and header[:1] == ["aag"]
    return Run(verdict, seconds, int(header[3]) + int(header[5]) if has_circuit else None)


def ltlsynt_input(path: Path) -> tuple[list[str], str]:
    """The arguments and the standard input that give ltlsynt the game."""
    if path.suffix == ".ehoa":
        return [f"--from-pgame={path}"], ""
    twin = path.with_suffix(".toml")
    if not twin.exists():
        return ["--algo=acd", f"--tlsf={path}"], ""
    game = tomllib.loads(twin.read_text())
    # Spot reads some names as operators, so all are replaced.
    names = {name: f"s{number}" for number, name in enumerate(game["inputs"] + game["outputs"])}
    assumed, owed = (" && ".join(f"({part})" for part in game.get(key, [])) for key in ("assumptions", "guarantees"))
    formula = f"({assumed}) -> ({owed})" if assumed else owed
    outputs = ",".join(names[name] for name in game["outputs"])
    return ["--algo=acd", f"--outs={outputs}", "-F", "-"], SIGNAL.sub(lambda it: names.get(it[0], it[0]), formula) + "\n"


def mean_ratio(pairs: list[tuple[float, float]]) -> str:
    return f"{statistics.geometric_mean(theirs / ours for ours, theirs in pairs):.1f}" if pairs else "-"


def summary(results: Results, timeout: float) -> str:
    pairs = list(zip(*results.values()))
    both = [(ours, theirs) for ours, theirs in pairs if ours.solved and theirs.solved]
    solved = [sum(run.solved for run in runs) for runs in results.values()]
    refused = [sum(run.outcome == "refused" for run in runs) for runs in results.values()]
    speed = mean_ratio([(ours.seconds, theirs.seconds) for ours, theirs in both])
    size = mean_ratio([(ours.size + 1, theirs.size + 1) for ours, theirs in both if None not in (ours.size, theirs.size)])
    return (
        f"| Of {len(pairs)} games | Inflow | ltlsynt |\n|---|--:|--:|\n"
        f"| Solved in {timeout:g} s | {solved[0]} | {solved[1]} |\n"
        f"| Solved by this tool alone | {solved[0] - len(both)} | {solved[1] - len(both)} |\n"
        f"| Refused for too many acceptance sets | {refused[0]} | {refused[1]} |\n\n"
        f"On the {len(both)} that both solve, Inflow is {speed} times as fast in the geometric mean, "
        f"and its circuits are {size} times as small."
    )


def cactus(results: Results, timeout: float) -> str:
    """An SVG with a curve for each tool: the time of its n-th quickest game, on a logarithmic scale."""
    games = len(results["Inflow"])

    def x(count: int) -> float:
        return LEFT + (RIGHT - LEFT) * count / games

    def y(seconds: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * math.log(max(seconds, SHORTEST) / SHORTEST) / math.log(timeout / SHORTEST)

    def label(at_x: float, at_y: float, text: str, anchor: str, colour: str = "#333") -> str:
        return f'<text x="{at_x:.1f}" y="{at_y:.1f}" text-anchor="{anchor}" fill="{colour}">{text}</text>'

    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>']
    for seconds in [10.0**power for power in range(-3, math.ceil(math.log10(timeout)))] + [timeout]:
        parts.append(f'<path d="M{LEFT} {y(seconds):.1f}H{RIGHT}" stroke="#ddd"/>')
        parts.append(label(LEFT - 8, y(seconds) + 4, f"{seconds:g} s", "end"))
    for count in range(0, games + 1, math.ceil(games / 6)):
        parts.append(label(x(count), BOTTOM + 18, str(count), "middle"))
    parts.append(label((LEFT + RIGHT) / 2, BOTTOM + 40, f"Games solved, of {games}", "middle"))
    for row, (tool, runs) in enumerate(results.items()):
        times = sorted(run.seconds for run in runs if run.solved)
        points = " ".join(f"{x(count):.1f},{y(seconds):.1f}" for count, seconds in enumerate(times, 1))
        parts.append(f'<polyline points="{points}" fill="none" stroke="{COLOURS[tool]}" stroke-width="2"/>')
        parts.append(label(LEFT + 12, TOP + 20 + 18 * row, f"{tool}: {len(times)}", "start", COLOURS[tool]))
    head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">'
    return "\n".join([head, *parts, "</svg>\n"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inflow", help="the binary")
    parser.add_argument("folder", type=Path, help="has the .tlsf or .ehoa files")
    parser.add_argument("--timeout", type=float, default=5, help="seconds for each run")
    parser.add_argument("--plot", type=Path, metavar="FILE.svg", help="where to draw the cactus plot")
    args = parser.parse_args()
    games = sorted(path for path in args.folder.rglob("*") if path.suffix in (".tlsf", ".ehoa"))
    if not games:
        parser.error(f"{args.folder} has no .tlsf or .ehoa file")
    if args.timeout <= SHORTEST:
        parser.error(f"the timeout must be over {SHORTEST} s")
    for program in (args.inflow, "ltlsynt"):
        if not shutil.which(program):
            parser.error(f"cannot find {program}")

    results: Results = {"Inflow": [], "ltlsynt": []}
    differing = []
    for path in games:
        arguments, text = ltlsynt_input(path)
        ours = timed([args.inflow, "solve", str(path), "--print", "aag"], "", args.timeout)
        theirs = timed(["ltlsynt", "--aiger=both+ud+dc", *arguments], text, args.timeout)
        results["Inflow"].append(ours)
        results["ltlsynt"].append(theirs)
        cells = (f"{run.outcome}\t{run.seconds:.3f}\t{'-' if run.size is None else run.size}" for run in (ours, theirs))
        print(path.name, *cells, sep="\t", flush=True)
        if ours.solved and theirs.solved and ours.outcome != theirs.outcome:
            differing.append(path.name)
    print(f"\n{summary(results, args.timeout)}\nVerdicts differ on: {', '.join(differing) or 'none'}.")
    if args.plot:
        args.plot.write_text(cactus(results, args.timeout))
    return int(bool(differing))


if __name__ == "__main__":
    sys.exit(main())
