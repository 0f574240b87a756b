"""Distributed reactive synthesis, guided by information flow.

game = inflow.Game.load("game.toml", n=8)
solution = game.solve(timeout=30)
if solution.verdict == "REALIZABLE":
    print(solution.circuits["sender"].aiger)
"""

from ._native import Circuit, Design, Game, Simulator, Solution, Trace, __version__, methods
from .values import Attempt, Check, Citation, Core, Error, Explanation, Flow, Place, Progress, Slot, WayOut

__all__ = [
    "Attempt",
    "Check",
    "Circuit",
    "Citation",
    "Core",
    "Design",
    "Error",
    "Explanation",
    "Flow",
    "Game",
    "Place",
    "Progress",
    "Simulator",
    "Slot",
    "Solution",
    "Trace",
    "WayOut",
    "__version__",
    "methods",
]
