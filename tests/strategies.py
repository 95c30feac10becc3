"""Generated manifests: likely scripts, saved in every way."""

import json

from hypothesis import strategies as st

from lclint.plan.managers import MANAGERS

NAMES = [
    *("build", "prebuild", "postbuild", "test", "pretest", "serve", "preserve", "clean", "deploy"),
    *("prepublish", "prepare", "prepack", "postpack", "prepublishOnly", "publish", "postpublish"),
    *("preinstall", "postinstall", "version", "postInstall"),
]
PROGRAMS = [
    *("tsc", "rollup -c", "eslint .", "rimraf dist", "git push", "husky", "node 'ü x.js'", "jest"),
    *("npm pack", "npm publish", "npm install", "cd web", "echo $npm_lifecycle_event", "exit 0"),
    'echo "a \\" b"',
]

_calls = st.builds(
    "{} {}".format, st.sampled_from(["npm run", "yarn", "pnpm", "run-s"]), st.sampled_from(NAMES)
)
_commands = st.one_of(st.sampled_from(PROGRAMS), st.sampled_from(PROGRAMS), _calls)
_operators = st.sampled_from([" && ", " && ", " && ", " || ", "; "])
texts = st.builds(str.join, _operators, st.lists(_commands, min_size=1, max_size=3))
scripts = st.dictionaries(st.sampled_from(NAMES), texts, min_size=2, max_size=7)
managers = st.sampled_from([each.id for each in MANAGERS])


def _as_json5(data):
    lines = [f"    {name}: {json.dumps(text)}, // why" for name, text in data["scripts"].items()]
    return (
        "// ours\n{\n  name: 'lib',\n  scripts: {\n"
        + "\n".join(lines)
        + "\n  },\n  version: '1.0.0',\n}\n"
    )


def _as_yaml(data):
    lines = [f"   {name}: {json.dumps(text)}  # why" for name, text in data["scripts"].items()]
    return "name: lib # ours\nscripts:\n" + "\n".join(lines) + "\n\n# end\nversion: 1.0.0\n"


@st.composite
def saved_manifests(draw):
    """A file's name, text and encoding."""
    data = {"name": "lib", "about": "caf\xe9 /", "scripts": draw(scripts), "version": "1.0.0"}
    name = draw(st.sampled_from(["package.json"] * 3 + ["package.json5", "package.yaml"]))
    indent, is_ascii = draw(st.sampled_from([None, 2, 4, "\t"])), draw(st.booleans())
    text = json.dumps(data, indent=indent, ensure_ascii=is_ascii)
    text = {"package.json5": _as_json5, "package.yaml": _as_yaml}.get(name, lambda _: text)(data)
    newline = draw(st.sampled_from(["\n", "\r\n"]))
    return (
        name,
        text.replace("\n", newline),
        draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])),
    )
