from dataclasses import replace

import pytest

import solvers
from ldlab import runs
from ldlab.experiment import Experiment
from ldlab.workspace import Workspace

SHIFT = {"kind": "constraint", "block": "ub", "index": 0, "resolution": [0.01, 0.01]}


def typed(space, text):
    space.edit("text", text, lambda old: old.with_text(text))


def test_a_refused_text_is_kept_beside_the_last_good_problem():
    space = Workspace.of_example("least-norm")
    good = space.experiment
    typed(space, "x + >= 1")
    assert space.experiment == good and not space.can_undo
    assert (space.drafts["text"].typed, space.drafts["text"].error.line) == ("x + >= 1", 1)
    space.open_example("kunzi")
    assert space.drafts == {}
    space.undo()
    assert (space.experiment, space.drafts["text"].typed) == (good, "x + >= 1")


def test_settings_that_no_longer_make_sense_are_dropped():
    jillo = Experiment.of_example("jillo")
    edited = jillo.with_text(jillo.text.replace("= 4", "= 5"))
    assert (edited.options, edited.start) == ((("alpha", 0.5),), jillo.start)
    other = jillo.with_text("x + y >= 1")
    assert (other.method, other.options, other.start) == ("auto", (), None)
    assert jillo.with_method("simplex").with_method("projective") == jillo


def test_a_whole_drag_is_one_step_of_undo():
    space = Workspace.of_example("least-norm")
    before = space.experiment
    space.take({"seq": 1, "move": SHIFT | {"at": [1, 2]}})
    assert space.experiment == before and "x + 2y >= 5" in space.live.text
    space.take({"seq": 2, "move": SHIFT | {"at": [2, 2]}, "final": True})
    assert "x + 2y >= 6" in space.experiment.text and (space.live, space.ack) == (None, 2)
    space.take({"seq": 3, "move": SHIFT | {"index": 9, "at": [0, 0]}, "final": True})
    space.undo()
    assert space.experiment == before and not space.can_undo


def test_there_is_always_a_run_to_show():
    fit = Experiment.of_example("barrodale-young").with_p(1)
    done = runs.outcome(fit)
    assert done.result.objective == pytest.approx(4.49) and done.notes[0].startswith("bahi needs")
    done = runs.outcome(replace(Experiment.of_example("production"), start=(-5.0, 50.0)))
    assert done.result.objective == pytest.approx(29)
    assert runs.outcome(replace(fit, method="gone")).notes[0].startswith("gone is not installed")


def test_an_option_may_be_a_fraction_and_a_word_is_refused_plainly():
    experiment = Experiment.of_example("irls-oscillation")
    assert experiment.with_option("damping", "1/3").options == (("damping", 1 / 3),)
    assert experiment.with_p("3/2").problem.p == 1.5
    for wrong in ("abc", "1/0"):
        with pytest.raises(solvers.ProblemError, match=f"one finite number, not '{wrong}'"):
            experiment.with_option("damping", wrong)


def test_a_large_problem_is_sent_to_the_solve_page():
    wide = " + ".join(f"x{j}" for j in range(300)) + " >= 1"
    with pytest.raises(solvers.ProblemError, match="Solve page"):
        Experiment.of_example("least-norm").with_text(wide)
