"""One handling of one call, which sends it, parks it, lets it go on waiting, or does nothing."""

from dataclasses import dataclass

from ringback import routing
from ringback.aws.queues import Received
from ringback.clock import DAY
from ringback.delivery import health, lifecycle, reporting, waiting
from ringback.delivery.attempt import attempt
from ringback.delivery.lifecycle import Standing
from ringback.delivery.policy import Policy
from ringback.delivery.receiver import DELETED, Admission, GiveUp, Park, Receiver
from ringback.delivery.recording import record
from ringback.errors import Conflict, Unavailable
from ringback.models.call import Attempt, Call, HeldBy
from ringback.models.callback import DIRECT, Callback, Secrets
from ringback.ordering import turns
from ringback.receivers.request import ATTEMPT_SECONDS
from ringback.services import Services

_TRIES = 4
# Between the clocks of two functions.
_SKEW = 60
# No queue keeps a ticket for longer, so an older one was made by hand.
_OLDEST = 14 * DAY


@dataclass
class Errand:
    services: Services
    # A first ticket presumes that its call is new. If not, the first write fails and reads it.
    call: Call
    # The queue message or the drain on whose behalf the call is claimed.
    carrier: str
    received: Received | None = None
    is_pointer: bool = False
    has_parked: bool = False

    def standing(self) -> Standing:
        now = self.services.clock.now()
        if self.received is None and not self.call.parked:
            return Standing.DROP  # it has left the backlog, and so has a message
        return lifecycle.standing(
            self.call, carrier=self.carrier, is_pointer=self.is_pointer, now=now
        )

    async def run(self, receiver: Receiver, admission: Admission) -> bool:
        """Returns whether the message must stay in its queue."""
        for _ in range(_TRIES):
            try:
                return await self._step(receiver, admission)
            except Conflict:
                latest = await self.services.off_loop(self.services.table.get, Call, self.call.key)
                if latest is None and self.call.revision:
                    self.call = self.call.changed(parked=False)
                    return False  # erased
                self.call = latest or self.call
        raise Conflict("the call keeps being changed by others")

    async def _step(self, receiver: Receiver, admission: Admission) -> bool:
        services, call, callback = self.services, self.call, receiver.callback
        match self.standing():
            case Standing.DROP:
                return False
            case Standing.WAIT:
                return await services.off_loop(waiting.wait_on, services, call, self.received)
        if not call.revision and _is_orphan(call, callback):
            # A redriven ticket looks new, and a claim that it left behind would never expire.
            if await services.off_loop(services.table.get, Call, call.key):
                raise Conflict("the call is stored already")
            reporting.gave_up(services.telemetry, call, DELETED.reason)
            return False
        if callback is None:
            return await self._give_up(receiver, DELETED.reason)
        policy = Policy(callback.config, call, speed=services.settings.speed)
        if not routing.carries(policy.config, call.order.event):
            return await self._give_up(receiver, "the callback no longer takes this kind of event")
        self.call = lifecycle.rescheduled(call, policy)
        if self.call.slot > policy.schedule.retries:
            return await self._give_up(receiver, None)
        if isinstance(admission, GiveUp):
            return await self._give_up(receiver, admission.reason)
        if isinstance(admission, Park):
            return await self._park(admission.by)
        start = max(admission.at, call.due or 0, services.clock.now())
        return await self._send(receiver, policy, start=start)

    async def _park(self, by: HeldBy) -> bool:
        if not (self.call.parked and self.call.held_by):
            parked = lifecycle.parked(self.call, by=by, now=self.services.clock.now())
            self.call, self.has_parked = await self.services.put(parked), True
            self.services.telemetry.count("Held")
        return False

    async def _send(self, receiver: Receiver, policy: Policy, *, start: float) -> bool:
        services, now = self.services, self.services.clock.now()
        assert receiver.callback
        secrets = await self._secrets(receiver.secrets(services))
        claim = lifecycle.claimed(self.call, policy, carrier=self.carrier, now=now, start=start)
        self.call = claim = await services.put(claim)
        await services.clock.sleep_until(start)
        kept = lifecycle.kept_for(policy.config, receiver.account)
        turn = await turns.take(services, claim, policy.config, kept=kept)
        if turn.is_overtaken:
            skipped = lifecycle.skipped(claim, keep_until=services.clock.now() + kept)
            self.call = await services.put(skipped)
            reporting.skipped(services.telemetry, claim)
            return False
        if turn.wait:
            self.call = await services.put(lifecycle.parked(claim, by="slowReceiver", now=now))
            self.has_parked = True
            return False
        if services.clock.now() + ATTEMPT_SECONDS > (claim.lease or 0):
            raise Unavailable("AWS was so slow that the attempt might outlast its lease")
        outcome = await receiver.watch(attempt(services, claim, policy, secrets))
        await turns.give_back(services, claim, policy.config)
        recorded = None
        try:
            recorded, way = await record(services, claim, outcome, policy, kept, self.received)
        finally:
            reporting.attempted(services.telemetry, claim, outcome, recorded=recorded)
        self.call = call = recorded or claim.changed(parked=False)
        stays = False
        if way:
            stays = await services.off_loop(waiting.begin, services, call, way, self.received)
        await health.follow(services, receiver.callback, call, outcome, policy)
        return stays

    async def _secrets(self, of_callback: Secrets) -> Secrets:
        if (target := self.call.order.target) is None:
            return of_callback
        url = target.url
        if sealed := target.sealed:
            vault, account = self.services.vault, self.call.account
            url = await self.services.off_loop(lambda: vault.open(sealed, account=account).decode())
        # Whoever publishes a message picks its URL, so the callback's own secrets stay at home.
        return of_callback.changed(url=url, auth=None, headers={})

    async def _give_up(self, receiver: Receiver, reason: str | None) -> bool:
        """Fails the call unsent. Without a reason, its retries were turned off or cut short."""
        services, call, callback = self.services, self.call, receiver.callback
        now = services.clock.now()
        if reason:
            call = lifecycle.noted(call, Attempt(number=0, at=now, duration_ms=0, reason=reason))
        kept = lifecycle.kept_for(callback.config if callback else None, receiver.account)
        self.call = await services.put(lifecycle.finished(call, "FAILED", keep_until=now + kept))
        reason = reason or "no retry is left"
        reporting.gave_up(services.telemetry, call, reason)
        await health.call_failed(services, callback, self.call, reason)
        return False


def _is_orphan(call: Call, callback: Callback | None) -> bool:
    """Such a call is not stored: nobody could see it, and its account may have been erased."""
    if callback is None:
        return True
    # A new account of the same name has a built-in callback with the same id.
    return callback.id == DIRECT and _SKEW < callback.created_at - call.order.accepted_at < _OLDEST
