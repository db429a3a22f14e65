"""The sequence search's loops, compiled by Numba. `sawplan.planning.window` is their typed face."""
