"""The unbounded knapsack, as a frontier: the (size, value) points that no smaller size matches."""

from sawplan.cutting.kernels.bench import TIE
from sawplan.cutting.kernels.jit import Record, kernel


@kernel
def start_frontier(b: Record) -> None:
    b.side = 0
    b.n_points = 1
    b.point_size[0, 0] = 0
    b.point_value[0, 0] = 0.0
    b.point_tag[0, 0] = -1


@kernel
def frontier_value(b: Record) -> float:
    best: float = b.point_value[b.side, b.n_points - 1]
    return best


@kernel
def extend_frontier(b: Record, size: int, value: float, tag: int, capacity: int, floor: float) -> None:
    """f(s) = max(f(s), f(s - size) + value), from the points that could pass `floor` at this density."""
    sizes, values, tags = b.point_size, b.point_value, b.point_tag
    old, new, n_old = b.side, 1 - b.side, b.n_points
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
            if worth + (capacity - at) * density <= floor:
                continue
        else:
            break
        if worth > values[new, n - 1] + TIE:
            if at > sizes[new, n - 1]:
                n += 1
            sizes[new, n - 1], values[new, n - 1], tags[new, n - 1] = at, worth, last
    b.side, b.n_points = new, n
    b.fuel -= n


@kernel
def knapsack(b: Record, shelf: int, n: int, capacity: int, floor: float) -> float:
    """The most value from the shelf's first n pieces: exact if it is above `floor`."""
    start_frontier(b)
    smallest, densest = capacity + 1, 0.0
    for i in range(n):
        size = b.piece_size[shelf, i]
        b.density[i] = b.piece_value[shelf, i] / size if size <= capacity else 0.0
        smallest, densest = min(smallest, size), max(densest, b.density[i])
    while capacity * densest > floor:
        # Densest first, so that this piece's density bounds all that is still to come.
        piece, density = -1, 0.0
        for i in range(n):
            if b.density[i] > density:
                piece, density = i, b.density[i]
        floor = max(floor, frontier_value(b))
        hopeful = False
        for p in range(b.n_points):
            room = capacity - b.point_size[b.side, p]
            if room >= smallest and b.point_value[b.side, p] + room * density > floor + TIE:
                hopeful = True
                break
        if piece < 0 or not hopeful:
            break
        b.density[piece] = 0.0
        size, value = b.piece_size[shelf, piece], b.piece_value[shelf, piece]
        if value + (capacity - size) * densest > floor:
            extend_frontier(b, size, value, piece, capacity, floor)
    return frontier_value(b)


@kernel
def unpack(b: Record, shelf: int, n: int) -> None:
    """Count, in `piece_taken`, the pieces of the knapsack just solved."""
    for i in range(n):
        b.piece_taken[shelf, i] = 0
    point = b.n_points - 1
    while point > 0:
        piece = b.point_tag[b.side, point]
        b.piece_taken[shelf, piece] += 1
        rest = b.point_size[b.side, point] - b.piece_size[shelf, piece]
        while b.point_size[b.side, point] > rest:
            point -= 1
