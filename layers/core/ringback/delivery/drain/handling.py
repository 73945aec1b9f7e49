"""Answers a wake: goes round the account's backlogs for as long as any has work."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from zlib import crc32

from ringback.aws.table import Found
from ringback.batches import each_body
from ringback.clock import MINUTE
from ringback.delivery import backlog
from ringback.delivery.drain.draining import Draining, Picked
from ringback.delivery.drain.lease import Lease
from ringback.delivery.drain.looking import Look
from ringback.delivery.drain.rota import Rota, Shares
from ringback.delivery.errand import Errand
from ringback.delivery.load import Load
from ringback.delivery.receiver import Receiver
from ringback.delivery.traffic import LOOKAHEAD, Traffic
from ringback.errors import Unavailable
from ringback.models.account import Account
from ringback.models.callback import Callback
from ringback.models.queued import Wake
from ringback.services import LambdaEvent, Services

# How long a drain starts attempts for. The rest of its timeout is for the last of them to end.
SECONDS = 150
# Between two readings of the backlogs' items, which cost more the more there are.
_TICK, _TICK_FOR_EACH, _LONGEST_TICK = 0.4, 0.002, 5
_AFTER_A_FAULT = 10
_FAULTS_IN_A_ROW = 3


def handle(event: LambdaEvent, services: Services) -> object:
    return each_body(event, services, lambda body: _wake(services, Wake.from_json(body)))


def _wake(services: Services, wake: Wake) -> None:
    found = services.table.get_many([Account.key_of(wake.account), Load.key_of(wake.account)])
    if (account := found.get(Account, Account.key_of(wake.account))) and account.erasing:
        return
    if wake.callback_id:
        backlog.stir(services, wake.account, wake.callback_id)
    load = found.get(Load, Load.key_of(wake.account))
    if not (load and load.has_backlogs) and not backlog.of_account(services, wake.account):
        return
    if (lease := Lease(services, wake.account)).take():
        services.run(_Drain(services, lease).run())


class _Drain:
    def __init__(self, services: Services, lease: Lease) -> None:
        self._services = services
        self._lease = lease
        self._account = lease.load.account
        self._ends_at = services.clock.now() + SECONDS
        self._backlogs: dict[str, Draining] = {}
        self._rota = Rota(services)
        self._read_at = -inf
        self._tasks: set[asyncio.Task[None]] = set()
        self._is_erased = False

    async def run(self) -> None:
        services, faults, going_on = self._services, list[Exception](), True
        while going_on and len(faults) < _FAULTS_IN_A_ROW:
            try:
                going_on = await services.off_loop(self._lease.keep) and await self._round()
                faults.clear()
            except Exception as error:
                faults.append(error)
                await services.clock.sleep_until(services.clock.now() + _TICK)
        await asyncio.gather(*self._tasks)
        if faults:
            raise faults[-1]
        if not self._is_erased:
            await asyncio.gather(*map(self._learn_the_rest, self._backlogs.values()))

    async def _round(self) -> bool:
        """Starts what may start, and waits a moment. Returns whether to go on."""
        services, now = self._services, self._services.clock.now()
        if now >= self._ends_at:
            return not await self._stop(now, at_once=True)
        tick = min(_TICK + _TICK_FOR_EACH * len(self._backlogs), _LONGEST_TICK)
        if now >= self._read_at + tick or not self._tasks:
            await services.off_loop(self._read_backlogs)
        more_are_due = await self._look()
        if self._is_erased:
            return False
        now, backlogs = services.clock.now(), self._backlogs.values()
        next_look = min((each.look_at for each in backlogs), default=inf)
        if self._tasks:
            done, self._tasks = await asyncio.wait(
                self._tasks, timeout=0 if more_are_due else _TICK
            )
            await asyncio.gather(*done)
        elif next_look < now + LOOKAHEAD or any(each.is_busy_elsewhere for each in backlogs):
            await services.clock.sleep_until(min(next_look, now + tick))
        elif await self._stop(next_look, at_once=False):
            return False
        else:
            return await services.off_loop(self._lease.heed)
        return True

    def _read_backlogs(self) -> None:
        self._read_at = self._services.clock.now()
        stored = {each.receiver: each for each in backlog.of_account(self._services, self._account)}
        for name in self._backlogs.keys() - stored.keys():
            del self._backlogs[name]
        for name, each in stored.items():
            if name not in self._backlogs:
                # In another order for each drain, so that no receiver is always the last.
                rank = crc32(f"{name}{self._lease.name}".encode()) / 2**32
                self._backlogs[name] = Draining(self._services, each, served_at=rank)
            self._backlogs[name].follow(each)

    async def _look(self) -> bool:
        """Returns whether more backlogs are due to be looked at right away."""
        services = self._services
        chosen, shares, more_are_due = self._rota.next(self._backlogs.values())
        if not chosen:
            return False
        keys = [Account.key_of(self._account), Load.key_of(self._account)]
        for each in chosen:
            keys += (
                Callback.key_of(self._account, each.backlog.callback_id),
                Traffic.key_of(each.name),
            )
        found = await services.off_loop(services.table.get_many, keys)
        await asyncio.gather(*(self._look_at(each, found, shares) for each in chosen))
        return more_are_due

    async def _look_at(self, draining: Draining, found: Found, shares: Shares) -> None:
        services, callback_id = self._services, draining.backlog.callback_id
        draining.look_at = inf
        with self._contained(draining):
            receiver = Receiver.of(found, self._account, callback_id, draining.watch)
            self._is_erased |= receiver.is_erased
            if receiver.is_erased:
                return
            config = receiver.callback.config if receiver.callback else None
            look = await services.off_loop(Look, services, draining, config, found)
            await services.off_loop(look.take, shares.of(draining))
            draining.look_at = min(draining.look_at, look.again_at)
            if look.picked and receiver.callback:
                await services.off_loop(receiver.secrets, services)
            for picked in look.picked:
                draining.served_at = services.clock.now()
                draining.sending[picked.call.key] = picked.places
                self._tasks.add(asyncio.create_task(self._send(draining, receiver, picked)))

    async def _send(self, draining: Draining, receiver: Receiver, picked: Picked) -> None:
        services, pause = self._services, 0
        try:
            await Errand(services, picked.call, self._lease.name).run(receiver, picked.admission)
        except Exception as error:
            services.telemetry.fault("call left in its backlog", error, call=picked.call.id)
            pause = _AFTER_A_FAULT
        self._lease.has_seen_a_hang |= draining.hangs
        draining.finish(picked.call.key, leave_for=pause)

    async def _learn_the_rest(self, draining: Draining) -> None:
        proof_after = self._lease.load.proof_after(self._services.clock.now())
        with self._contained(draining):
            await self._services.off_loop(lambda: draining.learn_the_rest(proof_after=proof_after))

    @contextmanager
    def _contained(self, draining: Draining) -> Iterator[None]:
        """One backlog's fault must not stop the account's others."""
        try:
            yield
        except Exception as error:
            self._services.telemetry.fault("backlog not drained", error, receiver=draining.name)
            pause = _AFTER_A_FAULT if isinstance(error, Unavailable) else MINUTE
            draining.look_at = self._services.clock.now() + pause

    async def _stop(self, next_look: float, *, at_once: bool) -> bool:
        wake_at = None if next_look == inf else next_look
        return await self._services.off_loop(
            lambda: self._lease.give_up(
                wake_at=wake_at, has_backlogs=bool(self._backlogs), at_once=at_once
            )
        )
