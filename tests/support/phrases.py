"""Finding what the Portuguese board would show in English."""

from sawplan.wording import Phrase


def untranslated(text):
    """The text, or the causes and sentences inside it, if they have lost their ids."""
    if not isinstance(text, Phrase):
        return [text]
    inner = [value for name, value in text.values.items() if name in ("cause", "remedy") or name.isdigit()]
    return [left for value in inner for left in untranslated(value)]
