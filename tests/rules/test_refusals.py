"""LC401 for a command that a manager or an action refuses, and for a binary off the PATH."""

import pytest

from tests.rules.test_absent_programs import INSTALL, PNPM, job, node, reported, stage
from tests.support import in_process

TURBO = {"devDependencies": {"turbo": "^2"}, "scripts": {"build": "turbo build"}}
LEFTHOOK = {"devDependencies": {"lefthook": "^1"}, "scripts": {"prepare": "lefthook install"}}
VITE_PLUS = {"devDependencies": {"vite-plus": "^0.1"}, "scripts": {"postinstall": "vp config"}}
DENO = {"scripts": {"migrate": "deno run migrate.ts"}}
YARN = {"packageManager": "yarn@4.5.0"}
NPM_3 = {"package-lock.json": {"lockfileVersion": 3, "packages": {}}}
NPM_2 = {"package-lock.json": {"lockfileVersion": 2, "packages": {}}}
PNPM_9 = {"pnpm-lock.yaml": "lockfileVersion: '9.0'\n"}
PNPM_6 = {"pnpm-lock.yaml": "lockfileVersion: '6.0'\n"}
FROZEN = "run: pnpm install --frozen-lockfile"
DEPLOY = "run: pnpm --filter app deploy out"
BIN_ON_PATH = "ENV PATH=/app/node_modules/.bin:$PATH"
WITH_PNPM = ("RUN npm i -g pnpm", "COPY . .", "RUN pnpm install")
LAST_STAGE = ("FROM node:22", "COPY --from=a /app /app", 'CMD ["pnpm", "start"]')
WEB = {"web/package.json": {"name": "web", "scripts": {"build": "node absent.js || true"}}}
ONLY_WEB = ("COPY web web", "RUN cd web && npm run build", "RUN cd web && yarn install")
EXPORT = 'run: echo "$PWD/node_modules/.bin" >> $GITHUB_PATH'


def pnpm(version):
    return f"{{uses: pnpm/action-setup@v3, with: {{version: {version}}}}}"


def cached(path):
    return job(node(f"cache: npm, cache-dependency-path: '{path}'"), "run: npm install")


@pytest.mark.parametrize(
    ("fields", "files", "severity", "advice"),
    [
        (TURBO, job("run: npm install", "run: turbo build"), "error", "npx turbo"),
        (TURBO, stage("node:22", *INSTALL, "RUN turbo build"), "error", "npx turbo"),
        (PNPM, stage("node:22 AS a", 'CMD ["serve"]', "FROM a", "RUN pnpm i"), "error", "pnpm"),
        (DENO, job("run: npm run migrate"), "error", "denoland/setup-deno"),
        (LEFTHOOK, stage("node:22-alpine", *INSTALL), "error", "|| true"),
        (VITE_PLUS, stage("node:22-alpine", "RUN apk add fuse3", *INSTALL), "error", "git"),
        (
            PNPM,
            stage("node:22", 'ENTRYPOINT ["/sbin/tini", "--"]', 'CMD ["pnpm", "start"]'),
            "warning",
            "pnpm",
        ),
        (PNPM, stage("node:22 AS a", *WITH_PNPM, *LAST_STAGE), "warning", "pnpm"),
        ({}, job(node("cache: npm"), "run: npm install"), "error", "cache-dependency-path"),
        ({}, cached("yarn.lock") | NPM_3, "error", "cache-dependency-path"),
        ({}, job(node("node-version: 14"), "run: npm ci") | NPM_3, "error", "that wrote it"),
        (PNPM, job(pnpm(8), FROZEN) | PNPM_9, "error", "that wrote it"),
        ({}, job(pnpm(10), FROZEN) | PNPM_6, "error", "that wrote it"),
        (YARN, job(pnpm(9), "run: pnpm install"), "error", "use yarn"),
        (PNPM, job(pnpm(10), "run: ./unknown", DEPLOY), "error", "--legacy"),
    ],
)
def test_a_step_that_cannot_work(fields, files, severity, advice, tmp_path):
    (found,) = reported(tmp_path, fields, files)
    assert found["severity"] == severity
    assert advice in found["help"]
    if severity == "error":
        assert "Fails" in in_process(tmp_path, "explain", next(iter(files))).out


@pytest.mark.parametrize(
    ("fields", "files"),
    [
        (TURBO, job("run: npm install", "run: npx turbo build", "run: npm run build")),
        (TURBO, job("run: npm install -g turbo", "run: turbo build")),
        (TURBO, job("run: npm install -g $TOOLS", "run: turbo build")),
        (TURBO, job("run: yarn global add turbo", "run: turbo build")),
        (TURBO, job("run: npm install", EXPORT, "run: turbo build")),
        (TURBO, stage("node:22", BIN_ON_PATH, *INSTALL, "RUN turbo build")),
        (TURBO, stage("node:22", *INSTALL, "RUN PATH=node_modules/.bin:$PATH turbo build")),
        (TURBO, stage("node:22", *INSTALL, "RUN export PATH=$PWD/node_modules/.bin && turbo")),
        (DENO, job("uses: denoland/setup-deno@v2", "run: npm run migrate")),
        (LEFTHOOK, stage("node:22", *INSTALL)),
        (LEFTHOOK, stage("node:22-alpine", "RUN apk add alpine-sdk", *INSTALL)),
        (LEFTHOOK, stage("node:22-slim", "RUN apt-get install -y git-lfs", *INSTALL)),
        (VITE_PLUS, stage("node:22-alpine", "ENV VITE_GIT_HOOKS=0", *INSTALL)),
        ({}, job(node("cache: npm"), "run: npm ci") | NPM_3),
        ({}, cached("**/package-lock.json")),
        ({}, cached("submodule/package-lock.json")),
        ({}, cached("${{ env.LOCKFILE }}")),
        ({}, job("run: npm install --package-lock-only", node("cache: npm"))),
        ({}, job(node("node-version: 14"), "run: npm ci") | NPM_2),
        ({}, job(node("node-version: 14"), "run: npm i -g npm@9", "run: npm ci") | NPM_3),
        ({}, job(pnpm(8), "run: pnpm install") | PNPM_9),
        ({}, job(pnpm(9), FROZEN) | PNPM_6),
        ({}, job(pnpm(8), f"{FROZEN}=false") | PNPM_9),
        ({}, job(node("node-version: 14"), "run: npx npm@9 ci") | NPM_3),
        (YARN, job(pnpm(8), "run: pnpm install")),
        (YARN, job(pnpm(9), "run: pnpm install") | {".npmrc": "package-manager-strict=false"}),
        ({}, job(pnpm(9), DEPLOY)),
        (PNPM, job(pnpm(10), f"{DEPLOY} --legacy")),
        (PNPM, job(pnpm(10), DEPLOY) | {"pnpm-workspace.yaml": "injectWorkspacePackages: true"}),
        (PNPM, job(pnpm(10), "run: pnpm config set force-legacy-deploy true", DEPLOY)),
        (YARN | {"workspaces": ["web"]}, stage("node:22", *ONLY_WEB) | WEB),
        (YARN, stage("node:22.2", "COPY . .", "RUN yarn")),  # it has Yarn 1.22.19
    ],
)
def test_a_look_alike_that_works(fields, files, tmp_path):
    assert reported(tmp_path, fields, files) == []
