"""A scenario: a project that is put before a manager, and the command that is run in it."""

from dataclasses import dataclass, field


@dataclass
class Scenario:
    words: str  # what follows `lclint explain`
    files: dict[str, str]
    cwd: str = "."
    installed: bool = True  # install once, untraced, before the command
    consumer: str = ""  # "registry" or "git": `files` is a dependency that someone else installs
    approved: bool = False  # the consumer lets the dependency's scripts run
    packages: list[str] = field(default_factory=list)  # slowed in turn, one run each
    offers: list[dict[str, str]] = field(default_factory=list)  # more packages for the registry
    may_loop: bool = False  # the sandbox stops a script that keeps starting
