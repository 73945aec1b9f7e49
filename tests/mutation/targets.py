"""The code that is mutated, and the tests that ought to notice, the likeliest first.

A module takes the first pattern that matches it.
"""

NEAREST_TESTS = {
    "accounts/keys.py": "accounts/test_keys_and_links security/test_keys",
    "accounts/access.py": "accounts/test_keys_and_links security/test_keys accounts/test_erasure",
    "ordering/*.py": "controls/test_turns controls/test_in_order api/test_erasing_messages",
    "jobs/lifetime.py": "messages/test_lifetime_steps api/test_erasing_messages",
    "jobs/requeueing.py": "controls/test_replay",
    "jobs/*.py": "jobs",
    "delivery/attempt.py": "formats/test_whispir mail/test_mailto delivery/test_schedules",
    "delivery/evidence.py": "alerts/test_evidence alerts/test_health",
    "delivery/health.py": "alerts/test_gone alerts/test_health alerts/test_events_about_ringback",
    "delivery/held.py": "api/test_waiting_calls controls/test_slow_receivers",
    "delivery/reporting.py": "delivery/test_telemetry",
    "delivery/waiting.py": "delivery/test_waiting jobs/test_sweep",
    "delivery/policy.py": "delivery/test_schedules",
    "delivery/lifecycle.py": "delivery/test_repeats delivery/test_waiting jobs/test_sweep"
    " controls/test_in_order delivery/test_schedules",
    "delivery/backlog.py": "delivery/test_noting_parked_calls delivery/test_backlog"
    " controls/test_pausing",
    "delivery/parked.py": "delivery/test_noting_parked_calls delivery/test_backlog",
    "delivery/drain/closing.py": "delivery/test_backlog controls/test_pausing",
    "delivery/drain/draining.py": "delivery/test_load delivery/test_backlog"
    " controls/test_slow_receivers",
    "delivery/drain/*.py": "delivery/test_backlog controls/test_slow_receivers",
    "delivery/gate.py": "controls/test_rate_limit controls/test_slow_receivers",
    "delivery/load.py": "delivery/test_load controls/test_slow_receivers",
    "delivery/traffic.py": "controls/test_rate_limit controls/test_slow_receivers",
    "delivery/errand.py": "delivery/test_repeats delivery/test_poison delivery/test_backlog"
    " accounts/test_erasure controls/test_in_order",
    "delivery/*.py": "delivery/test_repeats delivery/test_poison delivery/test_backlog",
}
