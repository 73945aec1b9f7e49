"""What a drain keeps in mind about one backlog between its looks at it."""

from collections import deque
from collections.abc import Awaitable, Sequence
from math import inf
from typing import Literal, NamedTuple

from ringback.clock import MINUTE
from ringback.delivery.attempt import Outcome
from ringback.delivery.backlog import Backlog
from ringback.delivery.receiver import GiveUp, Start
from ringback.delivery.traffic import HUNG, SLOW, Timing, Traffic
from ringback.formats.base import Verdict
from ringback.models.base import Key
from ringback.models.call import Call
from ringback.services import Services

# A closed backlog is looked at once more, for calls that its item had no room to name.
LAST_LOOK = 15 * MINUTE
# Lambda allows a function 1,024 open files.
_MOST_SOCKETS = 600
# A call's event is held in several forms while it is sent, so a large one takes several places.
_BYTES_OF_A_PLACE = 16 * 1024


def places_of_a_receiver(services: Services) -> int:
    """How many of a backlog's calls may be under way at once."""
    return min(10 * services.settings.slow_receiver_concurrency, _MOST_SOCKETS * 9 // 10)


def places_of_an_account(services: Services) -> int:
    return min(3 * places_of_a_receiver(services), _MOST_SOCKETS)


def places_for(call: Call) -> int:
    return 1 + len(call.order.to_json()) // _BYTES_OF_A_PLACE


class Picked(NamedTuple):
    """A call that a look has chosen, and how many places it takes."""

    call: Call
    admission: Start | GiveUp
    places: int


class Draining:
    def __init__(self, services: Services, backlog: Backlog, *, served_at: float) -> None:
        self._services = services
        self.backlog = backlog.changed(revision=None)
        self.name = backlog.receiver
        self.served_at = served_at
        self.look_at = 0.0
        # A look has written the item, so the next waits until that has been read again.
        self.is_stale = False
        # No attempt starts before this, whatever is parked meanwhile.
        self.rests_until = 0.0
        self.weed_at = 0.0
        # The places that each of this drain's own attempts takes.
        self.sending: dict[Key, int] = {}
        # Whether an earlier drain, or deliver, has calls of the backlog under way.
        self.is_busy_elsewhere = False
        # Until when calls are passed over: they have tickets, met a fault, or wait for a turn.
        self.left_alone: dict[Key, float] = {}
        # Whether its calls are handed on to deliver.
        self.handing: Literal["no", "asked", "yes", "failed"] = "no"
        # The calls that the item names, and that have been seen to leave the backlog.
        self.gone: set[tuple[str, float]] = set()
        self.hangs = False
        self.is_slow = False
        self.is_quick = False
        self._timings: deque[Timing] = deque()
        self._answers: deque[float] = deque(maxlen=10 * _MOST_SOCKETS)

    @property
    def may_be_slow(self) -> bool:
        """One that is not known yet counts as slow for as long as it owes an answer."""
        return self.is_slow or bool(self.sending and not self.is_quick)

    def judge(self, traffic: Traffic, *, is_trusted: bool) -> None:
        self.hangs = traffic.hung_calls > 0
        self.is_slow = traffic.waited >= SLOW
        self.is_quick = is_trusted and traffic.quick_at > 0

    def follow(self, stored: Backlog) -> None:
        """Whoever parks a call or changes the callback rewrites the item."""
        changed = stored.revision != self.backlog.revision
        if stored.closed_at:
            self.look_at = stored.closed_at + LAST_LOOK if changed else self.look_at
        elif changed:
            self.look_at = inf if stored.asleep else min(self.look_at, self.rests_until)
        self.backlog, self.is_stale = stored, False

    async def watch(self, attempt: Awaitable[Outcome]) -> Outcome:
        outcome = await attempt
        seconds, now = outcome.attempt.duration_ms / 1000, self._services.clock.now()
        self.hangs = seconds >= HUNG and outcome.verdict is Verdict.RETRY
        self._timings.append(Timing(now, seconds, self.hangs, first=outcome.attempt.number == 1))
        if not self.hangs:
            self.rests_until = 0
            self._answers.append(now)
        return outcome

    def marks_of(self, keys: Sequence[Key]) -> dict[Key, float]:
        """Until when each of them was to be left alone. Old marks of other calls are forgotten."""
        listed, now = set(keys), self._services.clock.now()
        for key, until in list(self.left_alone.items()):
            if key not in listed and until <= now:
                del self.left_alone[key]
        return {key: self.left_alone[key] for key in keys if key in self.left_alone}

    def finish(self, key: Key, *, leave_for: float) -> None:
        del self.sending[key]
        if leave_for:
            self.left_alone[key] = self._services.clock.now() + leave_for
        self.look_at = min(self.look_at, self.rests_until)

    def learn(self, stored: Traffic | None, *, proof_after: float = inf) -> Traffic:
        """Adds the latest attempts to what is known, and stores that if it changes a decision."""
        now, blank = self._services.clock.now(), Traffic(receiver=self.name)
        timings = [self._timings.popleft() for _ in range(len(self._timings))]
        # Quick answers come first, so they prove nothing while many others are still awaited.
        answered = sum(at > now - MINUTE for at in list(self._answers))
        is_doubtful = 10 * len(self.sending) > answered

        def learnt(old: Traffic) -> Traffic:
            new = old.after(timings, now=now)
            return new.changed(quick_at=min(old.quick_at, new.quick_at)) if is_doubtful else new

        old, most = stored or blank, places_of_a_receiver(self._services) + 1
        new = learnt(old)
        if (
            abs(new.waited - old.waited) > SLOW / 10
            or min(new.hung_calls, most) != min(old.hung_calls, most)
            or (old.quick_at > 0 and not new.quick_at)
            or (old.quick_at <= proof_after < new.quick_at)
        ):
            self._services.table.update(Traffic, blank.key, lambda latest: learnt(latest or blank))
        return new

    def learn_the_rest(self, *, proof_after: float) -> None:
        if self._timings:
            stored = self._services.table.get(Traffic, Traffic.key_of(self.name))
            self.learn(stored, proof_after=proof_after)
