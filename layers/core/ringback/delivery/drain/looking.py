"""One look at one backlog: which calls may go now, and when to look again."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from math import ceil, inf

from ringback.aws.table import Found
from ringback.clock import MINUTE
from ringback.delivery import lifecycle
from ringback.delivery.backlog import Backlog, oldest
from ringback.delivery.drain import closing, handing, weeding
from ringback.delivery.drain.draining import Draining, Picked, places_for, places_of_a_receiver
from ringback.delivery.load import Load
from ringback.delivery.parked import parked_among
from ringback.delivery.receiver import DELETED, Start
from ringback.delivery.traffic import LOOKAHEAD, Traffic, take_starts
from ringback.errors import Conflict
from ringback.models.base import Key
from ringback.models.call import Call, HeldBy
from ringback.models.callback import Config
from ringback.ordering import turns
from ringback.receivers.request import ATTEMPT_SECONDS
from ringback.services import Services

_SOON = 0.25
# A hung receiver with more calls than places gets this share of its places, once a minute.
_PROBES = 1 / 20


class Look:
    """Runs off the event loop, while the backlog's attempts go on. `config` is None if deleted."""

    def __init__(
        self, services: Services, draining: Draining, config: Config | None, found: Found
    ) -> None:
        self._services = services
        self._draining = draining
        self._backlog = backlog = draining.backlog
        self._config = config
        self._rate = config.rate_limit if config else None
        self._now = now = services.clock.now()
        self._own = set(draining.sending)
        load = found.get(Load, Load.key_of(backlog.account)) or Load(account=backlog.account)
        stored = found.get(Traffic, Traffic.key_of(backlog.receiver))
        self._traffic = draining.learn(stored, proof_after=load.proof_after(now))
        self._is_trusted = load.trusts(self._traffic, now)
        draining.judge(self._traffic, is_trusted=self._is_trusted)
        self.picked: list[Picked] = []
        self.again_at = inf

    def take(self, share: int) -> None:
        """Picks calls for up to `share` of the account's places."""
        turn = self._traffic.free_at(self._rate) if self._rate else 0
        if self._backlog.closed_at:
            closing.last_look(self._services, self._backlog)
            self._wrote()
        elif self._config and self._config.paused:
            self._fall_asleep()
        elif share <= 0 or self._weed(share):
            self._again(_SOON)
        elif self._now < self._draining.rests_until:
            self._again(self._draining.rests_until - self._now)
        elif turn > self._now + LOOKAHEAD:
            self._hold_for(self._backlog.held_by if self._traffic.hung_calls else "rateLimit")
            self._again(turn - LOOKAHEAD / 2 - self._now)
        else:
            self._send(share)

    def _fall_asleep(self) -> None:
        """A resume rewrites the item, so this write fails if one has come since it was read."""
        self._draining.is_busy_elsewhere = False
        with suppress(Conflict):
            self._services.table.put(
                self._backlog.changed(held_by="pause", asleep=True, behind=True)
            )
        self._wrote()

    def _weed(self, share: int) -> bool:
        if self._config and self._now >= self._draining.weed_at:
            calls = weeding.kept_waiting(self._services, self._backlog, self._config)
            others = islice((call for call in calls if call.key not in self._own), share)
            self.picked = [Picked(call, weeding.KEPT_WAITING, places_for(call)) for call in others]
            self._draining.weed_at = self._now + (0 if self.picked else MINUTE)
        return bool(self.picked)

    def _send(self, share: int) -> None:
        services, draining, now = self._services, self._draining, self._now
        places, tickets = places_of_a_receiver(services), handing.most_at_once(services)
        most = max(handing.depth(services), tickets) if draining.is_quick else 2 * places
        if self._rate:
            most = min(most, ceil(self._rate * (ATTEMPT_SECONDS + LOOKAHEAD)))
        most += len(self._own) + min(len(draining.left_alone), 10 * places) + 2
        keys = oldest(services, draining.name, most)
        hung = self._traffic.hung_calls
        is_probing = hung > 0 and max(hung, len(keys)) > places
        window = ceil(places * _PROBES) if is_probing and self._config else places
        takes = ATTEMPT_SECONDS if hung else self._traffic.waited
        self._hold_for(
            "rateLimit" if self._rate and self._rate * takes < window else "slowReceiver"
        )

        marks = draining.marks_of(keys)
        alone = {key for key, until in marks.items() if until > now}
        draining.is_busy_elsewhere = bool(alone)
        waiting = [key for key in keys if key not in self._own and key not in alone]
        untaken = len(marks) - len(alone)
        handing.review(services, draining, waiting=len(keys), untaken=untaken, rate=self._rate)
        if draining.handing == "yes":
            all_taken = self._hand_on(waiting, tickets - len(alone))
        else:
            all_taken = self._pick(waiting, window - len(self._own), share)

        if is_probing and self.picked and len(self._own) + len(self.picked) >= window:
            draining.rests_until = now + MINUTE
        if alone:
            self._again(max(min(marks[key] for key in alone) - now, _SOON))
        if all_taken and len(keys) == most:
            self._again(_SOON)
        if all_taken and len(keys) < most:
            self._at_the_end(keys)

    def _pick(self, keys: Sequence[Key], room: int, share: int) -> bool:
        """Returns whether none of the calls is left waiting."""
        if room <= 0:
            return not keys
        now, backlog, all_taken = self._now, self._backlog, True
        calls, leases = list[tuple[Call, int]](), list[float]()
        wanted = ceil(self._rate * LOOKAHEAD) if self._rate else room
        for call in parked_among(self._services, keys, first=wanted + 1):
            if lifecycle.ready_at(call) > now + lifecycle.EARLY:
                # An earlier drain has it under way, which counts as this backlog's turn.
                leases.append(lifecycle.ready_at(call) - now)
                share -= 1
            elif len(calls) >= min(room - len(leases), wanted) or share <= 0:
                all_taken = False
                break
            elif self._config and (wait := turns.foreseen_wait(self._services, call, self._config)):
                self._draining.left_alone[call.key] = now + wait
                self._draining.is_busy_elsewhere = True
                self._again(wait)
            else:
                calls.append((call, places := places_for(call)))
                share -= places
        starts = self._starts([call.due or 0 for call, _ in calls])
        for (call, places), start in zip(calls, starts, strict=False):
            # A wait that was asked for moves the call's schedule, and uses up none of it.
            if backlog.held_by != "slowReceiver" or (call.held_since or 0) < backlog.since:
                call = call.changed(excused=True)
            self.picked.append(Picked(call, Start(start) if self._config else DELETED, places))
        all_taken &= len(starts) == len(calls)
        if leases:
            self._draining.is_busy_elsewhere = True
            self._draining.served_at = now + max(leases) - lifecycle.LEASE
            self._again(min(*leases, MINUTE / 4 if all_taken else 2))
        elif not all_taken and room > len(starts):
            self._again(_SOON)
        return all_taken

    def _hand_on(self, keys: Sequence[Key], room: int) -> bool:
        handed = dict(zip(keys, self._starts([0] * min(len(keys), room)), strict=False))
        handing.hand_on(self._services, self._draining, handed, now=self._now)
        self._draining.is_busy_elsewhere |= bool(keys)
        self._again(_SOON)
        return len(handed) == len(keys)

    def _starts(self, dues: Sequence[float]) -> list[float]:
        if self._rate and dues:
            return take_starts(self._services, self._backlog.receiver, dues, self._rate)
        return [self._now] * len(dues)

    def _at_the_end(self, keys: Sequence[Key]) -> None:
        """No call in the index is left waiting."""
        if since := closing.missing_since(self._services, self._draining, {*keys, *self._own}):
            self._again(min(max((self._now - since) / 2, _SOON), 5))
        elif not (self._own or self.picked or self._draining.is_busy_elsewhere):
            closing.close(self._services, self._backlog)
            self._wrote()
        elif self._backlog.behind and self._is_trusted:
            # Under steady traffic a backlog is never empty, so new calls may now go round it.
            self._amend(behind=False)

    def _hold_for(self, reason: HeldBy) -> None:
        if reason != self._backlog.held_by:
            self._amend(held_by=reason, since=self._now)

    def _amend(self, **fields: object) -> None:
        self._backlog = backlog = self._backlog.changed(**fields)
        with suppress(Conflict):
            self._services.table.update(Backlog, backlog.key, lambda b: b and b.changed(**fields))
        self._wrote()

    def _wrote(self) -> None:
        self._draining.is_stale = True
        self._again(0)

    def _again(self, seconds: float) -> None:
        self.again_at = min(self.again_at, self._now + seconds)
