"""Make a seeded monorepo for one manager, with a release workflow and a Dockerfile."""

import json
import random
from dataclasses import dataclass

from tests.conformance.managers import family, release, tool

WORKFLOW = ".github/workflows/release.yml"
LOCKFILES = {
    "npm": "package-lock.json",
    "yarn": "yarn.lock",
    "pnpm": "pnpm-lock.yaml",
    "bun": "bun.lock",
}
# The registry has a namesake of each unscoped workspace, in a version that most ranges allow.
NAMESAKE = "1.9.0"
OFFERED = [
    {"name": "plain", "version": "1.0.0"},
    {"name": "mended", "version": "1.0.0"},
    {"name": "host", "version": "1.2.0"},
    {"name": "theme", "version": "1.0.0"},
    {"name": "plugin", "version": "1.0.0", "peerDependencies": {"host": "^1.0.0"}},
    {"name": "preset", "version": "1.0.0", "dependencies": {"plugin": "^1.0.0"}},
    *({"name": name, "version": NAMESAKE} for name in ("util", "core")),
]
# Stand-ins for two tools. Like the real ones, they write files in place.
TOOLS = {
    ("patch-package", "patch-package"): """\
const fs = require("fs");
fs.writeFileSync("node_modules/mended/index.js", fs.readFileSync("patches/mended.patch"));
""",
    ("@changesets/cli", "changeset"): """\
const fs = require("fs");
const paths = fs.readdirSync("packages").map((each) => `packages/${each}/package.json`);
const manifests = paths.map((path) => JSON.parse(fs.readFileSync(path)));
const { name, version } = manifests.find((each) => each.name.endsWith("util"));
const next = version.replace(/\\d+$/, (last) => Number(last) + 1);
manifests.forEach((each, index) => {
  const needs = each.dependencies ?? {};
  if (each.name === name) each.version = next;
  if (needs[name]) needs[name] = needs[name].replace(version, next);
  fs.writeFileSync(paths[index], JSON.stringify(each));
});
""",
}
_BUILD = """\
const fs = require("fs"), need = require("module").createRequire(process.cwd() + "/");
const names = process.argv.slice(2);
names.forEach((name) => need(name));
fs.mkdirSync("dist", { recursive: true });
fs.writeFileSync("dist/index.js", names.map((name) => `require("${name}");`).join(""));
"""


@dataclass(frozen=True)
class _Words:
    """How people write each command for one family, and the ranges that link a workspace."""

    frozen: str
    unfrozen: str
    run: str
    in_all: str
    in_one: str
    pack: str
    tarball: str
    publish: str
    links: tuple[str, ...]
    settings: tuple[str, ...] = ()


_PROTOCOL = ("workspace:*", "workspace:^", "workspace:~", "workspace:^{version}")
_PLAIN = ("*", "^{version}", "{version}")
_WORDS = {
    "npm": _Words(
        *("npm ci", "npm install", "npm run", "npm run build --workspaces"),
        "npm run {script} -w {name}",
        *("npm pack", "{name}-{version}.tgz", "npm publish", (*_PLAIN, "*", "file:../{folder}")),
    ),
    "yarn": _Words(
        *("yarn --frozen-lockfile", "yarn install", "yarn", "yarn workspaces run build"),
        *("yarn workspace {name} {script}", "yarn pack", "{name}-v{version}.tgz"),
        *("yarn publish --non-interactive", (*_PLAIN, "link:../{folder}")),
    ),
    "berry": _Words(
        *("yarn install --immutable", "yarn install --no-immutable", "yarn"),
        "yarn workspaces foreach -At --exclude {root} run build",
        *("yarn workspace {name} {script}", "yarn pack", "package.tgz", "yarn npm publish"),
        (*_PROTOCOL, "^{version}", "workspace:packages/{folder}"),
        (".yarnrc.yml",),
    ),
    "pnpm": _Words(
        *("pnpm install --frozen-lockfile", "pnpm install --no-frozen-lockfile", "pnpm"),
        *("pnpm -r build", "pnpm --filter {name} {script}", "pnpm pack", "{name}-{version}.tgz"),
        "pnpm publish --no-git-checks",
        (*_PROTOCOL, "workspace:../{folder}", "link:../{folder}"),
        ("pnpm-workspace.yaml",),
    ),
    "bun": _Words(
        *("bun install --frozen-lockfile", "bun install", "bun run", "bun run --filter '*' build"),
        *("bun run --filter {name} {script}", "bun pm pack", "{name}-{version}.tgz"),
        *("bun publish", (*_PROTOCOL, *_PLAIN, "file:../{folder}")),
    ),
}


def has_lockfile(files: dict[str, dict | str], pm: str) -> bool:
    """True if the generated project is one that commits its lockfile."""
    return _WORDS[family(pm)].frozen in files[WORKFLOW]


def generate(seed: int, pm: str, private_registry: str) -> dict[str, dict | str]:
    return _Generator(seed, pm, private_registry).files()


class _Generator:
    """`app` needs `core` and `util`, and `core`, which is published, needs `util`."""

    def __init__(self, seed: int, pm: str, private_registry: str) -> None:
        self._random = random.Random(seed)
        self._pm, self._family, self._url = pm, family(pm), private_registry
        self._words = _WORDS[self._family]
        scope = self._pick("", "", "@acme/")
        self._names = {"util": f"{scope}util", "core": f"{scope}core", "app": "app"}
        self._versions = {
            "util": self._pick("1.0.0", "1.0.0", "1.1.0-beta.1"),
            "core": self._pick("1.2.0", "1.2.0", "1.3.0-rc.0"),
            "app": "0.1.0",
        }
        self._root, self._build, self._check = "root", "", ""
        if self._family in ("npm", "yarn") and self._chance(0.15):
            self._root = self._names["core"]
        # npm and Yarn 1 take the workspaces in the order of their folders.
        order = [1, 2, 3]
        if self._family not in ("npm", "yarn"):
            self._random.shuffle(order)
        self._folders = {key: f"{n}-{key}" for key, n in zip(self._names, order, strict=True)}
        self._has_catalog = self._family in ("pnpm", "bun", "berry") and self._chance(0.4)
        is_hoisted, is_classic = (
            self._family not in ("pnpm", "bun"),
            self._family in ("npm", "yarn"),
        )
        self._patches = is_hoisted and self._chance(0.15)
        self._has_last_stage = is_hoisted and self._chance(0.25)
        self._bumps = self._chance(0.4)
        self._has_lockfile = not (is_classic and self._chance(0.3))
        # A project of Yarn has that line to keep npm's lockfile out.
        is_free = self._family == "yarn" or not self._has_lockfile
        self._forbids_package_lock = is_free and self._chance(0.4)
        self._install = self._words.frozen if self._has_lockfile else self._words.unfrozen

    def _pick(self, *choices):
        return self._random.choice(choices)

    def _chance(self, share: float) -> bool:
        return self._random.random() < share

    def _either(self, script: str, text: str) -> str:
        """A step calls the script, or more often holds its text, which starts one manager less."""
        return f"{self._words.run} {script}" if self._chance(0.3) else text

    def _link(self, key: str, *, is_published: bool = False) -> str:
        ranges = [each for each in self._words.links if not (is_published and "/" in each)]
        if self._family == "yarn" and "-" in self._versions[key]:
            ranges.remove("*")
        return self._pick(*ranges).format(version=self._versions[key], folder=self._folders[key])

    def _member(self, key: str, needs: dict[str, str], **fields: object) -> dict:
        used = [*needs, *fields.get("peerDependencies", ())]
        scripts = {"build": f"node ../../build.js {' '.join(used)}".strip()}
        if self._chance(0.3):
            scripts["prebuild"] = self._pick("rm -rf dist", "rm -rf dist/*")
        return {
            "name": self._names[key],
            "version": self._versions[key],
            "license": "MIT",
            "main": "dist/index.js",
            "files": ["dist"],
            "dependencies": needs,
            **fields,
            "scripts": scripts,
        }

    def _members(self) -> dict[str, dict]:
        names, has_peers = self._names, self._family in ("npm", "pnpm", "bun")
        plain = "catalog:" if self._has_catalog else self._pick("^1.0.0", "1.0.0", "latest")
        util = self._member("util", self._pick({}, {"plain": plain}, {"alias": "npm:plain@^1.0.0"}))
        peers = {"peerDependencies": {"theme": "^1.0.0"}} if self._chance(0.4) else {}
        if peers and (not has_peers or self._chance(0.5)):
            peers["devDependencies"] = {"theme": "^1.0.0"}
        core = self._member("core", {names["util"]: self._link("util", is_published=True)}, **peers)
        needs = {names["core"]: self._link("core"), names["util"]: self._link("util")}
        if names["util"] == "util" and self._chance(0.2):
            needs["util"] = f"^{NAMESAKE}"
        if "devDependencies" in peers:
            needs["theme"] = "^1.0.0"
        if self._chance(0.6):
            needs[self._pick("plugin", "preset")] = "^1.0.0"
            # Only a lockfile tells lclint of this peer.
            if not (has_peers and self._has_lockfile) or self._chance(0.3):
                needs["host"] = "^1.0.0"
        if self._chance(0.25):
            needs["vendored"] = "file:../../vendor"
        app = self._member("app", needs, private=True)
        name = names["core"].removeprefix("@").replace("/", "-")
        tarball = self._words.tarball.format(name=name, version=core["version"])
        check = f"tar tzf {self._pick(tarball, '*.tgz', '*.tgz')} package/dist/index.js"
        self._check = core["scripts"]["verify"] = f"{self._words.pack} && {check} && rm *.tgz"
        return {"util": util, "core": core, "app": app}

    def files(self) -> dict[str, dict | str]:
        words, members = self._words, self._members()
        in_turn = (words.in_one.format(name=name, script="build") for name in self._names.values())
        scripts = {
            "build": words.in_all.format(root=self._root)
            if self._chance(0.85)
            else " && ".join(in_turn),
            "test": f"node packages/{self._folders['app']}/dist/index.js",
            "start": f"node packages/{self._folders['app']}/dist/index.js",
        }
        self._build = scripts["build"]
        pin = f"{tool(self._pm)}@{release(self._pm).version}"
        root = {"name": self._root, "private": True, "packageManager": pin, "scripts": scripts}
        files = {f"packages/{self._folders[k]}/package.json": v for k, v in members.items()}
        catalog = "catalog:\n  plain: ^1.0.0\n" if self._has_catalog else ""
        if self._family == "pnpm":
            files["pnpm-workspace.yaml"] = f"packages:\n  - packages/*\n{catalog}"
        else:
            root["workspaces"] = ["packages/*"]
        if self._family == "berry":
            files[".yarnrc.yml"] = f"nodeLinker: node-modules\n{catalog}"
        if self._family == "bun" and catalog:
            root["catalog"] = {"plain": "^1.0.0"}
        if self._patches:
            root["dependencies"] = {"mended": "1.0.0", "patch-package": "^1.0.0"}
            scripts["postinstall"] = "patch-package"
            files["patches/mended.patch"] = "// patched\n"
        if self._bumps:
            root["devDependencies"] = {"@changesets/cli": "^1.0.0"}
            scripts["bump"] = f"changeset version && {words.unfrozen}"
        if self._forbids_package_lock:
            files[".npmrc"] = "package-lock=false\n"
        return files | {
            "package.json": root,
            "build.js": _BUILD,
            "vendor/package.json": {"name": "vendored", "version": "1.0.0"},
            "vendor/index.js": "",
            ".gitignore": "node_modules\ndist\n.yarn\n",
            WORKFLOW: self._workflow(),
            **self._image(),
        }

    def _workflow(self) -> str:
        words, name = self._words, tool(self._pm)
        set_up = {
            "pnpm": self._pick(
                "uses: pnpm/action-setup@v4", "run: npm install -g pnpm", "run: corepack enable"
            ),
            "berry": "run: corepack enable",
            "bun": "uses: oven-sh/setup-bun@v2",
        }.get(self._family)
        inputs = ["node-version: 24"]
        if name != "bun" and self._has_lockfile and self._chance(0.6):
            inputs.append(f"cache: {name}")
        variables = ["NODE_AUTH_TOKEN: ${{ secrets.TOKEN }}"]
        if self._family == "berry":
            variables = [
                "YARN_NPM_AUTH_TOKEN: ${{ secrets.TOKEN }}",
                f"YARN_NPM_PUBLISH_REGISTRY: {self._url}",
            ]
        else:
            inputs.append(f"registry-url: {self._url}")
            if self._names["core"].startswith("@") and self._chance(0.5):
                inputs.append("scope: '@acme'")
        action = "actions/setup-node@" + (
            "v4" if self._family == "yarn" else self._pick("v4", "v6", "v6", "v7")
        )
        folder = f"\n  working-directory: packages/{self._folders['core']}"
        # npm and Bun want a tag for a prerelease, and npm for one below the registry's highest.
        is_guarded = name in ("npm", "bun") and "-" in self._versions["core"]
        tag = "next" if is_guarded or self._names["core"] == "core" else self._pick("", "next")
        steps = [
            "uses: actions/checkout@v4",
            *([set_up] if set_up else []),
            f"uses: {action}\n  with:" + "".join(f"\n    {each}" for each in inputs),
            f"run: {self._install}",
            f"run: {self._either('build', self._build)}",
            f"run: {words.run} test",
            f"run: {self._either('verify', self._check)}{folder}",
            f"run: {words.publish}{f' --tag {tag}' if tag else ''}{folder}\n  env:"
            + "".join(f"\n    {each}" for each in variables),
            *([f"run: {words.run} bump"] if self._bumps else []),
        ]
        lines = "".join(f"- {each}\n" for each in steps).splitlines()
        head = "on: push\njobs:\n  release:\n    runs-on: ubuntu-latest\n    steps:\n"
        return head + "".join(f"      {each}\n" for each in lines)

    def _image(self) -> dict[str, str]:
        words, name = self._words, tool(self._pm)
        node = self._pick(22, 24, 24, 26) if self._family in ("npm", "pnpm", "bun") else 24
        lines = [f"FROM node:{node}{self._pick('', '-alpine')} AS build"]
        if self._family == "berry":
            lines.append("RUN corepack enable")
        elif name in ("pnpm", "bun"):
            lines.append(f"RUN npm install -g {name}")
        lines.append("WORKDIR /app")
        own = [*([LOCKFILES[name]] if self._has_lockfile else []), *words.settings]
        folders = ["vendor", *(["patches"] if self._patches else [])]
        if self._chance(0.7):
            first = (
                "package*.json"
                if name == "npm" and self._chance(0.5)
                else " ".join(["package.json", *own])
            )
            lines += [f"COPY {first} ./", *(f"COPY {each} {each}" for each in folders)]
            lines += [
                f"COPY packages/{f}/package.json packages/{f}/" for f in self._folders.values()
            ]
            lines += [f"RUN {self._install}", "COPY . ."]
        else:
            lines += ["COPY . .", f"RUN {self._install}"]
        main = f"node packages/{self._folders['app']}/dist/index.js"
        start = self._either("start", main).split()
        lines.append(f"RUN {self._either('build', self._build)}")
        if self._has_last_stage:
            parts = ("package.json", "dist")
            built = (f"packages/{f}/{part}" for f in self._folders.values() for part in parts)
            lines += [f"FROM node:{node}", "WORKDIR /app"]
            lines += [f"COPY --from=build /app/{e} {e}" for e in ("node_modules", "vendor", *built)]
            start = main.split()
        lines.append(f"CMD {json.dumps(start)}")
        allowed = [
            "*",
            *(f"!{each}" for each in ("package.json", "build.js", "packages", *folders, *own)),
        ]
        ignored = allowed if self._chance(0.4) else ["node_modules", ".git"]
        return {"Dockerfile": "\n".join([*lines, ""]), ".dockerignore": "\n".join([*ignored, ""])}
