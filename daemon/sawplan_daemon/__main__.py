"""`python -m sawplan_daemon` is the `sawplan` command."""

from sawplan_daemon.cli import main

main()
