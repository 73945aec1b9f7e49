"""Erases a message and its calls, and looks again for calls that were being stored meanwhile.

A step may run twice, so each leaves the same result when it does.
"""

from itertools import islice

from ringback.accounts import records
from ringback.aws.index import Span
from ringback.aws.items import position
from ringback.aws.table import Table
from ringback.background import erasures, starting
from ringback.clock import DAY, MINUTE
from ringback.errors import Conflict
from ringback.messages import threadbook
from ringback.messages.lifetimes import lifetime_job_id
from ringback.messages.matching import Match
from ringback.models.base import Record
from ringback.models.call import Call
from ringback.models.event import ReplyEvent
from ringback.models.job import Job
from ringback.models.message import FormerRecipient, Message, Milestone
from ringback.ordering.sequence import Progress
from ringback.services import Services

A_STEP = 200
# Deliver drops a queued call while the job exists. No queue keeps one for longer than this.
WATCHED_FOR = 14 * DAY
_FIRST_GAP = 2
# The events of one request are timed a microsecond apart, from its start.
_SAME_REQUEST = 0.001


def begin(services: Services, account: str, message_id: str) -> None:
    """Whatever is posted under the same id from now on is left alone."""
    table = services.table
    # First, so that any call which the lifetime still makes is older than the erasure.
    table.erase(Job.key_of(account, lifetime_job_id(message_id)))
    now = services.clock.now()
    until = now + _SAME_REQUEST
    if records.read(table, account).erasures_until < until:
        # Set ahead, so that a run of erasures does not fight over the item.
        records.enlist(table, account, now=now, erasures_until=now + MINUTE)
    message = table.get(Message, Message.key_of(account, message_id))
    job = Job(
        account=account,
        id=erasures.job_id(account, message_id),
        kind="erase-message",
        subject=message_id,
        created_at=now,
        due=now,
        until=until,
        cursor=f"{message.revision if message else ''}:0",
    )
    starting.start(services, job)


def step(services: Services, job: Job) -> Job | None:
    return _erase_message(services, job) if job.subject else _erase_calls(services, job)


def _erase_message(services: Services, job: Job) -> Job:
    """The cursor holds the message's revision, and how many of its recipients are forgotten."""
    table = services.table
    revision, _, done = (job.cursor or "").partition(":")
    message = table.get(Message, Message.key_of(job.account, job.subject))
    if message and message.revision == revision:
        table.erase(Job.key_of(job.account, lifetime_job_id(message.id)))
        end = int(done) + A_STEP
        numbers = [recipient.number for recipient in message.recipients[int(done) : end]]
        threadbook.forget(services, job.account, message.id, numbers)
        if end < len(message.recipients):
            return job.changed(cursor=f"{revision}:{end}")
        table.delete(message)
        message = None
    if _forget_former(services, job, revision, message):
        return job
    if _erase_notes(services, job, job.subject):
        return job
    return job.changed(subject="", cursor="0")


def _forget_former(services: Services, job: Job, revision: str, newer: Message | None) -> bool:
    """Forgets some whom only earlier postings of the message had. Returns whether more are left."""
    assert job.until is not None
    table = services.table
    stored = table.partition(FormerRecipient, FormerRecipient.partition(job.account, job.subject))
    former = [each for each in stored if each.at <= job.until or each.posting == revision]
    numbers = [each.number for each in former[:A_STEP]]
    threadbook.forget(services, job.account, job.subject, threadbook.left_out(numbers, newer))
    list(services.pool.map(table.erase, [each.key for each in former[:A_STEP]]))
    return len(former) > A_STEP


def _erase_notes(services: Services, job: Job, message_id: str) -> bool:
    """Erases some of what the message's statuses left behind. Returns whether more is left."""
    assert job.until is not None
    table, account, until = services.table, job.account, job.until
    milestones = table.partition(Milestone, Milestone.partition(account, message_id))
    # Read after the milestones, so that none of them is of a still newer posting.
    newer = table.get(Message, Message.key_of(account, message_id))
    edition = newer.edition if newer and newer.given.lifetime else None
    sequences = table.partition(Progress, Progress.partition(account, message_id))
    notes: list[Record] = [
        *(each for each in milestones if each.edition != edition),
        *(each for each in sequences if each.since(until) != each),
    ]
    erased = services.pool.map(lambda note: _erase_note(table, note, until), notes[:A_STEP])
    return sum(erased) < len(notes)


def _erase_note(table: Table, note: Record, until: float) -> bool:
    """A sequence keeps what came after `until`. Returns False if the note has changed meanwhile."""
    rest = note.since(until) if isinstance(note, Progress) else None
    try:
        if rest and (rest.latest or rest.coming):
            table.put(rest)
        else:
            table.delete(note)
    except Conflict:
        return False
    return True


def _erase_calls(services: Services, job: Job) -> Job | None:
    """The cursor is a position in the index. Without one, a new look begins."""
    assert job.until is not None
    table, now = services.table, services.clock.now()
    span = Span([erasures.collection(job)], job.cursor or "0", position(job.until) + "~")
    entries = list(islice(table.by_message.entries(span, page=A_STEP), A_STEP))
    keys = [entry.key for entry in entries]
    # A damaged call is erased like any other.
    calls = table.get_many(keys).readable(Call)
    # The index lags: an erased call's event may have been posted again since.
    newer = {call.key for call in calls if call.order.accepted_at > job.until}
    events = [call.order.event for call in calls if call.key not in newer]
    # The calls go last, since they are how a repeated step finds the rest.
    if events and _erase_notes(services, job, events[0].message_id):
        return job.changed(cursor=job.cursor or "0")
    matches = {
        Match(account=job.account, event_id=event.id, message_id=event.message_id, at=now).key
        for event in events
        if isinstance(event, ReplyEvent)
    }
    list(services.pool.map(table.erase, matches))
    list(services.pool.map(table.erase, [key for key in keys if key not in newer]))
    job = job.changed(count=job.count + len(keys) - len(newer))
    if len(entries) == A_STEP:
        return job.changed(cursor=entries[-1].position)
    if now >= (last := job.created_at + WATCHED_FOR):
        return None
    gap = max(_FIRST_GAP, 3 * (now - job.created_at))
    return job.changed(cursor=None, due=min(now + gap, last))
