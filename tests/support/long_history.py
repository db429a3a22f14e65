"""Years of finished work, written in moments."""

from tests.support.erp import Erp

_STATEMENTS = """
INSERT INTO order_lines (order_no, line_no, material, length, width, quantity, status)
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count})
SELECT 'OLD', i, 'HB-3.2', 900, 600, 100, 'completed' FROM n;

UPDATE events SET handled_at = at WHERE handled_at IS NULL;

INSERT INTO lines (name, order_id, status, saw, material, length, width, quantity, priority, grain, customer,
                   cut, damaged, arrived_at, completed_at, mirrored)
SELECT name, id, status, 'holzma', material, 9000, 6000, 100, 1, 'none', '',
       100, 0, {long_ago}, {long_ago}, TRUE
FROM order_lines WHERE order_no = 'OLD';

INSERT INTO jobs (id, sequence, state, sheets_cut, started_at, finished_at, saw, plan_id, material,
                  board_length, board_width, sheets, seconds, starts_at, ends_at, lines, released_at, run)
SELECT -old.id, -old.id, 'done', sheets, {long_ago}, {long_ago}, saw, plan_id, jobs.material,
       board_length, board_width, sheets, seconds, starts_at, ends_at, old.name, released_at, run
FROM order_lines AS old, jobs WHERE old.order_no = 'OLD' AND jobs.id = 1;

INSERT INTO job_lines (job_id, line, station, part_square_metres, planned, cut, damaged)
SELECT id, lines, 1, 0.54, 100, 100, 0 FROM jobs WHERE id < 0;

INSERT INTO events (at, handled_at, kind, actor, saw, job_id, detail)
SELECT started_at, started_at, 'job_started', 'saw', saw, id, '{{}}' FROM jobs WHERE id < 0
"""


def add_finished_lines(erp: Erp, count: int) -> None:
    """Each has its row, a job like the plant's first, and the events of both."""
    with erp.transaction() as run:
        for statement in _STATEMENTS.format(count=count, long_ago="'2020-01-06 06:00:00'").split(";"):
            run(statement)
