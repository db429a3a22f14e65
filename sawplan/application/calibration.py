"""Fitting a saw's time constants to how long its jobs really took."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sawplan.cutting import Saw
from sawplan.store import Conflict
from sawplan.store.floor.pace import FEWEST_JOBS, Timing

MOST_JOBS = 2000
"""About two weeks of sawing. Older jobs may be from another blade or crew."""
TIME_KEYS = tuple(field.name for field in fields(Saw) if field.name.endswith("_seconds"))

_Floats = NDArray[np.float64]
_MAD_TO_SIGMA = 1.4826
_LEAST_SCATTER = 0.01
"""As a share of a job's time. Buttons are not pressed more exactly than that."""
_OUTLIER_SIGMAS = 3
_PRIOR_SECONDS = 60
"""How far a constant is expected to be from its setting. It decides only what the jobs cannot."""
_LEAST_BOOK_SECONDS = 0.1


@dataclass(frozen=True)
class FittedKey:
    """`margin` is two standard errors. It is null, and the key is left as it is, if no job depends on it."""

    key: str
    present: float
    fitted: float
    margin: float | None


@dataclass(frozen=True)
class Calibration:
    """The errors are the median, over the `jobs`, of how far a job's time is from the one predicted.

    `outliers` of the jobs were left out of the fit, as holding a break or a late press.
    """

    saw: str
    jobs: int
    outliers: int
    keys: list[FittedKey]
    present_error_percent: float
    fitted_error_percent: float


def calibrate(saw: Saw, timings: Sequence[Timing]) -> Calibration:
    if len(timings) < FEWEST_JOBS:
        raise Conflict(
            "too_few_jobs",
            f"Saw {saw.name} has {len(timings)} jobs that were started and done whole in working time; "
            f"calibrate when it has {FEWEST_JOBS}, or better a shift's.",
        )
    counts, seconds = _counts(saw, timings), np.array([timing.seconds for timing in timings])
    present = np.array([getattr(saw, key) for key in TIME_KEYS], float)
    fitted, errors, kept = _robust_fit(counts, seconds, present)
    fitted = fitted.round(1)

    def error_percent(constants: _Floats) -> float:
        return round(100 * float(np.median(np.abs(seconds / (counts @ constants) - 1))), 1)

    used = counts[kept].sum(axis=0).tolist()
    keys = [
        FittedKey(key, now, new, round(2 * error, 1)) if seen else FittedKey(key, now, now, None)
        for key, now, new, error, seen in zip(
            TIME_KEYS, present.tolist(), fitted.tolist(), errors.tolist(), used, strict=True
        )
    ]
    outliers = int((~kept).sum())
    return Calibration(saw.name, len(timings), outliers, keys, error_percent(present), error_percent(fitted))


def _counts(saw: Saw, timings: Sequence[Timing]) -> _Floats:
    """How often each job incurs each constant. The saw's own time model says, with that constant at 1."""
    ones: list[dict[str, Any]] = [{other: float(other == key) for other in TIME_KEYS} for key in TIME_KEYS]
    unit_saws = [replace(saw, **constants) for constants in ones]
    return np.array([[t.books * unit.cycle_seconds(t.pattern) for unit in unit_saws] for t in timings])


def _robust_fit(
    counts: _Floats, seconds: _Floats, present: _Floats
) -> tuple[_Floats, _Floats, NDArray[np.bool_]]:
    """Non-negative constants, their standard errors, and which jobs they were fitted to.

    A Cauchy loss finds the ordinary jobs, however long the stoppages were. Least squares on those alone
    then gives constants that the stoppages do not pull. Errors are ratios, so long jobs do not dominate.
    """
    from scipy.optimize import least_squares  # It takes a third of a second, and few processes need it.

    lowest = np.array([_LEAST_BOOK_SECONDS if key == "book_seconds" else 0.0 for key in TIME_KEYS])

    def misses(constants: _Floats) -> _Floats:
        return np.log(seconds / (counts @ constants))

    def scatter(constants: _Floats) -> float:
        return max(_LEAST_SCATTER, _MAD_TO_SIGMA * float(np.median(np.abs(misses(constants)))))

    def fit(start: _Floats, jobs: NDArray[np.bool_], sigma: float, loss: Any) -> tuple[_Floats, _Floats]:
        def residuals(constants: _Floats) -> _Floats:
            return np.concatenate([misses(constants)[jobs] / sigma, (constants - scaled) / _PRIOR_SECONDS])

        found = least_squares(residuals, np.maximum(start, lowest + 1e-3), bounds=(lowest, np.inf), loss=loss)
        return found.x, np.asarray(found.jac)

    fitted = scaled = present * np.exp(np.median(misses(present)))
    kept = np.ones(len(seconds), bool)
    for _ in range(3):  # Each round measures the scatter more tightly.
        fitted, _ = fit(fitted, kept, scatter(fitted), "cauchy")
    sigma = scatter(fitted)
    kept = np.abs(misses(fitted)) <= _OUTLIER_SIGMAS * sigma
    fitted, jacobian = fit(fitted, kept, sigma, "linear")
    return fitted, np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian))), kept
