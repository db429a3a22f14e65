"""From the draft that a method has chosen to its plan."""

from collections.abc import Callable, Sequence

from sawplan.cutting import Plan, Run
from sawplan.planning.finishing.arranging import Arranger
from sawplan.planning.finishing.gathering import gathered
from sawplan.planning.finishing.parameters import FinishingParams
from sawplan.planning.model.backlog import Backlog
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.timetable import timetable


def finished_plan(
    backlog: Backlog,
    draft: Sequence[DraftRun],
    method: str,
    params: FinishingParams,
    *,
    current: Sequence[Run] = (),
    thorough: Callable[[], bool] = lambda: False,
) -> Plan:
    """The same parts from no more sheets. The `current` plan's patterns have been through this already.

    Except while `thorough` holds, it searches only where there is much to gain.
    """
    arranger = Arranger(backlog, params, (run.pattern for run in current), thorough)
    runs = arranger.arranged(draft)
    if backlog.snapshot.offcuts:
        runs = gathered(backlog, runs, arranger, params)
    return timetable(backlog, runs, method)
