"""What the rules about calls say, where they say it, and when they hold back."""

import pytest

from lclint.rules.shared.releasing import workflow
from tests.support import findings, in_process, lay, manifest, monorepo

WEB = {"web": manifest({"build": "vite build", "test": "vitest"}, "@acme/web")}


def said(folder, files, pm):
    ran = in_process(
        lay(folder, files),
        "--pm",
        pm,
        "--select",
        "LC308,LC309,LC312",
        "--output-format",
        "concise",
    )
    return [line for line in ran.out.splitlines() if "[LC3" in line]


@pytest.mark.parametrize(
    ("pm", "command", "expected"),
    [
        ("pnpm@10", "pnpm -F webb build", "warning[LC308] no workspace matches `webb`"),
        ("pnpm@10", "pnpm -F webb exec vite", "warning[LC308] no workspace matches `webb`"),
        ("npm@11", "npm run build -w web", "error[LC308] no workspace matches `web`"),
        ("yarn@4", "yarn workspace web build", "error[LC308] no workspace matches `web`"),
        ("npm@11", "npx turbo build --filter=web", "error[LC308] no workspace matches `web`"),
        ("pnpm@10", "pnpm -F web run lint", "there is no such script in @acme/web"),
        ("pnpm@9", "pnpm -F web run lint", "warning[LC308]"),
        ("npm@11", "npm run lint -w @acme/web", "there is no such script in @acme/web"),
        ("bun@1", "bun --filter '*' lint", "there is no such script in"),
        ("pnpm@10", "pnpm run '/^gone/'", "which matches no script"),
        ("npm@11", "npm test -w @acme/web --coverage", "warning[LC312] npm takes `--coverage`"),
        ("npm@12", "npm test -w @acme/web --coverage", "error[LC312] npm takes `--coverage`"),
        ("npm@12", "npm test -ws", "error[LC312] npm 12 no longer takes `-ws`"),
        ("pnpm@10", "pnpm -F web test -- --coverage", "warning[LC312] pnpm passes `--` on"),
    ],
)
@pytest.mark.parametrize("is_in_hook", [True, False])
def test_a_faulty_call_is_reported_where_it_is_written(pm, command, expected, is_in_hook, tmp_path):
    files = monorepo(WEB, {"prepack": command}) if is_in_hook else monorepo(WEB) | workflow(command)
    (line,) = said(tmp_path, files, pm)
    assert expected in line
    assert line.startswith("package.json:" if is_in_hook else ".github/workflows/release.yml:4:")


@pytest.mark.parametrize(
    ("pm", "command"),
    [
        ("pnpm@10", "pnpm -F web build"),
        ("pnpm@10", "pnpm -F './apps/*' -F './packages/*' build"),
        ("pnpm@10", "pnpm -F $APP build"),
        ("pnpm@10", "pnpm -F %APP% build"),
        ("pnpm@10", "pnpm -F $APP exec vite"),
        ("npm@11", "npm exec -w $APP vite"),
        ("npm@11", "npx turbo build --filter=$(cat app)"),
        ("npm@11", "lerna exec --scope $APP -- tsc"),
        ("npm@11", "lerna run --scope ${APP} build"),
        ("yarn@4", "yarn workspace $APP exec vite"),
        ("yarn@4", "yarn workspaces foreach -R --from $APP exec vite"),
        ("yarn@1", "yarn workspace $APP add vite"),
        ("bun@1", "bun --filter $APP build"),
        ("pnpm@10", "pnpm -F '...[origin/main]' lint"),
        ("pnpm@10", "pnpm -F web run --if-present lint"),
        ("pnpm@10", "pnpm -F gone build || true"),
        ("pnpm@11", "pnpm -F web vitest"),
        ("npm@11", "nx run gone:build"),
        ("npm@11", "npm test -ws"),
        ("npm@11", "npm explore esbuild -- npm run build"),
        ("npm@11", "run-s --if-present 'gone:*'"),
    ],
)
def test_a_look_alike_is_not(pm, command, tmp_path):
    assert said(tmp_path, monorepo(WEB, {"prepack": command}) | workflow(command), pm) == []


@pytest.mark.parametrize(
    ("commands", "count"),
    [
        (["cd packages/web && npm run lint"], 1),
        (["cd packages/web && npm run build"], 0),
        (["npm --prefix packages/web run lint"], 1),
        (["mkdir packages/web/src && cd packages/web/src && npm run lint"], 1),
        (["cp other.json package.json", "npm run lint"], 0),
    ],
)
def test_a_step_is_judged_by_the_manifest_that_it_finds(commands, count, tmp_path):
    assert len(said(tmp_path, monorepo(WEB) | workflow(*commands), "npm@11")) == count


@pytest.mark.parametrize(
    ("trigger", "condition", "count"),
    [
        ("push", "github.ref == 'refs/heads/main'", 1),
        ("push", "steps.probe.outputs.has_lint", 0),
        ("workflow_call", "always()", 0),
    ],
)
def test_a_step_may_be_guarded_or_meant_for_other_repositories(trigger, condition, count, tmp_path):
    step = f"      - run: npm run lint\n        if: {condition}\n"
    text = f"on: {trigger}\njobs:\n  a:\n    steps:\n{step}"
    files = {"package.json": manifest(), ".github/workflows/ci.yml": text}
    assert len(said(tmp_path, files, "npm@11")) == count


def test_a_stray_filter_suggests_the_workspace_in_that_folder(tmp_path):
    lay(tmp_path, monorepo(WEB, {"build": "npm run build -w web"}))
    (finding,) = findings(tmp_path, "--select", "LC308")
    assert finding["help"] == "did you mean `@acme/web`?"


@pytest.mark.parametrize(
    ("setup", "severity"), [("run: npm i -g npm@12", "error"), ("uses: acme/setup@v1", "warning")]
)
def test_a_flag_fails_a_job_only_where_its_npm_is_known(setup, severity, tmp_path):
    job = f"jobs: {{test: {{steps: [{setup}, parallel: [run: npm run check --ci]]}}}}"
    pinned = manifest({"check": "jest"}, packageManager="npm@12.0.1")
    lay(tmp_path, {"package.json": pinned, ".github/workflows/ci.yml": job})
    assert [(f["code"], f["severity"]) for f in findings(tmp_path)] == [("LC312", severity)]


@pytest.mark.parametrize(("hook", "severity"), [("postinstall", "error"), ("prepare", "warning")])
def test_a_stray_filter_is_an_error_only_in_a_hook_that_runs(hook, severity, tmp_path):
    scripts = {hook: "yarn workspace gone run build"}
    root = {"private": True, "packageManager": "yarn@4.10.3", "workspaces": ["a"]}
    lay(tmp_path, {"package.json": root | {"scripts": scripts}, "a/package.json": {"name": "a"}})
    assert [each["severity"] for each in findings(tmp_path, "--select", "LC308")] == [severity]
