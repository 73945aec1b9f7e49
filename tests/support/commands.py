"""Runs `ringback` commands in the test's own process."""

import json

from click.testing import CliRunner

from ringback_cli.app import main


class Cli:
    """Checks the exit code, and lets any exception that would be a traceback fail the test."""

    def __init__(self, *extra, wiring=None, **environment):
        self._extra = extra
        self._wiring = wiring
        self._environment = environment

    def __call__(self, *arguments, exits=0, stdin=None, env=None, terminal=False):
        result = CliRunner().invoke(
            main,
            [*map(str, arguments), *self._extra],
            input=stdin,
            env=self._environment | (env or {}),
            obj=self._wiring,
            # Only at a terminal does click let escapes through.
            color=terminal,
            catch_exceptions=False,
        )
        assert result.exit_code == exits, result.output
        return result

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)
