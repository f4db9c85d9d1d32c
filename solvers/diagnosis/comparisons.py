"""Several runs side by side: a race of methods, or a sweep of one parameter."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from solvers.algorithms.table import is_built_in, method_names, methods
from solvers.diagnosis.finding import Finding
from solvers.diagnosis.reading import diagnose
from solvers.diagnosis.recording import within_memory
from solvers.diagnosis.reference import adopt, reference
from solvers.driver import solve_keeping
from solvers.errors import ProblemError
from solvers.problems import Fit, MinNorm, Problem, checked_problem
from solvers.result import Result

Entry = str | Mapping[str, Any]

_CAUSES = ("ill_conditioned", "bad_scaling", "degenerate")


class Comparison(dict[Any, Result]):
    """Recorded results by label, or by the parameter's value. It prints as a table."""

    def table(self) -> list[dict[str, Any]]:
        return [
            {
                "run": label,
                "status": result.status.value,
                "iterations": result.iterations,
                "seconds": result.seconds,
                "objective": result.objective,
                "gap": result.gap,
                "rate": observed_rate(diagnose(result)),
            }
            for label, result in self.items()
        ]

    def __repr__(self) -> str:
        rows = self.table()
        formats = {"seconds": ".3g", "objective": ".10g", "gap": ".2g"}
        cells = [list(row) for row in rows[:1]]
        cells += [[format(v, formats.get(name, "")) for name, v in row.items()] for row in rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def race(
    problem: Problem, entries: Iterable[Entry] | Mapping[str, Entry] | None = None, **shared: Any
) -> Comparison:
    """Run each entry: a method's name, or a dict of arguments for `solve`.

    By default every method that applies takes part. A dict of entries gives them their labels.
    `shared` holds the arguments for all of them, such as `tol` and `time_limit`.
    """
    if entries is None:
        entries = methods(checked_problem(problem))
    if isinstance(entries, str) or not isinstance(entries, Iterable):
        raise ProblemError(f"entries must be a list of methods, not {entries!r}.")
    if isinstance(entries, Mapping):
        labelled = {label: _arguments(entry) for label, entry in entries.items()}
    else:
        given = [_arguments(entry) for entry in entries]
        labelled = dict(zip(labels_of(given), given, strict=True))
    return Comparison({label: _run(problem, shared | own) for label, own in labelled.items()})


def sweep(
    problem: Problem, method: str, parameter: str, values: Iterable[Any], **shared: Any
) -> Comparison:
    """Run the method at each value of "p", "tol" or one of its options."""
    if parameter == "p" and not isinstance(checked_problem(problem), Fit | MinNorm):
        raise ProblemError(f"A problem of kind {problem.kind} has no p to sweep.")
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ProblemError(f"values must be a list, not {values!r}.")
    found = Comparison()
    for value in values:
        if np.ndim(value):
            raise ProblemError(f"Each value must be one number or word, not {value!r}.")
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(problem, Fit | MinNorm) and parameter == "p":
            found[value] = _run(problem.with_p(value), shared | {"method": method})
        else:
            found[value] = _run(problem, shared | {"method": method, parameter: value})
    return found


def labels_of(entries: Iterable[Mapping[str, Any]]) -> list[str]:
    """The method and what is set for it, with a number where two are alike."""
    labels: list[str] = []
    for entry in entries:
        settings = (_setting(name, value) for name, value in entry.items() if name != "method")
        stem = label = ", ".join([str(entry.get("method", "auto")), *settings])
        count = 1
        while label in labels:
            count += 1
            label = f"{stem} ({count})"
        labels.append(label)
    return labels


def observed_rate(findings: Iterable[Finding]) -> str:
    """How the run behaved, in a few words."""
    words = []
    for finding in findings:
        if finding.factor is not None:
            words.append(f"linear ×{finding.factor:.{2 if finding.factor < 0.98 else 5}g}")
        elif finding.kind not in _CAUSES:
            words.append(finding.kind.replace("_", " "))
    return ", ".join(words)


def _setting(name: str, value: Any) -> str:
    if name == "x0" and np.ndim(value) == 1:
        start = ", ".join(f"{entry:.3g}" for entry in np.asarray(value, dtype=float)[:3])
        return f"from ({start}{', …' * (len(value) > 3)})"
    return f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value}"


def _arguments(entry: Entry) -> dict[str, Any]:
    if not isinstance(entry, str | Mapping):
        raise ProblemError(f"An entry is a method's name or a dict of arguments, not {entry!r}.")
    return {"method": entry} if isinstance(entry, str) else dict(entry)


def _run(problem: Problem, arguments: dict[str, Any]) -> Result:
    if not is_built_in(method := arguments.get("method", "auto")) and method in method_names():
        # Someone's own method is judged by our optimum, and finding that is not part of its time.
        reference(checked_problem(problem))
    result = solve_keeping(within_memory, problem, **arguments)
    adopt(result)
    return result
