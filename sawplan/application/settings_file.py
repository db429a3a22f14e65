"""The daemon's settings file, beside the settings in force, which people also change through the API.

An edit to the file counts when the daemon starts, and changes only the keys that were edited. A file that
cannot be used changes nothing. Either way, `status` says how the file differs from what is in force.
"""

from pathlib import Path

from sawplan.application import settings_change
from sawplan.settings import Settings, SettingsError, differences, load_settings
from sawplan.store import Conflict, Transaction, settings_history
from sawplan.store.history import events
from sawplan.store.orders import lines


def adopt(tx: Transaction, path: Path | None) -> None:
    """At a daemon's start. A bad file is an error only if there are no settings to keep."""
    if tx.settings_id is None:
        settings_change.change(tx, load_settings(path), events.SYSTEM, "file" if path else "default")
    elif path:
        try:
            file = load_settings(path)
            settings_change.change(tx, _edited(tx, file, path), events.SYSTEM, "file")
        except (SettingsError, Conflict) as error:
            settings_history.note_file(tx, settings_history.last_file(tx), _not_used(path, error))
            return
        settings_history.note_file(tx, file, None)
    compare(tx, path)


def compare(tx: Transaction, path: Path | None) -> None:
    """Note how the file differs from the settings in force, after either has changed."""
    counted, warning = settings_history.last_file(tx), None
    try:
        file = load_settings(path) if path else None
    except SettingsError as error:
        file, warning = None, _not_used(path, error)
    if file == tx.settings:
        counted = file
    elif file:
        warning = (
            f"{path} differs from the settings in force. `sawplan settings apply` of that file would change "
            f"{differences.in_words(differences.between(tx.settings, file))}."
        )
    settings_history.note_file(tx, counted, warning)


def _edited(tx: Transaction, file: Settings, path: Path) -> Settings:
    # A plant that has never had a file began from the defaults.
    before = settings_history.last_file(tx) or Settings()
    edited = differences.with_edits(tx.settings, before, file, f"{path}, with the changes made since")
    # A file that was cut short is often still valid TOML.
    in_use = {state.material for state in lines.unfinished(tx) if state.status != "rejected"}
    if dropped := sorted(code for code in in_use if code and edited.material_code(code) is None):
        raise SettingsError(
            f"it leaves out {', '.join(dropped)}, for which lines are open. "
            "If that is meant, use `sawplan settings apply`."
        )
    return edited


def _not_used(path: Path | None, error: Exception) -> str:
    return (
        f"{path} is not used, and the last good settings stay in force: {' '.join(str(error).splitlines())}"
    )
