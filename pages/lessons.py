"""Lessons: short guided walks, a screen of text at a time beside the player."""

from ldlab.lessons.shelf import shelf
from ldlab.widgets.frame import presentation_switch, tool_bar
from ldlab.widgets.lesson import lesson_page, lesson_tools

found = shelf()
tools = tool_bar()
visit = lesson_page(found)

with tools:
    if visit:
        lesson_tools(visit)
    presentation_switch()
