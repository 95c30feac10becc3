# Settings and pipelines are matched by their ending, since `extends` and `include` can name any file.
- id: lclint
  name: lclint
  description: Check the lifecycle scripts in package.json files.
  entry: lclint --force-exclude --with-workspaces
  language: python
  require_serial: true
  files: &files |-
    (?x)(^|/)(
      [^/]*\.(json[5c]?|ya?ml|toml|lockb?|sh|bash|gyp|patch|prisma|[a-z]*ignore)
      | \.[^/]*(rc|rc\.[^/]+|version|versions) | \.gitmodules | \.pnp[^/]*
      | \.(release-it|np-config|clean-publish)[^/]* | (release|auto)\.config[^/]*
      | (?i:[^/]*(docker|container|make|just|jenkins|proc)file[^/]*)
      | \.(husky|githooks)/[^/]+
    )$
- id: lclint-fix
  name: lclint --fix
  description: Check the lifecycle scripts in package.json files, and apply the safe fixes.
  entry: lclint --fix --force-exclude --with-workspaces
  language: python
  require_serial: true
  files: *files
