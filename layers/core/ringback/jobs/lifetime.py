"""The end of a message's lifetime: raises expired or unread for each recipient who is due one."""

from ringback import publishing
from ringback.accounts import records
from ringback.background import starting
from ringback.messages.lifetimes import endings, lifetime_job
from ringback.models.account import Account
from ringback.models.job import Job
from ringback.models.message import Message
from ringback.services import Services

# A step also ends at the calls and the bytes that one request may make.
RECIPIENTS_A_STEP = 200


def end(services: Services, job: Job) -> Job:
    """The cursor is a recipient's place, and the last callback that has had their event."""
    # An erasure removes this job and then takes all earlier calls, so these are dated before the
    # job is seen to be there.
    began, key = services.clock.now(), Message.key_of(job.account, job.subject)
    found = services.table.get_many([key, job.key, Account.key_of(job.account)])
    message, profile = found.get(Message, key), records.read(found, job.account)
    if not (found.get(Job, job.key) and message and message.given.lifetime) or profile.erasing:
        return job.changed(cursor=None)
    if ((again := lifetime_job(services, message)).due or 0) > services.clock.now():
        # The message was posted again just now. Its job takes the place of this one.
        starting.start(services, again)
        return job

    place, _, callback_id = (job.cursor or "0").partition("#")
    first = int(place)
    stop = min(first + RECIPIENTS_A_STEP, len(message.recipients))
    due = dict(endings(services, message, range(first, stop), profile.settings.country))
    after = callback_id if first in due else ""
    events = list(due.values())
    calls, more = publishing.publish_part(services, profile, events, after=after, at=began)
    if more:
        last = calls[-1]
        [stop] = [place for place, event in due.items() if event.id == last.order.event.id]
        cursor: str | None = f"{stop}#{last.callback_id}"
    else:
        cursor = str(stop) if stop < len(message.recipients) else None
    return job.changed(cursor=cursor, count=job.count + len(calls))
