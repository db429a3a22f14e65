"""One module of routes for each thing that the API is about."""

from sawplan_daemon.api.routes import (
    history,
    imports,
    jobs,
    line,
    orders,
    plans,
    recovery,
    saws,
    settings,
    shifts,
    stock,
    system,
    tokens,
    whole_orders,
)

ROUTERS = [
    orders.router,
    whole_orders.router,
    imports.router,
    line.router,
    saws.router,
    jobs.router,
    stock.router,
    plans.router,
    history.router,
    shifts.router,
    settings.router,
    tokens.router,
    recovery.router,
    system.router,
]
