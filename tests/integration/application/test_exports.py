"""What a job's cut sheet, labels and saw file are made from."""

from dataclasses import replace

from sawplan.application import exports
from tests.support.shop import line


def test_a_job_describes_its_line_in_full_after_a_rename(shop):
    ordered = line("A/1", 700, 1200, customer="Móveis", part="Door", edge_1="ABS")
    shop.order(ordered)
    job = shop.start_next()
    shop.erp.run("UPDATE order_lines SET order_no = 'B'")
    shop.order(line("A/1", 500, 400, part="Shelf"))
    assert shop.ask(exports.of_job, job.id).lines == (replace(ordered, order="B"),)
