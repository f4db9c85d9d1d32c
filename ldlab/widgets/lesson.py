"""A lesson on the page: the picker, a screen's text and question, and its player."""

from pathlib import Path

import streamlit as st

from ldlab.launch import app_folder
from ldlab.lessons.model import Lesson, Question
from ldlab.lessons.shelf import Shelf, fault_text
from ldlab.lessons.visit import Bookmark, Visit
from ldlab.widgets.address import note
from ldlab.widgets.frame import is_presenting
from ldlab.widgets.live_player import show_workspace
from ldlab.widgets.messages import plain
from ldlab.widgets.norm_picker import norm_picker
from ldlab.widgets.session import show, workspace
from solvers import ProblemError


def lesson_page(shelf: Shelf) -> Visit | None:
    """Returns the screen on show, unless it is broken."""
    if "bookmark" not in st.session_state:
        st.session_state.bookmark = Bookmark.at_address(st.query_params.to_dict(), shelf.lessons)
    mark: Bookmark = st.session_state.bookmark
    lesson = mark.lesson(shelf.lessons)
    st.html(Path(__file__).with_name("lesson.css"))
    note("lesson", mark.name)
    note("screen", str(mark.number))
    visit: Visit | str
    try:
        visit = mark.visit(lesson)
    except ProblemError as error:
        visit = fault_text(lesson.file, error)
    st.session_state.lesson_drawn = False
    _screen(shelf, mark, lesson, visit)
    return visit if isinstance(visit, Visit) else None


def lesson_tools(visit: Visit) -> None:
    st.button("Reset", type="tertiary", on_click=visit.reset, disabled=not visit.is_touched)
    if st.button("Open in Explore", type="tertiary"):
        if visit.is_still:
            workspace().open(visit.experiment, visit.space.view, visit.setup.step)
        else:
            workspace().carry_on(visit.space)
        st.switch_page(app_folder() / "pages" / "explore.py")


@st.fragment
def _screen(shelf: Shelf, mark: Bookmark, lesson: Lesson, visit: Visit | str) -> None:
    """Text and player are one fragment, so that the numbers follow a drag."""
    if st.session_state.pop("lesson_drawn", True) and not _is_dragging(visit):
        # Anything but a drag may also change the address and the tool bar.
        st.rerun()
    words, picture = st.columns([1, 2.6], gap="medium")
    with words.container(key="lesson"):
        _picker(shelf, mark)
        with st.container(key="lesson-text"):
            for fault in filter(None, (mark.note, *shelf.faults)):
                st.warning(plain(fault))
            st.subheader(lesson.screens[mark.number - 1].title, anchor=False)
            if isinstance(visit, Visit):
                _text(visit)
            else:
                st.error(plain(visit))
        _turning(shelf, mark, lesson, isinstance(visit, Visit) and visit.asking)
    if isinstance(visit, Visit):
        with picture:
            run = visit.still() if visit.is_still else None
            # Large text, a large listing and a picture do not fit side by side.
            only = "still" if visit.is_still else "picture" if is_presenting() else visit.setup.show
            show_workspace(visit.space, "lesson-player", run, only=only, locked=not visit.can_drag)


def _is_dragging(visit: Visit | str) -> bool:
    return isinstance(visit, Visit) and visit.space.live is not None


def _picker(shelf: Shelf, mark: Bookmark) -> None:
    names = list(shelf.lessons)
    show("lesson-name", mark.name)
    st.selectbox(
        "Lesson",
        names,
        format_func=lambda name: f"{names.index(name) + 1}. {shelf.lessons[name].title}",
        key="lesson-name",
        on_change=lambda: mark.turn_to(st.session_state.pop("lesson-name") or mark.name, 1),
        label_visibility="collapsed",
    )


def _text(visit: Visit) -> None:
    screen, question = visit.screen, visit.screen.question
    # The answer takes the place of the text, which may speak of a picture that is now gone.
    if question is None or visit.asking:
        st.markdown(screen.text.filled(visit.experiment, visit.run))
    if question:
        with st.container(key="lesson-question"):
            _question(visit, question)
    if screen.task and visit.can_drag:
        with st.container(key="lesson-task"):
            st.caption("Now drag this")
            st.markdown(screen.task.filled(visit.experiment, visit.run))
    if visit.setup.p_slider and not visit.asking:
        norm_picker(visit.space, "lesson-p")
    if not visit.is_still:
        for remark in visit.run(visit.experiment).notes:
            st.caption(plain(remark))


def _question(visit: Visit, question: Question) -> None:
    asked = visit.screen.setup.experiment
    choices = [choice.filled(asked) for choice in question.choices]
    st.caption("Predict")
    st.markdown(question.text.filled(asked))
    if visit.asking:
        if choices:
            _choices(visit, choices)
        st.button("Reveal", type="primary", on_click=visit.reveal)
        return
    for place, choice in enumerate(choices):
        if place in question.right:
            yours = " (your prediction)" if place == visit.guess else ""
            st.markdown(f":green[✓] **{choice}**{yours}")
        elif place == visit.guess:
            st.markdown(f"{':red[✗] ' if question.right else ''}{choice} (your prediction)")
    st.markdown(question.answer.filled(visit.experiment, visit.run))


def _choices(visit: Visit, choices: list[str]) -> None:
    # A key of its own, so that a choice does not carry over to the next question.
    key = f"lesson-guess-{visit.space.subject}"
    show(key, visit.guess)
    st.radio(
        "Your prediction",
        range(len(choices)),
        index=None,
        format_func=choices.__getitem__,
        key=key,
        on_change=lambda: setattr(visit, "guess", st.session_state[key]),
        label_visibility="collapsed",
    )


def _turning(shelf: Shelf, mark: Bookmark, lesson: Lesson, asking: bool) -> None:
    places = [
        (name, number)
        for name, each in shelf.lessons.items()
        for number in range(1, len(each.screens) + 1)
    ]
    at, count = places.index((mark.name, mark.number)), len(lesson.screens)
    is_last = at == len(places) - 1
    with st.container(
        key="lesson-turning",
        horizontal=True,
        horizontal_alignment="distribute",
        vertical_alignment="center",
    ):
        # A presenter's clicker sends these two keys.
        st.button(
            "Previous",
            key="lesson-previous",
            on_click=mark.turn_to,
            args=places[at - 1],
            disabled=at == 0,
            shortcut="PageUp",
        )
        st.caption(f"{mark.number} of {count}", text_alignment="center")
        st.button(
            "Next lesson" if mark.number == count and not is_last else "Next",
            key="lesson-next",
            type="secondary" if asking else "primary",
            on_click=mark.turn_to,
            args=places[at if is_last else at + 1],
            disabled=is_last,
            shortcut="PageDown",
        )
