"""Work out what a check says on standard error beside its report."""

from collections.abc import Callable, Iterator, Sequence

from lclint.engine.checking import Checker
from lclint.engine.finding import Finding
from lclint.engine.problem import Fix
from lclint.pipelines.repository import unreadable_pipelines
from lclint.project.paths import relative
from lclint.project.secrets import masked
from lclint.report.styled import counted

_MOST_LISTED = 3


def about_paths(
    checker: Checker, reported: Sequence[Finding] = (), *, is_quiet: bool = False
) -> Iterator[str]:
    """Yield what could not be checked, unless one of the `reported` findings says so."""
    scope = checker.scope
    for folder in scope.unreadable:
        yield f"{folder}; its manifests are not checked"
    if scope.excluded and not is_quiet:
        yield _some(scope.excluded, "; ")
    for document in scope.unreadable_roots:
        if document.problem and all(each.path != document.path for each in reported):
            fault = document.describe(
                document.problem, relative(checker.session.cwd, document.path)
            )
            yield f"{fault}; the packages below it are not fixed"
    problems = {} if is_quiet else unreadable_pipelines(checker.session.files)
    for path, problem in sorted(problems.items()):
        name = relative(checker.session.cwd, path)
        yield f"{name}: {masked(problem.cause)}; its commands are not checked"


def about_baseline(checker: Checker, findings: list[Finding]) -> Iterator[str]:
    baseline = checker.baseline
    if baseline and (stale := baseline.stale(findings, checker.session, checker.scope)):
        listed = [
            f"{each.code}{f' for `{each.script}`' * bool(each.script)} in {each.path}"
            for each in sorted(stale)
        ]
        name = relative(checker.session.cwd, baseline.path)
        yield (
            f"{name} holds {counted(stale.total(), 'finding')} that lclint no longer reports: "
            f"{_some(listed, ', ')}; run with --write-baseline to update it"
        )


def about_fixes_elsewhere(
    checker: Checker, findings: list[Finding], accepts: Callable[[Fix], bool]
) -> Iterator[str]:
    fixes = [each.fix for each in findings if each.fix and accepts(each.fix)]
    if held := sum(not checker.scope.names_all_of(fix) for fix in fixes):
        yield (
            f"{counted(held, 'fix')} would change files that were not passed; "
            "run `lclint --fix` yourself, and stage what it changes"
        )


def _some(items: list[str], separator: str) -> str:
    more = [f"and {len(items) - _MOST_LISTED:,} more"] * (len(items) > _MOST_LISTED)
    return separator.join(items[:_MOST_LISTED] + more)
