# Settings, lockfiles and pipelines are matched too: a change to one can change any finding.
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
      | (?i:([^/]*\.)?(docker|container)file([._-][^/]*)?) | \.dockerignore
      | (docker-)?compose(\.[^/]+)?\.ya?ml
      | \.(github|gitea|forgejo)/workflows/[^/]+\.ya?ml | action\.ya?ml
      | [^/]*\.gitlab-ci\.ya?ml | \.gitlab/.+\.ya?ml | \.circleci/config\.yml
    )$
- id: lclint-fix
  name: lclint --fix
  description: Check the lifecycle scripts in package.json files, and apply the safe fixes.
  entry: lclint --fix --force-exclude --with-workspaces
  language: python
  require_serial: true
  files: *files
