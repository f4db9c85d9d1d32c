"""One person's comparison: which runs take part, under what limits, and how they came out."""

import json
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any
from uuid import uuid4

from ldlab import hosting
from ldlab.compare.iterates import read_iterates
from ldlab.experiment import Experiment, Options, as_options
from ldlab.traffic import GiveWay
from ldlab.typed import as_typed, read_iterations, read_seconds, read_start, read_tolerance
from solvers import ProblemError, Result, methods
from solvers.algorithms.table import method_named
from solvers.diagnosis import Finding, History, Remedy, diagnose, race, replay
from solvers.diagnosis.comparisons import labels_of
from solvers.problems import Problem

MOST_RUNS = 6
"""As many as there are colours and dashes to tell apart."""
MOST_SECONDS = min(30.0, hosting.MAX_SECONDS)
_OPENING_RUNS = 4


@dataclass(frozen=True)
class Limits:
    tol: float = 1e-8
    time_limit: float = min(2.0, MOST_SECONDS)
    max_iter: int | None = None


@dataclass(frozen=True)
class Entry:
    method: str
    options: Options = ()
    start: tuple[float, ...] | None = None
    key: str = field(default_factory=lambda: uuid4().hex, compare=False)
    """Stays the same while the entry is edited."""

    @property
    def arguments(self) -> dict[str, Any]:
        start = {"x0": self.start} if self.start else {}
        return {"method": self.method, **dict(self.options), **start}


@dataclass(frozen=True, eq=False)
class Trial:
    """A finished run, and what is worked out from it once."""

    result: Result
    notes: tuple[str, ...] = ()
    key: str = field(default_factory=lambda: uuid4().hex)
    drawings: dict[Hashable, str] = field(default_factory=dict)

    @cached_property
    def history(self) -> History:
        return History(self.result)

    @cached_property
    def findings(self) -> list[Finding]:
        return diagnose(self.result)


class Bench:
    problem: Problem

    def __init__(self) -> None:
        self.limits = Limits()
        self.entries: list[Entry] = []
        self.upload: tuple[str, bytes] | None = None
        """The name and contents of a table of iterates."""
        self._subject: Hashable = None
        self._edited = False
        self._outcomes: dict[Hashable, Trial | str] = {}
        self._kept: dict[str, tuple[Hashable, Any]] = {}

    def turn_to(self, problem: Problem, subject: Hashable, own: Experiment | None) -> None:
        """Take up a problem. `own` is Explore's way of running it, if it is Explore's."""
        if subject != self._subject:
            # Runs that were chosen for another kind of problem are no longer a race.
            self._edited = self._edited and problem.kind == self.problem.kind
            self.problem, self._subject = problem, subject
            self._outcomes, self._kept = {}, {}
            applying = methods(problem)
            self.entries = [_fitted(e, problem) for e in self.entries if e.method in applying]
            self._edited &= bool(self.entries)
        if not self._edited and (opening := _opening(self.problem, own)) != self.entries:
            self.entries = opening

    @property
    def labels(self) -> list[str]:
        return labels_of(entry.arguments for entry in self.entries)

    def add(self, entry: Entry) -> None:
        """When there is no room, it takes the place of the last."""
        self.entries, self._edited = [*self.entries[: MOST_RUNS - 1], entry], True

    def remove(self, key: str) -> None:
        self.entries = [entry for entry in self.entries if entry.key != key] or self.entries
        self._edited = True

    def change(self, key: str, **changes: Any) -> None:
        self.entries = [replace(e, **changes) if e.key == key else e for e in self.entries]
        self._edited = True

    def set_limit(self, name: str, typed: str) -> None:
        if name == "time_limit":
            limit: Any = read_seconds(typed, Limits.time_limit, MOST_SECONDS)
        else:
            limit = read_tolerance(typed) if name == "tol" else read_iterations(typed)
        self.limits = replace(self.limits, **{name: limit})

    @property
    def choices(self) -> str | None:
        """The runs and limits as text for `restore`, if they are not those it opens with."""
        chosen: dict[str, Any] = {
            name: as_typed(limit)
            for name, limit in vars(self.limits).items()
            if limit != getattr(Limits, name)
        }
        if self._edited:
            chosen["runs"] = [(e.method, dict(e.options), as_typed(e.start)) for e in self.entries]
        return json.dumps(chosen, separators=(",", ":")) if chosen else None

    def restore(self, choices: str) -> None:
        """The text comes from an address, so it may be damaged or be for another problem."""
        try:
            chosen = json.loads(choices)
            for name in chosen.keys() & vars(self.limits):
                self.set_limit(name, chosen[name])
            entries = [self._entry(*run) for run in chosen.get("runs", [])[:MOST_RUNS]]
        except (ValueError, TypeError, AttributeError, KeyError, RecursionError) as error:
            raise ProblemError("The runs in this address are damaged or do not apply.") from error
        if entries:
            self.entries, self._edited = entries, True

    def _entry(self, method: str, options: dict[str, Any], start: str) -> Entry:
        if method not in methods(self.problem):
            raise ProblemError(f"{method} does not apply.")
        checked = method_named(method).checked_options(options)
        given = as_options({name: checked[name] for name in options})
        return Entry(method, given, read_start(start, self.problem.n))

    def apply(self, remedy: Remedy, result: Result) -> Entry:
        """The cured run joins the race, so that it can be seen beside the one that ailed."""
        old = self.limits
        seconds = min(remedy.time_limit or old.time_limit, MOST_SECONDS)
        ailing = (e for e in self.entries if self._is_run_of(e, result))
        start = next((e.start for e in ailing if e.method == remedy.method), None)
        cured = Entry(remedy.method, as_options(remedy.options), start)
        # The limit is shared, and one run's needs must not cut the others short.
        lifted = old.max_iter is None and remedy.method != result.method
        most = old.max_iter if lifted else remedy.max_iter or old.max_iter
        self.limits = Limits(remedy.tol or old.tol, seconds, most)
        if cured not in self.entries:
            self.add(cured)
        return self.entries[self.entries.index(cured)]

    def outcome(self, entry: Entry) -> Trial | str:
        """The entry's run, or why it was refused. Only the present entries' runs are kept."""
        wanted = {(each, self.limits) for each in self.entries}
        self._outcomes = {key: kept for key, kept in self._outcomes.items() if key in wanted}
        key = (entry, self.limits)
        if key not in self._outcomes:
            shared = vars(self.limits) | {"callback": GiveWay()}
            self._outcomes[key] = attempt(
                lambda: race(self.problem, [entry.arguments], **shared).popitem()[1]
            )
        return self._outcomes[key]

    def is_done(self, entry: Entry) -> bool:
        return (entry, self.limits) in self._outcomes

    def uploaded(self) -> Trial | str | None:
        if self.upload is None:
            return None
        name, data = self.upload

        def replayed() -> Trial | str:
            try:
                points, notes = read_iterates(data, name, self.problem)
                return Trial(replay(self.problem, points, self.limits.tol), notes)
            except ProblemError as error:
                return f"{name}: {error}"

        return self.kept("upload", (self.upload, self.limits.tol), replayed)

    def kept(self, slot: str, key: Hashable, make: Callable[[], Any]) -> Any:
        """What `make` gives, made again only when the key or the problem changes."""
        if slot not in self._kept or self._kept[slot][0] != key:
            self._kept[slot] = (key, make())
        return self._kept[slot][1]

    def _is_run_of(self, entry: Entry, result: Result) -> bool:
        outcome = self._outcomes.get((entry, self.limits))
        return isinstance(outcome, Trial) and outcome.result is result


def attempt(run: Callable[[], Result]) -> Trial | str:
    try:
        result = run()
    except ProblemError as error:
        return str(error)
    except MemoryError:
        return "There is not enough memory for this method on this problem."
    return Trial(result) if result.steps else result.message


def _fitted(entry: Entry, problem: Problem) -> Entry:
    """Without what belonged to the problem before: a start of another length, a known optimum."""
    start = entry.start if len(entry.start or ()) == problem.n else None
    return Entry(entry.method, as_options({**dict(entry.options), "optimum": None}), start)


def _opening(problem: Problem, own: Experiment | None) -> list[Entry]:
    """Explore's run, then the papers' methods, and last the full-size ones as a yardstick."""
    entries = list(_explored(own, problem))
    taken = [entry.method for entry in entries if not entry.options]
    others = [name for name in methods(problem) if name not in taken]
    fast = [name for name in others if name in ("newton", "interior-point")]
    slow = [name for name in others if name not in fast]
    names = [*slow[: _OPENING_RUNS - len(entries) - len(fast)], *fast]
    return entries + [Entry(name) for name in names]


def _explored(own: Experiment | None, problem: Problem) -> Iterator[Entry]:
    if own and own.method in methods(problem):
        method = method_named(own.method)
        # A link may name options that the method does not have.
        with suppress(ProblemError):
            method.checked_options(dict(own.options))
            defaults = method.checked_options({})
            options = tuple(pair for pair in own.options if pair[1] != defaults[pair[0]])
            yield Entry(own.method, options, own.start if method.takes_start else None)
