"""Every word of the board and of the printed pages, in each of its languages."""

import re
from typing import get_args

import pytest
from babel.messages.pofile import read_po

from sawplan.formats import printing
from sawplan.formats.language import CATALOGUES, NAMES
from sawplan.store.history import events
from sawplan_daemon.board.rendering import environment


@pytest.mark.parametrize("language", NAMES.keys() - {"en"})
def test_a_catalogue_has_every_message_and_no_other(language):
    found = (
        message
        for templates in (environment("en"), printing.environment("en"))
        for name in templates.list_templates()
        for *_, message in templates.extract_translations(templates.loader.get_source(templates, name)[0])
    )
    used = {message if isinstance(message, str) else message[0] for message in found}
    with (CATALOGUES / f"{language}.po").open("rb") as file:
        catalogue = [message for message in read_po(file) if message.id]
    forms = [
        pair
        for message in catalogue
        for pair in (
            zip(message.id, message.string, strict=True)
            if message.pluralizable
            else [(message.id, message.string)]
        )
    ]
    assert {message.id[0] if message.pluralizable else message.id for message in catalogue} == used
    for english, translated in forms:
        assert translated, english
        assert sorted(re.findall(r"%\S{0,2}\w*", translated)) == sorted(re.findall(r"%\S{0,2}\w*", english))


def test_every_kind_of_event_has_words():
    name = environment("en").get_template("events.html").module.name
    assert [kind for kind in get_args(events.Kind) if name(kind) == kind] == []
