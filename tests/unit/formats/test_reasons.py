"""Reasons are kept in English, and each has a translation."""

import ast
import re
from functools import cache

import pytest

from sawplan.formats.language import NAMES
from sawplan.formats.reasons import catalogue, translate, untranslated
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
PLACEHOLDER = re.compile(r"%\((\w+)\)s")


@cache
def calls() -> list[tuple[str, str, ast.Call]]:
    return [
        (f"{path.relative_to(ROOT)}:{node.lineno}", ast.unparse(node.func).rpartition(".")[2], node)
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
    ]


def phrases() -> set[str]:
    return {ast.literal_eval(call.args[0]) for _, name, call in calls() if name == "phrase"}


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


def test_each_phrase_is_found_again_in_the_text_that_it_makes():
    for template in phrases():
        values = {name: str(at) for at, name in enumerate(PLACEHOLDER.findall(template), 11)}
        english = template % (values | {"cause": "write yes or no"})
        expected = catalogue("pt-BR")[template] % (values | {"cause": "escreva sim ou não"})
        assert translate(english, "pt-BR") == expected


@pytest.mark.parametrize(
    ("english", "portuguese"),
    [
        (
            "2300.5 x 2250 does not fit HB-3.2, whose board is 4840 x 2136 or 2750.5 x 1220 after trims. "
            "It would fit turned, but its grain forbids that.",
            "2300,5 x 2250 não cabe em HB-3.2, cuja chapa mede 4840 x 2136 ou 2750,5 x 1220 depois dos "
            "refilos. Caberia girada, mas o veio não permite.",
        ),
        (
            "No. of parts is '1.5'; it must be a whole number from 1 to 10,000,000. "
            "column 4 is empty; a number belongs here.",
            "No. of parts é '1.5'; deve ser um número inteiro de 1 a 10.000.000. "
            "coluna 4 está em branco; aqui deve haver um número.",
        ),
        ("Grain is 'a; it is empty.'; write yes or no.", "Grain é 'a; it is empty.'; escreva sim ou não."),
        ("Qty is '100%(x)s'; write yes or no.", "Qty é '100%(x)s'; escreva sim ou não."),
        (
            "row 2: Due is '03/04/2027', which could be 3 April or 4 March",
            "linha 2: Due é '03/04/2027', que pode ser 3 abril ou 4 março",
        ),
    ],
)
def test_joined_and_nested_reasons_are_translated_with_their_figures(english, portuguese):
    assert translate(english, "pt-BR") == portuguese
    assert translate(english, "en") == english


@pytest.mark.parametrize(
    "own_words", ["", "The blade is blunt; call Ana.", "row of sheets fell", "a is b; c. " * 5000], ids=len
)
def test_what_a_person_wrote_stays_as_it_is(own_words):
    assert translate(own_words, "pt-BR") == own_words
    assert " ".join(untranslated(own_words, "pt-BR")) == own_words
