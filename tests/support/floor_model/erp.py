"""The ERP: it has plain SQL, and every habit."""

from datetime import timedelta

from sawplan.store.orders import editing, lines
from tests.support.floor_model import saws
from tests.support.floor_model.floor import RETURN_TIME, step
from tests.support.floor_model.ledger import Order

COLUMNS = "order_no, line_no, material, length, width, quantity, due, priority"
INSERT = f"INSERT INTO order_lines ({COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
AS_PANDAS_WRITES_IT = """CREATE TABLE order_lines (order_no TEXT, line_no TEXT, material TEXT,
    length BIGINT, width FLOAT, quantity BIGINT, due TEXT, priority BIGINT)"""


@step(9)
def order(floor):
    if sum(order.wanted for order in floor.ledger.orders) < 10:
        floor.sql(INSERT, *new_order(floor).row)


@step(4)
def change_quantity(floor):
    if order := floor.pick():
        order.quantity = floor.random.choice([1, 200, 1500, order.quantity + 50])
        update(floor, order, "quantity = ?", order.quantity)
        floor.ledger.unprotect(lambda _, each: not each.unfinished)


@step(2)
def change_urgency(floor):
    if order := floor.pick(lambda order: not order.booked):
        due = floor.shop.now + timedelta(hours=floor.random.randint(0, 5))
        order.due, order.priority = due.isoformat(), floor.random.randint(1, 10)
        update(floor, order, "due = ?, priority = ?", order.due, order.priority)


@step(1)
def change_size(floor):
    if order := floor.pick(lambda order: not order.booked and not was_started(floor, order)):
        order.length = floor.random.randint(400, 2000)
        update(floor, order, "length = ?", order.length)


@step(3)
def set_status(floor):
    floor.shop.take_in()
    status = floor.random.choice(["held", "cancelled", "completed", "open", "open"])
    if order := floor.pick(lambda order: order.decision if status == "open" else order.unfinished):
        update(floor, order, "status = ?", status)
        floor.decide(order, None if status == "open" else status)


@step(3)
def rename(floor):
    """To a new name, or to that of a row which has been removed."""
    if order := floor.pick():
        name = new_name(floor)
        if floor.chance(0.3) and (other := pick_removed(floor)):
            floor.shop.take_in()
            name, other.retired = other.name, True
            floor.ledger.unprotect(lambda _, each: each is other)
        update(floor, order, "order_no = ?, line_no = ?", *name.split("/"))
        order.name = name


@step(1)
def swap_names(floor):
    if (one := floor.pick()) and (other := floor.pick(lambda order: order is not one)):
        floor.shop.take_in()
        with floor.erp.transaction() as run:
            for old, new in ((one.name, "T/0"), (other.name, one.name), ("T/0", other.name)):
                run(
                    "UPDATE order_lines SET order_no = ?, line_no = ? WHERE name = ?",
                    *new.split("/"),
                    old,
                )
        floor.log.append(f"  {one.name} <-> {other.name}")
        one.name, other.name = other.name, one.name


@step(6)
def remove(floor):
    finished = not floor.chance(0.25)
    for _ in range(3 if finished else 1):
        if order := floor.pick(lambda order: not finished or not order.unfinished or order.decision):
            floor.sql("DELETE FROM order_lines WHERE name = ?", order.name)
            order.removed_at = floor.shop.now


@step(2)
def bring_back(floor):
    if order := pick_removed(floor):
        insert_again(floor, [order])


@step(1)
def reuse_a_name(floor):
    old = pick_removed(
        floor, lambda o: o.booked >= o.quantity and floor.shop.now - o.removed_at > RETURN_TIME
    )
    if old:
        new = Order(old.name, old.material, old.length, old.width, old.quantity)
        floor.sql(INSERT, *new.row)
        floor.shop.take_in()
        assert floor.shop.line(new.name).flag == "name_reused", "a name is used again, and nobody is asked"
        floor.do(editing.renew, new.name, "planner")
        old.retired = True
        floor.ledger.orders.append(new)
        floor.tally["names used again"] += 1


@step(2)
def replace_row(floor):
    if not (order := floor.pick()):
        return
    floor.shop.take_in()
    new = new_order(floor) if floor.chance(0.4) else order
    [(key,)] = floor.erp.run("SELECT id FROM order_lines WHERE name = ?", order.name)
    insert = f"INTO order_lines (id, {COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
    with floor.erp.transaction() as run:
        if floor.erp.on_sqlite and (floor.keyed or new is order):
            run(f"REPLACE {insert}", key, *new.row)
        else:
            run("DELETE FROM order_lines WHERE name = ?", order.name)
            run(f"INSERT {insert}", key, *new.row)
    floor.log.append(f"  {order.name} by {new}")
    if new is not order:
        order.removed_at = floor.shop.now


@step(3)
def reload(floor):
    """Everything goes and comes back, and the plant may carry on in between."""
    floor.shop.take_in()
    rows = floor.ledger.present()
    floor.sql(
        "DELETE FROM order_lines" if floor.erp.on_sqlite or floor.chance(0.5) else "TRUNCATE order_lines"
    )
    for order in rows:
        order.removed_at = floor.shop.now
    floor.random.shuffle(rows)
    for part in (rows[: len(rows) // 2], rows[len(rows) // 2 :]):
        if floor.chance(0.4):
            floor.wait(floor.random.choice([1, 7, 100, 100, 400]))
            saws.work(floor)
        insert_again(floor, part)


@step(1)
def recreate_table(floor):
    floor.shop.take_in()
    floor.sql("DROP TABLE order_lines")
    if floor.chance(0.3):
        saws.work(floor)
    with floor.erp.transaction() as run:
        run(AS_PANDAS_WRITES_IT)
        for order in floor.ledger.present():
            run(INSERT, *order.row)
    floor.keyed = False
    floor.shop.take_in()


@step(1)
def send_a_bad_row(floor):
    """Sizes in metres, or a name that is too long."""
    order, length, width = floor.random.choice([("BAD", 2.032, 1.219), ("B" * 5000, 900, 300)])
    floor.sql(INSERT, order, "1", "THICK", length, width, 50, None, 1)
    saws.work(floor)
    floor.shop.take_in()
    assert floor.erp.value("SELECT status FROM order_lines WHERE order_no = ?", order) == "rejected"
    floor.sql("DELETE FROM order_lines WHERE order_no = ?", order)


def update(floor, order, assignment, *values):
    floor.sql(f"UPDATE order_lines SET {assignment} WHERE name = ?", *values, order.name)


def insert_again(floor, orders):
    """A person is asked about those that were long away, and says that they are the same orders."""
    with floor.erp.transaction() as run:
        for order in orders:
            run(INSERT, *order.row)
    floor.log.append(f"  back: {[order.name for order in orders]}")
    floor.shop.take_in()
    flagged = {state.name for state in floor.shop.ask(lines.flagged) if state.flag == "name_reused"}
    for order in orders:
        if order.name in flagged:
            # A quantity that was lowered just before the row went is first seen when it comes back.
            smaller = floor.shop.line(order.name).quantity > order.quantity
            long_away = floor.shop.now - order.removed_at >= RETURN_TIME
            assert smaller or long_away, f"{order} is flagged for no reason"
            floor.do(editing.clear_flag, order.name, "planner")
        order.removed_at = None


def new_name(floor):
    return f"SO{floor.random.randrange(3)}/{next(floor.numbers)}"


def new_order(floor):
    size = floor.random.randint(400, 2000), floor.random.randint(250, 399)
    material, quantity = (
        floor.random.choice(["THICK", "THICK", "THIN"]),
        floor.random.choice([3, 150, 900, 4000]),
    )
    floor.ledger.orders.append(Order(new_name(floor), material, *size, quantity))
    return floor.ledger.orders[-1]


def was_started(floor, order):
    return any(order in cut.parts for cut in (*floor.ledger.on_saw.values(), *floor.reported))


def pick_removed(floor, which=lambda _: True):
    found = [o for o in floor.ledger.orders[-25:] if o.removed_at and not o.retired and which(o)]
    return floor.random.choice(found) if found else None
