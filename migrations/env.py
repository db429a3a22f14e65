"""Run by `sawplan migrate`, inside the transaction that it has opened."""

from alembic import context

from sawplan.store.database.tables import metadata

context.configure(connection=context.config.attributes["connection"], target_metadata=metadata)
context.run_migrations()
