"""Marks the words that people are shown in their own language. `formats.language` translates them."""


def phrase(template: str, **values: object) -> str:
    """The English text. Its template, with `%(name)s` for each value, is an entry of the catalogues."""
    return template % values
