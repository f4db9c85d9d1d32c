import re

import numpy as np
import pytest

from ldlab import runs
from ldlab.experiment import Experiment
from ldlab.scenes.thumbnails import SIZE, thumbnail
from ldlab.widgets.gallery import cards


def strokes_of(name):
    return thumbnail(runs.outcome(Experiment.of_example(name)).result, cards()[name].view)


def pixels(stroke):
    return np.array(re.findall(r"[ML](\S+) ([-\d.]+)", stroke.path), float)


def test_titles_and_places_are_distinct():
    assert len({card.title for card in cards().values()}) == len(cards())
    assert len({(card.group, card.place) for card in cards().values()}) == len(cards())


@pytest.mark.parametrize("name", cards())
def test_every_example_has_a_small_picture(name):
    strokes = strokes_of(name)
    assert sum(len(stroke.path) for stroke in strokes) < 40_000
    assert any(stroke.role == "iterate" for stroke in strokes)
    dots = np.vstack([pixels(stroke) for stroke in strokes if stroke.shape == "points"])
    assert ((dots >= 0) & (dots <= SIZE)).all()
    assert not any("nan" in stroke.path or "inf" in stroke.path for stroke in strokes)


def test_a_ball_is_round_and_passes_through_the_optimum():
    named = {
        (stroke.shape, stroke.role): pixels(stroke) for stroke in strokes_of("orthogonal-rows")
    }
    origin = named["points", "data"]
    radius = np.linalg.norm(named["points", "optimum"] - origin)
    assert np.linalg.norm(named["area", "ball"] - origin, axis=1) == pytest.approx(radius, abs=0.2)
