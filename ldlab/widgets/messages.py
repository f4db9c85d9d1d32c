"""Showing words that a user may have written."""

import re
from collections.abc import Sequence

import streamlit as st

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji codes, icons and links are looked for after the escapes have been read.
_ACTIVE = re.compile(r"(:(?=\S)|@|(?<=www)(?=\.))", re.IGNORECASE)


def plain(text: str) -> str:
    """Markdown that shows the text as it is: no emphasis, link, picture, formula or emoji."""
    one_line = " ".join(_ACTIVE.sub("\\1\u2060", text).split())
    return _PUNCTUATION.sub(lambda sign: "\\" + sign[0], one_line)


def show_notes(notes: Sequence[str]) -> None:
    """How some input was understood."""
    if notes:
        st.caption(f":material/info: {plain(' '.join(notes))}")
