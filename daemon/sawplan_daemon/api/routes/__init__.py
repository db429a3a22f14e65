"""One module of routes for each thing that the API is about."""

from sawplan_daemon.api.routes import (
    history,
    imports,
    jobs,
    line,
    orders,
    plans,
    saws,
    settings,
    system,
    tokens,
)

ROUTERS = [
    module.router for module in (orders, imports, line, saws, jobs, plans, history, settings, tokens, system)
]
