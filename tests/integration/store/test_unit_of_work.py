"""Which transactions take in the waiting events."""


def test_a_write_takes_in_waiting_events_and_a_plain_write_leaves_them(shop):
    shop.erp.insert([("A", "1", "HB-3.2", 1200, 700, 50)])
    with shop.database.plain_write() as tx:
        assert tx.taken_in == []
    assert shop.erp.statuses() != {"A/1": "open"}

    with shop.database.write() as tx:
        assert len(tx.taken_in) == 1
    assert shop.erp.statuses() == {"A/1": "open"}
