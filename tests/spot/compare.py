"""Usage: compare.py INFLOW [SEED [SCALE]]

Has Inflow and Spot read the same seeded random input: formulas in every spelling, and automata printed with each of
Spot's options. Spot's `ltlsynt` must stand beside this Python, as it does in a conda environment.
"""

import random
import subprocess
import sys
from pathlib import Path

import spot

ATOMS = ["a", "b", "x", "y", "a=0", "x=1", '"b"', "y\u0305", "X0", "1", "0", "tRuE"]
UNARY = "! ~ ¬ X F G () <> [] ○ ◇ □ X[!] X[2] X[1!] F[0:2] G[1..2] F[2,1] G[1:] F[1..$] F[0:1!]".split()
BINARY = "& && * /\\ ∧ | || + \\/ ∨ xor ^ ⊕ -> => --> → <-> <=> <--> ↔ U W R V M".split()
SIGNALS = ["--outs=x,y"]
HOA_OPTIONS = ["", "1.1", "b", "i", "k", "l", "m", "s", "t", "v", "1.1bv", "ikl"]
SHAPES = [("parity",), ("generic", "complete"), ("parity min odd", "sbacc", "complete"), ("parity max even", "colored",)]


def text(rng: random.Random, depth: int) -> str:
    """With few parentheses, so that precedence decides."""
    if depth == 0:
        return rng.choice(ATOMS)
    if rng.random() < 0.4:
        return rng.choice(UNARY) + rng.choice(["", " "]) + text(rng, depth - 1)
    joined = f"{text(rng, depth - 1)} {rng.choice(BINARY)} {text(rng, rng.randrange(depth))}"
    return rng.choice(["{}", "{}", "({})", "{} /* x */"]).format(joined)


def formulas(rng: random.Random, count: int) -> list[str]:
    """Those that Spot reads, with no name but the listed ones."""
    found: list[str] = []
    while len(found) < count:
        candidate = text(rng, 3)
        try:
            names = {str(name).strip('"') for name in spot.atomic_prop_collect(spot.formula(candidate))}
        except SyntaxError:
            continue
        if names <= {"a", "b", "x", "y", "X0"}:
            found.append(candidate)
    return found


def verdicts(command: list[str], given: list[str]) -> list[str]:
    ran = subprocess.run(command, input="\n".join(given), capture_output=True, encoding="utf-8", check=False)
    found = [line for line in ran.stdout.splitlines() if line in ("REALIZABLE", "UNREALIZABLE", "UNKNOWN")]
    return found + [ran.stderr] * (ran.returncode == 2)


def differences(given: list[str], ours: list[str], expected: list[str]) -> list[str]:
    ours = ours + ["no answer"] * (len(given) - len(ours))
    return [f"{case}\n{got}, not {wanted}" for case, got, wanted in zip(given, ours, expected, strict=True) if got != wanted]


def main(inflow: str, seed: int = 1, scale: int = 1) -> int:
    rng = random.Random(seed)
    ltlsynt = [str(Path(sys.executable).with_name("ltlsynt")), "--realizability", "-F", "-", *SIGNALS]
    solve = [inflow, "solve", "--realizability"]

    written = formulas(rng, 150 * scale)
    same = [f"({case}) <-> ({spot.formula(case).to_str(parenth=True)})" for case in written]
    wrong = differences(same, verdicts([*solve, "-F", "-", "--outs="], same), ["REALIZABLE"] * len(same))
    expected = verdicts(ltlsynt, written)
    wrong += differences(written, verdicts([*solve, "-F", "-", *SIGNALS], written), expected)

    large = sorted(zip(written, expected), key=lambda pair: -spot.length(spot.formula(pair[0])))
    for index, (case, verdict) in enumerate(large[: 8 * scale]):
        automaton = spot.translate(case, "deterministic", *SHAPES[index % len(SHAPES)])
        outputs = [name for name in automaton.ap() if str(name) in ("x", "y")]
        spot.set_synthesis_outputs(automaton, spot.formula_to_bdd(spot.formula.And(outputs), automaton.get_dict(), automaton))
        for options in HOA_OPTIONS:
            printed = [automaton.to_str("hoa", options)]
            wrong += differences(printed, verdicts([*solve, "-"], printed), [verdict])
    print(*wrong[:5], f"{len(wrong)} differences", sep="\n\n")
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
