"""The offcuts that a simulated saw has kept, and has not used yet."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sawplan.cutting import BoardKey, KeptOffcuts, Run
from sawplan.planning.model.snapshot import Snapshot


class OffcutRack:
    """It starts with the plant's own offcuts."""

    def __init__(self, plant: Snapshot) -> None:
        self._received, self._sheets = Counter[BoardKey](), Counter[BoardKey]()
        self._cost = defaultdict[BoardKey, float](float)
        for code, material in plant.materials.items():
            for board in (board for board in material.boards if board.offcut):
                key = BoardKey(code, board.length, board.width)
                self._receive(key, plant.stock.get(key, 0), board.cost)

    def left_by(self, jobs: Sequence[Run]) -> list[KeptOffcuts]:
        """Those that these outstanding jobs have not reserved."""
        free = self._sheets.copy()
        for job in jobs:
            free[job.pattern.board_key] -= job.sheets
        return [KeptOffcuts(key, sheets, self._cost[key]) for key, sheets in free.items() if sheets > 0]

    def follow(self, job: Run) -> None:
        """The job has been cut."""
        if job.pattern.board.offcut:
            self._sheets[job.pattern.board_key] -= job.sheets
        for offcut in job.pattern.offcuts:
            key = BoardKey(job.pattern.material, offcut.length, offcut.width)
            self._receive(key, job.sheets * offcut.count, offcut.value)

    def supplying(self, snapshot: Snapshot, jobs: Sequence[Run]) -> Snapshot:
        """The snapshot to check the jobs by: it has all that was ever received of the offcuts they took."""
        materials, stock = dict(snapshot.materials), dict(snapshot.stock)
        for pattern in (job.pattern for job in jobs if job.pattern.board.offcut):
            material = materials[pattern.material]
            materials[pattern.material] = replace(material, boards=(*material.boards, pattern.board))
            stock[pattern.board_key] = self._received[pattern.board_key]
        return replace(snapshot, materials=materials, stock=stock)

    def _receive(self, key: BoardKey, sheets: int, cost: float) -> None:
        """Pieces of one size cost their mean, as in the stock."""
        self._received[key] += sheets
        self._sheets[key] += sheets
        self._cost[key] += (cost - self._cost[key]) * sheets / max(1, self._sheets[key])
