"""Choosing who races, and within what limits."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from ldlab.compare.bench import MOST_RUNS, MOST_SECONDS, Bench, Entry, Limits
from ldlab.experiment import as_options, read_start
from ldlab.widgets.messages import plain
from ldlab.widgets.session import show
from solvers import ProblemError, methods
from solvers.algorithms.table import method_named
from solvers.arrays import as_number
from solvers.driver import checked_tol
from solvers.method import Option

_FIELD_PIXELS = 260


def entry_list(bench: Bench) -> None:
    with st.container(gap="xxsmall", key="entries"):
        st.caption("Runs. Open one to set its options and its start.")
        for label, entry in zip(bench.labels, bench.entries, strict=True):
            with st.container(
                horizontal=True, wrap=False, gap="xsmall", vertical_alignment="center"
            ):
                with st.popover(plain(label), width="stretch", key=f"entry-{entry.key}"):
                    _settings(bench, entry)
                st.button(
                    "Remove",
                    key=f"remove-{entry.key}",
                    type="tertiary",
                    on_click=bench.remove,
                    args=(entry.key,),
                    disabled=len(bench.entries) == 1,
                )

    def add() -> None:
        if name := st.session_state["add-entry"]:
            bench.add(Entry(name))
        st.session_state["add-entry"] = None

    full = len(bench.entries) >= MOST_RUNS
    st.selectbox(
        "Add a run",
        methods(bench.problem),
        index=None,
        key="add-entry",
        placeholder=f"A race takes up to {MOST_RUNS} runs" if full else "Add a run",
        label_visibility="collapsed",
        on_change=add,
        disabled=full,
    )


def _settings(bench: Bench, entry: Entry) -> None:
    method = method_named(entry.method)

    def start(typed: str) -> None:
        bench.change(entry.key, start=read_start(typed, bench.problem.n))

    with st.container(width=_FIELD_PIXELS, gap="xsmall"):
        st.caption(plain(method.summary))
        for option in method.options:
            _option(bench, entry, option)
        if method.takes_start:
            value = ", ".join(f"{entry:.12g}" for entry in entry.start or ())
            key = f"start-{entry.key}"
            st.text_input("Start", value, placeholder="the method's own", **_applied(key, start))
            _refusal(key)


def _option(bench: Bench, entry: Entry, option: Option) -> None:
    def change(typed: str) -> None:
        value = option.checked(typed.strip() or None)
        options = dict(entry.options) | {option.name: None if value == option.default else value}
        bench.change(entry.key, options=as_options(options))

    key, value = f"option-{entry.key}-{option.name}", dict(entry.options).get(option.name)
    common: dict[str, Any] = _applied(key, change) | {"help": option.help or None}
    if option.choices:
        chosen = option.choices.index(str(value or option.default))
        st.selectbox(plain(option.name), option.choices, chosen, **common)
    else:
        default = "automatic" if option.default is None else f"{option.default:g}"
        typed = "" if value is None else f"{value:.12g}"
        st.text_input(plain(option.name), typed, placeholder=default, **common)
    _refusal(key)


def limit_inputs(bench: Bench) -> None:
    limits = bench.limits
    fields = [
        ("Tolerance", "tol", f"{limits.tol:g}".replace("e-0", "e-"), checked_tol),
        ("Seconds each", "time_limit", f"{limits.time_limit:g}", _seconds),
        ("Iterations", "max_iter", "" if limits.max_iter is None else str(limits.max_iter), _count),
    ]
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        for label, name, value, read in fields:

            def change(typed: str, name: str = name, read: Any = read) -> None:
                limit = read(typed.strip()) if typed.strip() else getattr(Limits, name)
                bench.limits = replace(bench.limits, **{name: limit})

            show(f"limit-{name}", value)
            st.text_input(label, placeholder="default", **_applied(f"limit-{name}", change))
    for _, name, _, _ in fields:
        _refusal(f"limit-{name}")


def _seconds(typed: str) -> float:
    seconds = as_number("The time limit", typed)
    if not 0 < seconds <= MOST_SECONDS:
        raise ProblemError(f"The time limit must be above 0 and at most {MOST_SECONDS:g} s a run.")
    return seconds


def _count(typed: str) -> int:
    count = as_number("The iteration limit", typed)
    if count < 0 or count % 1:
        raise ProblemError(f"The iteration limit must be a whole number, 0 or more, not {typed}.")
    return int(count)


def _applied(key: str, change: Callable[[str], None]) -> dict[str, Any]:
    """The arguments that make a widget apply what is entered, or remember why it cannot be."""

    def changed() -> None:
        typed = st.session_state[key]
        try:
            change(typed)
        except ProblemError as error:
            st.session_state[f"{key}:refused"] = (typed, str(error))

    return {"key": key, "on_change": changed}


def _refusal(key: str) -> None:
    typed, reason = st.session_state.get(f"{key}:refused", (None, ""))
    if typed == st.session_state[key]:
        st.error(plain(reason))
