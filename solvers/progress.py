"""The best that a run has reached so far, and whether it is still improving."""

import math
from dataclasses import replace

import numpy as np

from solvers.arrays import Array
from solvers.certificates import Certifier, Optimality
from solvers.step import Step

# A change smaller than this share of a quantity is rounding, not progress.
_NOTICEABLE = 1e-14


class Progress:
    def __init__(self, certifier: Certifier) -> None:
        self.certifier = certifier
        self.idle = 0
        """Checked steps since anything improved."""
        self._best: Optimality | None = None
        self._best_bound: Optimality | None = None
        self._records = np.full(4, math.inf)
        self._shown_bound = math.nan

    def check(self, step: Step) -> Optimality:
        certificate = self.certifier.certify(step.x, step.dual)
        self._keep(certificate)
        sign = self.certifier.sign
        scores = np.array(
            [
                sign * certificate.objective if certificate.feasible else math.inf,
                -sign * certificate.lower_bound,
                math.inf if certificate.feasible else certificate.infeasibility,
                certificate.gap,
            ]
        )
        improved = (scores + _NOTICEABLE * np.abs(scores) < self._records).any()
        self._records = np.fmin(self._records, scores)
        self.idle = 0 if improved else self.idle + 1
        return certificate

    def completed(self, step: Step, certificate: Optimality | None, seconds: float) -> Step:
        """The step with the numbers that its method left out, and with an x of its own."""
        certifier = self.certifier
        objective, bound, infeasibility = step.objective, step.lower_bound, step.infeasibility
        if math.isnan(objective):
            objective = certifier.problem.objective(step.x)
        if math.isnan(infeasibility):
            infeasibility = (certificate or certifier.locate(step.x)).infeasibility
        if certificate and (certificate.holds or math.isnan(bound)):
            bound = certificate.lower_bound
        if math.isfinite(bound):
            self._shown_bound = bound
        bound, gap = self._shown_bound, step.gap
        if certificate and certificate.holds:
            gap = certificate.gap
        elif math.isnan(gap) and math.isfinite(bound):
            gap = certifier.relative_gap(objective, bound)
        x = step.x.copy()
        x.flags.writeable = False
        return replace(
            step,
            x=x,
            objective=objective,
            lower_bound=bound,
            gap=gap,
            infeasibility=infeasibility,
            seconds=seconds,
        )

    def conclusion(self, last: Step | None, fallback: Array) -> Optimality:
        """The best point met, with the best proof that can be found for it."""
        certify = self.certifier.certify
        self._keep(certify(last.x, last.dual) if last else certify(fallback))
        assert self._best is not None and self._best_bound is not None
        best = self._best
        proofs = [best, certify(best.x, self._best_bound.dual, search=True)]
        return min(proofs, key=lambda proof: (proof.gap, -self.certifier.sign * proof.lower_bound))

    def _keep(self, certificate: Optimality) -> None:
        sign = self.certifier.sign
        if self._best is None or merit(certificate, sign) <= merit(self._best, sign):
            self._best = certificate
        known = self._best_bound
        if known is None or sign * certificate.lower_bound >= sign * known.lower_bound:
            self._best_bound = certificate


def merit(certificate: Optimality, sign: float) -> tuple[bool, float]:
    """Smaller is better: feasible points by their objective, then others by their violation."""
    if certificate.feasible:
        return False, sign * certificate.objective
    return True, certificate.infeasibility
