"""`--switch` gives each job and stage the new manager, its files and its credentials."""

import pytest

from tests.conformance.whole_projects.generator import generate
from tests.fixes.test_migrate_switch import WORKFLOW, switch, workflow
from tests.support import in_process, lay, manifest, monorepo, snapshot

NPM, YARN, BERRY, PNPM, BUN = (
    "npm@11.0.0",
    "yarn@1.22.22",
    "yarn@4.18.1",
    "pnpm@10.20.0",
    "bun@1.4.5",
)
CHECKOUT, PNPM_ACTION = "uses: actions/checkout@v4", "uses: pnpm/action-setup@v6"


def block(head, key, *lines):
    return (
        head + (f"\n        {key}:" if lines else "") + "".join(f"\n          {e}" for e in lines)
    )


def node(*inputs, version="v4"):
    return block(f"uses: actions/setup-node@{version}", "with", *inputs)


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        (NPM, PNPM, [node("cache: 'npm'")], [PNPM_ACTION, node("cache: 'pnpm'")]),
        (NPM, BERRY, [node("cache: npm")], ["run: corepack enable", node("cache: yarn")]),
        (NPM, BUN, [node("cache: npm")], ["uses: oven-sh/setup-bun@v2", node()]),
        (PNPM, NPM, [PNPM_ACTION, node("cache: pnpm")], [node("cache: npm")]),
        (PNPM, YARN, ["run: npm i -g pnpm@10"], []),
        (BUN, PNPM, ["uses: oven-sh/setup-bun@v2"], [PNPM_ACTION]),
        (  # setup-node would ask Yarn 1 for its cache, which refuses the new `packageManager`
            *(YARN, BERRY),
            [node("node-version: 22", "cache: yarn"), "run: corepack enable"],
            [node("node-version: 22"), "run: corepack enable"],
        ),
        (
            *("pnpm@9.15.0", PNPM),
            [block(PNPM_ACTION, "with", "version: 9")],
            [block(PNPM_ACTION, "with", "version: 10.20.0")],
        ),
        (BERRY, YARN, ["run: npm i -g yarn"], ["run: npm i -g yarn"]),
        ("pnpm@9.15.0", PNPM, ["run: npm i -g pnpm@9"], ["run: npm i -g pnpm@10.20.0"]),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_job_gets_the_new_set_up(old, new, before, after, line_end, tmp_path):
    def text(steps, pm):
        call = f"run: {pm.partition('@')[0]} run build"
        return workflow(CHECKOUT, *steps, call).replace("\n", line_end)

    ran = switch(tmp_path, {WORKFLOW: text(before, old)}, old, new)
    once = snapshot(tmp_path)
    assert (once[WORKFLOW].decode(), ran.status) == (text(after, new), 0), ran.out
    assert in_process(tmp_path, "migrate", "--switch", "--to", new).status == 0
    assert snapshot(tmp_path) == once


def test_a_step_may_start_below_its_dash(tmp_path):
    text = workflow(f"\n        {PNPM_ACTION}", "\n        run: pnpm run build")
    assert switch(tmp_path, {WORKFLOW: text}, PNPM, BERRY).status == 0
    after = workflow("run: corepack enable", "\n        run: yarn run build")
    assert (tmp_path / WORKFLOW).read_text() == after


def test_a_version_file_may_name_too_old_a_node(tmp_path):
    text = workflow(node("node-version-file: .nvmrc"), "run: npm ci")
    ran = switch(tmp_path, {WORKFLOW: text, ".nvmrc": "v20.11.0\n"}, NPM, "pnpm@11")
    assert ("and this is Node.js 20.11.0" in ran.out, ran.status) == (True, 1)


def test_a_set_up_that_comes_too_late_does_not_count(tmp_path):
    action = "uses: oven-sh/setup-bun@v2"
    switch(tmp_path, {WORKFLOW: workflow(CHECKOUT, "run: npm install", action)}, NPM, BUN)
    after = workflow(CHECKOUT, action, "run: bun install", action)
    assert (tmp_path / WORKFLOW).read_text() == after


def test_a_local_action_is_set_up_once_for_all_its_jobs(tmp_path):
    action = "runs:\n  using: composite\n  steps:\n%s    - uses: actions/setup-node@v4\n"
    job = "  %s:\n    steps:\n      - uses: ./.github/set-up\n      - run: npm ci\n"
    files = {
        ".github/set-up/action.yml": action % "",
        WORKFLOW: f"on: push\njobs:\n{job % 'a'}{job % 'b'}",
    }
    assert switch(tmp_path, files, NPM, BERRY).status == 0
    added = "    - run: corepack enable\n      shell: bash\n"
    assert (tmp_path / ".github/set-up/action.yml").read_text() == action % added


def test_a_gitlab_job_is_set_up_and_its_cache_follows_the_lockfile(tmp_path):
    text = "a:\n  image: node:22\n  cache:\n    key:\n      files: [%s]\n"
    text += "  script:\n%s    - %s run build\n"
    ran = switch(tmp_path, {".gitlab-ci.yml": text % ("yarn.lock", "", "yarn")}, YARN, PNPM)
    after = text % ("pnpm-lock.yaml", f"    - npm install --global {PNPM}\n", "pnpm")
    assert ((tmp_path / ".gitlab-ci.yml").read_text(), ran.status) == (after, 0)


def test_the_report_counts_lines_as_the_edits_leave_them(tmp_path):
    text = workflow(CHECKOUT, node("node-version: 20"), "run: yarn", "run: yarn audit")
    ran = switch(tmp_path, {WORKFLOW: text}, YARN, "pnpm@11")
    lines = (tmp_path / WORKFLOW).read_text().splitlines()
    assert (lines[9].strip(), lines[11].strip()) == ("node-version: 20", "- run: yarn audit")
    assert f"{WORKFLOW}:11: LC401 pnpm 11 needs Node.js 22.13" in ran.out
    assert f"{WORKFLOW}:12: a call to Yarn stays" in ran.out


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        (YARN, NPM, "COPY package.json yarn.lock ./", "COPY package.json package-lock.json ./"),
        (
            YARN,
            BUN,
            'COPY ["package.json", "yarn.lock*", "./"]',
            'COPY ["package.json", "bun.lock", "./"]',
        ),
        (NPM, BERRY, "COPY package*.json .", "COPY package*.json yarn.lock .yarnrc.yml ."),
        (
            YARN,
            BERRY,
            "COPY package.json yarn.lock ./",
            "COPY package.json yarn.lock .yarnrc.yml ./",
        ),
        (
            *(BERRY, PNPM),
            "COPY .yarn .yarn\nCOPY package.json .yarnrc.yml yarn.lock ./",
            "COPY package.json pnpm-lock.yaml ./",
        ),
        (
            *(YARN, NPM),
            "COPY package.json ./\nCOPY yarn.lock /app/yarn.lock",
            "COPY package.json ./\nCOPY package-lock.json /app/package-lock.json",
        ),
    ],
)
def test_a_copy_names_the_new_files(old, new, before, after, tmp_path):
    install = {NPM: "npm ci", YARN: "yarn --frozen-lockfile", BERRY: "yarn install --immutable"}[
        old
    ]
    files = {"Dockerfile": f"FROM node:22\nWORKDIR /app\n{before}\nRUN {install}\n"}
    ran = switch(tmp_path, files, old, new)
    assert f"WORKDIR /app\n{after}\nRUN" in (tmp_path / "Dockerfile").read_text()
    assert ran.status == 0, ran.out


def test_an_ignore_list_lets_the_new_lockfile_through(tmp_path):
    image = "FROM node:22\nWORKDIR /app\nCOPY . .\nRUN yarn --frozen-lockfile\n"
    files = {"Dockerfile": image, ".dockerignore": "*\n!package.json\n!yarn.lock"}
    assert switch(tmp_path, files, YARN, NPM).status == 0
    assert (tmp_path / ".dockerignore").read_text().endswith("!yarn.lock\n!package-lock.json\n")


_BUILD = "FROM node:22 AS build\nWORKDIR /app\n%s\nFROM node:22\nWORKDIR /app\n%s\n"
_RUNTIME = "COPY --from=build /app/node_modules node_modules\nCOPY package.json ./\nCMD %s start"


@pytest.mark.parametrize(
    ("old", "new", "build", "last", "said"),
    [
        (YARN, BERRY, "COPY . .\nRUN yarn", _RUNTIME % "yarn", "needs yarn.lock to run a script"),
        (
            YARN,
            BERRY,
            "",
            "COPY yarn.lock ./\nCOPY package.json ./\nCMD yarn start",
            "needs .yarnrc.yml",
        ),
        (NPM, PNPM, "COPY . .\nRUN npm ci", _RUNTIME % "npm", "a node_modules of its own"),
        (NPM, BERRY, "COPY package*.json ./\nRUN npm ci", "", "needs packages/a/package.json"),
    ],
)
def test_a_stage_that_lacks_what_the_new_manager_needs_is_listed(
    old, new, build, last, said, tmp_path
):
    files = monorepo({"a": manifest(name="a")}, {"start": "node a.js"}, packageManager=old)
    lay(tmp_path, files | {"Dockerfile": _BUILD % (build, last)})
    ran = in_process(tmp_path, "migrate", "--switch", "--to", new)
    assert (said in ran.out, ran.status) == (True, 1), ran.out


def test_a_stage_that_only_starts_the_app_keeps_npm(tmp_path):
    text = _BUILD % ("COPY . .\nRUN npm ci", _RUNTIME % "npm")
    assert switch(tmp_path, {"Dockerfile": text}, NPM, BERRY).status == 0
    assert (
        (tmp_path / "Dockerfile")
        .read_text()
        .endswith(f"node:22\nWORKDIR /app\n{_RUNTIME % 'npm'}\n")
    )


TOKEN, REGISTRY = "NODE_AUTH_TOKEN: ${{ secrets.T }}", "registry-url: https://registry.example"


def test_yarn_is_given_the_registry_and_the_token(tmp_path):
    steps = (
        "run: corepack enable",
        node(REGISTRY),
        "run: npm ci",
        block("run: npm publish", "env", TOKEN),
    )
    assert switch(tmp_path, {WORKFLOW: workflow(*steps)}, NPM, BERRY).status == 0
    text = (tmp_path / WORKFLOW).read_text()
    assert "    env:\n      YARN_NPM_REGISTRY_SERVER: https://registry.example\n    steps:" in text
    assert "          YARN_NPM_AUTH_TOKEN: ${{ secrets.T }}\n" in text
    assert "          YARN_NPM_PUBLISH_REGISTRY: https://registry.example\n" in text


def test_yarns_variables_become_an_npmrc_for_the_publish_alone(tmp_path):
    variables = (
        "YARN_NPM_AUTH_TOKEN: ${{ secrets.T }}",
        "YARN_NPM_PUBLISH_REGISTRY: https://registry.example",
    )
    before = workflow("run: yarn install", block("run: yarn npm publish", "env", *variables))
    assert switch(tmp_path, {WORKFLOW: before}, BERRY, NPM).status == 0
    after = (
        "run: npm install",
        node(REGISTRY, version="v6"),
        block("run: npm publish", "env", TOKEN),
    )
    assert (tmp_path / WORKFLOW).read_text() == workflow(*after)


def test_yarn_1_gets_a_token_for_each_step_that_reads_the_npmrc(tmp_path):
    switch(tmp_path, {WORKFLOW: workflow(node(REGISTRY, version="v7"), "run: npm ci")}, NPM, YARN)
    assert "    env:\n      NODE_AUTH_TOKEN: none\n    steps:" in (tmp_path / WORKFLOW).read_text()


@pytest.mark.parametrize(
    ("old", "new", "steps", "said"),
    [
        (NPM, BERRY, ["run: npm publish"], "give this publish YARN_NPM_AUTH_TOKEN"),
        (NPM, BERRY, ["run: echo $A > ~/.npmrc", "run: npm ci"], "does not read the .npmrc"),
        (NPM, BERRY, [node(REGISTRY), block("run: npm ci", "env", TOKEN)], "installs without"),
        (NPM, BUN, ["run: npm publish # id-token"], "trusted publisher"),
        (
            BERRY,
            NPM,
            [block("run: yarn install", "env", "YARN_NPM_AUTH_TOKEN: x")],
            "does not read YARN",
        ),
        (
            BUN,
            PNPM,
            [block("run: bun publish", "env", "NPM_CONFIG_TOKEN: x")],
            "reads NPM_CONFIG_TOKEN",
        ),
    ],
)
def test_credentials_that_do_not_carry_over_are_listed(old, new, steps, said, tmp_path):
    ran = switch(tmp_path, {WORKFLOW: workflow(*steps)}, old, new)
    assert (said in ran.out, ran.status) == (True, 1), ran.out


@pytest.mark.parametrize("old", ["npm@11", "yarn@1", "yarn@4", "pnpm@10", "bun@1"])
@pytest.mark.parametrize("new", [NPM, YARN, BERRY, PNPM, BUN])
def test_a_second_switch_of_a_whole_project_changes_nothing(old, new, tmp_path):
    lay(tmp_path, generate(1, old, "https://registry.example"))
    assert in_process(tmp_path, "migrate", "--switch", "--to", new).status < 2
    once = snapshot(tmp_path)
    in_process(tmp_path, "migrate", "--switch", "--to", new)
    assert snapshot(tmp_path) == once


@pytest.mark.parametrize(
    ("action", "is_set_up"), [("bahmutov/npm-install@v1", True), ("acme/notify@v1", False)]
)
def test_a_job_that_installs_through_an_action_gets_the_manager(action, is_set_up, tmp_path):
    switch(tmp_path, {WORKFLOW: workflow(CHECKOUT, f"uses: {action}")}, YARN, PNPM)
    assert (PNPM_ACTION in (tmp_path / WORKFLOW).read_text()) is is_set_up


@pytest.mark.parametrize(("new", "is_refused"), [("pnpm@7.1.0", False), ("pnpm@8.6.3", True)])
def test_only_a_modelled_version_asks_for_a_newer_node(new, is_refused, tmp_path):
    steps = CHECKOUT, node("node-version: 14"), "run: yarn install"
    out = switch(tmp_path, {WORKFLOW: workflow(*steps)}, YARN, new).out
    assert ("needs Node.js" in out) is is_refused


def test_the_report_names_the_workspace_file(tmp_path):
    ran = switch(tmp_path, monorepo({"a": manifest(name="a")}, packageManager=YARN), YARN, PNPM)
    assert "declared the workspaces in pnpm-workspace.yaml" in ran.out
