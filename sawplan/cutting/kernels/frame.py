"""The board and the parts as the strips see them. For a turned pattern the two axes are exchanged."""

from sawplan.cutting.kernels.jit import Int64s, kernel
from sawplan.cutting.kernels.workspace import ACROSS, ALONG, TIE, Workspace


@kernel
def sort_by_size(sizes: Int64s, tags: Int64s, n: int) -> None:
    gap = n
    while gap > 1:  # Shell sort: NumPy's would allocate.
        gap = max(1, gap // 3)
        for i in range(gap, n):
            tag, size, at = tags[i], sizes[i], i
            while at >= gap and sizes[at - gap] > size:
                tags[at], sizes[at] = tags[at - gap], sizes[at - gap]
                at -= gap
            tags[at], sizes[at] = tag, size


@kernel
def set_frame(w: Workspace, turned: bool) -> None:
    """Fill `frame` for strips in this direction."""
    frame, lines = w.frame, w.lines
    length, width = w.boards.length[w.problem.board], w.boards.width[w.problem.board]
    frame.turned, frame.max_heads = turned, 0 if turned else w.saw.max_heads
    frame.length, frame.width = (width, length) if turned else (length, width)
    n = 0
    for i in range(w.problem.n_lines):
        line = w.problem.lines[i]
        for orientation in range(2 * line, 2 * line + 2):
            along, across = lines.along[orientation], lines.across[orientation]
            if 0 < along <= length and across <= width and lines.value[line] > TIE:
                if turned:
                    along, across = across, along
                frame.along[orientation], frame.across[orientation] = along, across
                frame.sorted[ACROSS, n] = frame.sorted[ALONG, n] = orientation
                frame.size[ACROSS, n] = max(across, w.saw.min_strip_width) if w.saw.recuts else across
                frame.size[ALONG, n] = along
                n += 1
    frame.n = n
    for axis in range(2):
        sort_by_size(frame.size[axis], frame.sorted[axis], n)
