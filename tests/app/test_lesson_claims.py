"""What the lessons say in words, held against their runs. Each task is also carried out."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ldlab import runs
from ldlab.lessons.shelf import shelf
from ldlab.lessons.visit import Visit
from solvers import Status

LESSONS = shelf().lessons


def shown(lesson, number, revealed=False):
    """A screen's run, and the step that it opens on."""
    screen = LESSONS[lesson].screens[number - 1]
    setup = screen.question.setup if revealed else screen.setup
    result = runs.outcome(setup.experiment).result
    return result, result.steps[setup.step]


def dragged(lesson, number, kind, at, p=None, **handle):
    visit = Visit(LESSONS[lesson].screens[number - 1])
    move = {"kind": kind, "at": at, "resolution": [1e-3, 1e-3], **handle}
    moved = visit.experiment.after(move)
    return runs.outcome(moved if p is None else moved.with_p(p)).result


def slacks(result, x):
    rows = result.problem.constraints
    return rows.b_ub - rows.A_ub @ x


def test_p_norms():
    two, one = shown("p-norms", 2)[0], shown("p-norms", 2, revealed=True)[0]
    misses = np.abs(one.problem.residual(one.x))
    assert one.x[1] < two.x[1] and np.delete(misses, 5).max() < 0.25 and np.sort(misses)[1] < 1e-6
    worst = shown("p-norms", 3, revealed=True)[0]
    residual = worst.problem.residual(worst.x)
    assert residual[5] == approx(-residual.max()) and np.abs(residual).min() > 2
    for p in (1, 2, "inf"):
        high, low = (dragged("p-norms", 4, "datum", [6, b], p, index=5).x for b in (9.5, 4.5))
        assert (high == approx(low, abs=1e-6)) == (p == 1)
    assert dragged("p-norms", 4, "datum", [6, 2], index=5).x != approx(one.x, abs=1e-3)


def test_duality():
    for start in ([2.2, 3.2], [0, 0]):
        tried = dragged("duality", 1, "start", start)
        assert (slacks(tried, tried.steps[0].x) > 0).all()
    result, step = shown("duality", 2)
    assert step.objective == approx(4 / 5**0.5) and slacks(result, step.x)[1] == approx(0)
    assert result.certificate.lower_bound == approx(result.objective)
    assert shown("duality", 3)[0].status == Status.OPTIMAL
    priced = shown("duality", 4)[0]
    tighter = dragged("duality", 4, "constraint", [1.01, 0], block="ub", index=0)
    rate = (tighter.objective - priced.objective) / 0.03
    assert rate == approx(priced.certificate.dual.ub[0], rel=0.02)
    far = dragged("duality", 4, "constraint", [5, 5], block="ub", index=2)
    assert far.objective == approx(priced.objective)
    freed = dragged("duality", 4, "constraint", [-2, 0], block="ub", index=0)
    assert freed.certificate.dual.ub[0] == approx(0, abs=1e-7)


def test_cutting_planes():
    result, step = shown("cutting-planes", 1)
    assert step.phase == "ray" and shown("cutting-planes", 1, revealed=True)[1].phase == "cut"
    assert result.steps[4].phase == "step"
    for start in ([3, 4], [1, 3], [4.5, 1.2]):
        moved = dragged("cutting-planes", 2, "start", start)
        assert moved.status == Status.OPTIMAL and moved.objective == approx(result.objective)
    jammed, cured = shown("cutting-planes", 3)[0], shown("cutting-planes", 4)[0]
    assert (jammed.status, cured.status) == (Status.STALLED, Status.OPTIMAL)
    assert [jammed.steps[index].phase for index in (1, 5, 9)] == ["ray"] * 3
    assert jammed.objective > 1.5 * cured.objective
    assert (slacks(jammed, jammed.x) < 1e-3).sum() == 2


def test_quadratic_programs():
    result = shown("quadratic-programs", 1)[0]
    problem = result.problem
    bottom = np.linalg.solve(problem.P, -problem.q)
    assert result.x[0] == approx(4) and result.x[1] > bottom[1] + 1
    for edge in (4, 5, 1):
        moved = dragged("quadratic-programs", 3, "constraint", [edge, 3], block="lower", index=0)
        y, offset = moved.steps[-1].image, moved.steps[-1].x - bottom
        assert y @ y == approx(offset @ problem.P @ offset / 2)
        assert moved.objective == approx(problem.objective(bottom) + y @ y)
    assert y == approx([0, 0])


def test_conflicts():
    assert shown("conflicts", 1)[0].status == Status.INFEASIBLE
    result, start = shown("conflicts", 2)
    A, b = result.problem.A, result.problem.b
    assert np.linalg.norm(A, axis=1) == approx(1)
    assert (result.problem.residual(start.x) > 0).tolist() == [False, False, True]
    misses = result.problem.residual(result.x)
    assert (misses > 0.1).all() and misses @ A == approx(0) and misses @ b < 0
    han = shown("conflicts", 3)[0]
    assert [index for index, s in enumerate(han.steps) if s.phase == "line search"] == [3, 6, 9]
    nearer = dragged("conflicts", 4, "constraint", result.x, block="A", index=2)
    assert nearer.problem.residual(nearer.x) == approx(misses / 2, abs=0.01)
    assert dragged("conflicts", 4, "constraint", [3, 2], block="A", index=2).objective < 1e-9


def test_least_norm():
    first, other = shown("least-norm", 1)[0], dragged("least-norm", 1, "start", [3, 2.5])
    assert other.objective == approx(first.objective) and np.abs(other.x - first.x).max() > 1
    result, step = shown("least-norm", 2)
    assert step.phase == "solution set" and result.x == approx([1, 2], abs=1e-6)
    for height, x in ((2.5, [1, 2]), (1, [3, 1])):
        moved = dragged("least-norm", 4, "constraint", [2, height], block="A", index=2)
        assert moved.x == approx(x, abs=1e-6) and moved.objective == approx(result.objective)


def test_projective():
    assert shown("projective", 2)[1].phase == "step"
    assert shown("projective", 2, revealed=True)[1].phase == "centre"
    for start in ([1, 1], [3, 0.1], [6.8, 0.1], [3, 4.9]):
        moved = dragged("projective", 3, "start", start)
        step = moved.steps[LESSONS["projective"].screens[2].setup.step]
        assert step.x == approx(start) and step.iteration == 1 and step.phase != "step"
    details = [step.details for step in shown("projective", 4)[0].steps if step.phase == "step"]
    assert len(details) > 5 and all(each.potential <= each.ceiling for each in details)


def test_klee_minty():
    square = shown("klee-minty", 1)[0]
    turned = dragged("klee-minty", 1, "objective", [0.2, 1], anchor=[0, 0])
    assert (square.iterations, turned.iterations) == (3, 1) and turned.x == approx(square.x)
    cube = shown("klee-minty", 2)[0]
    heights = [step.objective for step in cube.steps if step.phase in ("start", "pivot")]
    assert len(heights) == 8 and (np.diff(heights) > 0).all()
    assert 0.5 <= shown("klee-minty", 3)[0].iterations / cube.iterations <= 2


@pytest.mark.parametrize("n", [5, 7])
def test_larger_klee_minty_cubes(n):
    parts = LESSONS["klee-minty"].screens[3].question.answer.parts
    named = [part.problem for part in parts if getattr(part, "problem", None)]
    cube = next(each for each in named if each.problem.n == n)
    simplex, interior = (
        runs.outcome(replace(cube, method=method)).result
        for method in ("simplex", "interior-point")
    )
    assert simplex.status == interior.status == Status.OPTIMAL and simplex.iterations == 2**n - 1
    assert 0.5 <= interior.iterations / shown("klee-minty", 3)[0].iterations <= 2
