"""Changing callbacks, their signing secrets and the account, and erasing messages."""

from typing import Any

from pydantic import ValidationError

from ringback import callbacks
from ringback.accounts import records
from ringback.api import message_paths, uris, writing
from ringback.api.request import Request
from ringback.api.route import WHISPIR, Reply, Routes
from ringback.api.validation import validating
from ringback.api.views.callbacks import CallbackView, SecretView
from ringback.api.views.messages import AccountView
from ringback.errors import Invalid
from ringback.history import erasing
from ringback.history.searching import require_message_index
from ringback.models.account import AccountSettings
from ringback.models.base import Model, wire_names
from ringback.models.callback import DIRECT, Callback, Config, Rotation
from ringback.models.fields import Name
from ringback.receivers.masking import mask_url

routes = Routes()


@routes.add("POST", "/callbacks", status=201, syntaxes=WHISPIR, body=Config, view=CallbackView)
def create_callback(request: Request) -> Reply:
    """Register a callback. One in Whispir's format must answer a GET with 200."""
    services, profile = request.services, request.profile
    callback = callbacks.create(services, request.account, _config(_fields(request)))
    if profile.created_at is None and request.key.account != profile.name:
        # A platform key's customer may have no key of its own through which to be listed.
        records.enlist(services.table, profile.name, now=services.clock.now())
    view = CallbackView.of(callback, services.settings)
    return Reply(view, {"Location": view.link[0].uri})


@routes.add("PUT", "/callbacks/{callbackId}", status=204, syntaxes=WHISPIR, body=Config)
def replace_callback(request: Request) -> Reply:
    """Replace a callback. A masked value keeps its secret, and an absent format stays."""
    return _replace(request, request.callback(), {})


@routes.add("PATCH", "/callbacks/{callbackId}", status=204, body=dict[str, Any])
def change_callback(request: Request) -> Reply:
    """Change only the given fields of a callback. A null restores an option's default."""
    callback = request.callback()
    return _replace(request, callback, callback.config.said())


def _replace(request: Request, callback: Callback, kept: dict[str, Any]) -> Reply:
    fixed = callbacks.DIRECT_FIELDS if callback.id == DIRECT else {}
    given = _fields(request, url=mask_url(callback.config.url))
    fields = {name: value for name, value in (kept | given).items() if value is not None}
    # Whispir's clients know of no format, and their edits must not turn a callback into theirs.
    if not str(fields.get("format", "")).strip():
        fields["format"] = callback.config.format
    # A stored option that today's rules would refuse must not stand in the way of a pause.
    outdated = _refused(kept | fixed) - given.keys() if kept else set()
    config = _config({name: fields[name] for name in fields if name not in outdated} | fixed)
    as_stored = {
        name: value for name, value in callback.config if wire_names(Config)[name] in outdated
    }
    callbacks.replace(request.services, callback, config.changed(**as_stored))
    return Reply()


def _refused(fields: dict[str, Any]) -> set[str]:
    try:
        Config.model_validate(fields)
    except ValidationError as error:
        return {str(place) for problem in error.errors() for place in problem["loc"][:1]}
    return set()


def _fields(request: Request, *, url: str = "") -> dict[str, Any]:
    """The body's fields by their usual names. `url` is the one that the callback has now."""
    if not isinstance(data := request.data(), dict):
        raise Invalid("must be an object", field="body")
    given = {wire_names(Config).get(name) or name: value for name, value in data.items()}
    if writing.is_from_whispirs_client(request) and isinstance(given.get("url"), str):
        given["url"] = uris.meant(given["url"], stored=url)
    return given


def _config(fields: dict[str, Any]) -> Config:
    with validating():
        return Config.model_validate(fields)


@routes.add("DELETE", "/callbacks/{callbackId}", status=204, syntaxes=WHISPIR)
def delete_callback(request: Request) -> Reply:
    """Delete a callback. Its unfinished calls end as FAILED, unsent."""
    callbacks.delete(request.services, request.callback())
    return Reply()


@routes.add("GET", "/callbacks/{callbackId}/secret", syntaxes=WHISPIR, view=SecretView)
def get_secret(request: Request) -> Reply:
    """Read the secret that signs the callback's requests."""
    callback = callbacks.stored(request.services, request.callback())
    return Reply(SecretView(secret=callbacks.secrets_of(request.services, callback).signing))


@routes.add(
    "POST",
    "/callbacks/{callbackId}/secret/rotate",
    syntaxes=WHISPIR,
    body=Rotation,
    body_required=False,
    view=SecretView,
)
def rotate_secret(request: Request) -> Reply:
    """Make or take a new signing secret. For 24 hours, requests are signed with the old one too."""
    callback = request.callback()
    given = request.body(Rotation).secret if request.has_body else None
    return Reply(SecretView(secret=callbacks.rotate_secret(request.services, callback, given)))


@routes.add("DELETE", "/messages/{messageId+}", status=202, syntaxes=WHISPIR)
def delete_message(request: Request) -> Reply:
    """Erase a message and its calls, in the background. It need not be registered."""
    return _erase(request, message_paths.message_id(request))


class _Named(Model):
    message_id: Name


@routes.add("DELETE", "/messages", status=202, syntaxes=WHISPIR, options=_Named)
def delete_named_message(request: Request) -> Reply:
    """Erase a message whose id a path would not carry whole."""
    return _erase(request, request.options(_Named).message_id)


def _erase(request: Request, message_id: str) -> Reply:
    require_message_index(request.services)
    erasing.begin(request.services, request.account, message_id)
    return Reply()


@routes.add("PUT", "/account", body=AccountSettings, view=AccountView)
def replace_account(request: Request) -> Reply:
    """Replace the account's number pool and country."""
    services, settings = request.services, request.body(AccountSettings)
    records.change_settings(services.table, request.account, settings, now=services.clock.now())
    return Reply(AccountView(**dict(settings)))
