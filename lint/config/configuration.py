"""Work out each package's settings from configuration files and the command line."""

from typing import TYPE_CHECKING

from lclint import limits
from lclint.config.config_file import ConfigFile, SettingsTable, config_document
from lclint.config.rule_set import RuleId, RuleSet
from lclint.config.settings import Options, Settings
from lclint.errors import LclintError
from lclint.facts.installer import Choices
from lclint.plan.managers import parse_manager, parse_publisher
from lclint.project.document import Document
from lclint.project.files import Files
from lclint.project.package import MANIFEST_NAMES, Package
from lclint.project.paths import parent, relative
from lclint.structs import replace

if TYPE_CHECKING:
    from lclint.config.config_schema import PackageKeys


class Configuration:
    """As in ruff, the nearest file at or above a manifest holds for it, and no other."""

    def __init__(self, files: Files, rules: RuleSet[RuleId], options: Options, cwd: str) -> None:
        self.options = options
        self._files = files
        self._rules = rules
        self._cwd = cwd
        self._nearest: dict[str, ConfigFile | None] = {}
        self._loaded: dict[str, ConfigFile] = {}
        self._loading: list[str] = []
        self._settings: dict[tuple[SettingsTable, ...], Settings] = {}
        self._given = self._load(files.document_at(options.config)) if options.config else None
        self._outer = self.file_for(cwd)
        self._resolved(())  # so that a bad option fails even where nothing is checked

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

    def excluded_by(self, path: str, is_folder: bool) -> str:
        """Return the name of the configuration that excludes `path`, or nothing."""
        outer = self._outer
        if outer and outer.excludes(path):
            return outer.name
        if is_folder:  # held only against the working folder's file, to spare a search in each
            return ""
        # No manifest excludes itself, so it need not be read for this.
        own = self.file_for(parent(parent(path) if path.endswith(MANIFEST_NAMES) else path))
        return own.name if own and own is not outer and own.excludes(path) else ""

    def is_loaded(self, path: str) -> bool:
        return self._files.real_path(path) in map(self._files.real_path, self._loaded)

    def settings_for(self, directory: str, package: Package | None) -> Settings:
        file = self.file_for(directory)
        layers = file.layers_for(package) if file else ()
        return self._settings.get(layers) or self._resolved(layers)

    def sources(self, package: Package, keys: tuple[str, ...]) -> list[str]:
        """Return where any of the settings `keys` is given for a package, the weakest first."""
        file = self.file_for(package.directory)
        layers = file.layers_for(package) if file else ()
        found = [layer.name for layer in layers if layer.keys.model_fields_set & set(keys)]
        is_given = any(getattr(self.options, key, None) for key in keys)
        return [*found, "command line"] if is_given else found

    def _load(self, document: Document) -> ConfigFile:
        if document.path not in self._loaded:
            self._loading.append(self._files.real_path(document.path))
            try:
                file = ConfigFile(document, self._cwd, self._rules, self._load_base)
            finally:
                self._loading.pop()
            # A fault in an override is an error even where no package matches it.
            overrides = (SettingsTable(file, index) for index in range(len(file.keys.overrides)))
            self._resolved((SettingsTable(file), *overrides))
            self._loaded[document.path] = file
        return self._loaded[document.path]

    def _load_base(self, file: ConfigFile, path: str) -> ConfigFile:
        document = self._files.document_at(path) if self._files.is_file(path) else None
        if document is None:
            cause = "there is no such file"
        elif self._files.real_path(path) in self._loading:
            cause = "the files extend each other in a circle"
        elif len(self._loading) > limits.NESTING:
            cause = f"more than {limits.NESTING} files extend each other"
        else:
            return self._load(document)
        name = relative(self._cwd, path)
        raise LclintError(f"{file.position_of('extend')}: cannot extend {name}: {cause}")

    def _resolved(self, layers: tuple[SettingsTable, ...]) -> Settings:
        tools = layers[-1].file.tools if layers else None
        settings = Settings(self._rules.defaults, Choices(tools=tools))
        for layer in layers:
            keys, where = layer.keys, layer.file.name
            settings = self._with_choices(settings, keys, where)
            severities = dict(settings.severities)
            for selector in sorted(keys.severity, key=len):
                matching = self._rules.matching(selector, where)
                severities |= dict.fromkeys(matching, keys.severity[selector])
            build_hook = keys.build_hook or settings.build_hook
            settings = replace(settings, severities=severities, build_hook=build_hook)
        settings = self._settings[layers] = self._with_choices(settings, self.options, "")
        return settings

    def _with_choices(self, old: Settings, keys: "PackageKeys | Options", file: str) -> Settings:
        """Apply the keys that a file shares with the command line, for which `file` is empty."""
        choices, where = old.choices, file or "command line"
        if keys.manager:
            installer = parse_manager(keys.manager, file or "--pm")
            choices = replace(choices, installer=installer, file=file)
        if keys.publisher:
            publisher = parse_publisher(keys.publisher, file or "--publisher")
            choices = replace(choices, publisher=publisher)
        rules = self._rules.narrowed(old.rules, keys.select, keys.extend_select, keys.ignore, where)
        return replace(old, rules=rules, choices=choices)
