"""Why a run is slow: findings, races, sweeps, and other people's solvers."""

from solvers.diagnosis.comparisons import Comparison, race, sweep
from solvers.diagnosis.finding import Finding, Remedy
from solvers.diagnosis.history import History
from solvers.diagnosis.own import register, replay
from solvers.diagnosis.reading import diagnose

__all__ = [
    "Comparison",
    "Finding",
    "History",
    "Remedy",
    "diagnose",
    "race",
    "register",
    "replay",
    "sweep",
]
