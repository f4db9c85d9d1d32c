"""Explore: one small problem, one method, step by step."""

import streamlit as st

from ldlab import links
from ldlab.widgets.downloads import export_menu
from ldlab.widgets.ending import ending
from ldlab.widgets.frame import presentation_switch, tool_bar
from ldlab.widgets.gallery import example_picker
from ldlab.widgets.live_player import live_player
from ldlab.widgets.method_picker import method_picker, method_settings
from ldlab.widgets.norm_picker import norm_picker
from ldlab.widgets.picture_settings import picture_settings
from ldlab.widgets.problem_input import problem_input
from ldlab.widgets.session import show_refusal, workspace

space = workspace()
tools = tool_bar()
inputs, picture = st.columns([1, 3.6], gap="small")

with inputs.container(key="inputs"):
    show_refusal(space, "address")
    example_picker(space)
    problem_input(space)
    method_picker(space)
    norm_picker(space)
    method_settings(space)
    closing = st.container(gap="xsmall", key="closing")
    picture_settings(space)

with picture:
    live_player(space, "player", link=links.encoded(space.experiment))

with closing:
    ending(space)

with tools:
    st.button("Undo", type="tertiary", on_click=space.undo, disabled=not space.can_undo)
    export_menu(space.experiment, space.view)
    presentation_switch()
