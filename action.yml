name: lclint
description: Check the lifecycle scripts in package.json files.
inputs:
  args:
    description: More arguments for lclint, separated by spaces.
    default: ""
  since:
    description: >-
      With `true`, report only the findings that the pull request brings, and write what it changes
      in what runs to the job summary. A branch, tag or commit takes the place of the pull request's
      base. The checkout needs `fetch-depth: 0`, and neither `filter` nor `sparse-checkout`.
    default: "false"
  sarif-file:
    description: >-
      Also write a SARIF report to this path, for code scanning. A relative path starts at
      `working-directory`, and that of upload-sarif at the workspace, so give both an absolute one.
    default: ""
  working-directory:
    description: The folder to check.
    default: "."
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@5fda3b95a4ea91299a34e894583c3862153e4b97 # v7.0.0
      with:
        python-version: "3.13"
        update-environment: false
    - id: install
      name: Install lclint
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        # In a container job, Python finds its own library only by this path.
        export LD_LIBRARY_PATH="${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        "$PYTHON" -m venv "$RUNNER_TEMP/lclint"
        scripts="$RUNNER_TEMP/lclint/bin"
        [ -d "$scripts" ] || scripts="$RUNNER_TEMP/lclint/Scripts"
        "$scripts/python" -m pip install --quiet "$GITHUB_ACTION_PATH"
        echo "command=$scripts/lclint" >> "$GITHUB_OUTPUT"
    - name: Run lclint
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      # Inputs go through the environment, so that they are never read as shell code.
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        LCLINT: ${{ steps.install.outputs.command }}
        ARGS: ${{ inputs.args }}
        SARIF_FILE: ${{ inputs.sarif-file }}
        SINCE: ${{ inputs.since }}
        QUEUE_BASE: ${{ github.event.merge_group.base_sha }}
        BASE_BRANCH: ${{ github.base_ref || github.event.repository.default_branch }}
      run: |
        export LD_LIBRARY_PATH="${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        read -r -d '' -a arguments <<< "$ARGS" || true
        # Code scanning closes each alert that a report lacks, so this one has the old findings too.
        if [ -n "$SARIF_FILE" ]; then
          "$LCLINT" "${arguments[@]}" --exit-zero --output-format sarif --output-file "$SARIF_FILE"
        fi
        if [ "$SINCE" = true ]; then
          SINCE="${QUEUE_BASE:-origin/${BASE_BRANCH:-$GITHUB_REF_NAME}}"
        fi
        if [ "${SINCE:-false}" != false ]; then
          "$LCLINT" explain --since="$SINCE" --output-format markdown > "$GITHUB_STEP_SUMMARY"
          # GitHub drops a summary above 1 MiB.
          if [ "$(wc -c < "$GITHUB_STEP_SUMMARY")" -gt 1048576 ]; then
            echo "The changes in what runs are too long to show here. They are in the log." > "$GITHUB_STEP_SUMMARY"
            "$LCLINT" explain --since="$SINCE"
          fi
          arguments+=(--since="$SINCE")
        fi
        "$LCLINT" "${arguments[@]}" --output-format github
