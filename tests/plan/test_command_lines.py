"""Plans against what the real managers and task runners did with the lines in lines.txt."""

from collections import Counter

import pytest

from tests.conformance.command_lines import index
from tests.conformance.command_lines.project import project
from tests.support import lay, plan

RECORDED = index.load()
# These fail for want of a binary, a manifest or an nx project, which may exist unseen by lclint.
TAKEN_TO_SUCCEED = {
    "bun run --parallel --if-present lint gone",
    "bun --cwd packages/ui install",
    "yarn packages/ui lint",
    "nx run nope:build",
    "pnpm -C tools lint",
    "npm --prefix tools run lint",
}
# The tools reject an option in this place, and lclint plans what was meant.
NOT_MODELLED = {
    "pnpm --workspace-concurrency 1 --no-bail recursive run lint",
    "turbo --filter='@x/*' run test --only",
}


def disagreement(folder, group, line):
    recording = RECORDED[group][line]
    planned = plan(lay(folder, project(group, line)), f"run build --pm {group.split()[0]}")
    steps = Counter(
        step["command"].partition(" && ")[0].removeprefix("mark ") for step in planned["steps"]
    )
    # A binary that logs as a script does is no step.
    ran = Counter(each for each in recording["steps"] if not each.endswith(" binary"))
    # How much has started when one of several commands fails is a matter of timing.
    steps_agree = steps == ran if recording["outcome"] == "ok" else not ran - steps
    if steps_agree and planned["outcome"] == (
        "ok" if line in TAKEN_TO_SUCCEED else recording["outcome"]
    ):
        return None
    return (
        f"{line}: {planned['outcome']} for {recording['outcome']}, "
        f"missed {[*(ran - steps)]}, invented {[*(steps - ran)]}"
    )


@pytest.mark.parametrize("group", index.lines())
def test_plans_agree_with_the_recorded_lines(group, tmp_path):
    wrong = {
        line: text for line in RECORDED[group] if (text := disagreement(tmp_path, group, line))
    }
    assert wrong.keys() == NOT_MODELLED & RECORDED[group].keys(), "\n".join(wrong.values())


def test_every_line_is_recorded():
    assert {group: list(lines) for group, lines in RECORDED.items()} == index.lines()


@pytest.mark.parametrize("line", ["x -o /some/file", "x --out=~/a", "x >/a", "x ../a", "x $HOME"])
def test_a_line_may_name_no_path_outside_the_sandbox(line):
    with pytest.raises(ValueError, match="outside the sandbox"):
        index.check_paths(line)
