"""Marks the reasons that the board shows in its reader's language. `formats.reasons` translates them."""


def phrase(template: str, **values: object) -> str:
    """The English text, which is what is stored and what programs get.

    `template` is a literal with `%(name)s` for each value, and an entry in `formats/locale/reasons/`.
    """
    return template % values
