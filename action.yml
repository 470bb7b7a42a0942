name: foliavalidator
description: Validate FoLiA documents, and annotate their faults in the pull request.
inputs:
  paths:
    description: Files, folders or archives, one to a line.
    default: .
  args:
    description: More flags, separated by spaces or lines, such as --baseline baseline.json.
    default: ""
  python:
    description: The Python to install with, 3.11 or later.
    default: python3
outputs:
  status:
    description: The exit status of foliavalidator.
    value: ${{ steps.validate.outputs.status }}
  sarif:
    description: The path of a SARIF report, for github/codeql-action/upload-sarif.
    value: ${{ steps.validate.outputs.sarif }}
runs:
  using: composite
  steps:
    - name: Install foliavalidator
      shell: bash
      env:
        FOLIA_PYTHON: ${{ inputs.python }}
      # -I keeps a venv.py in the checked repository from being run.
      run: |
        "$FOLIA_PYTHON" -I -m venv "$RUNNER_TEMP/foliavalidator"
        "$RUNNER_TEMP"/foliavalidator/[bS]*/pip install --quiet "$GITHUB_ACTION_PATH"
    - name: Validate
      id: validate
      shell: bash
      env:
        FOLIA_PATHS: ${{ inputs.paths }}
        FOLIA_ARGS: ${{ inputs.args }}
      run: |
        paths=()
        while IFS= read -r path; do [ -z "$path" ] || paths+=("$path"); done <<< "$FOLIA_PATHS"
        read -r -d '' -a args <<< "$FOLIA_ARGS" || true
        sarif="$RUNNER_TEMP/foliavalidator.sarif"
        status=0
        "$RUNNER_TEMP"/foliavalidator/[bS]*/foliavalidator --format github --report "sarif=$sarif" \
          "${args[@]}" -- "${paths[@]}" || status=$?
        printf 'status=%s\nsarif=%s\n' "$status" "$sarif" >> "$GITHUB_OUTPUT"
        exit "$status"
