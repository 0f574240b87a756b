#!/usr/bin/env python3
"""Times `inflow check` beside ABC's `pdr` and `dprove`, in turn, on the same safety properties.

Each design is one binary AIGER file with its monitor inside, whose one output `bad` must stay low.
Needs `berkeley-abc` or `abc` on the path. Exit 1 if a tool gives a wrong verdict."""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import reduce
from pathlib import Path

FALSE, TRUE = 0, 1
Word = list[int]


class Aig:
    """All inputs come first, then all latches, then the gates, as the binary format wants."""

    def __init__(self) -> None:
        self.inputs = 0
        self.next: dict[int, int] = {}
        self.gates: dict[tuple[int, int], int] = {}

    def fresh(self) -> int:
        return 2 * (1 + self.inputs + len(self.next) + len(self.gates))

    def input(self, width: int) -> Word:
        first = self.fresh()
        self.inputs += width
        return [first + 2 * bit for bit in range(width)]

    def register(self, width: int) -> Word:
        first = self.fresh()
        word = [first + 2 * bit for bit in range(width)]
        self.load(word, word)
        return word

    def load(self, register: Word, value: Word) -> None:
        self.next.update(zip(register, value, strict=True))

    def both(self, a: int, b: int) -> int:
        if min(a, b) == FALSE or a == b ^ 1:
            return FALSE
        if min(a, b) == TRUE or a == b:
            return max(a, b)
        return self.gates.setdefault((max(a, b), min(a, b)), self.fresh())

    def any(self, lits: Iterable[int]) -> int:
        return reduce(self.both, (lit ^ 1 for lit in lits), TRUE) ^ 1

    def xor(self, a: int, b: int) -> int:
        return self.any([self.both(a, b ^ 1), self.both(a ^ 1, b)])

    def choose(self, condition: int, then: Word, otherwise: Word) -> Word:
        return [self.any([self.both(condition, a), self.both(condition ^ 1, b)]) for a, b in zip(then, otherwise)]

    def differ(self, a: Word, b: Word) -> int:
        return self.any(map(self.xor, a, b))

    def spells(self, word: Word, value: int) -> int:
        return self.differ(word, [value >> bit & 1 for bit in range(len(word))]) ^ 1

    def plus(self, word: Word, carry: int) -> Word:
        total = []
        for bit in word:
            total.append(self.xor(bit, carry))
            carry = self.both(bit, carry)
        return total

    def binary(self, bad: int) -> bytes:
        header = f"aig {self.fresh() // 2 - 1} {self.inputs} {len(self.next)} 1 {len(self.gates)}"
        data = bytearray("\n".join([header, *map(str, self.next.values()), str(bad), ""]).encode())
        for (high, low), gate in self.gates.items():
            for delta in (gate - high, high - low):
                while delta >= 0x80:
                    data.append(delta & 0x7F | 0x80)
                    delta >>= 7
                data.append(delta)
        return bytes(data) + "".join([*(f"i{i} i{i}\n" for i in range(self.inputs)), "o0 bad\n"]).encode()


def uart(aig: Aig, n: int, faulty: bool = False) -> int:
    """A word crosses one wire behind a start bit. The monitor keeps a copy."""
    (wish,), data = aig.input(1), aig.input(n)
    sender, receiver, copy, (busy,) = aig.register(n + 1), aig.register(n + 1), aig.register(n), aig.register(1)
    start, valid = aig.both(wish, busy ^ 1), receiver[0]
    aig.load(sender, aig.choose(start, [TRUE, *data], [*sender[1:], FALSE]))
    shifted = [*receiver[1:], sender[0]]
    aig.load(receiver, aig.choose(valid, [FALSE] * n + [receiver[n] if faulty else FALSE], shifted))
    aig.load(copy, aig.choose(start, data, copy))
    aig.load([busy], [aig.any([start, aig.both(busy, valid ^ 1)])])
    return aig.both(valid, aig.differ(receiver[1:], copy))


def fifo(aig: Aig, n: int, depth: int = 8) -> int:
    """A ring buffer gives the same words as a shift register."""
    bits = (depth - 1).bit_length()
    (offer, take), data = aig.input(2), aig.input(n)
    ring, line = ([aig.register(n) for _ in range(depth)] for _ in range(2))
    head, tail, filled = aig.register(bits), aig.register(bits), aig.register(depth)
    pop = aig.both(take, filled[0])
    push = aig.both(aig.both(offer, filled[-1] ^ 1), pop ^ 1)
    aig.load(filled, aig.choose(push, [TRUE, *filled[:-1]], aig.choose(pop, [*filled[1:], FALSE], filled)))
    aig.load(head, aig.plus(head, pop))
    aig.load(tail, aig.plus(tail, push))
    first = ring[0]
    for slot in range(depth):
        aig.load(ring[slot], aig.choose(aig.both(push, aig.spells(tail, slot)), data, ring[slot]))
        aig.load(line[slot], aig.choose(pop, line[(slot + 1) % depth], aig.choose(filled[slot], line[slot], data)))
        first = aig.choose(aig.spells(head, slot), ring[slot], first)
    return aig.both(filled[0], aig.differ(first, line[0]))


def mirror(aig: Aig, n: int) -> int:
    """A counter that hears of each increment one step late equals the original of one step ago."""
    (step,) = aig.input(1)
    count, copy, before, (wire,) = aig.register(n), aig.register(n), aig.register(n), aig.register(1)
    aig.load(count, aig.plus(count, step))
    aig.load(copy, aig.plus(copy, wire))
    aig.load([*before, wire], [*count, step])
    return aig.differ(copy, before)


def ring(aig: Aig, n: int) -> int:
    """Each station may keep the token. No two have it."""
    keeps = aig.input(n)
    tokens, (begun,) = aig.register(n), aig.register(1)
    passed = [aig.both(token, keep ^ 1) for token, keep in zip(tokens, keeps)]
    moved = [aig.any([aig.both(tokens[i], keeps[i]), passed[i - 1]]) for i in range(n)]
    aig.load([*tokens, begun], [aig.any([moved[0], begun ^ 1]), *moved[1:], TRUE])
    return aig.any(aig.both(tokens[i], aig.any(tokens[:i])) for i in range(n))


def slots(aig: Aig, n: int) -> int:
    """n flags share a wire in turns. None is heard before it is raised."""
    raised = aig.input(n)
    flags, heard, turn, (wire,) = aig.register(n), aig.register(n), aig.register((n - 1).bit_length()), aig.register(1)
    aig.load(flags, [aig.any(pair) for pair in zip(flags, raised)])
    aig.load(turn, aig.plus(turn, TRUE))
    aig.load([wire], [aig.any(aig.both(aig.spells(turn, i), flags[i]) for i in range(n))])
    aig.load(heard, [aig.any([heard[i], aig.both(aig.spells(turn, (i + 1) % n), wire)]) for i in range(n)])
    return aig.any(aig.both(heard[i], flags[i] ^ 1) for i in range(n))


# Each with its size, and whether it is correct.
DESIGNS: list[tuple[str, Callable[[Aig, int], int], int, bool]] = [
    ("uart", uart, 8, True),
    ("uart", uart, 32, True),
    ("faulty uart", lambda aig, n: uart(aig, n, faulty=True), 32, False),
    ("fifo", fifo, 4, True),
    ("fifo", fifo, 32, True),
    ("mirrored counter", mirror, 64, True),
    ("token ring", ring, 64, True),
    ("time slots", slots, 32, True),
    ("time slots", slots, 256, True),
]


def timed(command: list[str], folder: str, seconds: float) -> tuple[str, float]:
    """Standard output, and the processor time that the command took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    try:
        output = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=seconds).stdout
    except subprocess.TimeoutExpired:
        output = ""
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return output, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def verdict(output: str) -> bool | None:
    if any(text in output for text in ("INCORRECT", "was asserted", "NOT EQUIVALENT", "not equivalent")):
        return False
    return any(text in output for text in ("CORRECT", "Property proved", "are equivalent")) or None


def main() -> int:
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("inflow", type=Path, help="path of the inflow binary")
    cli.add_argument("--timeout", type=float, default=10, help="seconds for each run")
    args = cli.parse_args()
    abc = shutil.which("berkeley-abc") or shutil.which("abc")
    if abc is None:
        cli.error("neither berkeley-abc nor abc is on the path")
    solved, wrong = [0, 0, 0], 0
    print("| Design | Size | Latches | Inflow | `pdr` | `dprove` |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name, build, size, is_correct in DESIGNS:
            aig, path = Aig(), Path(folder) / "design.aig"
            path.write_bytes(aig.binary(build(aig, size)))
            inputs = ",".join(f"i{i}" for i in range(aig.inputs))
            commands = [[str(args.inflow.resolve()), "check", "-f", "G !bad", "--ins", inputs, "--outs", "bad", str(path)]]
            commands += [[abc, "-c", f"read {path}; {method}"] for method in ("pdr", "dprove")]
            cells = []
            for tool, command in enumerate(commands):
                output, seconds = timed(command, folder, args.timeout)
                answer = verdict(output)
                solved[tool] += answer == is_correct
                wrong += answer == (not is_correct)
                cells.append("none" if answer is None else f"{seconds:.2f}" if answer == is_correct else "wrong")
            print(f"| {name} | {size} | {len(aig.next)} | {' | '.join(cells)} |", flush=True)
    print(f"of {len(DESIGNS)}: Inflow {solved[0]}, pdr {solved[1]}, dprove {solved[2]}; {wrong} wrong")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
