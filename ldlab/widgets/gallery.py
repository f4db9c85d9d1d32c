"""The examples: a list to pick from, and a gallery grouped by idea."""

from functools import cache

import streamlit as st

from ldlab.widgets.messages import plain
from ldlab.widgets.session import show
from ldlab.workspace import Workspace
from solvers import example_names
from solvers.examples import GROUPS, Example, example_card

_COLUMNS = 3


@cache
def cards() -> dict[str, Example]:
    """The examples in the order of their groups."""
    found = sorted(map(example_card, example_names()), key=lambda card: GROUPS.index(card.group))
    return {card.name: card for card in found}


def example_picker(space: Workspace) -> None:
    current = space.experiment.example or None
    show("example", current)
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        st.selectbox(
            "Example",
            list(cards()),
            index=0 if current else None,
            format_func=lambda name: cards()[name].title,
            key="example",
            on_change=lambda: _picked(space),
            placeholder="Your own problem",
            label_visibility="collapsed",
        )
        if st.button("Gallery"):
            _gallery(space)
    if current:
        st.caption(plain(cards()[current].notice))


def _picked(space: Workspace) -> None:
    name = st.session_state.pop("example")
    if name:
        space.open_example(name)


@st.dialog("Examples", width="large")
def _gallery(space: Workspace) -> None:
    for group in GROUPS:
        members = [card for card in cards().values() if card.group == group]
        st.subheader(group, anchor=False)
        for first in range(0, len(members), _COLUMNS):
            for column, card in zip(st.columns(_COLUMNS), members[first:], strict=False):
                with column.container(border=True, height="stretch", gap="xxsmall"):
                    title = f"**{plain(card.title)}**"
                    if st.button(title, key=f"gallery-{card.name}", type="tertiary"):
                        space.open_example(card.name)
                        st.rerun()
                    st.markdown(plain(card.notice))
                    st.caption(plain(" · ".join(filter(None, (card.method, card.source)))))
