"""The plain values that the native module returns, and its exception."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

ErrorKind = Literal["io", "syntax", "unknown name", "invalid", "too large", "circuit", "stopped"]


@dataclass(frozen=True)
class Place:
    """A place in a text. Lines and columns count from 1."""

    file: str
    line: int
    column: int


class Error(Exception):
    """A game or a circuit that cannot be read, or a request that cannot be met."""

    def __init__(self, text: str, kind: ErrorKind, message: str, place: Place | None) -> None:
        super().__init__(text, kind, message, place)
        self.kind = kind
        self.message = message
        """What is wrong, without the place and the quoted line."""
        self.place = place

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class Flow:
    """What one process learns from a neighbour."""

    sender: str
    receiver: str
    about: list[str]
    classes: int | None
    """The number of information classes; None if new information flows for ever."""


@dataclass(frozen=True)
class Slot:
    """The place of one piece of information on a wire, in words."""

    wire: str
    carries: str
    when: str
    delay: int | None
    """The most steps from the moment the writer knows it until it is on the wire; None without a bound."""


@dataclass(frozen=True)
class Citation:
    """A guarantee, as it was written."""

    formula: str
    place: Place | None
    process: str | None


@dataclass(frozen=True)
class Core:
    """Guarantees that cannot hold together."""

    formulas: list[Citation]
    is_minimal: bool


@dataclass(frozen=True)
class WayOut:
    """A small change to an unrealizable game that would help."""

    change: str
    solved: bool
    """Otherwise the changed game was only not refuted, in the time that there was."""


@dataclass(frozen=True)
class Attempt:
    """One method, tried on the game or on a part of it."""

    method: str
    subject: str
    work: int
    ending: Literal["won", "lost", "not applicable", "ran out"]
    reason: str | None


@dataclass(frozen=True)
class Progress:
    """The state of a running solver."""

    seconds: float
    phases: list[str]
    memory: int
    """The resident bytes of the whole process."""


@dataclass(frozen=True)
class Check:
    """What the model checker found. It is true only if the circuits are correct."""

    verdict: Literal["CORRECT", "INCORRECT", "UNKNOWN"]
    reason: str | None

    def __bool__(self) -> bool:
        return self.verdict == "CORRECT"


@dataclass(frozen=True, repr=False)
class Explanation:
    """What `inflow explain` prints, without and with `--json`."""

    text: str
    json: str

    def __repr__(self) -> str:
        return self.text
