"""LC401 to LC403: each fault, beside the look-alikes that work."""

import pytest

from tests.support import findings, in_process, lay, manifest, monorepo

HEAD = "FROM node:22\nWORKDIR /app\n"
MANIFESTS = HEAD + "COPY package*.json ./\n"
PRODUCTION = "RUN npm ci --omit=dev\n"
SERVER = 'CMD ["node", "server.js"]\n'
TOOLS = {"husky": "^9", "typescript": "^5", "is-ci": "^4", "prisma": "^6", "rimraf": "^6"}


def app(scripts, **fields):
    return manifest(scripts, **{"private": True, "devDependencies": TOOLS} | fields)


def reported(folder, files):
    found = findings(lay(folder, files), "--select", "LC401,LC402,LC403")
    return [f"{each['severity']} {each['code']} {each['path']}:{each['line']}" for each in found]


def with_husky(folder, dockerfile, command="husky", files=None, **fields):
    own = {"package.json": app({"prepare": command}, **fields), "Dockerfile": dockerfile}
    return reported(folder, own | (files or {}))


@pytest.mark.parametrize(
    "steps",
    [
        PRODUCTION,
        "ENV NODE_ENV=production\nRUN npm ci\n",
        "ARG MODE=production\nENV NODE_ENV ${MODE}\nRUN npm ci\n",
        "RUN NODE_ENV=production npm ci\n",
        "RUN export NODE_ENV=production && npm ci\n",
        'RUN ["npm", "ci", "--omit=dev"]\n',
        "RUN apk add git && npm i -g pm2 && npm ci --omit=dev\n",
        "RUN npm ci && npm run --if-present build && npm ci --omit=dev\n",
        "WORKDIR /\nRUN npm --prefix /app ci --omit=dev\n",
        "FROM 0\nRUN npm ci --omit=dev\n",
        "FROM node:22\nCOPY --from=0 /app/package*.json ./\nRUN npm ci --omit=dev\n",
    ],
)
def test_production_install_lacks_the_tool(steps, tmp_path):
    text = MANIFESTS + steps
    assert with_husky(tmp_path, text) == [f"error LC401 Dockerfile:{text.count(chr(10))}"]


@pytest.mark.parametrize(
    "steps",
    [
        "RUN npm ci\n",
        "RUN npm ci --omit=dev --ignore-scripts\n",
        "RUN npm ci --omit=dev --include=dev\n",
        "RUN npm ci --omit=dev || true\n",
        "RUN npm ci --omit=dev $FLAGS\n",
        "RUN npm ci && npm prune --omit=dev\n",
        "RUN npx npm@6 install --production\n",
        "ENV NODE_ENV=production\nRUN npm ci --production=false\n",
        "ENV NODE_ENV=production\nRUN npm ci --omit=optional\n",
        "ENV NODE_ENV=production\nRUN NODE_ENV=development npm ci\n",
        "ENV NODE_ENV=production\nRUN unset NODE_ENV && npm ci\n",
        "ENV NODE_ENV=production\nRUN NODE_ENV=test; npm ci\n",
        "ENV NODE_ENV=production NPM_CONFIG_PRODUCTION=false\nRUN npm ci\n",
        "ENV NODE_ENV=production\nRUN npm config set include dev\nRUN npm ci\n",
        'ENV NODE_ENV=production\nRUN if [ "$A" = dev ]; then npm ci; fi\n',
        "ARG NODE_ENV\nRUN npm ci\n",
        "RUN npm ci\nENV NODE_ENV=production\n",
        *(
            before + PRODUCTION
            for before in (
                "ENV npm_config_ignore_scripts=true\n",
                "RUN npm install -g husky@9\n",
                "RUN yarn global add husky\n",
                "RUN npm i -g $TOOLS\n",
                "RUN ln -s /bin/true /usr/local/bin/husky\n",
                "RUN echo 'exit 0' > /usr/bin/husky\n",
                "RUN npm pkg delete scripts.prepare\n",
                "RUN npm set-script prepare ''\n",
                "RUN sed -i /prepare/d package.json\n",
                "RUN jq 'del(.scripts)' package.json > p && mv p package.json\n",
                "RUN node -e \"fs.writeFileSync('package.json', '{}')\"\n",
                "RUN npm config set ignore-scripts true\n",
                "RUN echo ignore-scripts=true >> .npmrc\n",
                "RUN ./setup.sh\n",
                "COPY --from=acme/tools /usr/local /usr/local\nENV PATH=$TOOLS:$PATH\n",
                "COPY --from=acme/tools /usr/local /usr/local\n",
                "FROM $BASE\nCOPY package.json .\n",
                "FROM node:14\nCOPY package.json .\n",
                "WORKDIR /other\n",
            )
        ),
        'CMD ["npm", "ci", "--omit=dev"]\n',
    ],
)
def test_install_that_may_work_is_not_reported(steps, tmp_path):
    assert with_husky(tmp_path, MANIFESTS + steps) == []


@pytest.mark.parametrize(
    "command",
    [
        "husky || true",
        "husky; exit 0",
        "npx husky",
        "test -d .git && husky || :",
        '[ "$NODE_ENV" = production ] && exit 0; husky',
        "node -e 'process.exit(+!process.env.CI)' || husky",
        "node -e 'process.exit(+!!process.env.CI)' || exit 0; husky",
        "if [ -d .git ]; then husky; fi",
        "npm install --no-save husky && husky",
        "git config core.hooksPath .hooks",
    ],
)
def test_guarded_hook_is_not_reported(command, tmp_path):
    assert with_husky(tmp_path, MANIFESTS + PRODUCTION, command) == []


def test_guard_that_is_itself_missing_does_not_help(tmp_path):
    found = with_husky(tmp_path, MANIFESTS + PRODUCTION, "is-ci || husky")
    assert found == ["error LC401 Dockerfile:4"]


def test_install_in_a_branch_is_a_warning(tmp_path):
    steps = 'RUN if [ -n "$A" ]; then \\\n  npm ci --omit=dev; \\\n  else npm ci; fi\n'
    assert with_husky(tmp_path, MANIFESTS + steps) == ["warning LC401 Dockerfile:5"]


@pytest.mark.parametrize(
    ("needs", "wanted"), [({"typescript": "*"}, []), ({}, ["error LC401 Dockerfile:4"])]
)
def test_lockfile_shows_whether_a_dependency_brings_the_tool(needs, wanted, tmp_path):
    packages = {
        "": {},
        "node_modules/orm": {"version": "1.0.0", "peerDependencies": needs},
        "node_modules/typescript": {"version": "5.0.0"},
    }
    lock = {"package-lock.json": {"lockfileVersion": 3, "packages": packages}}
    text = HEAD + "COPY . .\n" + PRODUCTION
    assert with_husky(tmp_path, text, "tsc", lock, dependencies={"orm": "1"}) == wanted


def test_without_a_lockfile_a_dependency_may_bring_the_tool(tmp_path):
    found = with_husky(tmp_path, MANIFESTS + PRODUCTION, "tsc", dependencies={"orm": "1"})
    assert found == ["warning LC401 Dockerfile:4"]


def test_argument_that_a_build_sets_is_unknown(tmp_path):
    compose = "services:\n  app:\n    build:\n      context: .\n      args: [NODE_ENV=test]\n"
    text = MANIFESTS + "ARG NODE_ENV=production\nRUN npm ci\n"
    assert with_husky(tmp_path, text, files={"compose.yml": compose}) == []


def test_settings_file_counts_only_once_it_is_copied(tmp_path):
    files = {".npmrc": "ignore-scripts=true\n"}
    assert with_husky(tmp_path, MANIFESTS + PRODUCTION, files=files) == ["error LC401 Dockerfile:4"]
    assert with_husky(tmp_path, MANIFESTS + "COPY .npmrc .\n" + PRODUCTION) == []


def job(*steps, on="push", runs_on="ubuntu-latest"):
    lines = "".join(f"      - {each}\n" for each in ("uses: actions/checkout@v4", *steps))
    text = f"on: {on}\njobs:\n  release:\n    runs-on: {runs_on}\n    steps:\n{lines}"
    return {".github/workflows/release.yml": text}


@pytest.mark.parametrize(
    ("command", "files", "is_reported"),
    [
        ("husky", job("run: npm publish"), True),
        ("husky", job("run: npm ci --omit=dev"), True),
        ("husky", job("run: npm ci --ignore-scripts", "run: npm publish"), False),
        ("husky", job("uses: acme/setup@v1", "run: npm publish"), False),
        ("husky", job("uses: actions/download-artifact@v4", "run: npm publish"), False),
        ("husky", job("run: make", "run: npm publish"), False),
        ("husky", job("run: npm publish app.tgz"), False),
        ("husky", job("run: npm publish", runs_on="self-hosted"), False),
        ("husky", job("run: npm publish", on="workflow_call"), False),
        ("tsc", job("run: npm publish"), False),  # the runner has it
    ],
)
def test_jobs(command, files, is_reported, tmp_path):
    own = {"package.json": app({"prepare": command}, private=False)}
    wanted = ["error LC401 .github/workflows/release.yml:7"] * is_reported
    assert reported(tmp_path, own | files) == wanted


SOURCES = {"scripts/setup.js": "", "tsconfig.json": {"include": ["src/**/*"]}, "src/a.ts": ""}
SETUP = "node scripts/setup"


@pytest.mark.parametrize(
    ("command", "steps", "is_reported"),
    [
        (SETUP, "", True),
        (SETUP, "COPY scripts ./\n", True),
        (SETUP, "COPY --exclude=scripts . .\n", True),
        (SETUP, "COPY . .\nRUN rm -rf scripts\n", True),
        (SETUP, "RUN --mount=target=/app true\n", True),
        (SETUP, "COPY scripts scripts\n", False),
        (SETUP, "COPY scripts/*.js ./scripts/\n", False),
        (SETUP, "COPY scripts/setup.js scripts\n", False),
        (SETUP, "COPY --parents scripts/*.js ./\n", False),
        (SETUP, "ADD bundle.tar.gz .\n", False),
        (SETUP, "COPY $WHAT .\n", False),
        (SETUP, "COPY <<END scripts/setup.js\nEND\n", False),
        (SETUP, "RUN mkdir scripts && touch scripts/setup.js\n", False),
        (SETUP, "COPY . /src\nRUN cp -r /src/scripts .\n", False),
        (f"{SETUP} || true", "", False),
        (f"tsup --out-dir scripts && {SETUP}", "", False),
        ("cd scripts && ls", "", True),
        ("cd scripts && ls", "COPY scripts/setup.js scripts/\n", False),
        ("tsc", "COPY tsconfig.json .\n", True),
        ("tsc", "COPY tsconfig.json .\nCOPY src src\n", False),
    ],
)
def test_file_that_is_not_copied_yet(command, steps, is_reported, tmp_path):
    text = f"{MANIFESTS}{steps}RUN npm ci\n"
    wanted = [f"error LC402 Dockerfile:{text.count(chr(10))}"] * is_reported
    assert with_husky(tmp_path, text + "COPY . .\n", command, SOURCES) == wanted


def test_bind_mount_brings_a_file_for_its_own_command(tmp_path):
    text = MANIFESTS + "RUN --mount=type=bind,source=scripts,target=scripts npm ci\n"
    assert with_husky(tmp_path, text, SETUP, SOURCES) == []


@pytest.mark.parametrize(
    ("ignored", "is_reported"),
    [("scripts", True), ("**/*.js", True), ("*.js", False), ("*\n!*.json\n!scripts/*.js", False)],
)
def test_dockerignore(ignored, is_reported, tmp_path):
    files = SOURCES | {".dockerignore": ignored}
    found = with_husky(tmp_path, HEAD + "COPY . .\nRUN npm ci\n", SETUP, files)
    assert found == ["error LC402 Dockerfile:4"] * is_reported


def test_workspace_runs_its_hooks_only_once_its_manifest_is_copied(tmp_path):
    files = monorepo({"a": manifest({"postinstall": "node x.js"}, "a")}) | {"packages/a/x.js": ""}
    assert reported(tmp_path, files | {"Dockerfile": MANIFESTS + "RUN npm ci\n"}) == []
    text = MANIFESTS + "COPY packages/a/package.json packages/a/\nRUN npm ci\n"
    assert reported(tmp_path, {"Dockerfile": text}) == ["error LC402 Dockerfile:5"]


@pytest.mark.parametrize(("flag", "count"), [(" --ignore-scripts", 0), ("", 1)])
def test_workspace_that_is_copied_alone_is_a_project_of_its_own(flag, count, tmp_path):
    text = f"{HEAD}COPY packages/a .\nRUN npm install --omit=dev{flag}\n"
    files = monorepo({"a": app({"prepare": "tsc"}, name="a")}) | {"Dockerfile": text}
    assert reported(tmp_path, files) == ["error LC401 Dockerfile:4"] * count


def test_context_comes_from_compose(tmp_path):
    files = {
        "package.json": app({"prepare": "husky"}),
        "web/package.json": app({}),
        ".git/HEAD": "",
    }
    files["docker/Dockerfile"] = MANIFESTS + PRODUCTION
    assert reported(tmp_path, files) == ["warning LC401 docker/Dockerfile:4"]
    compose = "services:\n  a:\n    build: {{context: {}, dockerfile: {}docker/Dockerfile}}\n"
    assert reported(tmp_path, {"compose.yml": compose.format("web", "../")}) == []
    found = reported(tmp_path, {"compose.yml": compose.format(".", "")})
    assert found == ["error LC401 docker/Dockerfile:4"]


@pytest.mark.parametrize(
    ("steps", "is_reported"),
    [
        ("RUN npm ci\nCOPY . .\n", True),
        ("COPY patches patches\nRUN npm ci\n", False),
        ("RUN npm ci\nCOPY . .\nRUN npx patch-package\n", False),
        ("RUN npm ci\nCOPY . .\nRUN npm run postinstall\n", False),
    ],
)
def test_patches(steps, is_reported, tmp_path):
    files = {
        "package.json": app({"postinstall": "patch-package"}, dependencies={"@a/b": "1"}),
        "patches/@a+b+1.0.0.patch": "",
        "Dockerfile": MANIFESTS + steps,
    }
    assert reported(tmp_path, files) == ["warning LC402 Dockerfile:4"] * is_reported


@pytest.mark.parametrize(
    ("command", "is_reported"),
    [
        ("node tools/gone.js", True),
        ("./gone.sh", True),
        ("cd gone && npm ci", True),
        ("node dist/x.js", False),
        ("node vendor/lib/x.js", False),
        ("node src/a.js", False),
        ("node --max-old-space-size 4096 scripts/setup.js", False),
        ("npx acme/tool", False),
        ("mkdir -p out/a && cd out", False),
        ("curl -O https://example.test/x.sh && sh x.sh", False),
        ("husky && chmod +x .husky/_/husky.sh", False),
        ("test -f x.js && node x.js || true", False),
    ],
)
def test_file_that_the_repository_lacks(command, is_reported, tmp_path):
    clone = {".git/HEAD": "", ".gitignore": "dist/\n", ".gitmodules": "\tpath = vendor/lib\n"}
    files = {"package.json": app({"postinstall": command})} | clone | SOURCES
    found = [each.rpartition(":")[0] for each in reported(tmp_path, files)]
    assert found == ["error LC402 package.json"] * is_reported


def test_outside_a_clone_the_repository_is_unknown(tmp_path):
    assert reported(tmp_path, {"package.json": app({"postinstall": "node gone.js"})}) == []


OFF = "RUN npm ci --ignore-scripts\n"
FINAL = "FROM node:22\nWORKDIR /srv\nCOPY --from=0 /app/node_modules node_modules\n"


@pytest.mark.parametrize(
    ("version", "steps", "is_reported"),
    [
        ("^5", OFF + SERVER, True),
        ("^5", OFF + FINAL + SERVER, True),
        ("^6", OFF + SERVER, False),  # it ships its binaries
        ("^5", OFF, False),
        ("^5", OFF + 'CMD ["./entrypoint.sh"]\n', False),
        ("^5", OFF + "RUN npm rebuild\n" + FINAL + SERVER, False),
        ("^5", OFF + "RUN cd node_modules/bcrypt && npm run install\n" + SERVER, False),
        ("^5", OFF + "COPY --from=acme/built /b node_modules/bcrypt\n" + SERVER, False),
        ("^5", OFF + "RUN npm ci\n" + SERVER, False),
        ("^5", "RUN npm ci\nRUN npm install --omit=dev --ignore-scripts\n" + SERVER, False),
        ("^5", OFF + "FROM nginx\nCOPY --from=0 /app/dist /www\n", False),
    ],
)
def test_addon_that_is_never_built(version, steps, is_reported, tmp_path):
    files = {"package.json": app({}, dependencies={"bcrypt": version})}
    found = reported(tmp_path, files | {"Dockerfile": MANIFESTS + steps})
    assert found == ["warning LC403 Dockerfile:4"] * is_reported


@pytest.mark.parametrize(("last", "count"), [("npm test", 1), ("npm run lint", 0)])
def test_job_that_tests_without_the_addon_gets_a_note(last, count, tmp_path):
    own = {"package.json": app({"test": "jest", "lint": "eslint"}, dependencies={"sqlite3": "^5"})}
    found = reported(tmp_path, own | job("run: npm ci --ignore-scripts", f"run: {last}"))
    assert found == ["note LC403 .github/workflows/release.yml:7"] * count


@pytest.mark.parametrize(("more", "count"), [("", 1), ("RUN npx prisma generate\n", 0)])
def test_client_that_is_never_generated(more, count, tmp_path):
    files = {
        "package.json": app(
            {"postinstall": "prisma generate"}, dependencies={"@prisma/client": "6"}
        ),
        "prisma/schema.prisma": 'generator client {\n  provider = "prisma-client-js"\n}\n',
        "Dockerfile": f"{HEAD}COPY . .\n{OFF}{more}{SERVER}",
    }
    assert reported(tmp_path, files) == ["warning LC403 Dockerfile:4"] * count


def test_finding_stays_in_the_baseline_when_its_line_moves(tmp_path):
    assert with_husky(tmp_path, MANIFESTS + PRODUCTION)
    in_process(tmp_path, "--write-baseline", "known.json")
    lay(tmp_path, {"Dockerfile": "# a comment\n" + MANIFESTS + PRODUCTION})
    assert in_process(tmp_path).status == 1
    assert in_process(tmp_path, "--baseline", "known.json").status == 0


@pytest.mark.parametrize("output", ["full", "json", "sarif", "github"])
def test_no_secret_is_printed(output, tmp_path):
    secret = "hunter2hunter2"
    steps = f"ENV API_KEY={secret}\nRUN NPM_TOKEN={secret} npm ci --omit=dev\n"
    assert with_husky(tmp_path, MANIFESTS + steps)
    assert secret not in in_process(tmp_path, "--output-format", output).out
