"""Choosing the method, and how it runs."""

from dataclasses import replace

import streamlit as st

from ldlab.experiment import Experiment
from ldlab.typed import as_typed, read_iterations, read_start, read_tolerance
from ldlab.widgets.fields import option_field, option_text
from ldlab.widgets.messages import plain
from ldlab.widgets.session import bound, opened_popover, show_refusal
from ldlab.workspace import Workspace
from solvers import methods
from solvers.algorithms.table import method_named, method_names
from solvers.method import Option
from solvers.problems import Problem

_FIELD_PIXELS = 190
_AUTO = "The quickest method that applies, and another if that one stalls."


def method_picker(space: Workspace) -> None:
    experiment = space.experiment
    name = "auto" if experiment.objection else experiment.method
    offered = ["auto", *methods(experiment.problem)]
    # A list whose options change takes the focus from the text being typed, and a new one does not.
    choosing = bound(space, f"method-{'-'.join(offered)}", name, Experiment.with_method, "method")
    st.selectbox("Method", offered, **choosing)
    summary = _AUTO if name == "auto" else method_named(name).summary
    st.container(key="method-summary").caption(plain(summary))


def method_settings(space: Workspace) -> None:
    """The method's options, and the reasons why other methods are not offered."""
    experiment = space.experiment
    plain_auto = experiment.method == "auto" or experiment.objection
    method = None if plain_auto else method_named(experiment.method)
    options = method.options if method else ()
    with st.container(horizontal=True, gap="xsmall"):
        if box := opened_popover("Options"):
            with box.container(horizontal=True, width=2 * _FIELD_PIXELS + 20):
                for option in options:
                    _option(space, option)
                if method is None or method.takes_start:
                    _start(space)
                _limits(space)
        with st.popover("Other methods", width="stretch"):
            st.markdown(_objections(experiment.problem))


def _option(space: Workspace, option: Option) -> None:
    experiment = space.experiment
    key = f"option-{experiment.method}-{option.name}"
    value = dict(experiment.options).get(option.name)

    def change(old: Experiment, typed: str) -> Experiment:
        return old.with_option(option.name, typed.strip() or None)

    option_field(
        option, width=_FIELD_PIXELS, **bound(space, key, option_text(option, value), change)
    )
    show_refusal(space, key)


def _start(space: Workspace) -> None:
    def change(old: Experiment, typed: str) -> Experiment:
        return replace(old, start=read_start(typed, old.problem.n))

    st.text_input(
        "Start",
        placeholder="the method's own",
        help="One number for each variable. With two variables you can also drag it.",
        width=_FIELD_PIXELS,
        **bound(space, "start", as_typed(space.experiment.start), change),
    )
    show_refusal(space, "start")


def _limits(space: Workspace) -> None:
    def tolerance(old: Experiment, typed: str) -> Experiment:
        return replace(old, tol=read_tolerance(typed))

    def iterations(old: Experiment, typed: str) -> Experiment:
        return replace(old, max_iter=read_iterations(typed))

    experiment = space.experiment
    st.text_input(
        "Tolerance",
        help="The relative gap at which a point counts as optimal.",
        width=_FIELD_PIXELS,
        **bound(space, "tol", as_typed(experiment.tol), tolerance),
    )
    show_refusal(space, "tol")
    st.text_input(
        "Iteration limit",
        placeholder="the method's own",
        width=_FIELD_PIXELS,
        **bound(space, "max_iter", as_typed(experiment.max_iter), iterations),
    )
    show_refusal(space, "max_iter")


def _objections(problem: Problem) -> str:
    """Methods for this kind of problem come first, since theirs are the reasons worth reading."""
    others = sorted(map(method_named, method_names()), key=lambda m: problem.kind not in m.kinds)
    reasons = [(method.name, method.why_not(problem)) for method in others]
    lines = [f"- **{plain(name)}** {plain(reason)}" for name, reason in reasons if reason]
    return "\n".join(["These do not apply to this problem:", *lines])
