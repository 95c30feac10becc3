"""Advice works: once a help is followed, its finding is gone and no other has come."""

import re
from collections import Counter

import pytest

from lclint.engine.example import Example
from lclint.rules import all_rules
from tests.rules.following import FOLLOWERS, Reader
from tests.rules.test_rule_examples import examples, lay_example
from tests.support import findings, in_process, lay, manifest

# A quoted text, a flag or a file of settings.
NAMES_SOMETHING = re.compile(r"`|(?<!\w)--\w|(?<!\S)\.\w|\.(?:json|ya?ml|toml)\b")
# These only settle what a finding assumes, and it may rightly stay in other words.
SETTLES = re.compile("if it is not published|if something else publishes")
NOT_FOLLOWED = {
    "or run `npm install-scripts approve`": "it needs the real npm and an installed tree",
    "such as `prepack` and `prepublishOnly`": "it names what the setting costs, and is no step",
}

ADDON = {"dependencies": {"better-sqlite3": "^12"}}
LOCKED = {
    "package-lock.json": {
        "lockfileVersion": 3,
        "packages": {"": {}, "node_modules/addon": {"version": "2.1.0", "hasInstallScript": True}},
    }
}
START = 'CMD ["node", "server.js"]'
RIMRAF = {"private": True, "devDependencies": {"rimraf": "^6"}}
PRISMA = {"private": True, "dependencies": {"@prisma/client": "^6", "prisma": "^6"}}
SCHEMA = {"prisma/schema.prisma": 'generator client { provider = "prisma-client-js" }\n'}
RULES = {each.code: each for each in all_rules()}


def image(*lines, base="node:24", copy="."):
    return {"Dockerfile": "\n".join((f"FROM {base}", "WORKDIR /app", f"COPY {copy} .", *lines, ""))}


def job(*commands):
    steps = "".join(f"      - run: {each}\n" for each in commands)
    head = "on: push\njobs:\n  main:\n    runs-on: ubuntu-latest\n    steps:\n"
    return {".github/workflows/ci.yml": f"{head}      - uses: actions/checkout@v4\n{steps}"}


def skipping(pm, *commands, files=None):
    lines = (f"RUN {each}" for each in ("corepack enable", *commands))
    return Example({}, pm, ADDON, image(*lines, START) | (files or {}))


def unbuilt_sibling(pm, *commands):
    example = RULES["LC404"].definition.bad[0]
    files = {k: v for k, v in example.files.items() if not k.startswith(".github")}
    files |= {"pnpm-workspace.yaml": "packages: [packages/*]\n"} if "pnpm" in pm else {}
    app = files["packages/app/package.json"]
    link = "*" if pm == "yarn@1" else "workspace:*"
    files["packages/app/package.json"] = app | {"dependencies": {"core": link}}
    return example._replace(pm=pm, files=files | image(*(f"RUN {each}" for each in commands)))


OFF = {".npmrc": "ignore-scripts=true\n"}
OLD_LIST = {"private": True, "pnpm": {"onlyBuiltDependencies": ["esbuild"]}}
# Helps that no rule's own example yields, and the same help under other managers.
MORE = {
    "LC106": [Example({"prepack": "tsc"}, "yarn@4"), Example({"prepublishOnly": "tsc"}, "yarn@1")],
    "LC210": [
        Example(
            {},
            None,
            {"allowScripts": {"addon": True}},
            LOCKED | job("npm install -g npm@11.14.1", "npm ci"),
        ),
        Example({}, "npm@11.14.1", {"allowScripts": {"addon": True}}),
    ],
    "LC401": [
        Example({"postinstall": "rimraf x"}, "npm@11", RIMRAF, image("RUN npm install --omit=dev")),
        Example(
            {"postinstall": "rimraf x"},
            "yarn@4",
            RIMRAF,
            image("RUN corepack enable", "RUN yarn workspaces focus --production"),
        ),
        Example({}, "pnpm@10", files=image("RUN pnpm install")),
        Example({}, "pnpm@10", files=job("pnpm install")),
        Example({}, "yarn@4", files=image("RUN yarn install")),
        Example({}, "bun@1", files=image("RUN bun install")),
        Example(
            {}, files=image("RUN bash build.sh", "RUN npm install", base="node:24-alpine")
        )._replace(scripts={"prepare": "bash -c true"}),
    ],
    "LC402": [
        Example(
            {"postinstall": "node setup.js"},
            fields={"private": True},
            files={"setup.js": "", ".dockerignore": "setup.js\n"} | image("RUN npm install"),
        ),
    ],
    "LC403": [
        skipping("npm@11", "npm install", files=OFF),
        skipping("npm@11", "npm install", "npm rebuild better-sqlite3", files=OFF),
        skipping("npm@12", "npm install -g npm@12", "npm install --ignore-scripts"),
        skipping("pnpm@9", "pnpm install --ignore-scripts"),
        skipping("pnpm@10", "pnpm install --ignore-scripts"),
        skipping("pnpm@10", "pnpm install --ignore-scripts", "pnpm rebuild better-sqlite3"),
        skipping("pnpm@12", "pnpm install", files={"pnpm-workspace.yaml": "ignoreScripts: true\n"}),
        skipping("yarn@1", "yarn install --ignore-scripts"),
        skipping("yarn@4", "yarn install --mode=skip-build"),
        Example(
            {"postinstall": "prisma generate"},
            fields=PRISMA,
            files=SCHEMA | image("RUN npm install --ignore-scripts", START),
        ),
    ],
    "LC404": [
        unbuilt_sibling("pnpm@10", "corepack enable", "pnpm install", "pnpm --filter app build"),
        unbuilt_sibling("yarn@1", "yarn install", "yarn workspace app build"),
        unbuilt_sibling("yarn@4", "corepack enable", "yarn install", "yarn workspace app build"),
        unbuilt_sibling("bun@1", "npm i -g bun", "bun install", "bun run --filter app build"),
    ],
    "LC502": [
        Example({}, pm, {"dependencies": {"addon": "2.1.0"}})
        for pm in ("npm@10", "yarn@1", "yarn@3")
    ],
}
EXAMPLES = [
    *examples("bad"),
    *(
        pytest.param(RULES[code], example, id=f"{code}-more-{index}")
        for code, more in MORE.items()
        for index, example in enumerate(more)
    ),
]


def ways_in(advice):
    return [(act, found) for words, act in FOLLOWERS.items() for found in words.finditer(advice)]


def left_unread(advice):
    """Return the help without the words that are followed, or excused."""
    letters = list(advice)
    excused = (found for each in NOT_FOLLOWED for found in re.finditer(re.escape(each), advice))
    for found in (*(found for _, found in ways_in(advice)), *excused):
        letters[found.start() : found.end()] = " " * len(found[0])
    return "".join(letters)


def counts(found):
    return Counter((each["code"], each["package"]) for each in found)


@pytest.mark.parametrize(("rule", "example"), EXAMPLES)
def test_following_the_help_ends_the_finding(rule, example, tmp_path):
    options = lay_example(tmp_path / "before", rule, example)
    before = findings(tmp_path / "before", *options)
    finding = next(each for each in before if each["code"] == rule.code)
    assert not NAMES_SOMETHING.search(left_unread(finding["help"])), "nothing follows this help"
    for index, (act, words) in enumerate(ways_in(finding["help"])):
        folder = tmp_path / str(index)
        lay_example(folder, rule, example)
        act(Reader(folder, finding), *words.groups())
        after = findings(folder, *options)
        said = words[0], [(each["code"], each["message"]) for each in after]
        if SETTLES.match(words[0]):
            assert finding["message"] not in [each["message"] for each in after], said
        else:
            own = rule.code, finding["package"]
            assert counts(after)[own] < counts(before)[own], said
            assert not counts(after) - counts(before), said


def test_a_help_that_nothing_follows_is_noticed():
    assert NAMES_SOMETHING.search(left_unread("move it to `prepare`, or pass --force"))
    assert not NAMES_SOMETHING.search(left_unread("move it to `prepare`, or remove it"))


def test_no_follower_or_excuse_is_left_over(tmp_path):
    helps = set()
    for index, each in enumerate(EXAMPLES):
        folder = tmp_path / str(index)
        found = findings(folder, *lay_example(folder, *each.values))
        helps.add(next(f["help"] for f in found if f["code"] == each.values[0].code))
    assert [each for each in FOLLOWERS if not any(map(each.search, helps))] == []
    assert [each for each in NOT_FOLLOWED if not any(each in text for text in helps)] == []


@pytest.mark.parametrize(
    "files",
    [
        {".npmrc": "dangerously-allow-all-scripts=true\n"},
        {"package.json": {"allowScripts": {"better-sqlite3@12.9.0": True}, **ADDON}},
        "npm install-scripts approve --all",
        "npm install-scripts approve better-sqlite3",
        "npm pkg set allowScripts.better-sqlite3=true --json",
        "npm config set dangerously-allow-all-scripts true",
        "npx node-gyp rebuild",
    ],
)
def test_a_rebuild_that_may_be_approved_is_not_reported(files, tmp_path):
    def reported(*commands, **others):
        start = "npm install -g npm@12", "npm install --ignore-scripts"
        lines = (f"RUN {each}" for each in (*start, *commands, "npm rebuild better-sqlite3"))
        lay(tmp_path, {"package.json": ADDON} | image(*lines, START) | others)
        return findings(tmp_path, "--select", "LC403")

    assert reported()
    assert not (reported(files) if isinstance(files, str) else reported(**files))


def test_a_list_that_another_job_needs_is_kept(tmp_path):
    old = job("npm install -g pnpm@9", "pnpm install")
    new = image("RUN npm install -g pnpm@11", "RUN pnpm install")
    lock = {"pnpm-lock.yaml": "lockfileVersion: '9.0'\npackages:\n  esbuild@0.25.0: {}\n"}
    lay(tmp_path, {"pnpm-workspace.yaml": "packages: []\n"})
    lay(tmp_path, {"package.json": OLD_LIST} | lock | old | new)
    (finding,) = findings(tmp_path, "--select", "LC210")
    assert finding["help"].startswith("copy the entries to `allowBuilds`")
    in_process(tmp_path, "--select", "LC210", "--fix", "--unsafe-fixes")
    assert findings(tmp_path, "--select", "LC210") == []
    assert Reader(tmp_path, finding).manifest == OLD_LIST


def test_a_list_of_the_manager_of_a_job_is_not_called_idle(tmp_path):
    lay(tmp_path, {"package.json": OLD_LIST, "yarn.lock": "# yarn lockfile v1\n"})
    assert findings(tmp_path, "--select", "LC210")
    lay(tmp_path, job("npm install -g pnpm@9", "pnpm install"))
    assert findings(tmp_path, "--select", "LC210") == []


def test_a_rule_that_is_off_by_default_holds_no_fix_back(tmp_path):
    fields = {"main": "out/index.js", "devDependencies": {"babel-cli": "^6"}}
    own = manifest({"prepublish": "babel src -d out"}, **fields)
    lay(tmp_path, {"package.json": own, ".gitignore": "out\n"})
    (usual,) = findings(tmp_path)
    assert usual["fix"] and usual in findings(tmp_path, "--extend-select", "LC106")


@pytest.mark.parametrize(
    ("scripts", "has_own_line"),
    [({"prepublish": "tsc"}, False), ({"preserve": "node keep.js", "serve": "vite"}, True)],
)
def test_a_fix_has_its_own_line_only_if_it_tells_more(scripts, has_own_line, tmp_path):
    out = in_process(lay(tmp_path, {"package.json": manifest(scripts)})).out
    assert ("= fix: " in out, "(fixed by --fix" in out) == (has_own_line, not has_own_line)
