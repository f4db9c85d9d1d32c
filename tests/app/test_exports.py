import csv
import io
import json
import re

import pytest

import ldlab
import solvers
from ldlab import runs
from ldlab.experiment import Experiment
from ldlab.export.html import page
from ldlab.export.script import script
from ldlab.export.tables import iterations_csv, iterations_latex
from ldlab.player.story import thinned

NAMES = ['=SUM(A1),"x"', r"</script> \input{f} 5% & _"]
RESULT = solvers.solve(
    solvers.Fit([[1, 0], [1, 1], [1, 2]], [-1, 2, 2], p=3, names=NAMES), "bahi", record=True
)


def test_the_csv_is_exact_and_holds_no_formula():
    header, *rows = csv.reader(io.StringIO(iterations_csv(RESULT)))
    assert header[-2:] == ["'" + NAMES[0], NAMES[1]]
    assert [[float(cell) for cell in row[-2:]] for row in rows] == [
        step.x.tolist() for step in RESULT.steps
    ]


def test_the_latex_table_keeps_names_as_words():
    rows = [line for line in iterations_latex(RESULT).splitlines() if line.endswith(r"\\")]
    assert {len(re.findall(r"(?<!\\)&", row)) for row in rows} == {5}
    assert r"\input" not in rows[0] and r"5\% \& \_" in rows[0]
    assert rows[-1].startswith(f"{RESULT.iterations} & ")


def test_the_page_holds_its_data_as_data():
    data = page(RESULT).split('id="run">')[1].split("</script>")[0]
    drawn = json.loads(data)["views"]
    assert NAMES in [panel["axes"] for view in drawn for panel in view["panels"]]


def test_the_script_repeats_the_run(capsys):
    kunzi = Experiment.of_example("kunzi")
    experiment = kunzi.with_text(kunzi.text + '\n# """ \\')
    scope = {}
    exec(script(experiment), scope)
    expected = runs.outcome(experiment).result
    assert [s.x.tolist() for s in scope["result"].steps] == [s.x.tolist() for s in expected.steps]
    assert expected.message in capsys.readouterr().out


def test_a_run_without_steps_cannot_be_shown():
    with pytest.raises(solvers.ProblemError, match="record=True"):
        ldlab.view(solvers.solve(RESULT.problem))


def test_thinning_keeps_both_ends_and_the_place_asked_for():
    kept = thinned([index // 4 for index in range(20_000)], 200, around=7000)
    assert len(kept) < 230 and {0, 1, 2, 7000, 7001, 7040, 19_999} <= set(kept)


def test_the_bound_of_a_maximum_is_headed_upper():
    result = solvers.solve(solvers.example("production"), record=True)
    assert iterations_csv(result).startswith("iteration,phase,objective,upper_bound,gap")
