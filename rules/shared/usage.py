"""Whether anything runs a script by its name."""

from lclint.engine.subject import Subject


def is_called(subject: Subject, script: str) -> bool:
    """By another script, a pipeline, a program, or a person whom the docs tell to."""
    from lclint.facts.mentions import mentions
    from lclint.facts.pipeline_callers import pipeline_calls

    facts, package = subject.facts, subject.package
    callers = [each for each in facts.callers.of(package, script) if each[:2] != (package, script)]
    return bool(
        callers
        or pipeline_calls(subject.planner, package, script)
        or mentions(facts, package, script)
    )


def is_called_from_outside(subject: Subject, script: str) -> bool:
    """By a pipeline, a task runner or a program."""
    from lclint.facts.mentions import mentions
    from lclint.facts.pipeline_callers import pipeline_calls

    return bool(pipeline_calls(subject.planner, subject.package, script)) or any(
        not each.is_prose for each in mentions(subject.facts, subject.package, script)
    )
