"""Usage: equivalent.py AUTOMATON FORMULA [AUTOMATON FORMULA]...

Asks Spot whether each HOA file accepts exactly its formula, in which x' is the right trace's signal x.
"""

import re
import sys

import spot


def is_equivalent(path: str, formula: str) -> bool:
    quoted = re.sub(r"\w+'", r'"\g<0>"', formula)
    return bool(spot.are_equivalent(spot.automaton(path), spot.formula(quoted)))


def main(arguments: list[str]) -> int:
    wrong = [pair for pair in zip(arguments[::2], arguments[1::2], strict=True) if not is_equivalent(*pair)]
    for path, formula in wrong:
        print(f"{path} is not equivalent to {formula}")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
