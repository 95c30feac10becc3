"""From configuration files and the command line to each package's settings."""

from dataclasses import replace
from typing import TYPE_CHECKING

from lclint.config.config_file import ConfigFile, config_document
from lclint.config.rule_set import RuleId, RuleSet
from lclint.config.settings import Options, Settings
from lclint.facts.choices import Choices
from lclint.plan.releases import parse_manager, parse_publisher
from lclint.project.document import Document
from lclint.project.files import Files, parent
from lclint.project.package import MANIFEST_NAMES, Package

if TYPE_CHECKING:
    from lclint.config.config_schema import PackageKeys


class Configuration:
    """As in ruff, the nearest file at or above a manifest holds for it, and files do not merge."""

    def __init__(self, files: Files, rules: RuleSet[RuleId], options: Options, cwd: str) -> None:
        self.options = options
        self._files = files
        self._rules = rules
        self._cwd = cwd
        self._nearest: dict[str, ConfigFile | None] = {}
        self._settings: dict[tuple[ConfigFile | None, tuple[int, ...]], Settings] = {}
        self._given = self._load(Document.read(options.config)) if options.config else None
        self._outer = self.file_for(cwd)
        self._resolved(None, ())  # so that a bad option fails even where nothing is checked

    def file_for(self, directory: str) -> ConfigFile | None:
        if self._given or self.options.isolated:
            return self._given
        nearest = self._nearest
        if directory not in nearest:
            above = parent(directory)
            if document := config_document(self._files, directory):
                nearest[directory] = self._load(document)
            elif above == directory or self._files.has(directory, ".git"):
                nearest[directory] = None
            else:
                nearest[directory] = nearest[above] if above in nearest else self.file_for(above)
        return nearest[directory]

    def is_excluded(self, path: str) -> bool:
        """A folder is held only against the working folder's file, to spare a search in each."""
        outer = self._outer
        if outer and outer.excludes(path):
            return True
        # From the folder above: no manifest excludes itself, so it need not be read for this.
        own = self.file_for(parent(parent(path))) if path.endswith(MANIFEST_NAMES) else None
        return own is not None and own is not outer and own.excludes(path)

    def settings_for(self, directory: str, package: Package | None) -> Settings:
        file = self.file_for(directory)
        key = file, file.overrides_for(package) if file and package else ()
        return self._settings.get(key) or self._resolved(*key)

    def sources(self, package: Package, keys: tuple[str, ...]) -> list[str]:
        """Where any of the settings `keys` is given for a package, weakest first."""
        found = []
        if file := self.file_for(package.directory):
            tables: dict[str, PackageKeys] = {file.name: file.keys}
            for index in file.overrides_for(package):
                tables[f"override {index + 1} in {file.name}"] = file.keys.overrides[index]
            found = [name for name, table in tables.items() if table.model_fields_set & set(keys)]
        return found + ["command line"] * any(getattr(self.options, key, None) for key in keys)

    def _load(self, document: Document) -> ConfigFile:
        file = ConfigFile(document, self._cwd, self._rules)
        self._resolved(file, tuple(range(len(file.keys.overrides))))  # a fault in any is an error
        return file

    def _resolved(self, file: ConfigFile | None, overrides: tuple[int, ...]) -> Settings:
        if (file, overrides) not in self._settings:
            settings = Settings(self._rules.defaults, Choices(tools=file.tools if file else None))
            if file:
                for keys in (file.keys, *(file.keys.overrides[index] for index in overrides)):
                    settings = self._with_keys(settings, keys, file.name)
            self._settings[file, overrides] = self._with_options(settings)
        return self._settings[file, overrides]

    def _with_keys(self, settings: Settings, keys: "PackageKeys", where: str) -> Settings:
        rules, choices = self._rules, settings.choices
        if keys.manager:
            choices = choices._replace(installer=parse_manager(keys.manager, where), source=where)
        if keys.publisher:
            choices = choices._replace(publisher=parse_publisher(keys.publisher, where))
        severities = {
            rule: severity
            for selector, severity in sorted(keys.severity.items(), key=lambda item: len(item[0]))
            for rule in rules.matching(selector, where)
        }
        return Settings(
            rules.narrowed(settings.rules, keys.select, keys.extend_select, keys.ignore, where),
            choices,
            {**settings.severities, **severities},
            keys.build_hook or settings.build_hook,
        )

    def _with_options(self, settings: Settings) -> Settings:
        options, choices = self.options, settings.choices
        if options.manager:
            choices = choices._replace(installer=parse_manager(options.manager), source="--pm")
        if options.publisher:
            choices = choices._replace(publisher=parse_publisher(options.publisher))
        chosen = self._rules.narrowed(
            settings.rules, options.select, options.extend_select, options.ignore, "command line"
        )
        return replace(settings, rules=chosen, choices=choices)
