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
) -> None:
    """`apply(finding)` is the callback of the button that a finding with a remedy gets.

    With `compact` only the first finding is on show, and its details are a click away.
    """
    if compact and findings:
        _compact(findings, apply, key)
        return
    offered: set[str] = set()
    for place, finding in enumerate(findings):
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            st.markdown(_in_full(finding), width="stretch")
            if apply and finding.remedy and finding.remedy.label not in offered:
                offered.add(finding.remedy.label)
                _button(finding, apply, f"{key}-{place}")


def _compact(
    findings: Sequence[Finding], apply: Callable[[Finding], None] | None, key: str
) -> None:
    first = findings[0]
    st.warning(f"**{_title(first)}.** {plain(first.message)}")
    with st.container(horizontal=True, wrap=False, gap="xsmall", vertical_alignment="center"):
        if apply and (cured := next((each for each in findings if each.remedy), None)):
            _button(cured, apply, f"{key}-0")
        with st.popover("Why", type="tertiary"), st.container(width=420):
            show_findings(findings, None, key)


def _button(finding: Finding, apply: Callable[[Finding], None], key: str) -> None:
    assert finding.remedy is not None
    st.button(plain(finding.remedy.label), key=key, type="primary", on_click=apply, args=(finding,))


def _in_full(finding: Finding) -> str:
    first, last = finding.iterations
    span = f"iteration {last:,}" if first == last else f"iterations {first:,} to {last:,}"
    colour, icon = ("orange", "warning") if finding.warning else ("blue", "info")
    badge = f":{colour}-badge[:material/{icon}: {_title(finding)}]"
    return f"{badge} {plain(finding.message)} {plain(finding.advice)} :gray[({span})]"


def _title(finding: Finding) -> str:
    return finding.kind.replace("_", " ").capitalize()
