"""Choosing who races, and within what limits."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from ldlab.compare.bench import MOST_RUNS, Bench, Entry
from ldlab.experiment import as_options
from ldlab.typed import as_typed, read_start
from ldlab.widgets.fields import option_field, option_text
from ldlab.widgets.messages import plain
from ldlab.widgets.session import show
from solvers import ProblemError, methods
from solvers.algorithms.table import method_named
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
            key = f"start-{entry.key}"
            typing = _applied(key, as_typed(entry.start), start)
            st.text_input("Start", placeholder="the method's own", **typing)
            _refusal(key)


def _option(bench: Bench, entry: Entry, option: Option) -> None:
    def change(typed: str) -> None:
        value = option.checked(typed.strip() or None)
        options = dict(entry.options) | {option.name: None if value == option.default else value}
        bench.change(entry.key, options=as_options(options))

    key, value = f"option-{entry.key}-{option.name}", dict(entry.options).get(option.name)
    option_field(option, **_applied(key, option_text(option, value), change))
    _refusal(key)


def limit_inputs(bench: Bench) -> None:
    labels = {"tol": "Tolerance", "time_limit": "Seconds each", "max_iter": "Iterations"}
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        for name, label in labels.items():
            value = as_typed(getattr(bench.limits, name))
            typing = _applied(f"limit-{name}", value, partial(bench.set_limit, name))
            st.text_input(label, placeholder="default", **typing)
    for name in labels:
        _refusal(f"limit-{name}")


def _applied(key: str, value: str, change: Callable[[str], None]) -> dict[str, Any]:
    """The arguments that make a widget apply what is entered, or remember why it cannot be."""
    show(key, value)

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
