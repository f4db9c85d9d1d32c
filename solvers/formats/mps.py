"""MPS and QPS files, free or in fixed columns.

HiGHS guesses where a line leaves out its set name, and guesses wrongly when names are numbers; it
also passes over unknown names and bad numbers. So each line is checked here and written again in
the one form that cannot be mistaken, with rows called r0, r1, ... and columns c0, c1, ...
"""

import math
import re
from collections.abc import Callable

from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.formats.highs import SMALLEST, read_model, to_problem
from solvers.formats.reading import Reading, summary

_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_FIXED_GAPS = (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48, 61)
_NUMBER = re.compile(
    r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][-+]?[0-9]+)?|inf(?:inity)?)", re.I
)
_UNSUPPORTED = ("QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ")
_QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION")
_ONLY_CONTINUOUS = "only continuous variables are supported"


def read_mps(text: str) -> Reading:
    limits.check("lines in the file", text.count("\n"), limits.LINES)
    lines = text.rstrip().split("\n")
    try:
        clean = _Rewriter(str.split).rewrite(lines)
    except ProblemError as free_error:
        try:
            clean = _Rewriter(_fixed_fields).rewrite(lines)
        except ProblemError as fixed_error:
            # The layout that got further is the one that the file has.
            raise max(free_error, fixed_error, key=lambda error: error.line or 0) from None
    model = read_model("\n".join(clean.lines()), "mps")
    row_names = list(clean.rows)
    places = {int(name[1:]): k for k, name in enumerate(model.lp_.row_names_)}
    dropped = [
        (places[i], j, value)
        for j, entries in enumerate(clean.columns.values())
        for i, value in entries.items()
        if abs(value) <= SMALLEST and i in places
    ]
    squares = [(j, i, value) for (i, j), value in clean.hessian.items() if abs(value) <= SMALLEST]
    names = list(clean.columns), [row_names[i] for i in places]
    problem = to_problem(model, *names, dropped, squares)
    return Reading(problem, f"{summary(problem)}.", tuple(dict.fromkeys(clean.notes)))


def _fixed_fields(line: str) -> list[str]:
    if any(line[k : k + 1].strip() for k in _FIXED_GAPS):
        raise ProblemError("the fields do not lie in the fixed columns")
    return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]


class _Rewriter:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.split = split
        self.rows: dict[str, int] = {}
        self.row_types: list[str] = []
        self.objective: str | None = None
        self.columns: dict[str, dict[int, float]] = {}
        self.column_numbers: dict[str, int] = {}
        self.vectors: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.hessian: dict[tuple[int, int], float] = {}
        self.sets: dict[str, str] = {}
        self.section = ""
        self.sense = "MIN"
        self.notes: list[str] = []

    def rewrite(self, lines: list[str]) -> "_Rewriter":
        number = 1
        starts = (k for k, line in enumerate(lines, 1) if line.startswith(_QUADRATIC))
        last_quadratic = max(starts, default=0)
        for number, line in enumerate(lines, 1):
            if not line.strip() or line.lstrip().startswith("*"):
                continue
            try:
                self._line(line)
            except ProblemError as error:
                raise ProblemError(f"Line {number}: {error}.", number) from None
            # Some QPS files give the quadratic part as a second file after the first.
            if self.section == "ENDATA":
                if number < last_quadratic:
                    continue
                if not self.columns:
                    raise ProblemError(f"Line {number}: the file has no columns.", number)
                return self
        raise ProblemError(f"Line {number}: expected ENDATA; the file may be cut short.", number)

    def lines(self) -> list[str]:
        # HiGHS takes the first N row for the objective.
        goal = self.rows.get(self.objective or "", len(self.rows))
        out = ["NAME model", "OBJSENSE", f" {self.sense}", "ROWS", f" N r{goal}"]
        out += [f" {kind} r{i}" for i, kind in enumerate(self.row_types) if kind != "N"]
        out.append("COLUMNS")
        for j, entries in enumerate(self.columns.values()):
            out += [f" c{j} r{i} {value!r}" for i, value in (entries or {goal: 0.0}).items()]
        for section, vector in self.vectors.items():
            out += [section, *(f" set r{i} {value!r}" for i, value in vector.items())]
        out.append("BOUNDS")
        for j in sorted(self.lower.keys() | self.upper.keys()):
            low, high = self.lower.get(j, 0.0), self.upper.get(j, math.inf)
            out.append(f" MI set c{j}" if low == -math.inf else f" LO set c{j} {low!r}")
            out.append(f" PL set c{j}" if high == math.inf else f" UP set c{j} {high!r}")
        if self.hessian:
            out.append("QUADOBJ")
            out += [f" c{i} c{j} {value!r}" for (i, j), value in sorted(self.hessian.items())]
        return [*out, "ENDATA", ""]

    def _line(self, line: str) -> None:
        readers = {
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": self._vector,
            "RANGES": self._vector,
            "BOUNDS": self._bound,
        } | dict.fromkeys(_QUADRATIC, self._square)
        word, *rest = line.split()
        word = word.upper()
        # Free files may start data in the first column, and call a set RHS.
        is_heading = not rest or word in ("OBJSENSE", "OBJNAME") or not line[0].isspace()
        if word in _UNSUPPORTED and is_heading and len(rest) < 2:
            raise ProblemError(f"the section {word} is not supported: constraints must be linear")
        if word == "NAME" and self.section in ("", "OBJSENSE", "ENDATA"):
            self.section = ""
            return
        if word == "QSECTION" and rest and rest != [self.objective]:
            raise ProblemError("this section makes a constraint quadratic; they must be linear")
        if word in (*readers, "ENDATA") and is_heading and len(rest) < 2:
            self.section = word
            if rest and word in ("OBJSENSE", "OBJNAME"):
                readers[word](rest)
        elif self.section not in readers:
            raise ProblemError(f"expected a section such as NAME or ROWS, but found {word[:40]!r}")
        else:
            readers[self.section](line.split() if self.section == "OBJSENSE" else self.split(line))

    def _sense(self, fields: list[str]) -> None:
        self.sense = fields[0].upper()[:3]
        if self.sense not in ("MIN", "MAX"):
            raise ProblemError(f"expected MIN or MAX, but found {fields[0][:40]!r}")

    def _objective_name(self, fields: list[str]) -> None:
        self.objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
            raise ProblemError("expected a row's type (N, L, G or E) and its name")
        kind, name = fields[0].upper(), fields[1]
        if name in self.rows:
            raise ProblemError(f"there is already a row {name!r}")
        if kind == "N":
            self.objective = self.objective or name
            if name != self.objective:
                self.notes.append(f"The free row {name} restricts nothing and is left out.")
        elif name == self.objective:
            raise ProblemError(f"the objective {name!r} must be a row of type N")
        self.rows[name] = len(self.rows)
        self.row_types.append(kind)

    def _column(self, fields: list[str]) -> None:
        if (
            any(field.strip("'\"").upper() == "MARKER" for field in fields[1:2])
            and len(fields) == 3
        ):
            raise ProblemError(f"this marks integer variables; {_ONLY_CONTINUOUS}")
        if len(fields) not in (3, 5):
            raise ProblemError("expected a column's name, then one or two pairs of row and value")
        if self.objective is not None and self.objective not in self.rows:
            raise ProblemError(f"the objective {self.objective!r} is not listed under ROWS")
        self.column_numbers.setdefault(fields[0], len(self.columns))
        self._pairs(fields[1:], self.columns.setdefault(fields[0], {}))

    def _vector(self, fields: list[str]) -> None:
        if not 2 <= len(fields) <= 5:
            raise ProblemError("expected a set's name, then one or two pairs of row and value")
        has_set = len(fields) % 2
        if self._is_first_set(fields[0] if has_set else ""):
            self._pairs(fields[has_set:], self.vectors[self.section])

    def _is_first_set(self, name: str) -> bool:
        if name and self.sets.setdefault(self.section, name) != name:
            self.notes.append(f"Only the first set of {self.section} is used, not {name}.")
            return False
        return True

    def _pairs(self, fields: list[str], entries: dict[int, float]) -> None:
        for name, text in zip(fields[::2], fields[1::2], strict=True):
            if name not in self.rows:
                raise ProblemError(f"the row {name!r} is not listed under ROWS")
            i, value = self.rows[name], _number(text, finite=self.section == "COLUMNS")
            if i in entries:
                raise ProblemError(f"this is a second value for the row {name!r}")
            if self.row_types[i] != "N" or (name == self.objective and self.section != "RANGES"):
                entries[i] = value

    def _column_number(self, name: str) -> int:
        if name not in self.column_numbers:
            raise ProblemError(f"the column {name!r} is not listed under COLUMNS")
        return self.column_numbers[name]

    def _bound(self, fields: list[str]) -> None:
        kind, rest = fields[0].upper(), fields[1:]
        if kind in ("BV", "LI", "UI", "SC", "SI"):
            raise ProblemError(
                f"{kind} makes an integer or semi-continuous variable; {_ONLY_CONTINUOUS}"
            )
        value = 0.0
        if rest and (kind in ("LO", "UP", "FX") or len(rest) == 3):
            value = _number(rest.pop(), finite=False)
        if kind not in ("LO", "UP", "FX", "FR", "MI", "PL") or len(rest) not in (1, 2):
            raise ProblemError("expected a bound's type (LO, UP, FX, FR, MI, PL), set and column")
        j = self._column_number(rest[-1])
        if not self._is_first_set(rest[0] if len(rest) == 2 else ""):
            return
        if kind == "UP" and value < 0 and j not in self.lower:
            self.lower[j] = -math.inf
            self.notes.append("A negative upper bound with no lower bound leaves the lower open.")
        if kind in ("LO", "FX", "FR", "MI"):
            self.lower[j] = value if kind in ("LO", "FX") else -math.inf
        if kind in ("UP", "FX", "FR", "PL"):
            self.upper[j] = value if kind in ("UP", "FX") else math.inf

    def _square(self, fields: list[str]) -> None:
        if len(fields) not in (3, 5):
            raise ProblemError("expected two columns' names and a value")
        for name, text in zip(fields[1::2], fields[2::2], strict=True):
            i, j = sorted((self._column_number(fields[0]), self._column_number(name)))
            value = _number(text, finite=True)
            if self.section == "QMATRIX":
                # QMATRIX lists both triangles, and the others one.
                self.hessian[i, j] = self.hessian.get((i, j), 0.0) + value / (1 + (i != j))
            elif (i, j) in self.hessian:
                raise ProblemError(f"{self.section} lists one triangle, and has this entry twice")
            else:
                self.hessian[i, j] = value


def _number(text: str, *, finite: bool) -> float:
    if _NUMBER.fullmatch(text):
        value = float(text.lower().replace("d", "e"))
        if math.isfinite(value) or not finite:
            return value
    raise ProblemError(f"expected a finite number, but found {text[:40]!r}")
