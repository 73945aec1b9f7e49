"""Writes that share a request are each as if made alone."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from ringback.aws.items import Layout, key_item
from ringback.aws.statements import SPARSE
from ringback.errors import Conflict, Unavailable
from ringback.models.base import OF_A_MESSAGE, SWEPT, Key, Place, Record
from tests.support import events
from tests.support.faults import failing, intercepted
from tests.support.mocked_aws import aws_client
from tests.support.receiver import PATIENCE


class Note(Record):
    name: str
    indexed: bool = False

    @property
    def key(self):
        return Key(f"note#{self.name}")

    @property
    def list_place(self):
        return Place("notes", 1) if self.indexed else None

    @property
    def due_place(self):
        return Place(SWEPT, 2) if self.indexed else None

    @property
    def message_place(self):
        return Place(f"{OF_A_MESSAGE}a", 3) if self.indexed else None

    @property
    def expires(self):
        return 2**32 if self.indexed else None


def notes(how_many, **fields):
    return [Note(name=f'it\'s "{number}"?', **fields) for number in range(how_many)]


def put_at_once(world, records):
    async def put_all():
        return await asyncio.gather(*map(world.services.put, records), return_exceptions=True)

    return world.services.run(put_all())


def read_back(world, records):
    return world.services.table.get_all(Note, [record.key for record in records])


@contextmanager
def batch_sizes():
    sizes = []

    def count(real, Statements):
        sizes.append(len(Statements))
        return real(Statements=Statements)

    with intercepted("dynamodb", "batch_execute_statement", count):
        yield sizes


@pytest.mark.parametrize(
    ("how_many", "batches"), [(1, []), (2, [2]), (26, [25]), (60, [25, 25, 10])]
)
def test_writes_share_requests_and_a_lone_one_is_a_plain_put(world, how_many, batches):
    with batch_sizes() as sizes:
        stored = put_at_once(world, notes(how_many))

    assert (sizes, read_back(world, notes(how_many))) == (batches, stored)


def test_ten_calls_are_claimed_in_one_request_and_recorded_in_another(world):
    callback = world.register()
    world.publish(*[events.custom()] * 10)

    with batch_sizes() as sizes:
        world.run()

    assert sizes == [10, 10]
    assert [call["status"] for call in callback.calls()] == ["SUCCESS"] * 10


@pytest.mark.parametrize("indexed", [True, False])
def test_a_batched_write_leaves_nothing_of_the_item_that_it_replaces(make_world, indexed):
    world, layout = make_world(MessageIndex="enabled"), Layout(message_index=True)
    first = put_at_once(world, notes(2, indexed=not indexed))

    [second, _] = put_at_once(world, [note.changed(indexed=indexed) for note in first])

    item = aws_client("dynamodb").get_item(TableName="Table", Key=key_item(second.key))["Item"]
    assert item.keys() == layout.item(second, "any").keys()
    assert item.keys() - {"pk", "sk", "v", "rev", "doc"} == set(SPARSE if indexed else ())


def test_a_conflict_fails_its_own_write_alone(world):
    table = world.services.table
    taken, stale, gone, sound = put_at_once(world, notes(4))
    table.put(stale)
    table.delete(gone)

    results = put_at_once(world, [taken.changed(revision=None), stale, gone, sound])

    assert list(map(type, results)) == [Conflict, Conflict, Conflict, Note]
    assert table.get(Note, gone.key) is None


def test_of_two_writes_of_one_item_one_wins_and_the_batch_is_not_refused(world):
    with batch_sizes() as sizes:
        results = put_at_once(world, [*notes(3), *notes(1)])

    assert (sizes, sum(isinstance(each, Conflict) for each in results)) == ([3], 1)


@pytest.mark.parametrize("repeated", [True, False], ids=["repeated by boto3", "given up"])
def test_a_batch_whose_answer_was_lost_counts_as_made(world, repeated):
    def lose_the_answer(real, **request):
        real(**request)
        if not repeated:
            raise Unavailable("no answer")
        return real(**request)

    with intercepted("dynamodb", "batch_execute_statement", lose_the_answer):
        inserted = put_at_once(world, notes(3))
        updated = put_at_once(world, inserted)

    assert read_back(world, notes(3)) == updated


def test_a_batch_that_is_refused_is_written_singly_and_logged(world, capsys):
    with failing("dynamodb", "batch_execute_statement"):
        stored = put_at_once(world, notes(3))

    assert read_back(world, notes(3)) == stored
    assert "batch of writes repeated singly" in capsys.readouterr().out


def test_a_write_that_fails_both_ways_fails_alone(world):
    with failing("dynamodb", "put_item", when=lambda request: "1" in request["Item"]["pk"]["S"]):
        results = put_at_once(world, notes(3))

    assert [isinstance(each, Unavailable) for each in results] == [False, True, False]


def test_a_write_that_is_stuck_does_not_hold_up_the_next(world):
    services, [stuck, quick] = world.services, notes(2)
    began, freed = threading.Event(), threading.Event()

    def stick(real, **request):
        if not began.is_set():
            began.set()
            assert freed.wait(PATIENCE)
        return real(**request)

    async def one_then_the_other():
        first = asyncio.create_task(services.put(stuck))
        await asyncio.to_thread(began.wait, PATIENCE)
        await services.put(quick)
        overtaken = not first.done()
        freed.set()
        await first
        return overtaken

    with ThreadPoolExecutor(2) as services.pool, intercepted("dynamodb", "put_item", stick):
        assert services.run(one_then_the_other())
