"""Edits and writes that cannot be done, and the limits of what a run covers."""

import errno
import os
import signal

import pytest

import lclint
from lclint.engine.fixing import Change
from lclint.engine.problem import Intent, NoFixError
from lclint.engine.writing import write_changes
from lclint.fixes.calls import repoint
from lclint.fixes.draft import Draft
from lclint.fixes.scripts import ScriptEditor
from lclint.project.document import Document
from lclint.project.files import Files
from tests.engine.proposals import proved
from tests.engine.test_rare_edits import after_setting
from tests.rules.test_rare_branches import ci, package
from tests.rules.test_rare_guards import HUSKY, image
from tests.rules.test_rare_remedies import OLD_KEY, PAIR, assert_refused, pnpm_lock
from tests.support import codes, findings, in_process, lay, manifest, monorepo, scripts_of, snapshot

BEGGING = {"postinstall": "echo Please donate at https://opencollective.com/lib"}
TOO_DEEP = {f"s{n}": f"npm run s{n + 1}" for n in range(120)} | {"s120": "true"}
RELEASE = "release:\n  image: node:24\n  script: [npm ci, npm publish, npm run s0]\n"


@pytest.mark.parametrize(
    ("code", "files", "reason"),
    [
        (
            "LC101",
            package({"prepublish": "tsc", "all": "npm run pre'pub'lish"}),
            "the call to `prepublish` in `all` of lib cannot be rewritten",
        ),
        (
            "LC205",
            package(BEGGING | {"all": "npm run postinstall"}),
            "`all` of lib calls `postinstall`",
        ),
        ("LC205", package(BEGGING, files=ci("npm run postinstall")), "runs `postinstall` by name"),
        (
            "LC210",
            {
                "pnpm-workspace.yaml": "packages: [a]\n",
                "a/package.json": manifest(**OLD_KEY),
                "lclint.toml": 'manager = "pnpm@9"\n',
            },
            "the root has no manifest",
        ),
        (
            "LC501",
            package(TOO_DEEP, files={".gitlab-ci.yml": RELEASE}, dependencies={"ms": "^2"}),
            "too large to compare",
        ),
    ],
)
def test_a_fix_is_refused(code, files, reason, tmp_path):
    assert_refused(lay(tmp_path, files), code, reason)


def test_a_copy_that_names_the_lockfile_by_a_variable_is_not_edited(tmp_path):
    lines = "ARG LOCK=pnpm-lock.yaml", "COPY package.json $LOCK ./", "RUN pnpm install"
    files = image("RUN corepack enable", *lines) | pnpm_lock("esbuild@0.25.10")
    lay(tmp_path, package({}, "pnpm@11", files, **OLD_KEY))
    assert "Dockerfile:6" in str(findings(tmp_path, "--select", "LC210"))
    in_process(tmp_path, "--select", "LC210", "--fix", "--unsafe-fixes")
    assert (tmp_path / "Dockerfile").read_text() == files["Dockerfile"]


def test_a_script_is_not_moved_into_itself(tmp_path):
    def candidates(session):
        editor = ScriptEditor(*session.here())
        editor.move("build", "build", goes_first=True)
        yield editor.finish("Move it", Intent())

    assert proved(tmp_path, package(PAIR), candidates).no_fix_because == (
        "the work is in `build` already"
    )


def test_one_call_is_not_given_two_names(tmp_path):
    def candidates(session):
        facts, own = session.here()
        [caller] = facts.callers.in_scripts(own, "a")
        repoint(draft := Draft(), facts.project, [(caller, "a", "b"), (caller, "a", "c")])
        yield draft.finish("Rename it", Intent())

    finding = proved(tmp_path, package({"a": "tsc", "all": "npm run a"}), candidates)
    assert finding.no_fix_because == "`all` of lib calls `a` in several ways"


def test_a_command_that_its_new_hook_has_already_is_only_taken_out(tmp_path):
    scripts = {"postinstall": "husky && node setup.js", "prepare": "husky"}
    lay(tmp_path, package(scripts, files={"setup.js": ""}, **HUSKY))
    in_process(tmp_path, "--select", "LC203", "--fix", "--unsafe-fixes")
    assert scripts_of(tmp_path) == {"postinstall": "node setup.js", "prepare": "husky"}


def test_a_character_that_the_file_cannot_hold_stays_escaped(tmp_path):
    lay(tmp_path, package({"prebuild": "node a.js \ud800", "build": "tsc"}))
    in_process(tmp_path, "--fix")
    assert scripts_of(tmp_path) == {"build": "node a.js \ud800 && tsc"}


def test_a_comment_in_an_empty_object_is_not_overwritten():
    with pytest.raises(NoFixError):
        after_setting("package.json5", "{\n  // why\n}\n", ("b",), "x")


def test_ignores_join_an_inline_array_in_pyproject(tmp_path):
    lay(tmp_path, package(PAIR, files={"pyproject.toml": "[tool.lclint]\nsuppressions = []\n"}))
    in_process(tmp_path, "--config", "pyproject.toml", "--add-ignores")
    assert 'rule = "LC301"' in (tmp_path / "pyproject.toml").read_text()
    assert codes(tmp_path, "--config", "pyproject.toml") == []


@pytest.mark.parametrize(
    ("name", "reason"),
    [("\ud800", "its encoding cannot hold"), ("." * 1100, "suppressions cannot be added")],
    ids=["surrogate", "too many dots"],
)
def test_ignores_that_toml_cannot_hold_are_refused(name, reason, tmp_path):
    before = snapshot(lay(tmp_path, package({f"prea{name}": "lint", f"a{name}": "tsc"})))
    ran = in_process(tmp_path, "--add-ignores")
    assert ran.status == 2
    assert f"lclint.toml: {reason}" in ran.err
    assert snapshot(tmp_path) == before


def test_the_public_fix_raises_for_a_file_that_it_cannot_write(tmp_path):
    (lay(tmp_path, package(PAIR)) / "package.json").chmod(0o444)
    with pytest.raises(lclint.LclintError, match=r"package\.json.*read-only"):
        lclint.fix(cwd=tmp_path)
    assert scripts_of(tmp_path) == PAIR


def write_two(folder):
    new = Document.blank(str(folder), "lclint.toml")
    old = Files().document_at(str(folder / "package.json"))
    changes = [Change(new, new.with_text("# new\n")), Change(old, old.with_text("{}"))]
    write_changes(changes, str(folder), str(folder))


def test_a_new_file_is_taken_back_if_the_next_cannot_be_written(tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        if target.endswith("package.json"):
            raise OSError(errno.EBUSY, "It is busy")
        real(source, target)

    before = snapshot(lay(tmp_path, package(PAIR)))
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(lclint.LclintError, match="busy"):
        write_two(tmp_path)
    assert snapshot(tmp_path) == before


def test_an_interrupt_before_the_first_file_is_replaced_changes_none(tmp_path, monkeypatch):
    before = snapshot(lay(tmp_path, package(PAIR)))
    monkeypatch.setattr(os, "fsync", lambda _: signal.getsignal(signal.SIGINT)(signal.SIGINT, None))
    with pytest.raises(KeyboardInterrupt):
        write_two(tmp_path)
    assert snapshot(tmp_path) == before


def test_a_baseline_keeps_the_entry_of_a_manifest_that_the_search_passes_over(tmp_path):
    lay(tmp_path, {"package.json": manifest(), "fixtures/a/package.json": manifest(PAIR)})
    in_process(tmp_path, "fixtures/a", "--write-baseline", "known.json")
    in_process(tmp_path, "--write-baseline", "known.json")
    assert "LC301" in (tmp_path / "known.json").read_text()


def test_migrate_needs_a_manifest(tmp_path):
    ran = in_process(tmp_path, "migrate", "--to", "pnpm")
    assert ran.status == 2
    assert "no package.json found in this folder or above it" in ran.err


def places_beside(folder, member, *arguments):
    path = f"packages/{member}/package.json"
    assert findings(folder, path, *arguments) == []
    return [(f["code"], f["path"]) for f in findings(folder, path, "--with-workspaces", *arguments)]


def test_a_named_workspace_brings_the_root_s_findings_and_not_another_project_s(tmp_path):
    files = monorepo({"a": manifest({}, "a")}, packageManager="pnpm@11", **OLD_KEY)
    files |= {
        "pnpm-workspace.yaml": "packages: [packages/*]\n",
        "site/package.json": manifest(PAIR),
    }
    assert sorted(codes(lay(tmp_path, files))) == ["LC210", "LC301"]
    assert places_beside(tmp_path, "a") == [("LC210", "package.json")]


def test_a_named_workspace_brings_the_race_of_one_that_depends_on_it(tmp_path):
    core = manifest({"prepare": "tsc"}, "core", main="dist/index.js")
    app = manifest({"prepare": "tsc"}, "app", dependencies={"core": "*"})
    files = monorepo({"app": app, "core": core}, packageManager="npm@11")
    lay(tmp_path, files | {".gitignore": "dist\n"})
    found = places_beside(tmp_path, "core", "--select", "LC209")
    assert found == [("LC209", "packages/app/package.json")]
