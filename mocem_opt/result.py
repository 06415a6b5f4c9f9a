"""What a run returns: the front in the user's own signs and names."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray

from mocem.points import Mask, Matrix, Vector, to_unit_range
from mocem_opt.inputs import arrays

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# By the number of objectives, from five on: the most points whose exact hypervolume takes seconds.
MOST_FOR_EXACT = {5: 10_000, 6: 1_000, 7: 300, 8: 120, 9: 70, 10: 50}


class Choice(NamedTuple):
    """One point of a front. It unpacks as `x, f = result.pick()`.

    It has nothing to do with `mocem.Choice`, and keeps its name because released programs print it.
    """

    x: NDArray[Any]
    f: Vector


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result:
    """The feasible, non-dominated points of a run, sorted by the first objective."""

    x: NDArray[Any]  # (n, D); of floats, or of objects if some option is not a number
    f: Matrix  # (n, K)
    standard_error: Matrix | None  # of f, for a noisy model
    evaluations: int
    failed: int
    success: bool  # whether there is any point in x
    message: str
    least_violating: NDArray[Any] | None  # the x that came closest to feasible
    least_violation: Vector | None  # its violation of each constraint
    method: str
    maximize: Mask
    variable_names: list[str]
    objective_names: list[str]
    _column_types: list[type]  # of the variables
    _history: Matrix
    _labels: tuple[str, ...] = ()  # the model's own, where they are not the names

    @classmethod
    def deferred(cls, evaluations: int, failed: int, build: Callable[[], "Result"]) -> "Result":
        """Return a lazy result: any field but the two counts is computed by `build` when read.

        A callback gets one after every batch, and most never look at the front, which takes time.
        """
        result = object.__new__(cls)
        vars(result).update(evaluations=evaluations, failed=failed, _build=build)
        return result

    def _complete(self) -> None:
        """Compute the remaining fields of a lazy result, which `deferred` has made."""
        if build := vars(self).get("_build"):
            vars(self).update(vars(build()))
            vars(self).pop("_build", None)

    if not TYPE_CHECKING:  # a type checker would otherwise take any name for a field

        def __getattr__(self, name: str) -> object:
            if name in self.__dataclass_fields__:  # Python comes here only if it is not yet set
                self._complete()
            return object.__getattribute__(self, name)

    def __getstate__(self) -> dict[str, Any]:
        self._complete()
        return vars(self)

    def __repr__(self) -> str:
        failed = f" ({self.failed:,} failed)" if self.failed else ""
        lines = [
            f"Result of {self.method!r}: {len(self.f):,} point{'s' * (len(self.f) != 1)} "
            f"from {self.evaluations:,} evaluations{failed}",
            f"  {self.message}",
        ]
        if self.success:
            for name, up, values in zip(self.objective_names, self.maximize, self.f.T, strict=True):
                aim = "max" if up else "min"
                lines.append(f"  {name} ({aim}): {values.min():.4g} to {values.max():.4g}")
        return "\n".join(lines)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row per point, with the variables, the objectives, and any standard errors."""
        import pandas as pd

        variables = pd.DataFrame(self.x, columns=self.variable_names, dtype=self.x.dtype)
        parts = [
            variables.astype(dict(zip(self.variable_names, self._column_types, strict=True))),
            pd.DataFrame(self.f, columns=self.objective_names),
        ]
        if self.standard_error is not None:
            names = [f"{name} (standard error)" for name in self.objective_names]
            parts.append(pd.DataFrame(self.standard_error, columns=names))
        return pd.concat(parts, axis=1)

    @property
    def history(self) -> "pd.DataFrame":
        """Return a row per batch, with the best feasible value of each objective so far."""
        import pandas as pd

        counts = ["evaluations", "failed", "elite"]
        best = [f"best {name}" for name in self.objective_names]
        frame = pd.DataFrame(self._history, columns=[*counts, "least violation", *best])
        return frame.astype(dict.fromkeys(counts, "int64"))

    def pick(self, weights: Any = None) -> Choice:
        """Return a compromise: the point whose largest weighted shortfall from the best is least.

        Each objective is first scaled to its range on the front, so units do not matter.
        """
        if not self.success:
            raise ValueError(f"there is no point to pick. {self.message}")
        if weights is None:
            weights = np.ones(self.f.shape[1])
        weights = self._per_objective("weights", weights)
        if (weights < 0).any() or not weights.any():
            raise ValueError(f"weights must be 0 or more, and not all 0; got {weights}")
        scaled = to_unit_range(self._minimised(self.f))
        row = np.lexsort((scaled.sum(axis=1), (scaled * weights).max(axis=1)))[0]
        return Choice(self.x[row].copy(), self.f[row].copy())

    def hypervolume(self, reference: Any = None) -> float:
        """Return the volume between the front and a reference point that is worse than all of it.

        By default that point lies beyond the front's worst value in each objective, by a tenth of
        the front's range, or by 1 if it has none. To compare two results, give both the same point.
        With many objectives and many points it is an estimate, and a warning says so.
        """
        if not self.success:
            return 0.0
        f = self._minimised(self.f)
        ranges = np.ptp(f, axis=0)
        if reference is None:
            reference = f.max(axis=0) + np.where(ranges > 0, ranges / 10, 1)
        else:
            reference = self._minimised(self._per_objective("reference", reference))
        inside = f[(f < reference).all(axis=1)]
        if not len(inside):
            warnings.warn(
                "the hypervolume is 0, because no point is inside the reference point. That must "
                f"be worse than the front, whose worst values are {self._minimised(f.max(axis=0))}",
                stacklevel=2,
            )
        if f.shape[1] < 5 or len(inside) <= MOST_FOR_EXACT.get(f.shape[1], 10):
            return float(moocore.hypervolume(f, reference))
        warnings.warn(
            f"this hypervolume is an estimate: the exact one of {len(inside):,} points with "
            f"{f.shape[1]} objectives would take too long",
            stacklevel=2,
        )
        span = reference - inside.min(axis=0)  # the estimate is best if the ranges are alike
        samples = min(2**18, max(2**10, 2**33 // inside.size))
        estimate = moocore.hv_approx(
            (inside - reference) / span, np.zeros(len(span)), nsamples=samples
        )
        return float(estimate * span.prod())

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the front and return the axis; `style` goes to matplotlib.

        One objective shows its progress, two a scatter, three a 3-D scatter (coloured by the third
        on a flat axis), and more show parallel coordinates.
        """
        from mocem_opt.plot import plot_result

        return plot_result(self, ax, style)

    def _minimised(self, values: Matrix) -> Matrix:
        return np.where(self.maximize, -values, values)

    def _per_objective(self, name: str, given: Any) -> Vector:
        """Return the user's number for each objective, matched by name if they have names."""
        uses_the_models_labels = set(self._labels) & set(arrays.labels_of(given))
        names = self._labels if uses_the_models_labels else self.objective_names
        values, _ = arrays.read(name, given, names, by_order=not isinstance(given, dict))
        values = np.atleast_1d(values)
        if values.shape != self.f.shape[1:] or not np.isfinite(values).all():
            raise ValueError(
                f"{name} must be {self.f.shape[1]} finite numbers, one for each of "
                f"{self.objective_names}; got {given!r}"
            )
        return values
