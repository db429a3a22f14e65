"""Reasons are kept in English, and each has a translation."""

import ast
import copy
import json
import pickle
import re
from datetime import date, datetime
from functools import cache
from zoneinfo import ZoneInfo

import pytest
from babel.messages.pofile import read_po

from sawplan.cutting.model.sizes import dimensions
from sawplan.errors import SawplanError
from sawplan.formats.language import CATALOGUES, NAMES
from sawplan.formats.reasons import translate
from sawplan.wording import figure, joined, phrase, term
from tests.support.paths import ROOT

SOURCES = sorted(path for folder in ("sawplan", "daemon") for path in (ROOT / folder).rglob("*.py"))
TAKE_REASONS = {
    "CellError",
    "Doubt",
    "OrderFileError",
    "ThicknessError",
    "UnknownMaterialError",
    "Unreadable",
}
MECHANISM = ("sawplan/wording.py", "sawplan/store/database/phrases.py")
PLACEHOLDER = re.compile(r"%\((\w+)\)s")


@cache
def catalogue(language) -> dict[str, str]:
    with (CATALOGUES / "reasons" / f"{language}.po").open("rb") as source:
        return {message.id: message.string for message in read_po(source) if message.id}


@cache
def calls() -> list[tuple[str, str, ast.Call]]:
    return [
        (f"{path.relative_to(ROOT)}:{node.lineno}", ast.unparse(node.func).rpartition(".")[2], node)
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
    ]


def phrases() -> set[str]:
    made = (call for place, name, call in calls() if name == "phrase" and not place.startswith(MECHANISM))
    return {ast.literal_eval(call.args[0]) for call in made}


def is_bare_sentence(node: ast.expr) -> bool:
    pieces = node.values if isinstance(node, ast.JoinedStr) else [node]
    return any(isinstance(piece, ast.Constant) and " " in str(piece.value).strip() for piece in pieces)


@pytest.mark.parametrize("language", NAMES.keys() - {"en"})
def test_each_phrase_is_in_the_catalogue_and_no_other(language):
    single_words = {entry for entry in catalogue(language) if " " not in entry}
    assert catalogue(language).keys() - single_words == phrases()
    assert catalogue("en").keys() <= phrases()


@pytest.mark.parametrize("language", NAMES)
def test_a_translation_asks_only_for_values_that_it_is_given_and_names_no_option(language):
    for template in phrases():
        translation = catalogue(language).get(template, template)
        assert translation and "--" not in translation, template
        given, used = (set(PLACEHOLDER.findall(text)) for text in (template, translation))
        assert used <= given if "--" in template else used == given, template


def test_no_reason_is_written_without_being_marked():
    unmarked = [
        place
        for place, name, call in calls()
        if name in TAKE_REASONS and any(map(is_bare_sentence, call.args))
    ]
    assert unmarked == []


def test_no_number_is_made_text_before_it_is_given_to_a_phrase():
    values = [(place, v) for place, name, call in calls() if name == "phrase" for v in call.keywords]
    assert [place for place, value in values if re.search(r":(,|g|\.\d+f)}", ast.unparse(value))] == []


def bad(column, value, cause):
    return phrase("%(column)s is %(value)s; %(cause)s.", column=column, value=value, cause=cause)


WHOLE = phrase("it must be a whole number from 1 to %(most)s", most=figure(10_000_000))
NOON = datetime(2027, 1, 4, 12, tzinfo=ZoneInfo("America/Sao_Paulo"))


@pytest.mark.parametrize(
    ("made", "english", "portuguese"),
    [
        (
            joined(phrase(" or "), [dimensions(48400, 21360), dimensions(27505, 12200)]),
            "4840 x 2136 or 2750.5 x 1220",
            "4840 x 2136 ou 2750,5 x 1220",
        ),
        (
            joined(" ", [bad(term("quantity"), "'1.5'", WHOLE), phrase("row %(row)s", row=12345)]),
            "quantity is '1.5'; it must be a whole number from 1 to 10,000,000. row 12345",
            "quantidade é '1.5'; deve ser um número inteiro de 1 a 10.000.000. linha 12345",
        ),
        (joined(" ", []), "", ""),
        (figure(1234.5, ".2f"), "1234.50", "1234,50"),
        (figure(3.175, "g"), "3.175", "3,175"),
        (figure(0.1 + 0.2, "g"), "0.3", "0,3"),
        (phrase("%(day)s %(month)s", day=3, month=figure(date(2027, 4, 3), "%B")), "3 April", "3 de abril"),
        (figure(NOON, "%F %R"), "2027-01-04 12:00", "04/01/2027 12:00"),
    ],
)
def test_joined_and_nested_reasons_are_translated_with_their_figures(made, english, portuguese):
    assert made == translate(made, "en") == english
    assert translate(made, "pt-BR") == portuguese


@pytest.mark.parametrize(
    "own_words", ["", "it was cancelled", "length", "row 2", "20,000", "2.5", "3 April", "100%(cause)s %s"]
)
def test_what_a_person_wrote_stays_as_it_is_alone_and_inside_a_reason(own_words):
    assert translate(own_words, "pt-BR") == own_words
    inside = bad(own_words, own_words, phrase("write yes or no"))
    assert translate(inside, "pt-BR") == f"{own_words} é {own_words}; escreva sim ou não."
    assert translate(joined(own_words, [own_words, "!"]), "pt-BR") == f"{own_words}{own_words}!"


@pytest.mark.parametrize(
    "carry",
    [lambda text: str(SawplanError(text)), copy.deepcopy, lambda text: pickle.loads(pickle.dumps(text))],
)
def test_a_reason_keeps_its_id_in_an_error_and_in_a_copy(carry):
    assert translate(carry(WHOLE), "pt-BR") == "deve ser um número inteiro de 1 a 10.000.000"


def test_to_a_program_a_reason_is_its_english():
    assert json.dumps({"reason": WHOLE}) == '{"reason": "it must be a whole number from 1 to 10,000,000"}'
