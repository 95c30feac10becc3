"""Write the first line of a plan, and the names that it gives to scripts."""

from collections.abc import Callable

from lclint.explanation.answer import Explanation
from lclint.explanation.release import one_line
from lclint.explanation.words import is_private_root
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import PACK, UPLOAD
from lclint.plan.trace import ManagerWork
from lclint.project.detection import MANAGER_NAMES
from lclint.project.package import Package
from lclint.report.plans.rows import listed
from lclint.wording import counted

Namer = Callable[[Package, str], str]


def heading(explanation: Explanation) -> str:
    runner, plan = explanation.runner, explanation.plan
    who = runner.label
    if isinstance(runner, Manager):
        who = f"{runner.title} {'.'.join(map(str, runner.version[:2]))}"
    source = explanation.evidence + (f":{explanation.line}" if explanation.line else "")
    who += f" (from {source})" if source else " (assumed: nothing names a manager)"
    who = f"A guess: {who}" if explanation.is_guess else who
    if not is_release(explanation):
        return f"{who}: {command_of(explanation)}"
    done = published(explanation)
    clients = dict.fromkeys(
        each.label
        for each, invocation in plan.invocations
        if isinstance(each, Manager)
        and invocation.request.verb == "publish"
        and invocation.package in done
    )
    through = f" with {' and '.join(clients)}" if clients and [*clients] != [runner.label] else ""
    count, total = len(done), len(candidates(explanation))
    verb = "would publish" if explanation.request.dry_run else "publishes"
    return f"{who} {verb} {count:,} of {counted(total, 'package')}{through}"


def is_release(explanation: Explanation) -> bool:
    """True if the command publishes a monorepo's packages, and not just one."""
    request, selection = explanation.request, explanation.request.selection
    publishes = request.verb == "publish" or explanation.released_by
    if not publishes or explanation.plan.outcome != "ok":
        return False
    names_some = selection.include if selection else request.runner in MANAGER_NAMES
    is_for_all = not names_some and is_private_root(explanation.facts.project, explanation.package)
    done = published(explanation)
    is_for_all |= bool(explanation.commands) and explanation.package not in done
    return is_for_all or len(done) > 1


def published(explanation: Explanation) -> set[Package]:
    """Return the packages that are uploaded, or those that are packed if the command only packs."""
    work = [e for e in explanation.plan.timeline if isinstance(e, ManagerWork) and not e.depth]
    last = UPLOAD if any(each.milestone.text == UPLOAD.text for each in work) else PACK
    return {each.package for each in work if each.package and each.milestone.text == last.text}


def candidates(explanation: Explanation) -> list[Package]:
    """Return the workspaces, and the root only where it is published too."""
    project, done = explanation.facts.project, published(explanation)
    return list(dict.fromkeys([*project.members(), *done]))


def home_of(explanation: Explanation) -> Package | None:
    """Return the package that the heading names, so that its scripts need no prefix."""
    selection = explanation.request.selection
    packages = {
        each.package for each in explanation.plan.timeline if each.package and not each.depth
    }
    if selection and len(selection.include) == len(packages) == 1:
        return packages.pop()
    return None if selection else explanation.package


def command_of(explanation: Explanation) -> str:
    request, consumer = explanation.request, explanation.question.consumer
    subject = explanation.package.name if explanation.package else "the project"
    if consumer:
        source = "git" if consumer.origin == "git" else "the registry"
        approval = ", approved" if consumer.approved else ""
        return f"a consumer installs {subject} from {source}{approval}"
    if selection := request.selection:
        every = "all public workspaces" if selection.without_private else "all workspaces"
        subject = listed(selection.include) if selection.include else every
    words = (request.verb, request.script if request.verb == "run" else "", *request.arguments)
    joint = "" if request.verb in ("publish", "pack") and not request.arguments else "in "
    return f"{one_line(' '.join(words))} {joint}{subject}"


def namer(explanations: list[Explanation]) -> Namer:
    """Return the function that names scripts.

    Scripts get their package's name in front only where several packages take part.
    """
    folders = set()
    for each in explanations:
        packages = [*(s.package for s in each.plan.steps), *(s.package for s in each.skipped)]
        folders |= {package.directory for package in packages}
        if each.package and not each.request.selection:
            folders.add(each.package.directory)
    return lambda package, script: f"{package.name}#{script}" if len(folders) > 1 else script
