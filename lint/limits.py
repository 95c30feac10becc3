"""Bounds on input, each above anything seen in a real project. docs/input.md lists them."""

FILE_BYTES = 4 * 1024 * 1024
# The YAML and JSON5 parsers are pure Python, and far slower than `json`.
YAML_BYTES = 256 * 1024
JSON5_BYTES = 64 * 1024
LOCKFILE_BYTES = 64 * 1024 * 1024
NESTING = 64
YAML_VALUES = 50_000
SCRIPTS = 2_000
SCRIPT_CHARACTERS = 32 * 1024
SCRIPT_NESTING = 20
GLOB_EXPANSIONS = 1_000
CALL_DEPTH = 100
# A plan may grow with the number of distinct scripts in it, but not by repeating them.
PLAN_STEPS = 2_000
PLAN_STEPS_PER_SCRIPT = 20
PLAN_COMMANDS = 300_000
