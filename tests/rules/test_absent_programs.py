"""LC401 for a program that an image or a runner lacks, and for a manager that refuses a project."""

import pytest

from tests.support import findings, in_process, lay

PNPM = {"packageManager": "pnpm@10.20.0"}
YARN_4 = {"packageManager": "yarn@4.5.0"}
FOR_PNPM = {"devEngines": {"packageManager": {"name": "pnpm"}}}


def stage(image, *lines):
    return {"Dockerfile": "\n".join((f"FROM {image}", "WORKDIR /app", *lines, ""))}


def job(*steps, runner="ubuntu-latest"):
    lines = "".join(f"      - {each}\n" for each in ("uses: actions/checkout@v4", *steps))
    text = f"on: push\njobs:\n  test:\n    runs-on: {runner}\n    steps:\n{lines}"
    return {".github/workflows/ci.yml": text}


def node(inputs):
    return f"{{uses: actions/setup-node@v4, with: {{{inputs}}}}}"


def hook(command):
    return {"scripts": {"postinstall": command}}


def project(folder, fields, files):
    return lay(folder, {"package.json": {"name": "app", "private": True, **fields}, **files})


def reported(folder, fields, files):
    return findings(project(folder, fields, files), "--select", "LC401")


INSTALL = ("COPY . .", "RUN npm install")
SETUP = {"setup.sh": "#!/usr/bin/env bash\necho ready\n"}
YARN_PATH = {".yarnrc.yml": "yarnPath: .yarn/yarn.cjs\n", ".yarn/yarn.cjs": ""}
LOCKED = {"pnpm-lock.yaml": "lockfileVersion: '9.0'\n"}
GITLAB = "test:\n  image: node:22\n  script: [pnpm install]\n"


@pytest.mark.parametrize(
    ("fields", "files", "advice"),
    [
        (PNPM, job("run: pnpm install", "run: pnpm test"), "- uses: pnpm/action-setup"),
        (PNPM, job(node("cache: pnpm"), "uses: pnpm/action-setup@v4", "run: pnpm i"), "add"),
        (PNPM, job("{uses: changesets/action@v1, with: {publish: pnpm publish}}"), "action-setup"),
        ({}, job("run: bunx tsc"), "oven-sh/setup-bun"),
        (PNPM, {".gitlab-ci.yml": GITLAB}, "- npm install --global pnpm@10"),
        (PNPM, stage("node:22", "RUN corepack prepare pnpm@10", "RUN pnpm -v"), "RUN npm install"),
        ({}, stage("node:25", "RUN corepack enable"), "RUN npm install --global corepack"),
        ({}, stage("node:26-slim", "COPY . .", "RUN yarn"), "--global yarn"),
        ({}, stage("oven/bun:1", *INSTALL), "node:24"),
        (hook("./setup.sh"), stage("node:22-alpine", "RUN apk add git", *INSTALL) | SETUP, "bash"),
        (hook("git config a.b c"), stage("node:22-slim", *INSTALL), "apt-get install -y git"),
        (hook("pnpm -v"), job("run: npm install"), "or call npm in the script"),
        (hook("sh setup.sh && pnpm -v"), job("run: npm install") | SETUP, "pnpm/action-setup"),
        (YARN_4, job("run: yarn install"), "corepack enable"),
        (YARN_4, job(node("cache: yarn"), "run: corepack enable"), "corepack enable"),
        (YARN_4, stage("node:22", "COPY package.json .", "RUN yarn") | YARN_PATH, ".yarnrc.yml"),
        (PNPM, job("run: yarn install"), "use pnpm"),
        (FOR_PNPM, stage("node:24", *INSTALL), "onFail"),
        (PNPM, stage("node:16", "COPY . .", "RUN corepack enable && pnpm i"), "newer Node.js"),
    ],
)
def test_an_error_with_the_line_to_add(fields, files, advice, tmp_path):
    (found,) = reported(tmp_path, fields, files)
    assert found["severity"] == "error"
    assert advice in found["help"]
    assert "Fails" in in_process(tmp_path, "explain", next(iter(files))).out


@pytest.mark.parametrize(
    ("fields", "files"),
    [
        (PNPM, job("uses: pnpm/action-setup@v4", node("cache: pnpm"), "run: pnpm i") | LOCKED),
        (PNPM, job("run: npm i -g corepack", "run: pnpm install")),
        (PNPM, job("run: npm i -g @pnpm/exe && pnpm install")),
        (PNPM, job("run: corepack pnpm install", "run: npx pnpm install")),
        (PNPM, job("uses: someone/tools@v1", "run: pnpm install")),
        (PNPM, job("uses: volta-cli/action@v4", "run: pnpm install")),
        (PNPM, job("run: ./setup.sh", "run: pnpm install") | SETUP),
        (PNPM, job("run: pnpm install", runner="acme-ubuntu-large")),
        (PNPM, job("run: pnpm install || true")),
        (PNPM, job("{run: pnpm install, if: \"hashFiles('pnpm-lock.yaml')\"}")),
        (PNPM, {".gitlab-ci.yml": GITLAB + "  tags: [shell]\n"}),
        (PNPM, stage("node:22", "RUN curl -o /bin/pnpm $URL && pnpm -v")),
        (PNPM, stage("node:22", "ENV PATH=node_modules/.bin:$PATH", *INSTALL, "RUN pnpm -v")),
        ({}, stage("amazonlinux", "RUN dnf install -y nodejs22 && corepack enable")),
        (PNPM, stage("cimg/node:22.1", "RUN pnpm -v")),
        (PNPM, stage("acme/node:22", "RUN pnpm -v")),
        (PNPM, stage("alpine", "RUN apk add nodejs npm && npm i -g pnpm && pnpm -v")),
        (
            {},
            stage(
                "node:22 AS a", "FROM debian", "COPY --from=a /usr/local /usr/local", "RUN npm -v"
            ),
        ),
        ({}, stage("node:22", "COPY --from=oven/bun /usr/local/bin/bun /bin/", "RUN bun -v")),
        (hook("bash setup.sh"), stage("node:22-alpine", "RUN apk add $TOOLS", *INSTALL) | SETUP),
        (hook("git config a.b c"), stage("node:22-alpine", "RUN apk add alpine-sdk", *INSTALL)),
        (hook("git config a.b c; true"), stage("node:22-slim", *INSTALL)),
        (hook("pnpm -v") | {"devDependencies": {"pnpm": "10"}}, job("run: npm install")),
        (hook("sh a.sh && pnpm -v"), job("run: npm install") | {"a.sh": "corepack enable\n"}),
        (hook("npm run x"), stage("oven/bun:1", "COPY . .", "RUN bun install")),
        (YARN_4, job("run: yarn install") | YARN_PATH),
        (YARN_4, job("run: yarn --version", "run: corepack enable", "run: yarn install")),
        (YARN_4, job("run: SKIP_YARN_COREPACK_CHECK=1 yarn install")),
        (YARN_4, stage("node:20.10", "COPY . .", "RUN yarn")),
        (FOR_PNPM, stage("node:18", *INSTALL)),
    ],
)
def test_whatever_may_bring_the_program_keeps_it_quiet(fields, files, tmp_path):
    assert reported(tmp_path, fields, files) == []


def test_a_container_may_be_started_with_another_command(tmp_path):
    (found,) = reported(tmp_path, PNPM, stage("node:22", "COPY . .", 'CMD ["pnpm", "start"]'))
    assert found["severity"] == "warning"


def test_a_manager_may_start_behind_an_entry_script(tmp_path):
    start = ('ENTRYPOINT ["./entry.sh"]', 'CMD ["pnpm", "start"]')
    files = stage("node:22", "RUN npm i -g pnpm@10", "COPY . .", *start)
    files["entry.sh"] = '#!/bin/sh\nexec "$@"\n'
    assert reported(tmp_path, PNPM | {"scripts": {"start": "node ."}}, files) == []
