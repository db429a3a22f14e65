"""Answers give their reasons in English, unless the board's script names its reader's language."""

from functools import partial
from typing import TypeVar, cast

from fastapi import Request
from fastapi.encoders import jsonable_encoder

from sawplan.formats.language import NAMES
from sawplan.formats.reasons import translate
from sawplan.wording import Phrase

T = TypeVar("T")

LANGUAGE_HEADER = "X-Board-Language"
"""Not Accept-Language, which a program may send without meaning to."""


def for_reader(request: Request, answer: T) -> T:
    language = request.headers.get(LANGUAGE_HEADER)
    if language not in NAMES:
        return answer
    return cast(T, jsonable_encoder(answer, custom_encoder={Phrase: partial(translate, language=language)}))
