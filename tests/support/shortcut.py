"""Hands the commonest requests straight to moto's handlers.

Signing a request, dressing it as HTTP and routing it cost several times what moto then does with
it. boto3 still checks and serialises each request, and moto still decides each answer.
"""

from threading import RLock

from botocore import xform_name
from botocore.awsrequest import AWSResponse
from moto.core import DEFAULT_ACCOUNT_ID
from moto.core.exceptions import HTTPException, ServiceException
from moto.core.parse import PROTOCOL_PARSERS
from moto.dynamodb.responses import DynamoHandler
from moto.sqs.responses import SQSResponse

_HANDLERS = {
    "BatchGetItem": DynamoHandler,
    "DeleteItem": DynamoHandler,
    "GetItem": DynamoHandler,
    "PutItem": DynamoHandler,
    "Query": DynamoHandler,
    "Scan": DynamoHandler,
    "TransactWriteItems": DynamoHandler,
    "ChangeMessageVisibility": SQSResponse,
    "DeleteMessage": SQSResponse,
    "GetQueueAttributes": SQSResponse,
    "ReceiveMessage": SQSResponse,
    "SendMessage": SQSResponse,
    "SendMessageBatch": SQSResponse,
}

# moto's queues are plain lists: two threads that delete at once bring a message back.
_ONE_AT_A_TIME = RLock()


def take_shortcut(client):
    # Last, so that a test's own hooks still see every request.
    client.meta.events.register_last("before-call", _answer)


def _answer(model, params, context, **_):
    if model.name not in _HANDLERS:
        return None
    handler = _HANDLERS[model.name]()
    handler.current_account, handler.region = DEFAULT_ACCOUNT_ID, context["client_region"]
    handler.uri, handler.uri_match = params["url"], {}
    parser = PROTOCOL_PARSERS["json"](model, map_type=handler.PROTOCOL_PARSER_MAP_TYPE)
    handler.params = handler.body = parser.parse(params)
    try:
        with _ONE_AT_A_TIME:
            result = getattr(handler, xform_name(model.name))().result
    except (ServiceException, HTTPException):
        # A refused request has changed nothing, so it can go the long way to get its error.
        return None
    answer = _shaped(result, model.output_shape) if result and model.output_shape else {}
    return AWSResponse(params["url"], 200, {}, None), answer


def _shaped(value, shape):
    """A copy of moto's value, as boto3 would have read it off the wire."""
    match shape.type_name:
        case "structure":
            return {
                name: _shaped(inner, shape.members[name])
                for name, inner in value.items()
                if inner is not None and name in shape.members
            }
        case "map":
            return {key: _shaped(inner, shape.value) for key, inner in value.items()}
        case "list":
            return [_shaped(inner, shape.member) for inner in value]
        case "string":
            return str(value)
        case "blob" if isinstance(value, str):
            return value.encode()
    return value
