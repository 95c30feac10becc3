"""Explain the jobs of a workflow, or the stages of a Dockerfile."""

import os
from typing import NamedTuple

from lclint.errors import LclintError, did_you_mean
from lclint.explanation.fact_source import FactSource
from lclint.explanation.pipeline_steps import ShownStep, entries_of
from lclint.explanation.question import Question
from lclint.facts.dependencies.set_ups import fail_if_unapproved
from lclint.facts.pipelines import new_walker
from lclint.facts.project_facts import Facts
from lclint.facts.skipped_builds import skipped_builds
from lclint.facts.unbuilt_siblings import unbuilt_siblings
from lclint.facts.unchecked import Unchecked, unchecked_in_pipeline
from lclint.pipelines.model import Pipeline
from lclint.pipelines.repository import kind_of, pipelines_of
from lclint.plan.pipeline.managers import planner_on
from lclint.plan.runners.manager import Manager
from lclint.project.named_paths import named_path
from lclint.project.paths import relative
from lclint.project.secrets import masked
from lclint.project.source import ReadError
from lclint.structs import Struct


class PlannedJob(NamedTuple):
    pipeline: Pipeline
    entries: list[ShownStep]

    @property
    def failure(self) -> ShownStep | None:
        return next((each for each in self.entries if each.command and each.command.fails), None)


class PipelineExplanation(Struct, frozen=True):
    facts: Facts
    file: str  # as it is printed
    manager: Manager
    jobs: list[PlannedJob]
    notes: list[str]
    unchecked: list[Unchecked]

    @property
    def noun(self) -> str:
        return noun_for(self.file)


def noun_for(path: str) -> str:
    return "stage" if kind_of(path) == "dockerfile" else "job"


def explain_file(session: FactSource, question: Question) -> PipelineExplanation:
    path = named_path(question.words[0], session.cwd)
    file = relative(session.cwd, path)
    wanted = _wanted_job(question, file)
    facts = session.facts_at(os.path.dirname(path))
    pipelines = _chosen(_read(facts, path, file), wanted, file)
    walker = new_walker(facts)
    plans = [walker.walk(each) for each in pipelines]
    gaps = (gap for p in plans if p.pipeline.has_state for gap in unchecked_in_pipeline(facts, p))
    unchecked = list(dict.fromkeys(gaps))
    unbuilt = [each for plan in plans for each in unbuilt_siblings(facts, walker, plan)]
    for command, fault in reversed(unbuilt):
        command.plan.fail_at(None, fault.describe())
    for command in (each for plan in plans for each in plan.commands):
        fail_if_unapproved(facts.at(command.package.directory), command)
    jobs = [PlannedJob(each.pipeline, entries_of(each, facts)) for each in plans]
    manager = (planner_on(facts.planner, pipelines[-1]) if jobs else facts.planner).manager
    skipped = (each for each in skipped_builds(facts) if each.pipeline in pipelines)
    notes = [f"{each.place.location(session.cwd)}: {each.message}." for each in skipped]
    return PipelineExplanation(facts, file, manager, jobs, notes + _notes(jobs), unchecked)


def _wanted_job(question: Question, file: str) -> str:
    names = [*question.words[1:], *filter(None, [question.job])]
    if flag := next((each for each in names if each.startswith("-")), ""):
        hint = did_you_mean(flag.partition("=")[0], ("--job", "--stage", "--verbose"))
        raise LclintError(f"unknown option {flag}{hint}")
    if len(names) > 1:
        raise LclintError(f"name one {noun_for(file)} of {file}, or none for all")
    if question != Question(question.words, job=question.job):
        raise LclintError(f"{file} gives each command its own flags, so they cannot be added here")
    return "".join(names)


def _read(facts: Facts, path: str, file: str) -> list[Pipeline]:
    if not facts.project.files.is_file(path):
        raise LclintError(f"{file}: no such file")
    if kind_of(path) is None:
        raise LclintError(f"{file}: by its name, it is no workflow or Dockerfile that lclint reads")
    pipelines = pipelines_of(facts.project)
    if problem := pipelines.problem(path):
        raise LclintError(f"{file}{_line(facts, path, problem)}: {masked(problem.cause)}")
    return pipelines.read(path)


def _line(facts: Facts, path: str, problem: ReadError) -> str:
    text = pipelines_of(facts.project).text(path)
    return f":{text.count(chr(10), 0, problem.offset) + 1}" if text else ""


def _chosen(pipelines: list[Pipeline], wanted: str, file: str) -> list[Pipeline]:
    """Return the jobs that a name picks.

    A job's name also stands for its variants, and for the jobs of a workflow that it calls.
    """
    if not wanted:
        return pipelines
    name = wanted.lower()
    if chosen := [p for p in pipelines if name in (p.name.lower(), p.name.lower().split(" / ")[0])]:
        return chosen
    names = list(dict.fromkeys(each.name for each in pipelines if each.name))
    hint = did_you_mean(wanted, names) or f"; it has {', '.join(names) or 'none'}"
    raise LclintError(f"{file} has no {noun_for(file)} `{wanted}`{hint}")


def _notes(jobs: list[PlannedJob]) -> list[str]:
    notes = []
    if any(not each.pipeline.has_state for each in jobs):
        notes.append("lclint reads the commands of this file, but not when they run or where.")
    for plan in (entry.command.plan for job in jobs for entry in job.entries if entry.command):
        notes += plan.notes + [f"A plan is cut off: {plan.cut_off}."] * bool(plan.cut_off)
    return list(dict.fromkeys(notes))
