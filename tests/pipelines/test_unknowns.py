"""What the readers make of the things that they do not follow, and how far the doubt reaches."""

import pytest

from lclint.pipelines.github.evaluation import FALSE, NULL, NonString, truth_of, value_of
from lclint.pipelines.model import CopyStep, OpaqueStep
from lclint.pipelines.repository import pipelines_at
from lclint.project.files import Files
from lclint.project.paths import relative
from tests.pipelines.test_readers import GITLAB, WORKFLOW, commands, job
from tests.support import lay, manifest


@pytest.fixture
def read(tmp_path):
    def last_pipeline(text, name=WORKFLOW, others=()):
        lay(tmp_path, {name: text, **dict(others)})
        return pipelines_at(Files(), str(tmp_path)).read(str(tmp_path / name))[-1]

    return last_pipeline


def opaque(pipeline):
    return [step for step in pipeline.steps if isinstance(step, OpaqueStep)]


def paths(pipeline, top):
    return [s.paths and [relative(str(top), each) for each in s.paths] for s in opaque(pipeline)]


CONTEXT = {"off": FALSE, "text": "false", "none": NULL, "n": NonString("20"), "os": "Ubuntu-24"}


@pytest.mark.parametrize(
    ("expression", "truth"),
    [
        ("off", False),
        ("text", True),
        ("text == false", False),
        ("off == 'false'", False),
        ("none == false", True),
        ("n == '20' && n >= 18 && !(n < 20)", True),
        ("startsWith(os, 'ubuntu') && !contains(os, 'arm')", True),
        ("other && (off || none)", False),
        ("other || text", True),
        ("other && text", None),
        ("contains(fromJSON('[1]'), n)", None),
        ("fromJSON(other).a[0] && off", False),
        ("os['a']", None),
        ("off &&", None),
        ("(" * 5000, None),
    ],
    ids=lambda each: str(each)[:50],
)
def test_a_condition(expression, truth):
    assert truth_of(expression, CONTEXT) is truth


def test_an_operator_gives_one_of_its_operands():
    assert value_of("off && 'a' || 'it''s'", CONTEXT) == "it's"
    assert value_of("other || 'a'", CONTEXT) is None


def test_a_key_that_a_variant_of_the_matrix_lacks_is_null(read):
    step = "{run: 'npm run ${{ matrix.task }}', if: matrix.extra}"
    matrix = "{matrix: {include: [{task: a, extra: 1}, {task: b}]}}"
    assert commands(read(job(step, strategy=matrix))) == []


@pytest.mark.parametrize(
    ("condition", "command"),
    [
        ("contains(fromJSON('[1]'), matrix.task)", "npm run ${UNKNOWN}"),
        ("contains(matrix.wanted, 'b')", "npm run ${UNKNOWN}"),
        ("matrix.task == 'a' && github.ref == 'b'", "npm run a"),
    ],
)
def test_a_variant_that_a_condition_may_rule_out_is_not_filled_in(condition, command, read):
    step = f"{{run: 'npm run ${{{{ matrix.task }}}}', if: \"{condition}\"}}"
    matrix = "{matrix: {include: [{task: a, wanted: [a]}]}}"
    assert commands(read(job(step, strategy=matrix))) == [command]


@pytest.mark.parametrize(
    ("lines", "variables"),
    [
        (['echo "A=new" >> $GITHUB_ENV'], {"A": "new"}),
        (['echo "A=$(date)" >> "$GITHUB_ENV"'], {"A": None}),
        (["test -f x && echo A=new >> $GITHUB_ENV"], {"A": None}),
        (["test -f x || exit 0", "echo A=new >> $GITHUB_ENV"], {"A": None}),
        (["{ echo A=1; echo B=2; } >> $GITHUB_ENV"], {"A": None, "B": None}),
        (["echo B=1 | tee -a $GITHUB_ENV"], {"B": None}),
        (["# echo A=new >> $GITHUB_ENV", "echo B=1"], {}),
        (["echo $HOME/.cargo/bin >> $GITHUB_PATH"], {}),
        (["echo $(yarn global bin) >> $GITHUB_PATH"], {"PATH": None}),
    ],
)
def test_what_a_step_hands_on(lines, variables, read):
    script = "run: |" + "".join(f"\n          {line}" for line in lines)
    pipeline = read(job(script, "run: b", "{run: c, env: {A: own}}", env="{A: old}"))
    assert [run.environment for run in pipeline.runs] == [
        {"A": "old"},
        {"A": "old", **variables},
        {**variables, "A": "own"},
    ]
    assert not opaque(pipeline)


def test_variables_without_names_leave_the_files_known(read):
    steps = "run: cat .env >> $GITHUB_ENV", "{run: b, if: env.A == 'new'}"
    pipeline = read(job(*steps, env="{A: old}"))
    assert [each.changes for each in opaque(pipeline)] == [{"environment"}]
    assert pipeline.runs[-1].condition == "env.A == 'new'"


@pytest.mark.parametrize(
    ("shell", "written", "command", "stops"),
    [
        ("pwsh", r"Push-Location -Path a\b; Pop-Location", "cd a/b;popd", False),
        ("pwsh", '$env:Node_Env = "test"', 'export NODE_ENV="test"', False),
        ("cmd", r"CD /D %ROOT%\a && call npm ci", "cd ${ROOT}/a && npm ci", False),
        ("cmd", "set A=1", "export A=1", False),
        ("bash", r"echo a\b", r"echo a\b", True),
        ("bash -l {0}", "a", "a", False),
        ("/bin/zsh -eo pipefail {0}", "a", "a", True),
    ],
)
def test_shells(shell, written, command, stops, read):
    [run] = read(job(f"shell: {shell}\n        run: '{written}'")).runs
    assert (run.command, run.stops_at_failure) == (command, stops)


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        (job("{run: a, folder: b}"), WORKFLOW, "the key `folder`"),
        (job("run: a", before="b"), WORKFLOW, "the key `before`"),
        (f"imports: a\n{job('run: a')}", WORKFLOW, "the key `imports`"),
        (job("run: a", container="'${{ vars.A }}'"), WORKFLOW, "an image whose name is computed"),
        (
            job("run: a", container="{image: node, options: --init -e A}"),
            WORKFLOW,
            "the container's option `-e`",
        ),
        (job("run: a", runs_on="{group: a}"), WORKFLOW, "a runner of the project's own"),
        ("a: {script: a, prelude: b}", GITLAB, "the key `prelude`"),
        ("FROM node\nRUN --env=A=1 a", "Dockerfile", "the flag `--env`"),
    ],
)
def test_what_is_not_understood_is_named(text, name, reason, read):
    assert [each.name for each in opaque(read(text, name))] == [reason]


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("packages/*/dist", [["packages/*/dist"]]),
        ("${{ github.workspace }}/${{ env.OUT }}", [["lib"]]),
        ("/home/runner/work/r/r/dist", [["dist"]]),
        ("dist/${{ github.sha }}/a", [["dist"]]),
        ("${{ steps.a.outputs.b }}", [None]),
        ("${{ steps.yarn-cache.outputs.dir }}", []),
        ("${{ runner.temp }}/a", []),
        ("web/.next/cache", []),
    ],
)
def test_a_cache_brings_only_its_paths(path, expected, read, tmp_path):
    step = f"{{uses: actions/cache@v4, with: {{path: '{path}'}}}}"
    assert paths(read(job(step, env="{OUT: lib}")), tmp_path) == expected


@pytest.mark.parametrize(
    ("action", "inputs", "expected"),
    [
        ("bahmutov/npm-install", "useLockFile: false", ["npm install"]),
        ("actions/cache", "path: dist, lookup-only: true", []),
        ("Swatinem/rust-cache", "key: a", []),
        ("Swatinem/rust-cache", "cache-directories: dist", ["<Swatinem/rust-cache>"]),
        ("nick-fields/retry", "command: print(1), shell: python", ["<nick-fields/retry>"]),
        ("nick-fields/retry", "command: sl a, shell: pwsh", ["cd a"]),
    ],
)
def test_inputs_that_change_what_an_action_does(action, inputs, expected, read):
    assert commands(read(job(f"{{uses: {action}@v1, with: {{{inputs}}}}}"))) == expected


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("stage: deploy", [["dist"]]),
        ("needs: [{job: a, artifacts: false}]", []),
        ("needs: [{job: a, project: other}]", [None]),
        ("needs: [], cache: [{paths: [.npm/]}, {paths: [$CI_PROJECT_DIR/lib]}]", [["lib"]]),
        ("needs: [], cache: {untracked: true}", [None]),
        ("needs: [], cache: !reference [a, artifacts]", [["dist"]]),
    ],
)
def test_what_a_gitlab_job_is_given(keys, expected, read, tmp_path):
    text = f"a: {{script: a, artifacts: {{paths: [dist]}}}}\nb: {{script: b, {keys}}}"
    assert paths(read(text, GITLAB), tmp_path) == expected


def test_only_the_gitlab_variables_that_may_change_are_unknown(read):
    text = (
        "variables: {A: 1, B: 1, C: 1, D: 1, E: 1}\n"
        "workflow: {rules: [{variables: {A: 2, B: 2}}]}\n"
        "a: {stage: build, script: echo C=2 > x, artifacts: {reports: {dotenv: x}}}\n"
        "b: {script: b, variables: {B: 3}, rules: [{variables: {D: 2, E: 1}}]}\n"
    )
    [run] = read(text, GITLAB).runs
    assert run.environment == {"A": None, "B": "3", "C": None, "D": None, "E": "1"}


IMAGE = "FROM node\nARG A=1\nARG B=1\nRUN a\n"
COMPOSE = "services: {web: {build: {%s}}}"


@pytest.mark.parametrize(
    ("others", "unknown"),
    [
        ({"package.json": manifest({"image": "docker build --build-arg=A=2 ."})}, ["A"]),
        ({"Makefile": "a:\n\tdocker compose build --build-arg B=2 web\n"}, ["B"]),
        ({WORKFLOW: job("run: docker build -f $FILE --build-arg A .")}, ["A"]),
        ({WORKFLOW: job("run: docker build $FLAGS .")}, ["A", "B"]),
        ({WORKFLOW: job("run: docker build -t $TAG .")}, []),
        ({"docker-bake.hcl": 'args = { A = "2" }'}, ["A"]),
        ({"compose.yml": COMPOSE % "context: '${ROOT}', args: [B]"}, ["B"]),
        ({"compose.yml": COMPOSE % "context: web, args: [B]", "web/Dockerfile": IMAGE}, []),
    ],
)
def test_an_argument_that_a_build_may_give_is_unknown(others, unknown, read):
    [run] = read(IMAGE, "Dockerfile", others).runs
    assert [name for name, value in run.environment.items() if value is None] == unknown


def test_a_dockerfiles_variables(read):
    text = "FROM node\nARG A=1\nENV A=2 B=2 C=2\nARG B=3 C\nRUN --mount=type=secret,id=x,env=D a\n"
    [run] = read(text, "Dockerfile").runs
    assert [run.environment[name] for name in "ABCD"] == ["2", None, "2", None]


def test_a_copy_with_an_unknown_flag_may_bring_anything_to_its_destination(read):
    [copy] = read("FROM node\nADD --unpack=true a /b\n", "Dockerfile").steps
    assert isinstance(copy, CopyStep)
    assert (copy.sources, copy.destination) == (None, "/b")


def test_an_entry_point_drops_the_inherited_command(read):
    text = 'FROM node AS a\nCMD ["start"]\nFROM a\nENTRYPOINT ["npm"]\n'
    assert [run.command.strip() for run in read(text, "Dockerfile").runs] == ['"npm"']


def test_an_artifact_outside_the_checkout_may_be_moved_anywhere(read, tmp_path):
    step = "{uses: actions/download-artifact@v4, with: {path: /tmp/built}}"
    assert paths(read(job(step)), tmp_path) == [None]


def test_many_gitlab_jobs_with_artifacts_stay_within_the_limit(read):
    line = "{0}{1}: {{stage: {0}, script: a, artifacts: {{paths: [a, b]}}}}\n"
    text = "".join(line.format(stage, i) for stage in ("build", "test") for i in range(80))
    assert [len(each.paths) for each in opaque(read(text, GITLAB))] == [2]


@pytest.mark.parametrize("odd", ["null", "1.5", "[[a], {1: b}]", "{1: [], a: {}}", "'${{ ( }}'"])
def test_a_value_of_any_shape_is_read_without_an_error(odd, read):
    steps = (
        f"{{run: a, shell: {odd}, env: {odd}, if: {odd}}}",
        f"{{uses: actions/cache@v4, with: {{path: {odd}}}}}",
        f"{{uses: docker/build-push-action@v6, with: {{outputs: {odd}, build-args: {odd}}}}}",
        "run: last",
    )
    container = f"{{image: node, env: {odd}, options: {odd}, volumes: {odd}}}"
    assert read(job(*steps, container=container, runs_on=odd)).runs[-1].command == "last"
    keys = ("variables", "rules", "needs", "cache", "artifacts", "stage", "secrets", "dependencies")
    settings = "".join(f"  {key}: {odd}\n" for key in keys)
    text = f"workflow: {odd}\na:\n{settings}  script: last\n"
    assert read(text, GITLAB).runs[-1].command == "last"
    compose = COMPOSE % f"context: {odd}, dockerfile: {odd}, args: {odd}"
    assert read(IMAGE, "Dockerfile", {"compose.yml": compose}).runs[-1].command == "a"
