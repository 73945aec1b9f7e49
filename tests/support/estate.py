"""An account that owns one of everything, and a valid request for each route of the catalogue."""

import re

from ringback.api.routes.catalogue import ROUTES
from tests.support import events

ADMIN_ROUTES = [route for route in ROUTES if route.scopes == ("admin",)]
# Those that act inside an account.
KEYED_ROUTES = [route for route in ROUTES if route.scopes and route not in ADMIN_ROUTES]


def title(route):
    return f"{route.method} {route.path}"


class Estate:
    """Everything that it says or stores holds its `label`, so that a leak can be searched for."""

    def __init__(self, world, api, label, **callback):
        self.api, self.label = api, label
        self.callback = world.register(api=api, name=label, retriesEnabled=False, **callback)
        self.callback.receiver.answer(503)
        api.put("/account", json={"numberPool": [f"{label}-pool"]})
        api.post("/messages", json={"to": "447700900456", "messageId": f"{label}-message"})
        [call_id] = world.publish(events.reply(label, messageId=f"{label}-message"), api=api)
        world.run()
        replay = api.post(f"{self.callback.path}/replay", json={"since": "2026-01-01"})
        world.run()
        self.ids = {
            "callbackId": self.callback.id,
            "callId": call_id,
            "replayId": replay.json()["id"],
            "messageId": f"{label}-message",
            "workspaceId": "any",
        }
        self.admin_ids = {"name": label, "keyId": "0" * 16, "linkId": "0" * 16}

    def meet(self, admin, account):
        """Has the admin make a key and a link, so that the admin routes have ids too."""
        made = {
            kind: admin.post(f"/accounts/{account}/{kind}") for kind in ("keys", "portal-links")
        }
        key, link = (each.raise_for_status().json() for each in made.values())
        self.admin_ids = {"name": account, "keyId": key["id"], "linkId": link["id"]}
        return key["key"], link["token"]

    def request(self, route, **ids):
        """Arguments for httpx. A new route fails here until it is given an id or a body."""
        ids = self.admin_ids | self.ids | ids
        query = {"id": ids["callId"]} if title(route).endswith("/calls") else {}
        if title(route) == "DELETE /messages":
            query = {"messageId": ids["messageId"]}
        return {
            "method": route.method,
            "url": re.sub(r"\{(\w+)\+?\}", lambda found: ids[found[1]], route.path),
            "params": query,
            "json": _BODIES[title(route)] if route.body else None,
        }


_CALLBACK = {"name": "spare", "format": "standard", "url": "https://spare.test/hook"}
_MESSAGE = {"to": "447700900456", "body": "Your parcel is on its way"}
_BODIES = {
    "POST /events": events.reply(messageId=None, sender=None),
    "POST /messages": _MESSAGE,
    "POST /workspaces/{workspaceId}/messages": _MESSAGE,
    "POST /callbacks": _CALLBACK,
    "PUT /callbacks/{callbackId}": _CALLBACK | {"name": "renamed"},
    "PATCH /callbacks/{callbackId}": {"rateLimit": 50},
    "PUT /account": {"numberPool": ["8150", "8151"]},
    "PUT /callbacks/{callbackId}/calls": {"status": "SUCCESS"},
    "PUT /callbacks/{callbackId}/calls/{callId}": {"status": "SUCCESS"},
    "POST /callbacks/{callbackId}/replay": {"since": "2026-01-01"},
    "POST /callbacks/{callbackId}/secret/rotate": {},
    "POST /callbacks/{callbackId}/test": {"sample": "reply"},
    "PUT /accounts/{name}": {"numbers": ["447700900901"], "retentionDays": 30},
    "POST /accounts/{name}/keys": {"scopes": ["read"]},
    "POST /accounts/{name}/portal-links": {"readOnly": True},
}


def _in_order(routes):
    """A deletion would leave nothing for the routes after it, least of all that of a whole."""
    return sorted(routes, key=lambda route: (route.method == "DELETE") * (100 - len(route.path)))


IN_ORDER, ADMIN_IN_ORDER = _in_order(KEYED_ROUTES), _in_order(ADMIN_ROUTES)
