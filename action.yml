name: lclint
description: Check the lifecycle scripts in package.json files.
inputs:
  args:
    description: More arguments for lclint, separated by spaces.
    default: ""
  sarif-file:
    description: Also write a SARIF report to this path, for code scanning.
    default: ""
  working-directory:
    description: The folder to check.
    default: "."
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: "3.13"
        update-environment: false
    - name: Install lclint
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        "$PYTHON" -m venv "$RUNNER_TEMP/lclint"
        scripts="$RUNNER_TEMP/lclint/bin"
        [ -d "$scripts" ] || scripts="$RUNNER_TEMP/lclint/Scripts"
        "$scripts/python" -m pip install --quiet "$GITHUB_ACTION_PATH"
        echo "LCLINT=$scripts/lclint" >> "$GITHUB_ENV"
    - name: Run lclint
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      # Inputs go through the environment, so that they are never read as shell code.
      env:
        ARGS: ${{ inputs.args }}
        SARIF_FILE: ${{ inputs.sarif-file }}
      run: |
        set -f
        if [ -n "$SARIF_FILE" ]; then
          "$LCLINT" $ARGS --exit-zero --output-format sarif --output-file "$SARIF_FILE"
        fi
        "$LCLINT" $ARGS --output-format github
