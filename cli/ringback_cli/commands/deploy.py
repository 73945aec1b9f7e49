"""`ringback deploy` and `ringback undeploy`, which `make` runs after its set-up."""

import click

from ringback_cli.commands.check import check_stack, wait_option
from ringback_cli.options import parameter_option
from ringback_cli.terminal import Failure, note, say, show_fields

_stack_option = click.option(
    "--stack", "name", metavar="NAME", help="The stack's name. By default that in samconfig.toml."
)


@click.command()
@_stack_option
@parameter_option
@click.option(
    "--account", default="main", show_default=True, metavar="NAME", help="Whose the first key is."
)
@click.option("--fit", is_flag=True, help="Fit the concurrency parameters to the quota afresh.")
@click.option("--yes", is_flag=True, help="Do not ask before changing a stack that exists.")
@wait_option
def deploy(
    name: str | None, overrides: dict[str, str], account: str, fit: bool, yes: bool, wait: int
) -> None:
    """Build this checkout, deploy it to AWS, make the first key and check the stack.

    A stack that exists keeps its parameters, and is built for its own architecture.
    """
    from ringback.models.account import account_name
    from ringback_cli.deploying.installing import first_key, install
    from ringback_cli.deploying.target import Target

    account = account_name(account)
    stack = install(Target.named(name), overrides, refit=fit, ask=not yes)
    fields = {"API": stack.url, "Console": f"{stack.url}/console"}
    if key := first_key(stack, account):
        note(f"The key is for the account {account}. Keep it: it is shown only now.")
        fields["Key"] = key
    show_fields(fields)
    say()
    check_stack(stack, patience=wait)


@click.command()
@_stack_option
@click.option("--yes", is_flag=True, help="Do not ask.")
def undeploy(name: str | None, yes: bool) -> None:
    """Stop a deployed stack's waits, and delete it. Its table and KMS key remain."""
    from ringback_cli.deploying.removing import remove
    from ringback_cli.deploying.target import Target
    from ringback_cli.stacks import read_resources

    target = Target.named(name)
    if target.description() is None:
        raise Failure(f"Nothing was deleted: {target} does not exist.")
    resources = read_resources(target.client("cloudformation"), target.name)
    if resources and not {"WaitMachine", "DeliverFunction", "SecretsKey"} & resources.keys():
        raise Failure(f"Nothing was deleted: {target} is not Ringback.")
    if not yes:
        click.confirm(f"Delete {target}, with every call not yet sent?", abort=True, err=True)
    remove(target, resources.get("WaitMachine"))
    say(f"Deleted {target}.")
    if {"Table", "SecretsKey"} <= resources.keys():
        place = f"--region {target.session.region_name}"
        if target.is_emulated:
            # Pasted into another shell, the commands would otherwise go to AWS.
            place += f" --endpoint-url {target.endpoint}"
        say("Its table and KMS key remain, and are still billed. To remove them for good:")
        say(f"  aws dynamodb delete-table {place} --table-name {resources['Table']}")
        say(f"  aws kms schedule-key-deletion {place} --key-id {resources['SecretsKey']}")
