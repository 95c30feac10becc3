"""Define bounds on input, each above anything seen in a real project. docs/input.md lists them."""

FILE_BYTES = 4 * 1024 * 1024
# The YAML and JSON5 parsers are far slower than `json`.
YAML_BYTES = 256 * 1024
JSON5_BYTES = 32 * 1024
HINT_BYTES = 256 * 1024  # how much is searched of a CI file, or of a program that a script names
LOCKFILE_BYTES = 64 * 1024 * 1024
LOCKFILE_KEY_PARTS = 200  # to look a dependency up costs the square of this
NESTING = 64
FOLDER_DEPTH = 100
# These two bound the base of --since, which can name far more files than a disk holds.
TREE_BYTES = 16 * 1024 * 1024
REMOVED_PATHS = 50_000
YAML_VALUES = 20_000
TOML_DOTS_PER_LINE = 1_000
SCRIPTS = 2_000
SCRIPT_CHARACTERS = 32 * 1024
SCRIPT_NESTING = 20
# Proving a fix checks its package again, so the cost grows with the square of this.
FINDINGS_TO_FIX = 200
GLOB_WILDCARDS = 12  # a regular expression with more can backtrack for minutes
GLOB_EXPANSIONS = 1_000
CALL_DEPTH = 100
# A plan may grow with the number of distinct scripts in it, but not by repeating them.
PLAN_STEPS = 2_000
PLAN_STEPS_PER_SCRIPT = 20
PLAN_COMMANDS = 300_000
PIPELINE_FILES = 200  # in one folder
PIPELINE_STEPS = 5_000  # of one file, with its matrices and includes expanded
PIPELINE_NESTING = 10  # of local actions, includes and `extends`
MATRIX_VARIANTS = 16
