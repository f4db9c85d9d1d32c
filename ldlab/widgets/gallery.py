"""The examples: a list to pick from, and a gallery grouped by idea."""

from functools import cache
from typing import Any

import streamlit as st

from ldlab import runs
from ldlab.experiment import Experiment
from ldlab.player.component import show_cards
from ldlab.scenes.thumbnails import thumbnail
from ldlab.widgets.messages import plain
from ldlab.widgets.session import show
from ldlab.workspace import Workspace
from solvers import example_names
from solvers.examples import GROUPS, Example, example_card


@cache
def cards() -> dict[str, Example]:
    """The examples group by group, each from its simplest."""
    found = [example_card(name) for name in example_names()]
    found.sort(key=lambda card: (GROUPS.index(card.group), card.place))
    return {card.name: card for card in found}


def example_picker(space: Workspace) -> None:
    current = space.experiment.example or None
    # A list that is emptied takes the focus from the text being typed, and a new one does not.
    key = "example" if current else "no-example"
    show(key, current)
    with st.container(key="examples", horizontal=True, wrap=False, gap="xsmall"):
        st.selectbox(
            "Example",
            list(cards()),
            index=0 if current else None,
            format_func=lambda name: cards()[name].title,
            key=key,
            on_change=lambda: _picked(space, key),
            placeholder="Your own problem",
            label_visibility="collapsed",
        )
        if st.button("Gallery"):
            _gallery(space)
    if current:
        st.caption(plain(cards()[current].notice))
    else:
        # If what follows moved up a place, the text being typed would lose the focus.
        st.empty()


def _picked(space: Workspace, key: str) -> None:
    name = st.session_state.pop(key)
    if name:
        space.open_example(name)


@st.dialog("Examples", width="large")
def _gallery(space: Workspace) -> None:
    """A group at a time, so that the first is on show while the pictures of the rest are made."""
    for place, group in enumerate(GROUPS):
        members = [_shown(card.name) for card in cards().values() if card.group == group]
        st.subheader(group, anchor=False)
        if name := show_cards(f"gallery-{place}", members, space.experiment.example):
            space.open_example(name)
            st.rerun()


@cache
def _shown(name: str) -> dict[str, Any]:
    """The picture is drawn from the example's own run, so it cannot go stale."""
    card, result = cards()[name], runs.outcome(Experiment.of_example(name)).result
    return {
        "name": name,
        "title": card.title,
        "notice": card.notice,
        "credit": " · ".join(filter(None, (result.method, card.source))),
        "strokes": thumbnail(result, card.view),
    }
