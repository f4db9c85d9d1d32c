"""The Streamlit entry: the pages, and the route that serves Plotly to the player."""

from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route

# The solvers and scenes load with the server, and not while the first visitor waits.
import ldlab.runs
from ldlab.player import assets
from ldlab.traffic import prepare_server


async def plotly(request: Request) -> FileResponse:
    for_good = {"Cache-Control": "public, max-age=31536000, immutable"}
    return FileResponse(assets.plotly_path(), media_type="text/javascript", headers=for_good)


prepare_server()

# The shell is a script of its own because one with a pages/ folder beside it breaks deep links.
app = st.App(
    Path(ldlab.__file__).with_name("shell.py"),
    routes=[Route(assets.plotly_route(st.get_option("server.baseUrlPath")), plotly)],
)
