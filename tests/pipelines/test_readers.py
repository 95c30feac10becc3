import pytest

from lclint import limits
from lclint.pipelines.model import BuildImage, OpaqueStep
from lclint.pipelines.repository import JOBS, kind_of, pipelines_at
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.files import Files
from lclint.project.paths import relative
from lclint.project.source import Source
from tests.support import codes, in_process, lay, manifest

WORKFLOW = ".github/workflows/a.yml"
GITLAB = ".gitlab-ci.yml"


@pytest.fixture
def read(tmp_path):
    files = Files()

    def pipelines(laid, name=WORKFLOW):
        lay(tmp_path, {name: laid} if isinstance(laid, str | bytes) else laid)
        found = pipelines_at(files, str(tmp_path))
        assert found.problem(str(tmp_path / name)) is None
        return found.read(str(tmp_path / name))

    return pipelines


def job(*steps, **keys):
    lines = "".join(f"    {key.replace('_', '-')}: {value}\n" for key, value in keys.items())
    return f"jobs:\n  a:\n{lines}    steps:\n" + "".join(f"      - {step}\n" for step in steps)


def commands(pipeline):
    return [f"<{s.name}>" if isinstance(s, OpaqueStep) else s.command for s in pipeline.steps]


def folders(pipeline, top):
    return [run.directory and relative(str(top), run.directory) for run in pipeline.runs]


@pytest.mark.parametrize(
    ("written", "command"),
    [
        ("A=${{ secrets.A }} npm publish", "A=${UNKNOWN} npm publish"),
        ("npm run '${{ inputs.a }}'", "npm run ''${UNKNOWN}''"),
        ('echo "it\'s ${{ inputs.a }}"', 'echo "it\'s ${UNKNOWN}"'),
        ("npm run ${{ env.TASK }}", "npm run lint"),
        ("npm config set x ${{ env.NPM_TOKEN }}", "npm config set x ${UNKNOWN}"),
        ("cd ${{ github.workspace }}/a", "cd ${UNKNOWN}/a"),
    ],
)
def test_an_expression_is_filled_in_or_one_unknown_word(written, command, read):
    [pipeline] = read(job(f"run: {written}", env="{TASK: lint, NPM_TOKEN: hunter2}"))
    assert commands(pipeline) == [command]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "scalar",
    [
        "echo ${{ a }} é && npm run name",
        "'echo ''name'' && npm run name'",
        '"echo \\"name\\"\\nnpm run name"',
        "| # name\n          echo name\n\n          npm run \\\n            name",
        ">-\n          echo name &&\n          npm run name",
        "&name npm run name",
    ],
)
def test_a_word_is_found_where_the_file_has_it(scalar, newline, read):
    text = job(f"run: {scalar}").replace("\n", newline)
    [run] = read(text)[0].runs
    start, in_file = run.command.rindex("name"), text.rindex("name")
    assert run.written_at(Span(start, start + 4)).span() == (in_file, in_file + 4)


def test_a_word_from_the_matrix_has_a_place_but_cannot_be_edited(read):
    text = job("run: npm run ${{ matrix.s }}", strategy="{matrix: {s: [lint]}}")
    [run] = read(text)[0].runs
    assert text[slice(*run.place_of(Span(8, 12)).span())] == "${{ matrix.s }}"
    assert run.written_at(Span(8, 12)) is None


def test_variants_with_the_same_steps_are_one_pipeline(read):
    matrix = "{os: [ubuntu-latest, windows-2022], node: [20.10, 22], include: [{os: macos-14}]}"
    [pipeline] = read(
        job(
            "{uses: actions/setup-node@v4, with: {node-version: '${{ matrix.node }}'}}",
            "run: npm ci",
            "uses: someone/unknown-action@v1",
            strategy=f"{{matrix: {matrix}}}",
            runs_on="${{ matrix.os }}",
        )
    )
    assert pipeline.systems == {"linux", "windows", "macos"}
    assert [each.version for each in pipeline.setups] == ["20.10", "22", ""]


def test_a_condition_on_the_matrix_is_decided(read):
    found = read(
        job(
            "{run: a, if: \"runner.os != 'Windows'\"}",
            "{run: b, if: \"${{ matrix.os == 'windows-2022' && github.ref == 'x' }}\"}",
            "{run: c, if: false}",
            strategy="{matrix: {os: [ubuntu, windows-2022, macos], exclude: [{os: macos}]}}",
            runs_on="${{ matrix.os }}",
        )
    )
    seen = [(p.systems, [(run.command, bool(run.condition)) for run in p.runs]) for p in found]
    assert seen == [({"linux"}, [("a", False)]), ({"windows"}, [("b", True)])]


def test_a_wide_axis_is_unknown_and_the_others_stay(read):
    matrix = f"{{matrix: {{a: {list(range(limits.MATRIX_VARIANTS + 1))}, b: [x, y]}}}}"
    found = read(job("run: t ${{ matrix.a }} ${{ matrix.b }}", strategy=matrix))
    assert [commands(each) for each in found] == [["t ${UNKNOWN} x"], ["t ${UNKNOWN} y"]]


def test_folders_follow_defaults_and_checkouts(read, tmp_path):
    [pipeline] = read(
        job(
            "{uses: actions/checkout@v4, with: {path: own}}",
            "{uses: actions/checkout@v4, with: {path: own/other, repository: a/b}}",
            "run: a",
            "{run: b, working-directory: own/other}",
            "{run: c, working-directory: .}",
            "{run: d, working-directory: '${{ github.workspace }}/own/d'}",
            "{run: e, working-directory: '${{ inputs.e }}'}",
            defaults="{run: {working-directory: own/web}}",
        )
    )
    assert folders(pipeline, tmp_path) == ["web", None, None, "d", None]


def test_a_composite_action_gets_its_inputs_and_not_the_jobs_defaults(read, tmp_path):
    action = (
        "inputs: {a: {default: x}, b: {default: y}}\nruns:\n  using: composite\n  steps:\n"
        "    - run: t ${{ inputs.a }} ${{ inputs.b }}\n    - uses: ./own\n"
    )
    step = "{uses: ./own, with: {B: z}, if: success() && x, env: {C: 1}}"
    workflow = job(step, defaults="{run: {working-directory: web}}")
    [pipeline] = read({WORKFLOW: workflow, "own/action.yaml": action})
    [run] = pipeline.runs
    assert commands(pipeline) == ["t x z", "<./own>"]
    assert (run.directory, run.environment) == (str(tmp_path), {"C": "1"})
    assert run.condition == "success() && x"
    assert run.place.document.path.endswith("action.yaml")


def test_reusable_workflows(read):
    caller = (
        "env: {A: b}\njobs:\n  a: {uses: o/r/.github/workflows/x.yml@v1}\n"
        "  b: {needs: a, uses: ./.github/workflows/b.yml, with: {s: lint}}\n"
    )
    called = "jobs:\n  c: {needs: [d], steps: [{run: 'npm run ${{ inputs.s }}'}]}\n"
    remote, local = read({WORKFLOW: caller, ".github/workflows/b.yml": called})
    assert remote.steps[0].is_workflow
    assert (local.name, local.needs) == ("b / c", ("a", "b / d"))
    assert (commands(local), local.runs[0].environment) == (["npm run lint"], {})


COMMIT = "a" * 40


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ("uses: JS-DevTools/npm-publish@v3", ["npm publish --ignore-scripts"]),
        ("uses: JS-DevTools/npm-publish@v1.4.3", ["npm publish"]),
        (f"uses: JS-DevTools/npm-publish@{COMMIT} # v4.1.1", ["npm publish --ignore-scripts"]),
        (f"uses: JS-DevTools/npm-publish@{COMMIT}", ["npm publish"]),
        (
            "{uses: js-devtools/npm-publish@v3, with: {package: a, ignore-scripts: false}}",
            ["npm publish ./a"],
        ),
        ("uses: changesets/action@v1", ["npx changeset version"]),
        ("{uses: changesets/action@v1, with: {version: a, publish: b}}", ["a", "b"]),
        ("{uses: pnpm/action-setup@v4, with: {run_install: false}}", []),
        ("{uses: pnpm/action-setup@v4, with: {run_install: true}}", ["pnpm install --recursive"]),
        (
            "{uses: pnpm/action-setup@v4, with: {run_install: '- args: []'}}",
            ["<pnpm/action-setup>"],
        ),
        ("{uses: actions/cache@v4, with: {path: ~/.npm}}", []),
        ("{uses: actions/cache@v4, with: {path: dist}}", ["<actions/cache>"]),
        ("uses: actions/upload-artifact@v4", []),
        ("uses: someone/else@v1", ["<someone/else>"]),
        ("{run: print(1), shell: python}", ["<a script that is not for a shell>"]),
    ],
)
def test_what_an_action_runs(step, expected, read):
    assert commands(read(job(step))[0]) == expected


def test_an_image_build(read, tmp_path):
    step = "{uses: docker/build-push-action@v6, with: {context: web, build-args: A=b}}"
    [build] = read(job(step))[0].steps
    assert isinstance(build, BuildImage)
    assert (build.dockerfile, build.arguments) == (str(tmp_path / "web/Dockerfile"), {"A": "b"})


def test_gitlab_merges_includes_templates_and_defaults(read):
    base = (
        "default: {before_script: [npm ci], image: 'node:${V}'}\n.t: {variables: {V: 20, D: a}}\n"
    )
    text = (
        "include: {local: /ci/base.yml}\n.lines: {script: [npm run $D]}\n.m: &m {stage: build}\n"
        "one: {<<: *m, extends: .t, variables: {D: b},"
        " script: [!reference [.lines, script], [x]]}\n"
        "two: {inherit: {default: false}, script: y, allow_failure: true}\n"
    )
    one, two = read({GITLAB: text, "ci/base.yml": base}, GITLAB)
    assert (commands(one), one.image) == (["npm ci", "npm run b", "x"], "node:20")
    assert [run.continues_shell for run in one.runs] == [False, True, True]
    assert one.runs[0].place.document.path.endswith("base.yml")
    assert (commands(two), two.needs, two.runs[0].may_fail) == (["y"], ("one",), True)


def test_gitlab_marks_what_it_cannot_see(read):
    text = (
        "a: {stage: build, script: x, artifacts: {paths: [dist]}}\nb: {script: x}\n"
        "c: {script: x, dependencies: []}\nd: {extends: .far, needs: [], script: x}\n"
        "e: {needs: [], script: 't $P', parallel: {matrix: [{P: [1, 2]}]}}\n"
    )
    assert [commands(each) for each in read(text, GITLAB)[1:]] == [
        ["<the artifacts of earlier jobs>", "x"],
        ["x"],
        ["<a template that the job extends>", "x"],
        ["t 1"],
        ["t 2"],
    ]


def test_a_gitlab_line_from_an_anchor_stands_at_the_anchor(read):
    text = ".a: &a\n  script: [npm run x]\nb:\n  <<: [*a]\n"
    [run] = read(text, GITLAB)[0].runs
    assert run.written_at(Span(8, 9)).span().start == text.index("x")


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("Makefile", "N ?= npm\r\na: b\r\n\t@$(N) run $(X) $$y\r\n", ["npm run ${UNKNOWN} $y"]),
        ("justfile", "a x:\n  @npm run {{x}}\n", ["npm run ${UNKNOWN}"]),
        ("Procfile", "web: npm start\n", ["npm start"]),
        ("Jenkinsfile", "stage('a') { sh 'npm ci' }", ["npm ci"]),
        (".circleci/config.yml", "steps:\n- run: {name: npm x, command: npm ci}\n", ["npm ci"]),
        (".travis.yml", "script: npm t\ndeploy: {provider: npm}\n", ["npm t", "npm publish"]),
        ("azure-pipelines.yml", "steps: [{task: Npm@1, inputs: {command: ci}}]", ["npm ci"]),
        (".husky/pre-commit", "npm run \\\r\n  a\r\n", ["npm run \\\n  a\n"]),
    ],
)
def test_files_of_commands(name, text, expected, read):
    [pipeline] = read(text, name)
    assert (commands(pipeline), pipeline.has_state) == (expected, False)


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        ("/r/.github/workflows/a.yaml", "github"),
        ("/r/api.Dockerfile", "dockerfile"),
        ("/r/Dockerfile.dev", "dockerfile"),
        ("/r/Dockerfile.dockerignore", None),
        ("/r/dockerfile.ts", None),
        ("/r/.git/hooks/pre-push.sample", None),
        ("/r/.github/dependabot.yml", None),
    ],
)
def test_a_file_is_told_by_its_path(path, kind):
    assert kind_of(path) == kind


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_read_alike(encoding, read):
    assert commands(read(job("run: echo é").encode(encoding))[0]) == ["echo é"]


def test_a_stand_in_for_a_local_action_is_seen(tmp_path):
    action = "runs: {using: composite, steps: [{run: %s}]}"
    lay(tmp_path, {WORKFLOW: job("uses: ./own"), "own/action.yml": action % "one"})
    files = Files()
    found = pipelines_at(files, str(tmp_path))
    first = found.of(kinds=JOBS)[0]
    with files.trying([Document(str(tmp_path / "own/action.yml"), Source(action % "two"))]):
        assert commands(found.of(kinds=JOBS)[0]) == ["two"]
    assert found.of(kinds=JOBS)[0] is first
    assert commands(first) == ["one"]


def _action_bomb():
    steps = {i: ", ".join([f"{{uses: ./a{i + 1}}}"] * 30) for i in range(9)}
    actions = {
        f"a{i}/action.yml": f"runs: {{using: composite, steps: [{s}]}}" for i, s in steps.items()
    }
    return {WORKFLOW: job("uses: ./a0", "run: npm publish"), **actions}


def _reference_bomb():
    lines = (f".a{i}: [{', '.join([f'!reference [.a{i + 1}]'] * 30)}]\n" for i in range(5))
    return {GITLAB: "".join(lines) + ".a5: [npm publish]\nb: {script: !reference [.a0]}\n"}


@pytest.mark.parametrize(
    ("laid", "cause"),
    [
        (_action_bomb(), "expands to more than 5,000 steps"),
        (_reference_bomb(), "expands to more than 5,000 steps"),
        ({WORKFLOW: "jobs: [npm publish"}, "not valid YAML"),
        ({WORKFLOW: "publish\n" * 40_000}, "larger than"),
    ],
)
def test_a_file_that_cannot_be_read_hides_no_finding(laid, cause, tmp_path):
    lay(tmp_path, {"package.json": manifest({"prepublish": "tsc"}), **laid})
    files = Files()
    assert (
        cause in pipelines_at(files, str(tmp_path)).problem(str(tmp_path / next(iter(laid)))).cause
    )
    assert "LC101" in codes(tmp_path)


def test_a_check_names_the_workflow_that_it_could_not_read(tmp_path):
    broken = {WORKFLOW: "jobs:\n\tbuild: npm ci\n", "package.json": manifest()}
    ran = in_process(lay(tmp_path, broken))
    assert ran.status == 0
    assert f"{WORKFLOW}: it is not valid YAML (" in ran.err
    assert "its commands are not checked" in ran.err
