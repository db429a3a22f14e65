"""Each line's weight, and each material's most urgent lines. Results go into arrays that the caller keeps."""

import numpy as np

from sawplan.cutting.kernels.jit import Float64s, Int64s, entry


@entry
def weigh_lines(
    dues: Float64s,
    group: Int64s,
    seconds: Float64s,
    least_weight: Float64s,
    importance: Float64s,
    clock: float,
    horizon: float,
    least_slack: float,
    pressure: Float64s,
    slack: Float64s,
    weights: Float64s,
) -> None:
    """`dues` are the distinct due times in order, and `group` is each line's place among them.

    It writes `pressure` and `slack` for each due time, and `weights` for each line.
    """
    for at in range(len(dues)):
        slack[at] = 0.0
    for line in range(len(group)):
        slack[group[line]] += seconds[line]
    work = 0.0
    for at in range(len(dues)):
        work += slack[at]
        to_go = dues[at] - clock
        slack[at] = to_go - work
        pressure[at] = horizon / max(slack[at], least_slack) * (horizon / (horizon + max(0.0, to_go)))
    for line in range(len(group)):
        weights[line] = least_weight[line] + importance[line] * pressure[group[line]]


@entry
def rank_lines(members: Int64s, weights: Float64s, ranked: Int64s) -> int:
    """Fill `ranked` with the members of most weight, and count them. One with no weight is complete.

    Weights are compared in hundredths, so that nearly equal ones keep the members' order.
    """
    n, to_beat = 0, 0.0
    for line in members:
        rank = np.rint(100 * weights[line])
        if rank > to_beat:
            n = min(n + 1, len(ranked))
            at = n - 1
            while at and np.rint(100 * weights[ranked[at - 1]]) < rank:
                ranked[at] = ranked[at - 1]
                at -= 1
            ranked[at] = line
            if n == len(ranked):
                to_beat = np.rint(100 * weights[ranked[n - 1]])
    return n


@entry
def most_value(lines: Int64s, n: int, values: Float64s, costs: Float64s) -> float:
    """The greatest value for its cost among the first `n` lines."""
    most = 0.0
    for at in range(n):
        most = max(most, values[lines[at]] / costs[lines[at]])
    return most
