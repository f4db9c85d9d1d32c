"""What a diagnosis found, with a button that applies its advice."""

from collections.abc import Callable, Sequence

import streamlit as st

from ldlab.widgets.messages import plain
from solvers.diagnosis import Finding


def show_findings(
    findings: Sequence[Finding],
    apply: Callable[[Finding], None] | None,
    key: str,
    compact: bool = False,
    subject: str = "",
) -> None:
    """`apply(finding)` is the callback of the button that a finding with a remedy gets.

    With `compact` only the first finding is on show, headed by the `subject` if there is one, and
    the rest is a click away.
    """
    if compact and findings:
        _compact(findings, apply, key, subject)
        return
    offered: set[str] = set()
    for place, finding in enumerate(findings):
        if apply and finding.remedy and finding.remedy.label not in offered:
            offered.add(finding.remedy.label)
            words, button = st.columns([4.5, 1], vertical_alignment="center")
            words.markdown(_in_full(finding))
            with button:
                _button(finding, apply, f"{key}-{place}")
        else:
            st.markdown(_in_full(finding))


def _compact(
    findings: Sequence[Finding], apply: Callable[[Finding], None] | None, key: str, subject: str
) -> None:
    first = findings[0]
    title = f"{plain(subject)}: {_title(first).lower()}" if subject else _title(first)
    st.warning(f"**{title}.** {plain(first.message)}")
    with st.container(horizontal=True, wrap=False, gap="xsmall", vertical_alignment="center"):
        if apply and (cured := next((each for each in findings if each.remedy), None)):
            _button(cured, apply, f"{key}-0")
        with st.popover("Advice", key=f"{key}-advice"), st.container(width=420):
            show_findings(findings, None, key)


def _button(finding: Finding, apply: Callable[[Finding], None], key: str) -> None:
    assert finding.remedy is not None
    st.button(
        plain(finding.remedy.label),
        key=key,
        type="primary",
        width="stretch",
        on_click=apply,
        args=(finding,),
    )


def _in_full(finding: Finding) -> str:
    first, last = finding.iterations
    span = f"iteration {last:,}" if first == last else f"iterations {first:,} to {last:,}"
    colour, icon = ("orange", "warning") if finding.warning else ("blue", "info")
    badge = f":{colour}-badge[:material/{icon}: {_title(finding)}]"
    return f"{badge} {plain(finding.message)} {plain(finding.advice)} :gray[({span})]"


def _title(finding: Finding) -> str:
    if finding.kind == "finite" and finding.warning:
        return "Cut short"
    return finding.kind.replace("_", " ").capitalize()
