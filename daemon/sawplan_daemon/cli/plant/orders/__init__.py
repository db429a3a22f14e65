"""`sawplan orders`: its commands, in the order in which the help lists them."""

from sawplan_daemon.cli.plant.orders import files, what_if, whole_orders
from sawplan_daemon.cli.plant.orders.lines import app

app.command("import")(files.import_file)
for command in (
    files.preview,
    files.imports,
    files.undo_import,
    whole_orders.summary,
    whole_orders.redate,
    whole_orders.undo,
    what_if.why_late,
    what_if.promise,
):
    app.command()(command)

__all__ = ["app"]
