"""The lesson format, its faults, and a reader's way through the lessons."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ldlab import runs
from ldlab.lessons.reader import read_lesson
from ldlab.lessons.shelf import shelf
from ldlab.lessons.visit import Bookmark, Visit
from solvers import ProblemError

LESSONS = shelf().lessons
SCREENS = {
    f"{name}-{number}": screen
    for name, lesson in LESSONS.items()
    for number, screen in enumerate(lesson.screens, 1)
}
MANUAL = (Path(__file__).parents[2] / "docs" / "lessons.md").read_text(encoding="utf-8")
SAMPLE = re.search(r"````markdown\n(.*?)````", MANUAL, re.DOTALL)[1]
# Lines 1 to 6.
OPENING = "# Title\n## Screen\n```problem\nminimize 2-norm\nx + 2y >= 4\n```\n"


def visit_of(text):
    return Visit(read_lesson(text, "test.md").screens[0])


def said(visit):
    return visit.screen.text.filled(visit.experiment, visit.run)


def settings(text):
    return f"```settings\n{text}\n```\n"


def test_there_are_eight_lessons_each_with_a_question_and_a_task():
    assert shelf().faults == [] and len(LESSONS) == 8
    for lesson in LESSONS.values():
        assert any(screen.question for screen in lesson.screens), lesson.file
        assert any(screen.task for screen in lesson.screens), lesson.file


@pytest.mark.parametrize("name", SCREENS)
def test_every_screen_computes_and_draws(name):
    screen = SCREENS[name]
    visit = Visit(screen)
    texts = [said(visit)]
    if question := screen.question:
        asked = json.loads(visit.still())
        (view,) = asked["views"]
        assert len(asked["moments"]) == 1 and not asked["verdict"] and not view["caption"]
        assert not visit.can_drag and len(question.right) == 1
        if visit.setup.show == "solution":
            assert question.setup.experiment != screen.setup.experiment
        else:
            assert not {"optimum", "bound", "level"} & {mark["role"] for mark in view["marks"]}
        texts += [each.filled(visit.experiment) for each in (question.text, *question.choices)]
        visit.reveal()
        texts.append(question.answer.filled(visit.experiment))
    if screen.task:
        texts.append(screen.task.filled(visit.experiment))
    assert not any("–" in text or "{{" in text for text in texts), texts
    space = visit.space
    drawing = visit.still() if visit.is_still else runs.drawing(space.experiment, space.view, None)
    data = json.loads(drawing)
    assert next(view for view in data["views"] if view["name"] == data["view"])["marks"]


def test_no_result_is_typed():
    for name, screen in SCREENS.items():
        question = screen.question
        for passage in filter(None, (screen.text, screen.task, question and question.answer)):
            typed = "".join(part for part in passage.parts if isinstance(part, str))
            assert not re.search(r"\d\.\d", typed), name


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_the_manuals_lesson(ending):
    first, second = read_lesson(SAMPLE.replace("\n", ending), "sample.md").screens
    visit = Visit(first)
    assert said(visit) == "The nearest point is (0.8,\xa01.6), at distance 1.79."
    visit.reveal()
    answer = first.question.answer.filled(visit.experiment)
    assert answer.startswith("At (0,\xa02). The diagonal point (1.33,\xa01.33)")
    assert Visit(second).experiment.problem.p == 2 and Visit(second).can_drag


@pytest.mark.parametrize(
    ("placeholder", "text"),
    [
        ("objective, digits = 8", "1.7888544"),
        (" x[ y ] ", "1.6"),
        ("x[1], p = 1.5", "0.444"),
        ("multiplier[1]", "0.447"),
        ("length, p = 1", "2"),
        ("p, p = inf", "∞"),
        ("status", "optimal"),
        ('iterations, example = "klee-minty"', "7"),
        ('objective, example = "klee-minty"', "10000"),
        ('x, example = "klee-minty", step = 6', "(1,\xa080,\xa00)"),
        ('x, example = "infeasible"', "–"),
        ('status, example = "cutting-plane-jam"', "stalled"),
        ('status, example = "cutting-plane-jam", options = { variant = "centred" }', "optimal"),
        ('x, method = "cutting-plane", start = [3, 4], step = 0', "(3,\xa04)"),
        ('residual[6], example = "outlier", p = 1', "−4.9"),
        ('shown[objective there], example = "kunzi", step = 0', "−2.5"),
    ],
)
def test_placeholders(placeholder, text):
    assert said(visit_of(OPENING + "{{" + placeholder + "}}")) == text


def test_formulas_and_other_code_blocks_stay_as_they_are():
    text = "$x_{k^{2}}$\n```python\n# not a title\n```\n#### Small"
    assert said(visit_of(OPENING + text)) == text


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "begins with #"),
        ("\n## Screen", 2, "begins with #"),
        ("# Title\nWords.", 1, "no screen"),
        ("# Title\n### Drag", 2, "screen must begin"),
        ("# Title\n\n## Screen\nWords.", 3, "needs a problem"),
        ("# Title\n" + settings("new = 1\nformat = 2") + "## S\n### Quiz\n```", 4, "in format 2"),
        ("# Title\n## S\n```problem\nx >= 1\nx + >= 2\n```", 5, "Column"),
        ("# Title\n## S\n" + settings('example = "nope"'), 4, "Unknown example"),
        (OPENING + "```settings\np = 2\n## Next\n" + settings("p = 3"), 7, "not closed"),
        (OPENING + settings("p = 2") + settings("p = 3"), 10, "second settings"),
        (OPENING + settings("p = 2\nview = data"), 9, "words in quotes"),
        (OPENING + settings("p = 2\nveiw = 1"), 9, "Unknown setting 'veiw'"),
        (OPENING + settings('example = "outlier"'), 8, "not both"),
        (OPENING + settings("p = 0.5"), 8, "0.5"),
        (OPENING + settings("p = [1]"), 8, "p "),
        (OPENING + settings('method = "nope"'), 8, "Unknown method"),
        (OPENING + settings('p = 2\nmethod = "simplex"'), 9, "solves lp problems"),
        (OPENING + settings("options = { delta = 2 }"), 8, "name one"),
        (OPENING + settings('method = "cutting-plane"\noptions.delta = 2'), 9, "delta must lie"),
        (OPENING + settings("start = [1, 2, 3]"), 8, "2 variables"),
        (OPENING + settings("step = -2"), 8, "step must be"),
        (OPENING + settings('show = "all"'), 8, "show must be"),
        (OPENING + settings('view = "nope"'), 8, "The views are"),
        (OPENING + "### Revael", 7, "Unknown part"),
        (OPENING + "### Predict\nWhat?", 7, "as a pair"),
        (OPENING + "### Drag\n" + settings("p = 3"), 8, "belongs under"),
        (OPENING + "```problem big\nx >= 1\n```", 7, "named problem"),
        ("# T\n## S\n" + settings('example = "klee-minty"') + "### Drag", 2, "can be dragged"),
        ("# T\n## S\n" + settings('example = "jillo"\np_slider = true'), 5, "only to a fit"),
        (OPENING + "\n{{objective", 8, "must close"),
        (OPENING + "{{objectve}}", 7, "Unknown quantity"),
        (OPENING + "{{__import__('os')}}", 7, "Cannot read"),
        (OPENING + "{{objective[1]}}", 7, "single value"),
        (OPENING + "{{x[3]}}", 7, "no entry '3'"),
        (OPENING + "{{x, digits = 0}}", 7, "digits must"),
        (OPENING + '{{x, view = "data"}}', 7, "Unknown setting"),
        (OPENING + '{{x, problem = "big"}}', 7, "No problem is named"),
        (OPENING + '{{iterations, method = "simplex"}}', 7, "solves lp problems"),
        (OPENING + "{{distance}}", 7, "needs a QP"),
    ],
)
def test_a_fault_has_its_line_and_cause(text, line, cause):
    with pytest.raises(ProblemError, match=re.escape(cause)) as raised:
        visit_of(text)
    assert raised.value.line == line


_NAMES = "example p method options start step view show p_path p_slider problem digits format"
_VALUES = ["1", "-1", "nan", "true", '""', '"han"', "[]", "[[1], 2]", "{ a = [] }", "2020-01-01"]


@pytest.mark.parametrize("name", _NAMES.split())
def test_a_value_of_any_type_is_used_or_refused(name):
    for value in _VALUES:
        for text in (settings(f"{name} = {value}"), f"{{{{x, {name} = {value} }}}}"):
            try:
                visit = visit_of(OPENING + text)
            except ProblemError as error:
                assert error.line in (7, 8)
            else:
                assert "{{" not in said(visit)


@given(st.data())
def test_a_damaged_lesson_is_read_or_refused(data):
    at = data.draw(st.integers(0, len(SAMPLE)))
    put = data.draw(st.text('#`{}[]=",\n x1', max_size=4))
    text = SAMPLE[:at] + put + SAMPLE[at + data.draw(st.integers(0, 30)) :]
    try:
        assert read_lesson(text, "sample.md").screens
    except ProblemError as error:
        assert 1 <= error.line <= text.count("\n") + 1


def test_a_lecturers_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("LDLAB_LESSONS", str(tmp_path))
    (tmp_path / "10-late.md").write_text(OPENING)
    (tmp_path / "2-duality.md").write_text(SAMPLE, encoding="utf-8-sig")
    (tmp_path / "late.md").write_text(OPENING)
    (tmp_path / "broken.md").write_text(OPENING + "{{nope}}")
    (tmp_path / "old.md").write_text("# Title\n## Künzi", encoding="cp1252")
    (tmp_path / "huge.md").write_text(OPENING + "a" * 300_000)
    (tmp_path / "notes.txt").write_text("Not a lesson.")
    found = shelf()
    assert list(found.lessons)[:3] == ["duality", "late", "p-norms"] and len(found.lessons) == 9
    assert found.lessons["duality"].title == "The nearest point of a half-plane"
    starts = ["broken.md, line 7: Unknown q", "huge.md: A", "late.md: 10-late", "old.md, line 2: "]
    assert [f[: len(s)] for f, s in zip(found.faults, starts, strict=True)] == starts
    (tmp_path / "broken.md").write_text(OPENING)
    assert "broken" in shelf().lessons


def test_a_missing_folder_leaves_the_built_in_lessons(tmp_path, monkeypatch):
    monkeypatch.setenv("LDLAB_LESSONS", str(tmp_path / "nowhere"))
    assert len(shelf().lessons) == 8 and "nowhere" in shelf().faults[0]


@pytest.mark.parametrize(
    ("query", "place"),
    [
        ({}, ("p-norms", 1)),
        ({"lesson": "duality", "screen": "3"}, ("duality", 3)),
        ({"lesson": "duality", "screen": "99"}, ("duality", 4)),
        ({"lesson": "duality", "screen": "-x"}, ("duality", 1)),
        ({"lesson": "nope", "screen": "2"}, ("p-norms", 1)),
    ],
)
def test_any_address_leads_to_a_screen(query, place):
    mark = Bookmark.at_address(query, LESSONS)
    mark.lesson(LESSONS)
    assert (mark.name, mark.number) == place
    assert bool(mark.note) == (query.get("lesson") == "nope")


def test_numbers_follow_a_drag_and_a_reset_takes_it_back():
    visit = visit_of(OPENING + "{{objective}} {{objective, p = 1}}\n### Drag")
    move = {"kind": "constraint", "block": "ub", "index": 0, "at": [0, 5], "resolution": [0.01] * 2}
    visit.space.take({"move": move})
    assert said(visit) == "4.47 5"
    visit.space.take({"move": move, "final": True})
    assert visit.is_touched and said(visit) == "4.47 5"
    visit.reset()
    assert not visit.is_touched and said(visit) == "1.79 2"


def test_a_drag_into_conflict_keeps_its_view_and_shows_dashes():
    screen = LESSONS["duality"].screens[3]
    visit = Visit(screen)
    move = {"kind": "constraint", "block": "ub", "index": 2, "at": [0, 0], "resolution": [0.01] * 2}
    visit.space.take({"move": move, "view": json.loads(visit.still())["view"]})
    assert json.loads(visit.still())["view"] == "region"
    assert said(visit).count("–") == 3
