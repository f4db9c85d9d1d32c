import base64
import contextlib
import json
import random
import zlib
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solvers
from ldlab import links, runs
from ldlab.experiment import Experiment
from ldlab.scenes.run import Plane
from ldlab.workspace import Workspace

STORED = Path(__file__).parents[1] / "data" / "link-format-1.txt"
FULL = Experiment(
    text="minimize 3-norm\n# größe\na + 2b + c + d >= 4\n3a + b >= 1",
    method="cutting-plane",
    options=(("delta", 0.25), ("variant", "paper")),
    start=(3.0, 4.0, 1.0, 0.5),
    tol=1e-6,
    max_iter=40,
    plane=Plane("projection", (0, 2)),
    p_path=True,
)


def packed(data):
    return "1." + base64.urlsafe_b64encode(zlib.compress(data)).decode().rstrip("=")


def test_a_stored_link_of_format_1_opens_whole():
    query = dict(
        pair.split("=") for pair in STORED.read_text().strip().removeprefix("/?").split("&")
    )
    space = Workspace.at_address(query)
    assert (space.experiment, space.view, space.step, space.drafts) == (FULL, "cuts", 5, {})


@pytest.mark.parametrize("name", solvers.example_names())
def test_an_example_survives_its_link(name):
    experiment = Experiment.of_example(name)
    assert links.decoded(links.encoded(experiment)) == experiment


def test_a_problem_too_large_for_a_link_gets_none():
    numbers = random.Random(0)
    rows = (f"{numbers.random()} x + {numbers.random()} y = 1" for _ in range(4500))
    assert links.encoded(Experiment("\n".join(rows))) is None


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("2.abc", "format 2"),
        (links.encoded(FULL)[:-9], "cut short"),
        (packed(b" " * 40_000_000), "cannot be unpacked"),
        (packed(b"[" * 100_000), "cannot be unpacked"),
        (packed(b'{"text": "x >= "}'), "Line 1"),
        ("1." + "A" * 70_000, "characters in a link"),
    ],
    ids=range(6),
)
def test_a_bad_link_says_why(link, cause):
    assert cause in str(Workspace.at_address({"link": link}).drafts["address"].error)


anything = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=6)
    | st.just(10**400),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=6), inner),
    max_leaves=5,
)
FIELDS = [*vars(FULL), "variables"]


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from(FIELDS), anything, max_size=2), st.text(max_size=20))
def test_only_problem_errors_come_out_and_what_opens_runs(fields, noise):
    good = packed(json.dumps({"text": "x + y >= 1", "method": "hildreth", **fields}).encode())
    for link in (good, noise, f"1.{noise}", good[:20] + noise + good[20:]):
        experiment = None
        with contextlib.suppress(solvers.ProblemError):
            experiment = links.decoded(link)
        assert experiment is None or runs.outcome(experiment).result.steps


@pytest.mark.parametrize("name", ["tol", "record", "problem", "callback", "time_limit"])
def test_an_option_cannot_stand_in_for_an_argument_of_solve(name):
    done = runs.outcome(replace(FULL, options=((name, 0.5),)))
    assert done.experiment.options == () and name in done.notes[0]
