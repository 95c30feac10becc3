"""LC402 on what an install reads. tests/conformance/stages holds each manager to its recordings."""

import pytest

from tests.support import findings, lay, manifest, monorepo

START = "FROM node:24\nWORKDIR /app\nRUN corepack enable\n"
PATCHED = {
    "package.json": manifest(packageManager="pnpm@10.20.0", dependencies={"ms": "2.1.3"}),
    "pnpm-workspace.yaml": "patchedDependencies:\n  ms: patches/ms.patch\n  qs: patches/qs.patch\n",
    "patches/ms.patch": "",
    "patches/qs.patch": "",
}
COPY_ROOT = "COPY package.json pnpm-*.yaml ./\n"
FROZEN = "RUN pnpm install --frozen-lockfile\n"


def check(folder, files, steps):
    return findings(lay(folder, files | {"Dockerfile": START + steps}), "--select", "LC402")


def linked(pm="pnpm@10.20.0", spec="workspace:*", **of_chat):
    web = manifest({"build": "tsc"}, "web", dependencies={"chat": spec, "ms": "2"})
    chat = manifest({}, "chat", **({"dependencies": {"ws": "8"}} | of_chat))
    files = monorepo({"web": web, "chat": chat}, packageManager=pm)
    if not pm.startswith("pnpm"):
        return files
    return files | {"pnpm-workspace.yaml": "packages:\n  - packages/*\n", "pnpm-lock.yaml": ""}


def test_the_help_gives_one_line_for_all_patches(tmp_path):
    (found,) = check(tmp_path, PATCHED, COPY_ROOT + "RUN pnpm install\n")
    assert (found["severity"], found["line"]) == ("error", 5)
    assert found["help"] == "add `COPY patches patches` before this command"


def test_a_patch_that_the_ignore_file_hides(tmp_path):
    files = PATCHED | {".dockerignore": "**/*.patch\n"}
    (found,) = check(tmp_path, files, "COPY . .\nRUN pnpm install\n")
    assert "out of .dockerignore" in found["help"]


@pytest.mark.parametrize(
    "steps",
    [
        "RUN pnpm install || true\n",
        "RUN sed -i /patch/d pnpm-workspace.yaml && pnpm install\n",
        "RUN --mount=type=bind,source=patches,target=patches pnpm install\n",
        "RUN pnpm install --ignore-workspace\n",
        "COPY --from=other/image /patches patches\nRUN pnpm install\n",
    ],
)
def test_an_install_that_may_not_miss_its_patches(steps, tmp_path):
    assert check(tmp_path, PATCHED, COPY_ROOT + steps) == []


@pytest.mark.parametrize(("locked", "count"), [("2.1.3", 1), ("3.0.0", 0)])
def test_yarn_reads_only_the_patches_that_apply(locked, count, tmp_path):
    root = manifest(
        packageManager="yarn@4.9.0",
        dependencies={"ms": "*"},
        resolutions={"ms@npm:2.1.3": "patch:ms@npm%3A2.1.3#~/.yarn/patches/ms.patch"},
    )
    entry = f'"ms@npm:*":\n  version: {locked}\n  resolution: "ms@npm:{locked}"\n'
    files = {
        "package.json": root,
        "yarn.lock": f"__metadata:\n  version: 8\n\n{entry}",
        ".yarn/patches/ms.patch": "",
    }
    assert len(check(tmp_path, files, "COPY package.json yarn.lock ./\nRUN yarn\n")) == count


def test_yarn_downloads_a_plugin_whose_address_it_knows(tmp_path):
    files = {
        "package.json": manifest(packageManager="yarn@4.9.0"),
        ".yarnrc.yml": "plugins:\n  - path: .yarn/a.cjs\n    spec: https://example.invalid/a.js\n",
        ".yarn/a.cjs": "",
    }
    assert check(tmp_path, files, "COPY package.json .yarnrc.yml ./\nRUN yarn\n") == []


@pytest.mark.parametrize(("private", "count"), [(True, 1), (False, 0)])
def test_a_published_sibling_comes_from_the_registry(private, count, tmp_path):
    steps = "COPY package.json ./\nCOPY packages/web packages/web\nRUN yarn\n"
    assert len(check(tmp_path, linked("yarn@1.22.22", "*", private=private), steps)) == count


def test_pnpm_may_be_frozen_by_a_variable(tmp_path):
    steps = f"ENV CI=true\n{COPY_ROOT}COPY packages/web packages/web\nRUN pnpm install\n"
    assert check(tmp_path, linked(), steps) == []


INSTALL_WEB = f"{COPY_ROOT}COPY packages/web/package.json packages/web/\n{FROZEN}COPY . .\n"
BUILD_WEB = "RUN pnpm --filter web build\n"


def test_a_build_needs_the_dependencies_of_a_forgotten_workspace(tmp_path):
    (found,) = check(tmp_path, linked(), INSTALL_WEB + BUILD_WEB)
    assert (found["severity"], found["line"]) == ("warning", 6)
    assert "such as ws" in found["message"]
    assert "`COPY packages/chat/package.json packages/chat/package.json`" in found["help"]


@pytest.mark.parametrize(
    ("files", "steps"),
    [
        (linked(), FROZEN + BUILD_WEB),
        (linked(dependencies={"ms": "2"}), BUILD_WEB),
        (linked(dependencies={}, devDependencies={"ws": "8"}), BUILD_WEB),
    ],
    ids=["installed again", "another workspace brings them", "only for its own development"],
)
def test_a_forgotten_workspace_that_does_no_harm(files, steps, tmp_path):
    assert check(tmp_path, files, INSTALL_WEB + steps) == []


def test_the_context_that_holds_the_sources_wins(tmp_path):
    files = {
        "app/package.json": manifest({"postinstall": "node setup.js"}),
        "app/setup.js": "",
        ".git/HEAD": "",
        "app/Dockerfile": START + "COPY app/package.json ./\nRUN npm install\n",
        "app/compose.yaml": "services:\n  app:\n    build: .\n",
        "package.json": manifest({"image": "docker build -f app/Dockerfile ."}, private=True),
    }
    (found,) = findings(lay(tmp_path, files), "--select", "LC402")
    assert found["help"].startswith("add `COPY app/setup.js setup.js` before this command")


def test_a_script_of_a_project_that_does_not_see_the_dockerfile(tmp_path):
    steps = "COPY site site\nCOPY ui/package.json ui/\nWORKDIR site\nRUN npm run build\n"
    files = {
        ".git/HEAD": "",
        "site/package.json": manifest({"build": "cd ../ui && npm run make"}, "site"),
        "site/Dockerfile": START + steps,
        "ui/package.json": manifest({"make": "node make.js"}, "ui"),
        "ui/make.js": "",
    }
    (found,) = findings(lay(tmp_path, files), "--select", "LC402")
    assert "runs `make` of ui" in found["message"]
    assert "`COPY ui/make.js /app/ui/make.js`" in found["help"]


@pytest.mark.parametrize("earlier", ["node bin/own.js", "npx copy-icons public"])
def test_a_workspace_hook_does_not_hide_a_missing_source(earlier, tmp_path):
    files = monorepo(
        {"a": manifest({"postinstall": earlier}, "a")},
        {"postinstall": "node bin/last.js"},
        packageManager="yarn@1.22.22",
    )
    files |= {"bin/last.js": "", "packages/a/bin/own.js": ""}
    (found,) = check(tmp_path, files, "COPY package.json ./\nCOPY packages packages\nRUN yarn\n")
    assert (found["severity"], "bin/last.js" in found["message"]) == ("warning", True)


WITHOUT_CHAT = COPY_ROOT + "COPY packages/web packages/web\n" + FROZEN
BUILD_WEB = "RUN pnpm --filter web build\n"
IMPORTS_CHAT = 'import { send } from "chat/client";\n'


@pytest.mark.parametrize(
    ("sources", "count"),
    [
        ({}, 1),
        ({"main.ts": IMPORTS_CHAT}, 1),
        ({"main.ts": 'import ms from "ms";\n'}, 0),
        ({"main.ts": 'import chatter from "chatter";\n', "main.test.ts": IMPORTS_CHAT}, 0),
    ],
)
def test_a_build_needs_a_workspace_that_is_never_copied(sources, count, tmp_path):
    files = linked(dependencies={}) | {f"packages/web/{k}": v for k, v in sources.items()}
    found = check(tmp_path, files, WITHOUT_CHAT + BUILD_WEB)
    advice = "add `COPY packages/chat packages/chat` before this command"
    assert [(each["severity"], each["help"]) for each in found] == [("warning", advice)] * count


def test_a_workspace_whose_build_comes_from_elsewhere(tmp_path):
    built = "COPY --from=other/image /dist packages/chat/dist\n"
    assert check(tmp_path, linked(dependencies={}), WITHOUT_CHAT + built + BUILD_WEB) == []


@pytest.mark.parametrize(
    ("entry", "count"),
    [({"link": True, "resolved": "packages/chat"}, 1), ({"version": "2.0.0"}, 0)],
)
def test_the_lockfile_says_whether_npm_links_a_workspace(entry, count, tmp_path):
    lock = {"lockfileVersion": 3, "packages": {"node_modules/chat": entry}}
    files = linked("npm@11.6.0", "*") | {"package-lock.json": lock}
    steps = "COPY package*.json ./\nCOPY packages/web packages/web\nRUN npm ci\n"
    assert len(check(tmp_path, files, steps + "RUN npm run build -w web\n")) == count


def test_pnpm_installs_the_root_alone_without_its_list_of_workspaces(tmp_path):
    steps = "COPY package.json pnpm-lock.yaml ./\nCOPY packages packages\n" + FROZEN
    (found,) = check(tmp_path, linked(), steps + "RUN cd packages/web && pnpm build\n")
    assert "COPY pnpm-workspace.yaml" in found["help"]


def test_a_focus_takes_in_the_workspaces_that_it_links(tmp_path):
    files = linked("yarn@4.9.0", dependencies={"wire": "workspace:*"})
    files["packages/wire/package.json"] = manifest({}, "wire")
    steps = (
        "COPY package.json ./\nCOPY packages/web packages/web\nCOPY packages/chat packages/chat\n"
    )
    (found,) = check(tmp_path, files, steps + "RUN yarn workspaces focus web\n")
    assert (found["severity"], "packages/wire" in found["message"]) == ("error", True)


@pytest.mark.parametrize(
    ("fields", "severities"),
    [({}, ["warning"]), ({"publishConfig": {}}, []), ({"version": "3.2.1"}, [])],
)
def test_a_sibling_that_seems_never_to_have_been_published(fields, severities, tmp_path):
    files = linked("yarn@4.9.0", "*", **({"version": "0.0.1"} | fields))
    steps = "COPY package.json ./\nCOPY packages/web packages/web\nRUN yarn\n"
    assert [each["severity"] for each in check(tmp_path, files, steps)] == severities


@pytest.mark.parametrize(
    ("earlier", "count"),
    [
        ("RUN pnpm fetch\n", 1),
        ("RUN find . -name '*.log' -exec rm {} +\n", 1),
        ("RUN find /opt -name '*.patch' -exec cp {} . ';'\n", 0),
        ("COPY *.* ./\n", 1),
    ],
)
def test_steps_that_bring_no_patch(earlier, count, tmp_path):
    files = PATCHED | {".git/HEAD": ""}
    assert len(check(tmp_path, files, COPY_ROOT + earlier + "RUN pnpm install\n")) == count


def test_a_base_image_that_a_variable_names(tmp_path):
    image = "ARG BASE\nFROM $BASE\nWORKDIR /app\n" + COPY_ROOT + "RUN pnpm install\n"
    (found,) = findings(lay(tmp_path, PATCHED | {"Dockerfile": image}), "--select", "LC402")
    assert found["severity"] == "warning"


@pytest.mark.parametrize(
    ("steps", "count"),
    [
        ("RUN npm ci\n", 1),
        ("RUN npm install\n", 0),
        ("RUN npm ci || npm install\n", 0),
        ("RUN if [ -f package-lock.json ]; then npm ci; fi\n", 0),
        ("RUN npm install --package-lock-only && npm ci\n", 0),
        ("COPY package-lock.json ./\nRUN npm ci\n", 0),
    ],
)
def test_a_workspace_that_is_copied_without_the_lockfile_of_its_root(steps, count, tmp_path):
    files = monorepo({"web": manifest({}, "web")}) | {"package-lock.json": "{}", ".git/HEAD": ""}
    start = "WORKDIR /app/packages/web\nCOPY packages/web/package*.json ./\n"
    assert len(check(tmp_path, files, start + steps)) == count


@pytest.mark.parametrize(("tool", "count"), [("tsc", 1), ("prisma generate", 0)])
def test_a_generator_loads_no_forgotten_workspace(tool, count, tmp_path):
    web = manifest({"build": tool}, "web", dependencies={"chat": "workspace:*"})
    steps = f"{COPY_ROOT}COPY packages/web packages/web\n{FROZEN}RUN pnpm --filter web build\n"
    assert len(check(tmp_path, linked() | {"packages/web/package.json": web}, steps)) == count
