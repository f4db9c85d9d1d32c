"""The fields that Explore, Compare and Solve have in common."""

from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from ldlab.typed import as_typed
from ldlab.widgets.messages import plain
from solvers.method import Option


@dataclass(frozen=True, eq=False)
class File:
    name: str
    data: bytes
    key: str = field(default_factory=lambda: uuid4().hex)


def option_field(option: Option, **arguments: Any) -> Any:
    """Its value is a word, or a number as it was typed."""
    label, hint = plain(option.name), option.help or None
    if option.choices:
        return st.selectbox(label, option.choices, help=hint, **arguments)
    default = as_typed(option.default) or "automatic"
    return st.text_input(label, placeholder=default, help=hint, **arguments)


def option_text(option: Option, value: float | str | None) -> str:
    """What the option's field shows for a value. None is the default."""
    if option.choices and value not in option.choices:
        return str(option.default)
    return as_typed(value)


def file_field(label: str, key: str, hint: str) -> File | None:
    """Streamlit empties an uploader that leaves the page, so the file is kept apart from it."""
    state, kept = st.session_state, f"{key}:kept"

    def take() -> None:
        state[kept] = state[key] and File(state[key].name, state[key].getvalue())

    held = st.file_uploader(label, key=key, help=hint, on_change=take)
    file: File | None = state.get(kept)
    if file and held is None:
        st.button(plain(f"Forget {file.name}"), on_click=state.pop, args=(kept,), width="stretch")
    return file
