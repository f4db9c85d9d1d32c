"""The player, the gallery's cards and the keeper of the address, as Streamlit components."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from ldlab.player import assets
from ldlab.scenes import thumbnails


def show_player(
    key: str,
    run: str,
    on_request: Callable[[Mapping[str, Any]], None] | None = None,
    **extras: Any,
) -> None:
    """Show `run`, the JSON of a payload. `Player.load` in js/player.js lists the extras.

    Without `on_request` the player asks the server for nothing, so every view must be drawn.
    """

    def requested() -> None:
        request = st.session_state[key].get("request")
        if on_request and isinstance(request, Mapping):
            on_request(request)

    # Registering at each use is cheap, and is right for a server that restarts its runtime.
    component = st.components.v2.component(
        "ldlab_player", css=assets.style(), js=assets.script("component.js"), isolate_styles=False
    )
    plotly = assets.plotly_route(st.get_option("server.baseUrlPath"))
    data = {"name": key, "run": run, "plotly": plotly, "served": bool(on_request), **extras}
    component(key=key, data=data, on_request_change=requested)


def show_cards(key: str, cards: Sequence[Mapping[str, Any]], current: str) -> str | None:
    """Cards with thumbnails, as js/gallery.js reads them. Returns the name of one just clicked."""
    component = st.components.v2.component(
        "ldlab_cards", js=assets.script("gallery.js"), isolate_styles=False
    )
    data = {"cards": cards, "current": current, "size": thumbnails.SIZE.tolist()}
    picked = component(key=key, data=data, on_picked_change=lambda: None).picked
    return next((card["name"] for card in cards if card["name"] == picked), None)


def keep_address(page: str, parameters: Mapping[str, str | None], key: str = "address") -> None:
    """Put the parameters in the address. st.query_params would add to the history each time."""
    component = st.components.v2.component(
        "ldlab_address", js=assets.script("keeper.js"), isolate_styles=False
    )
    # Streamlit clears the address on a change of page, so that must count as new data.
    component(key=key, data={"page": page, "parameters": dict(parameters)})
