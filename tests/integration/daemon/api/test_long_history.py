"""A plant is as quick in its fifth year as in its first week. The work is counted, not timed."""

from collections import Counter

import pytest
from sqlalchemy import event

from sawplan_daemon.loop.event_loop import Loop
from tests.support.long_history import add_finished_lines
from tests.support.shop import SAW, line

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

FINISHED_LINES = 5000
STEPS_A_CALL = 100
EVERYDAY_PAGES = ("/", "/plan", "/stock", "/line?name=A/1", f"/api/saws/{SAW}/plan")
"""Orders is not among them, since it counts the finished lines."""


def count_steps(engine) -> Counter:
    """From now on, the most steps of SQLite's machine that one run of each statement has taken."""
    most = Counter()

    @event.listens_for(engine, "before_cursor_execute")
    def count(_connection, cursor, statement, *_):
        steps = 0

        def stepped() -> None:
            nonlocal steps
            steps += STEPS_A_CALL
            most[statement] = max(most[statement], steps)

        cursor.connection.set_progress_handler(stepped, STEPS_A_CALL)

    return most


def test_no_everyday_statement_reads_through_the_finished_work(api, shop, redis):
    shop.order(line("A/1", quantity=90_000), line("A/2", 900, 500, 90_000))
    add_finished_lines(shop.erp, FINISHED_LINES)
    loop = Loop(shop.database, redis.url, None)
    loop.turn()
    steps = count_steps(shop.database.engine)

    shop.erp.insert([("B", "1", "HB-3.2", 1000, 600, 500)])
    count = "INSERT INTO board_stock (material, length, width, quantity) VALUES (?, ?, ?, ?)"
    shop.erp.run(count, "HB-3.2", 4880, 2170, 90_000)
    loop.turn()
    shop.settle()
    job = shop.queue()[0].id
    api.ok("POST", f"/api/jobs/{job}/start")
    api.ok("POST", f"/api/jobs/{job}/done", {"sheets": 1})
    shop.erp.run("UPDATE order_lines SET status = 'held' WHERE name = 'A/2'")
    shop.erp.run("UPDATE order_lines SET quantity = 80000 WHERE name = 'A/1'")
    shop.erp.run("DELETE FROM order_lines WHERE name = 'B/1'")
    shop.settle()
    loop.turn()
    for page in EVERYDAY_PAGES:
        assert api.admin.get(page).status_code == 200, page
    assert api.admin.get("/readyz").status_code in (200, 503)  # No worker runs here.

    assert steps
    heavy = [" ".join(statement.split()) for statement, most in steps.items() if most > FINISHED_LINES]
    assert not heavy, "\n".join(heavy)
