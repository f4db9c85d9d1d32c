"""Choosing the method, and how it runs."""

from dataclasses import replace
from functools import partial

import streamlit as st

from ldlab.experiment import Experiment, read_start
from ldlab.widgets.messages import plain
from ldlab.widgets.session import bound, opened_popover, show_refusal
from ldlab.workspace import Workspace
from solvers import ProblemError, methods
from solvers.algorithms.table import method_named, method_names
from solvers.arrays import as_number
from solvers.method import Option
from solvers.problems import Problem

_FIELD_PIXELS = 190
_AUTO = "The quickest method that applies, and another if that one stalls."


def method_picker(space: Workspace) -> None:
    experiment = space.experiment
    name = "auto" if experiment.objection else experiment.method
    choosing = bound(space, "method", name, Experiment.with_method)
    st.selectbox("Method", ["auto", *methods(experiment.problem)], **choosing)
    st.caption(plain(_AUTO if name == "auto" else method_named(name).summary))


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

    if option.choices:
        chosen = value if value in option.choices else option.default
        choosing = bound(space, key, chosen, change)
        st.selectbox(option.name, option.choices, help=option.help, width=_FIELD_PIXELS, **choosing)
    else:
        default = "automatic" if option.default is None else f"{option.default:g}"
        typing = bound(space, key, _text(value), change)
        st.text_input(
            option.name, placeholder=default, help=option.help, width=_FIELD_PIXELS, **typing
        )
    show_refusal(space, key)


def _start(space: Workspace) -> None:
    def change(old: Experiment, typed: str) -> Experiment:
        return replace(old, start=read_start(typed, old.problem.n))

    shown = ", ".join(map(_text, space.experiment.start or ()))
    st.text_input(
        "Start",
        placeholder="the method's own",
        help="One number for each variable. With two variables you can also drag it.",
        width=_FIELD_PIXELS,
        **bound(space, "start", shown, change),
    )
    show_refusal(space, "start")


def _limits(space: Workspace) -> None:
    def tolerance(old: Experiment, typed: str) -> Experiment:
        tol = as_number("The tolerance", typed.strip() or Experiment.tol)
        if not 0 < tol < 1:
            raise ProblemError(f"The tolerance must lie between 0 and 1, not {tol:g}.")
        return replace(old, tol=tol)

    experiment = space.experiment
    field = partial(bound, space)
    st.text_input(
        "Tolerance",
        help="The relative gap at which a point counts as optimal.",
        width=_FIELD_PIXELS,
        **field("tol", _text(experiment.tol), tolerance),
    )
    show_refusal(space, "tol")
    st.number_input(
        "Iteration limit",
        min_value=0,
        value=None,
        placeholder="the method's own",
        width=_FIELD_PIXELS,
        **field("max_iter", experiment.max_iter, lambda old, most: replace(old, max_iter=most)),
    )


def _objections(problem: Problem) -> str:
    """Methods for this kind of problem come first, since theirs are the reasons worth reading."""
    others = sorted(map(method_named, method_names()), key=lambda m: problem.kind not in m.kinds)
    reasons = [(method.name, method.why_not(problem)) for method in others]
    lines = [f"- **{plain(name)}** {plain(reason)}" for name, reason in reasons if reason]
    return "\n".join(["These do not apply to this problem:", *lines])


def _text(value: float | str | None) -> str:
    return f"{value:.12g}" if isinstance(value, float) else value or ""
