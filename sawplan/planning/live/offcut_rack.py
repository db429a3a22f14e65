"""The offcuts that a simulated saw has kept, and has not used yet."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from sawplan.cutting import BoardKey, KeptOffcuts, Run
from sawplan.planning.model.snapshot import Snapshot


class OffcutRack:
    """It starts with the plant's own offcuts."""

    def __init__(self, plant: Snapshot) -> None:
        self._received, self._sheets = Counter[BoardKey](), Counter[BoardKey]()
        self._value = defaultdict[BoardKey, float](float)
        self._taken = self._done = 0
        for code, material in plant.materials.items():
            for board in (board for board in material.boards if board.offcut):
                key = BoardKey(code, board.length, board.width)
                self._receive(key, plant.stock.get(key, 0), board.cost)

    @property
    def pieces(self) -> list[KeptOffcuts]:
        return [KeptOffcuts(key, n, max(0, self._value[key]) / n) for key, n in self._sheets.items() if n > 0]

    def follow(self, jobs: Sequence[Run], now: datetime) -> None:
        """`jobs` are all so far. Each takes its offcuts at once, and gives its own when it is done."""
        for job in jobs[self._taken :]:
            if job.pattern.board.offcut:
                self._sheets[job.pattern.board_key] -= job.sheets
                self._value[job.pattern.board_key] -= job.sheets * job.pattern.board.cost
        self._taken = len(jobs)
        while self._done < len(jobs) and (job := jobs[self._done]).end <= now:
            for offcut in job.pattern.offcuts:
                key = BoardKey(job.pattern.material, offcut.length, offcut.width)
                self._receive(key, job.sheets * offcut.count, offcut.value)
            self._done += 1

    def supplying(self, snapshot: Snapshot, jobs: Sequence[Run]) -> Snapshot:
        """The snapshot to check the jobs by: it has all that was ever received of the offcuts they took."""
        materials, stock = dict(snapshot.materials), dict(snapshot.stock)
        for pattern in (job.pattern for job in jobs if job.pattern.board.offcut):
            material = materials[pattern.material]
            materials[pattern.material] = replace(material, boards=(*material.boards, pattern.board))
            stock[pattern.board_key] = self._received[pattern.board_key]
        return replace(snapshot, materials=materials, stock=stock)

    def _receive(self, key: BoardKey, sheets: int, value: float) -> None:
        self._received[key] += sheets
        self._sheets[key] += sheets
        self._value[key] += sheets * value
