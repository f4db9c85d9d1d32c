"""Where Solve and Compare get their problem: from Explore, a file or a generator."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from uuid import uuid4

import streamlit as st

from ldlab import hosting
from ldlab.widgets.address import kept_choice, kept_count, kept_text
from ldlab.widgets.messages import plain
from ldlab.widgets.session import workspace
from ldlab.widgets.upload import problem_upload
from solvers import Fit, MinNorm, ProblemError
from solvers.examples.generated import GENERATORS, Generator
from solvers.formats import Reading
from solvers.formats.reading import summary
from solvers.problems import Problem

EXPLORE, UPLOAD, GENERATE = "Explore's", "Upload", "Generate"
# A row of a sparse problem costs about as much memory as this many dense entries.
_SPARSE_ROW = 20


@dataclass(frozen=True, eq=False)
class Source:
    problem: Problem
    key: Hashable
    """Equal exactly when the problem is the same."""
    file: str = ""
    """The name of the file that it came from, if it did."""


def problem_source(page: str, default: str) -> Source | None:
    """The inputs that choose a problem. The file and the generator are shared between pages."""
    origins = [EXPLORE, UPLOAD, GENERATE]
    choosing = kept_choice(f"{page}-origin", "from", origins, default, "default")
    origin = st.segmented_control("Problem", origins, required=True, width="stretch", **choosing)
    try:
        if origin == EXPLORE:
            experiment = workspace().experiment
            source: Source | None = Source(experiment.problem, experiment.text)
        else:
            source = _uploaded() if origin == UPLOAD else _generated()
        source = source and _under_p(source)
    except ProblemError as error:
        st.error(plain(str(error)))
        return None
    if source:
        st.caption(plain(": ".join(filter(None, (source.file, f"{summary(source.problem)}.")))))
    return source


def _uploaded() -> Source | None:
    def adopt(reading: Reading, name: str, is_table: bool) -> None:
        st.session_state.uploaded = Source(reading.problem, uuid4().hex, name)

    if not problem_upload("full-size", adopt):
        # The last good file must not pass for the one that was refused or taken away.
        st.session_state.pop("uploaded", None)
    return st.session_state.get("uploaded")


def _generated() -> Source:
    titles = list(GENERATORS)
    title = st.selectbox("Kind", titles, **kept_choice("generator", "kind", titles, titles[0]))
    generator = GENERATORS[title]
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        rows, columns, seed = (
            st.number_input(
                label, **kept_count(f"{title}-{label}", label.lower(), range(least, 10**8), default)
            )
            for label, least, default in [
                ("Rows", 1, generator.rows),
                ("Variables", 1, generator.columns),
                ("Seed", 0, 0),
            ]
        )
    key = (title, rows, columns, seed)
    kept: Source | None = st.session_state.get("generated")
    if kept is None or kept.key != key:
        _check_size(generator, rows, columns)
        kept = st.session_state.generated = Source(generator.make(rows, columns, seed), key)
    return kept


def _check_size(generator: Generator, rows: int, columns: int) -> None:
    # Solving needs a square matrix on one of the two sides, and a quadratic program is one.
    side = columns if generator.sparse or not generator.any_p else min(rows, columns)
    entries = max(rows * (_SPARSE_ROW if generator.sparse else columns), side**2)
    if entries > hosting.MAX_ENTRIES:
        raise ProblemError(
            f"{rows:,} × {columns:,} takes about {entries:,} numbers, and this server generates "
            f"up to {hosting.MAX_ENTRIES:,}. Choose fewer rows or variables."
        )


def _under_p(source: Source) -> Source:
    problem = source.problem
    if not isinstance(problem, Fit | MinNorm):
        return source
    hint = f"{problem.p:g}, or any from 1 to inf"
    typed = st.text_input("p", placeholder=hint, **kept_text("full-size-p", "p"))
    if not typed.strip():
        return source
    problem = problem.with_p(typed.strip())
    return replace(source, problem=problem, key=(source.key, problem.p))
