"""The pattern generator's loops, compiled by Numba. `sawplan.cutting.generator` is their typed face."""
