from collections.abc import Iterator
from functools import partial

from lclint.config.rule_set import Severity
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.applications import deployment_evidence
from lclint.facts.evidence import Fact, Strength
from lclint.facts.release.builds import Build, build_on_release
from lclint.rules.shared import prepublish, prepublish_fixes
from lclint.rules.shared.manager_facts import firing_fact
from lclint.rules.shared.operations import first_operation
from lclint.shell.tools import Effect

_ONLY_CHECKS = {"tsconfig.json": {"compilerOptions": {"noEmit": True}}}


@rule(
    "LC101",
    "prepublish-build",
    what="Finds a build that is reached from `prepublish`.",
    why="""
    Despite its name, npm 7 and later and Bun do not run `prepublish` on publish, so the package
    goes out with a stale build or with none. The managers that do run it on publish skip it on
    `pack`, so the tarball that you test is not the one that you release.
    """,
    managers="""
    It is an error where the project's publisher skips `prepublish` and nothing else builds the
    package. It is a warning under the other publishers, and a note in a package that is not
    published.
    """,
    exceptions="""
    A script that uses the `not-in-publish` or `in-publish` guard is not reported. `tsc` with
    `noEmit`, as a flag or in tsconfig.json, counts as a check. A command that lclint does not know
    counts as a build only in a script named `build`, `compile`, `bundle` or `transpile`. Where a CI
    release runs the script by name, as `turbo run prepublish` does, the finding is only a note.
    """,
    fix="""
    The fix moves the build to `prepare` or `prepack`, by [this table](../fixes.md#prepublish), and
    leaves tests out of both. It is safe, unless the script would then delete what another hook has
    built, or would stop running on install.
    """,
    bad=[
        Example({"prepublish": "tsc"}, fixed={"prepare": "tsc"}),
        Example({"prepublish": "tsc"}, "yarn@4", fixed={"prepack": "tsc"}),
        Example(
            {"prepublish": "eslint . && tsc"},
            fixed={"prepublishOnly": "eslint .", "prepare": "tsc"},
        ),
        Example({"prepublish": "eslint . && tsc"}, "yarn@1", fixed={"prepare": "eslint . && tsc"}),
        Example(
            {"prepublish": "rimraf dist && jest && tsc"},
            fixed={"prepublishOnly": "rimraf dist && jest", "prepare": "tsc"},
        ),
        Example({"prepublish": "tsc && jest"}, unsafe_fixed={"prepublishOnly": "tsc && jest"}),
        Example(
            {"prepublish": "jest && tsc"}, "yarn@4", fixed={"prepublish": "jest", "prepack": "tsc"}
        ),
        Example({"prepublish": "tsc && jest"}, "yarn@4"),
        Example({"prepublish": "tsc", "prepare": "tsc"}, "pnpm@10", fixed={"prepare": "tsc"}),
        Example({"prepublish": "tsc"}, "yarn@4", {"private": True}),
        Example({"prepublish": "tsc && npm pack"}, fixed={"prepublishOnly": "tsc && npm pack"}),
        Example(
            {"prepublish": "yarn tsc", "prepare": "husky"},
            "yarn@1",
            fixed={"prepare": "yarn tsc && husky"},
        ),
        Example(
            {"prepublish": "tsc", "release": "npm run prepublish && np"},
            fixed={"prepare": "tsc", "release": "npm run prepare && np"},
        ),
        Example({"prepublish": "tsc", "prepare": "npm run prepublish"}, fixed={"prepare": "tsc"}),
        Example({"prepublish": "npm run prepare", "prepare": "tsc"}, fixed={"prepare": "tsc"}),
        Example(
            {"prepublish": "cd web && tsc", "prepare": "husky"},
            fixed={"before-prepare": "cd web && tsc", "prepare": "npm run before-prepare && husky"},
        ),
        Example(
            {"prepublish": "vite build", "publish": "gh-pages -d dist"},
            unsafe_fixed={"prepare": "vite build", "publish": "gh-pages -d dist"},
        ),
        Example({"prepublish": "tsc && yarn pack"}, "yarn@4"),
        Example({"prepublish": "tsc --noEmit false"}, fixed={"prepare": "tsc --noEmit false"}),
        Example({"prepublish": "yarn && tsc"}, "yarn@1", fixed={"prepublishOnly": "yarn && tsc"}),
        Example(
            {"prepublish": "tsc", "prepare": "tsc && husky"}, fixed={"prepare": "tsc && husky"}
        ),
        Example(
            {"prepublish": "tsc", "postprepare": "husky"},
            fixed={"prepare": "tsc", "postprepare": "husky"},
        ),
        Example(
            {"prepublish": "rimraf dist && tsc", "prepack": "rollup -c"},
            unsafe_fixed={"prepare": "rimraf dist && tsc", "prepack": "rollup -c"},
        ),
        Example(
            {"prepublish": "rimraf dist && tsc", "prepack": "tsc"},
            fixed={"prepare": "rimraf dist && tsc", "prepack": "tsc"},
        ),
        Example(
            {"prepublish": "tsc -p tsconfig.build.json"},
            files=_ONLY_CHECKS | {"tsconfig.build.json": {"compilerOptions": {"noEmit": False}}},
            fixed={"prepare": "tsc -p tsconfig.build.json"},
        ),
    ],
    good=[
        Example({"prepare": "tsc"}),
        Example(
            {"prepublish": "not-in-publish || npm run prepublishOnly", "prepublishOnly": "tsc"}
        ),
        Example({"prepublish": "npm run types -- --noEmit", "types": "tsc"}),
        Example({"vscode:prepublish": "tsc"}),
        Example({"prepublish": "tsc"}, files=_ONLY_CHECKS),
        Example(
            {"prepublish": "tsc -p test"},
            files=_ONLY_CHECKS | {"test/tsconfig.json": {"extends": "../tsconfig"}},
        ),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.has("prepublish"):
        return
    build = first_operation(subject, prepublish.HOOK, Effect.BUILD)
    if build and not prepublish.is_guarded(subject):
        severity, facts = _weight(subject)
        yield Problem(
            severity,
            f"`prepublish` builds the package, but {prepublish.what_happens(subject)}",
            prepublish.advice(subject),
            subject.key(prepublish.HOOK, build.route()),
            prepublish.HOOK,
            build.trail(),
            partial(prepublish_fixes.fixes, subject),
            facts=facts,
        )


def _weight(subject: Subject) -> tuple[Severity, tuple[Fact, ...]]:
    """Return the severity, and the facts that it rests on."""
    if not prepublish.is_for_a_release(subject):
        return "note", (firing_fact(subject, "install", prepublish.HOOK),)
    if not subject.is_published:
        is_deployed = deployment_evidence(subject.facts.project, subject.package)
        return "note" if is_deployed and not subject.is_root else "warning", ()
    if not prepublish.runs_on_install(subject) and _is_run_by_the_release(subject):
        return "note", ()
    published, publisher = subject.publication.fact, subject.facts.publisher(subject.package).fact
    # The hook is in the wrong place whoever publishes. An error needs a release that skips it.
    is_skipped = publisher.strength is Strength.SHOWN and not prepublish.runs_on_publish(subject)
    if not is_skipped or prepublish.hook_with_the_same_work(subject) or _is_built_first(subject):
        return "warning", (published,)
    return "error", (published, publisher)


def _is_run_by_the_release(subject: Subject) -> bool:
    """True if it is an ordinary script with an unlucky name, as in `turbo run prepublish`."""
    found = subject.facts.callers.in_scripts(subject.package, prepublish.HOOK)
    callers = [each for each in found if each.package is not subject.package]
    releases = subject.facts.releases.of(subject.package) if callers else []
    return any(each.is_sure and each.is_by_job for each in releases) and _is_built_first(subject)


def _is_built_first(subject: Subject) -> bool:
    return build_on_release(subject.facts.releases, subject.package).build is Build.MAY_RUN
