"""What a page keeps in the address, so that a reload comes back to the same place."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from ldlab import links
from ldlab.experiment import Experiment
from ldlab.player.component import keep_address
from ldlab.widgets.session import workspace


@contextmanager
def addressed(page: str) -> Iterator[None]:
    """Round a page. The experiment is in every page's address, and a setting only in its own."""
    state = st.session_state
    if "opening" not in state:
        state.opening = (page, st.query_params.to_dict())
    elif state.opening[0] != page:
        state.opening = (page, {})
    state.noted = {}
    experiment = workspace().experiment
    untouched = experiment.example and experiment == Experiment.of_example(experiment.example)
    name, link = (experiment.example, None) if untouched else (None, links.encoded(experiment))
    hidden = st.container(key="hidden")
    with hidden:
        keep_address(page, {"example": name, "link": link})
    yield
    with hidden:
        keep_address(page, state.noted, "address-settings")


def asked_for(name: str) -> str | None:
    """A parameter of the address at which the session began. Each is given out once."""
    parameters: dict[str, str] = st.session_state.opening[1]
    return parameters.pop(name, None)


def note(name: str, value: str | None) -> None:
    st.session_state.noted[name] = value


def kept_text(key: str, name: str, default: str = "") -> dict[str, Any]:
    """The arguments that make a widget outlast a change of page and, as `name`, a reload."""
    asked = asked_for(name)
    st.session_state.setdefault(key, default if asked is None else asked)
    return _kept(key, name, default, "value")


def kept_choice(
    key: str, name: str, options: Sequence[Any], default: Any, given_as: str = "index"
) -> dict[str, Any]:
    """The same for one of some options. A choice that is not on offer becomes the default.

    `given_as` is the widget's parameter for its first value.
    """
    state, asked = st.session_state, asked_for(name)
    if key not in state or state[key] not in options:
        state[key] = next((option for option in options if str(option) == asked), default)
    arguments = _kept(key, name, default, given_as)
    return arguments | ({"index": options.index(state[key])} if given_as == "index" else {})


def kept_count(key: str, name: str, allowed: range, default: int) -> dict[str, Any]:
    asked = asked_for(name) or ""
    count = int(asked) if asked.isdecimal() and len(asked) < 20 else default
    st.session_state.setdefault(key, count if count in allowed else default)
    return _kept(key, name, default, "value") | {"min_value": allowed[0], "max_value": allowed[-1]}


def _kept(key: str, name: str, default: Any, given_as: str) -> dict[str, Any]:
    value = st.session_state[key]
    note(name, None if value == default else str(value))
    # A value put in the state is sent only once, and a browser that is still loading may miss it.
    return {"key": key, "persist_state": "session", given_as: value}
