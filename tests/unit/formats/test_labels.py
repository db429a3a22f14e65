import re
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from sawplan.cutting import Board, Line, Offcut, Part, Pattern, Run, Saw, Strip
from sawplan.errors import SawplanError
from sawplan.formats.labels import labels

START = datetime(2027, 1, 4, 6, tzinfo=UTC)


def run(sheets, stations):
    """Two parts of each line to a sheet."""
    strips = tuple(Strip(5000, 1, (Part(name, 8000, 5000, 2),)) for name in stations)
    return Run(Pattern("HB", Board(48800, 21700), (), strips), sheets, START, START, stations)


def read(page):
    articles = re.findall(r"<article.*?</article>", page, re.DOTALL)
    return [" ".join(re.sub(r"<[^>]*>|&middot;|&nbsp;", " ", article).split()) for article in articles]


def test_a_pallet_has_one_label_however_many_runs_fill_it():
    runs = [run(10, {"A/1": 1, "A/2": 2}), run(5, {"A/3": 2}), run(20, {"A/1": 1})]
    door = Line("A", "1", "HB", 5000, 8000, 59, customer="Aurora", part="Door", edge_1="PVC", edge_2="PVC")
    assert read(labels(runs, Saw(), lines=[door], jobs=[41])) == [
        "Door 500 x 800 HB A /1 Aurora L1 L2 PVC 60 parts (59 ordered) Station 1 Job 41",
        "A/2 800 x 500 HB 20 parts Station 2 Job 41",
        "A/3 800 x 500 HB 10 parts Station 2 Run 2",
    ]


def test_a_line_that_comes_back_to_a_station_gets_a_second_pallet():
    runs = [run(10, {"A/1": 1}), run(5, {"A/2": 1}), run(20, {"A/1": 1})]
    first, _, second = read(labels(runs, Saw(unloading="automatic"), language="pt-BR"))
    assert "20 peças Palete 1 de 2" in first and "40 peças Palete 2 de 2" in second


def test_a_manual_saw_labels_each_part_up_to_a_limit():
    saw = Saw(unloading="manual")
    assert len(read(labels([run(3, {"A/1": 1, "A/2": 5})], saw))) == 12
    with pytest.raises(SawplanError, match=r"20,000 labels.*--labels-per pallet"):
        labels([run(10_000, {"A/1": 1})], saw)
    assert len(read(labels([run(10_000, {"A/1": 1})], saw, per="pallet"))) == 1


def test_offcuts_get_a_label_for_each_pile_or_each_piece():
    first = run(3, {"A/1": 1})
    runs = [
        replace(first, pattern=replace(first.pattern, offcuts=(Offcut(12005, 4000, 2, 1.0),))),
        run(1, {"A/2": 1}),
    ]
    page = labels(runs, Saw())
    assert read(page)[1] == "Offcut 1200.5 x 400 HB 6 pieces Run 1" and 'aria-label="HB 1200.5x400"' in page
    assert read(labels(runs, Saw(), per="part"))[6:-2] == ["Offcut 1200.5 x 400 HB 1 piece Run 1"] * 6


def test_markup_in_a_name_stays_text():
    line = Line('"><script>', "1", "HB", 8000, 5000, 2, part="<script>", note="<script>", edge_1="<script>")
    assert "<script" not in labels([run(1, {line.name: 1})], Saw(), lines=[line], title="<script>")
