"""The unbounded knapsack, as a Pareto frontier: the (size, value) points that no smaller size matches."""

from sawplan.cutting.kernels.jit import kernel
from sawplan.cutting.kernels.workspace import TIE, Frontier, KnapsackItems, Workspace


@kernel
def add_item(items: KnapsackItems, size: int, value: float, tag: int) -> None:
    n = items.n
    items.size[n], items.value[n], items.tag[n] = size, value, tag
    items.n = n + 1


@kernel
def start_frontier(frontier: Frontier) -> None:
    frontier.side, frontier.n = 0, 1
    frontier.size[0, 0], frontier.value[0, 0], frontier.tag[0, 0] = 0, 0.0, -1


@kernel
def frontier_value(frontier: Frontier) -> float:
    return float(frontier.value[frontier.side, frontier.n - 1])


@kernel
def value_within(frontier: Frontier, size: int) -> float:
    low, high = 0, frontier.n
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if frontier.size[frontier.side, middle] <= size else (low, middle)
    return float(frontier.value[frontier.side, low])


@kernel
def copy_frontier(source: Frontier, target: Frontier) -> None:
    side = source.side
    target.side, target.n = 0, source.n
    for p in range(source.n):
        target.size[0, p], target.value[0, p] = source.size[side, p], source.value[side, p]
        target.tag[0, p] = source.tag[side, p]


@kernel
def extend_frontier(
    w: Workspace, frontier: Frontier, size: int, value: float, tag: int, capacity: int, lower_bound: float
) -> None:
    """f(s) = max(f(s), f(s - size) + value), from the points that could pass the bound at this density."""
    sizes, values, tags = frontier.size, frontier.value, frontier.tag
    old, new, n_old = frontier.side, 1 - frontier.side, frontier.n
    density = value / size
    sizes[new, 0], values[new, 0], tags[new, 0] = 0, 0.0, -1
    n, kept, source = 1, 1, 0
    while True:
        reach = sizes[new, source] + size if source < n else capacity + 1
        if kept < n_old and sizes[old, kept] <= reach:
            at, worth, last = sizes[old, kept], values[old, kept], tags[old, kept]
            kept += 1
        elif reach <= capacity:
            at, worth, last = reach, values[new, source] + value, tag
            source += 1
            if worth + (capacity - at) * density <= lower_bound:
                continue
        else:
            break
        if worth > values[new, n - 1] + TIE:
            if at > sizes[new, n - 1]:
                n += 1
            sizes[new, n - 1], values[new, n - 1], tags[new, n - 1] = at, worth, last
    frontier.side, frontier.n = new, n
    w.work_left -= n


@kernel
def knapsack(w: Workspace, items: KnapsackItems, capacity: int, lower_bound: float) -> float:
    """The most value from the items: exact if it is above `lower_bound`."""
    frontier = w.frontier
    start_frontier(frontier)
    smallest, densest = capacity + 1, 0.0
    for i in range(items.n):
        size = items.size[i]
        items.density[i] = items.value[i] / size if size <= capacity else 0.0
        smallest, densest = min(smallest, size), max(densest, items.density[i])
    while capacity * densest > lower_bound:
        # Densest first, so that this item's density bounds all that is still to come.
        item, density = -1, 0.0
        for i in range(items.n):
            if items.density[i] > density:
                item, density = i, items.density[i]
        lower_bound = max(lower_bound, frontier_value(frontier))
        can_gain = False
        for p in range(frontier.n):
            room = capacity - frontier.size[frontier.side, p]
            if room >= smallest and frontier.value[frontier.side, p] + room * density > lower_bound + TIE:
                can_gain = True
                break
        if item < 0 or not can_gain:
            break
        items.density[item] = 0.0
        size, value = items.size[item], items.value[item]
        if value + (capacity - size) * densest > lower_bound:
            extend_frontier(w, frontier, size, value, item, capacity, lower_bound)
    return frontier_value(frontier)


@kernel
def unpack(frontier: Frontier, items: KnapsackItems) -> None:
    """Count, in `taken`, the items of the knapsack just solved."""
    for i in range(items.n):
        items.taken[i] = 0
    point = frontier.n - 1
    while point > 0:
        item = frontier.tag[frontier.side, point]
        items.taken[item] += 1
        rest = frontier.size[frontier.side, point] - items.size[item]
        while frontier.size[frontier.side, point] > rest:
            point -= 1
