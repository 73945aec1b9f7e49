"""Batch reads, the bounds of an index span, and shards that are raised on existing data."""

from dataclasses import replace

import pytest

from ringback.aws.index import Span
from ringback.aws.items import key_item
from ringback.clock import HOUR
from ringback.errors import Conflict, Unavailable
from ringback.models.base import SWEPT
from ringback.models.callback import Callback
from ringback.models.job import Job
from tests.support import events
from tests.support.faults import intercepted, kill_waits
from tests.support.mocked_aws import aws_client
from tests.support.world import ACCOUNT


def stored_jobs(table, how_many):
    return [
        table.put(Job(account="a", id=str(n), kind="release", subject="s", created_at=0, due=n + 1))
        for n in range(how_many)
    ]


def reading_at_most(most):
    def read(real, RequestItems):
        request = RequestItems["Table"]
        now, later = request["Keys"][:most], request["Keys"][most:]
        answer = real(RequestItems={"Table": request | {"Keys": now}}) if now else {"Responses": {}}
        return answer | {"UnprocessedKeys": {"Table": {"Keys": later}} if later else {}}

    return intercepted("dynamodb", "batch_get_item", read)


def test_unprocessed_keys_are_asked_for_again(world):
    jobs = stored_jobs(world.services.table, 130)

    with reading_at_most(9):
        assert world.services.table.get_all(Job, [job.key for job in jobs]) == jobs


def test_a_key_that_stays_unprocessed_is_an_error_and_never_a_missing_item(world):
    [job] = stored_jobs(world.services.table, 1)

    with reading_at_most(0), pytest.raises(Unavailable, match="leaving keys unread"):
        world.services.table.get_all(Job, [job.key])


def test_a_write_from_a_stale_read_is_refused(world):
    table = world.services.table
    [job] = stored_jobs(table, 1)
    table.put(job.changed(count=1))

    for stale in (job, job.changed(revision=None)):
        with pytest.raises(Conflict):
            table.put(stale.changed(count=2))


def test_a_partition_is_read_afresh_and_only_what_changed_is_decoded_again(world):
    table, ids = world.services.table, [world.register().id for _ in range(3)]
    pk = Callback.key_of(ACCOUNT, ids[0]).pk
    same, changed, deleted = table.partition(Callback, pk)
    changed = table.put(changed.changed(created_at=1.0))
    table.delete(deleted)

    again = table.partition(Callback, pk)

    assert again == [same, changed]
    assert again[0] is same


def test_an_item_of_a_later_format_is_refused_by_its_version(world):
    [job] = stored_jobs(world.services.table, 1)
    aws_client("dynamodb").update_item(
        TableName="Table",
        Key=key_item(job.key),
        UpdateExpression="SET v = :v",
        ExpressionAttributeValues={":v": {"N": "2"}},
    )

    with pytest.raises(ValueError, match="format version 2"):
        world.services.table.get(Job, job.key)


@pytest.mark.parametrize(("after", "before"), [(0, 5), (1, 4), (2, 3), (2, 2), (4, 1)])
def test_walking_and_counting_a_span_both_leave_out_its_bounds(world, after, before):
    index = world.services.table.due
    stored_jobs(world.services.table, 6)
    entries = list(index.entries(Span([SWEPT]), page=1))
    span = Span([SWEPT], entries[after].position, entries[before].position)

    assert list(index.entries(span)) == entries[after + 1 : before]
    assert index.count(span, most=100) == len(entries[after + 1 : before])


def test_raising_the_shards_hides_no_call_from_lists_sweep_or_release(make_world):
    world = make_world(ListShards=1, DueShards=2)
    retried, parked = world.register(retrySchedule=[HOUR]), world.register(paused=True)
    retried.receiver.answer(500)

    def deliver_twelve():
        world.deliver(*[events.custom()] * 12)
        world.run(1)

    deliver_twelve()
    world.services.settings = replace(world.services.settings, list_shards=5, due_shards=7)
    del world.services.table
    deliver_twelve()

    items = aws_client("dynamodb").scan(TableName="Table", IndexName="list")["Items"]
    assert len({item["list"]["S"] for item in items if retried.id in item["list"]["S"]}) > 1
    assert len({call["id"] for call in retried.calls(limit=100)}) == 24
    kill_waits(world)
    parked.change(paused=False)
    world.run(HOUR + 120)
    world.sweep()
    world.run()
    assert (len(retried.posts), len(parked.posts)) == (48, 24)
