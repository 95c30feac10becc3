# Settings and lockfiles are matched too: a change to one can change any manifest's findings.
- id: lclint
  name: lclint
  description: Check the lifecycle scripts in package.json files.
  entry: lclint --force-exclude --with-workspaces
  language: python
  require_serial: true
  files: &files |-
    (?x)(^|/)(
      package\.(json5?|yaml) | \.npmrc | \.yarnrc(\.yml)? | pnpm-workspace\.yaml | bunfig\.toml
      | lerna\.json | rush\.json | \.?lclint\.toml | pyproject\.toml
      | package-lock\.json | npm-shrinkwrap\.json | yarn\.lock | pnpm-lock\.yaml | bun\.lock
    )$
- id: lclint-fix
  name: lclint --fix
  description: Check the lifecycle scripts in package.json files, and apply the safe fixes.
  entry: lclint --fix --force-exclude --with-workspaces
  language: python
  require_serial: true
  files: *files
