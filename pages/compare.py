"""Compare: why a run is slow, and what would be faster."""

import streamlit as st

from ldlab.widgets.address import kept_choice
from ldlab.widgets.compare.inside import inside
from ldlab.widgets.compare.own import own_iterates
from ldlab.widgets.compare.race import race
from ldlab.widgets.compare.shared import bench_for
from ldlab.widgets.compare.sweep import sweep
from ldlab.widgets.sources import EXPLORE, problem_source

PARTS = {"Race": race, "Inside one run": inside, "Sweep": sweep, "Your own iterates": own_iterates}

left, right = st.columns([1, 3.6], gap="small")
inputs = left.container(key="inputs")

with inputs:
    source = problem_source("compare", EXPLORE)

with right.container(gap="xsmall", key="compared"):
    choosing = kept_choice("compare-part", "part", list(PARTS), "Race", "default")
    part = st.segmented_control(
        "Part", list(PARTS), required=True, label_visibility="collapsed", **choosing
    )
    if source:
        PARTS[part](bench_for(source), inputs)
    else:
        st.info("Upload a problem, or take Explore's or a generated one.")
