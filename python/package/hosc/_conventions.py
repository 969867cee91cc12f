"""scikit-learn's `random_state` and `n_jobs`, as a seed and a number of threads."""

import os
from numbers import Integral
from typing import Any

import joblib
import numpy as np
from sklearn.utils import check_random_state


def seed_of(random_state: Any) -> Any:
    """A draw from a generator, or from NumPy's global one for None. Anything else is left for the fit to check."""
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    return random_state


def threads_of(n_jobs: Any) -> int:
    """As joblib counts them, but no more than there are cores."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs is {n_jobs!r}, but must be a number of threads, -1 for all cores, or None")
    if n_jobs is None:
        n_jobs = joblib.effective_n_jobs(None)
    threads = joblib.cpu_count() + 1 + n_jobs if n_jobs < 0 else n_jobs
    return max(1, min(int(threads), os.cpu_count() or 1))
