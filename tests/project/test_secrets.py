"""Secrets are starred out, and all else is left."""

import pytest

from lclint.project.secrets import masked
from lclint.rules.shared.releasing import workflow
from tests.support import in_process, lay, manifest


@pytest.mark.parametrize(
    "line",
    [
        "RUN NPM_TOKEN=hunter2 npm ci",
        'ENV NODE_ENV=production DB_PASSWORD="hunter2"',
        "ENV SENTRY_AUTH_TOKEN hunter2",
        "ARG STRIPE_KEY='hunter2'",
        "RUN npm config set //npm.example.com/:_authToken hunter2 && npm ci",
        'RUN npm config set "//npm.example.com/:_authToken" "hunter2"',
        'RUN echo "//npm.example.com/:_authToken=hunter2" > .npmrc && npm ci',
        "RUN npm ci --//npm.example.com/:_auth=hunter2",
        "RUN yarn config set npmAuthToken hunter2",
        "      NODE_AUTH_TOKEN: hunter2 # ours",
        '- { run: npm ci, env: {"api-key":"hunter2"} }',
        "vsce publish --pat hunter2",
        "npm publish --otp=hunter2",
        "npm ci --registry https://me:hunter2@npm.example.com",
        "git clone https://hunter2@example.com/a.git",
        'curl -H "Authorization: Bearer hunter2" example.com',
        "curl -u me:hunter2 example.com",
        "docker login -u me -p hunter2",
        "echo ${NPM_TOKEN:-hunter2",
    ],
)
def test_a_secret_becomes_stars(line):
    assert masked(line) == line.replace("hunter2", "*******")


@pytest.mark.parametrize("start", ["echo npm_", "echo ghp_", "ENV ANYTHING="])
def test_a_token_is_known_by_its_shape(start):
    assert "a1B2" not in masked(start + "a1B2" * 9)


@pytest.mark.parametrize(
    "line",
    [
        "RUN NODE_ENV=production npm ci --omit=dev",
        "RUN --mount=type=secret,id=npmrc,target=/root/.npmrc npm ci",
        'RUN echo "//npm.example.com/:_authToken=${NPM_TOKEN}" > .npmrc',
        "NODE_AUTH_TOKEN: ${{ secrets.NPM_TOKEN }}",
        "id-token: write",
        "key: modules-${{ runner.os }}",
        "npm run build:tokens && npm run tokens:check -w auth",
        "npm run build --workspace=auth --if-present",
        "ENV PATH=/app/node_modules/.bin:$PATH",
        "npm i git+ssh://git@example.com/a.git",
        "npm_config_production=true npm install",
    ],
)
def test_other_text_is_left(line):
    assert masked(line) == line


def test_the_command_that_shows_a_fact_is_masked(tmp_path):
    lay(tmp_path, {"package.json": manifest()} | workflow("npm publish --otp=987654"))
    shown = in_process(tmp_path, "--show-settings").out
    assert shown.count("`npm publish --otp=******` at .github/workflows/release.yml:4") == 2
