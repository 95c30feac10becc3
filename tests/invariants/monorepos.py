"""Random monorepos with releases, workflows and Dockerfiles. One seed gives one project."""

import json
from random import Random

from tests.support import manifest

MANAGERS = ("npm@11.6.0", "npm@10.9.0", "yarn@1.22.22", "yarn@4.6.0", "pnpm@10.20.0", "bun@1.3.0")
# None of these calls a manager, so no fix or migration has a reason to rewrite one.
PROGRAMS = (
    *("tsc", "tsc -p types", "rollup -c", "eslint src", "jest", "rimraf dist", "git push"),
    *("husky", "node tools/setup.js", "node tools/gone.js", "prisma generate"),
)
_SCRIPTS = (
    *("build", "build", "prebuild", "postbuild", "test", "pretest", "lint", "prepublish"),
    *("prepublish", "prepare", "prepack", "prepack", "prepublishOnly", "postpack", "postinstall"),
    *("preinstall", "preversion", "version", "postpublish", "postInstall"),
)
_TOOLS = {"typescript": "^5", "rollup": "^4", "eslint": "^9", "husky": "^9", "rimraf": "^6"}
_MEMBERS = ("a", "b", "c", "d")
_IN_ALL = {
    "npm": "npm run {} --workspaces --if-present",
    "yarn": "yarn workspaces run {}",
    "berry": "yarn workspaces foreach -A run {}",
    "pnpm": "pnpm -r run {}",
    "bun": "bun run --filter '*' {}",
}
_PUBLISH_ALL = {
    "npm": "npm publish --workspaces",
    "yarn": "cd packages/a && yarn publish",
    "berry": "yarn workspaces foreach -A --no-private npm publish",
    "pnpm": "pnpm -r publish",
    "bun": "cd packages/b && bun publish",
}
_PRODUCTION = {
    "npm": "npm ci --omit=dev",
    "yarn": "yarn install --production",
    "berry": "yarn workspaces focus --all --production",
    "pnpm": "pnpm install --prod",
    "bun": "bun install --production",
}


def random_monorepo(seed):
    return _Generator(seed).files()


class _Generator:
    def __init__(self, seed):
        self.random = Random(seed)
        self.pinned = self.random.choice(MANAGERS)
        self.tool = self.pinned.partition("@")[0]
        self.family = "berry" if self.pinned.startswith("yarn@4") else self.tool
        self.members = _MEMBERS[: self.random.randint(2, 4)]

    def chance(self, probability):
        return self.random.random() < probability

    def files(self):
        files = {".git/HEAD": "", ".gitignore": "node_modules\ndist\n", "tools/setup.js": ""}
        for name in self.members:
            files[f"packages/{name}/package.json"] = self.member(name)
            files[f"packages/{name}/tools/setup.js"] = ""
        release = self.release(files)
        scripts = self.scripts(3) | {"build": _IN_ALL[self.family].format("build")}
        if self.chance(0.4):
            scripts["release"], release = release, f"{self.tool} run release"
        fields = {"private": True, "packageManager": self.pinned, "devDependencies": _TOOLS}
        if self.tool == "pnpm":
            files["pnpm-workspace.yaml"] = "packages:\n  - packages/*\n"
        else:
            fields["workspaces"] = ["packages/*"]
        files["package.json"] = manifest(scripts, "root", **fields)
        if self.chance(0.8):
            files[".github/workflows/release.yml"] = self.workflow([release])
        if self.chance(0.6):
            files[".github/workflows/ci.yml"] = self.workflow([self.command(), self.command()])
        if self.chance(0.5):
            files["Dockerfile"] = self.dockerfile()
        return files

    def member(self, name):
        fields = {"main": "dist/index.js", "files": ["dist"]}
        if self.chance(0.2):
            fields["private"] = True
        if self.chance(0.6):
            fields["devDependencies"] = _TOOLS
        if name != "a" and self.chance(0.4):
            fields["dependencies"] = {"a": "1.0.0"}
        return manifest(self.scripts(4), name, **fields)

    def scripts(self, most):
        names = self.random.sample(_SCRIPTS, self.random.randint(0, most))
        return {name: self.script(names) for name in names}

    def script(self, names):
        def part():
            if self.chance(0.2):
                return f"{self.tool} run {self.random.choice([*names, 'build'])}"
            return self.random.choice(PROGRAMS)

        return " && ".join(dict.fromkeys(part() for _ in range(self.random.randint(1, 2))))

    def release(self, files):
        kind = self.random.choice(["changesets", "changesets", "lerna", "all", "one", "tarball"])
        if kind == "changesets":
            ignored = [name for name in self.members if self.chance(0.25)]
            files[".changeset/config.json"] = {"ignore": ignored}
            return "npx changeset publish"
        if kind == "lerna":
            files["lerna.json"] = {"version": "1.0.0"}
            return f"npx lerna publish {self.random.choice(['from-package', '--canary', '--yes'])}"
        if kind == "all":
            return _PUBLISH_ALL[self.family]
        folder = f"cd packages/{self.random.choice(self.members)}"
        if kind == "one":
            return f"{folder} && npm publish{self.random.choice(['', ' --ignore-scripts'])}"
        return f"{folder} && npm pack && npm publish *.tgz"

    def install(self):
        return _PRODUCTION[self.family] if self.chance(0.25) else f"{self.tool} install"

    def command(self):
        script = self.random.choice(["build", "build", "test", "prebuild", "prepublish", "biuld"])
        return self.random.choice(
            [
                f"{self.tool} run {script}",
                f"cd packages/{self.random.choice(self.members)} && {self.tool} run {script}",
                _IN_ALL[self.family].format(script),
                f"{self.tool} version patch",
                "sudo apt-get install -y libvips",
            ]
        )

    def workflow(self, last):
        commands = [self.install()] if self.chance(0.85) else []
        commands += [f"{self.tool} run build"] if self.chance(0.4) else []
        steps = [{"uses": "actions/checkout@v4"}]
        if self.chance(0.5):
            version = self.random.choice([18, 22, 24])
            steps.append({"uses": "actions/setup-node@v4", "with": {"node-version": version}})
        steps += [{"run": command} for command in (*commands, *last)]
        if self.chance(0.15):
            name = self.random.choice(["npm_config_ignore_scripts", "YARN_IGNORE_SCRIPTS"])
            steps[-1]["env"] = {name: "true"}
        if self.chance(0.1):
            steps[-1]["if"] = self.random.choice(["github.ref == 'main'", "steps.a.outputs.b"])
        lines = "".join(f"      - {json.dumps(step)}\n" for step in steps)
        return f"on: push\njobs:\n  main:\n    runs-on: ubuntu-latest\n    steps:\n{lines}"

    def dockerfile(self):
        manifests = [f"COPY packages/{n}/package.json packages/{n}/" for n in self.members]
        early = ["COPY package.json *.yaml ./", *manifests] if self.chance(0.6) else ["COPY . ."]
        lines = ["FROM node:22", "WORKDIR /app", *early, f"RUN {self.install()}", "COPY . ."]
        return "\n".join([*lines, f"RUN {self.command()}", ""])
