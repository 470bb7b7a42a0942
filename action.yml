name: foliavalidator
description: Validate FoLiA documents, and annotate their faults in the pull request.
inputs:
  paths:
    description: Files, folders or archives, one to a line.
    default: .
  args:
    description: >-
      More flags, separated by spaces or lines, such as --exclude "old drafts/*.xml".
      Quotes work as in a shell, but variables, wildcards and commands are not expanded.
    default: ""
  against:
    description: >-
      A git revision or the path of a release, to report what was lost since. For the base of a
      pull request, give HEAD^ and check out with fetch-depth 2.
    default: ""
  python:
    description: The Python to install with. By default, one of the runner's that is 3.11 or later.
    default: ""
outputs:
  status:
    description: The exit status of foliavalidator.
    value: ${{ steps.validate.outputs.status }}
  sarif:
    description: The path of a report for github/codeql-action/upload-sarif, or empty if there is none.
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
        candidates=(python3 python python3.{11..20} "$RUNNER_TOOL_CACHE"/Python/3.*/*/{bin/python3,python.exe})
        [ -z "$FOLIA_PYTHON" ] || candidates=("$FOLIA_PYTHON")
        python=
        for candidate in "${candidates[@]}"; do
          if "$candidate" -I -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            python=$candidate
            break
          fi
        done
        if [ -z "$python" ]; then
          echo "::error::foliavalidator needs Python 3.11 or later, with venv: add actions/setup-python, or correct the input python"
          exit 2
        fi
        "$python" -I -m venv --clear "$RUNNER_TEMP/foliavalidator"
        bin=("$RUNNER_TEMP"/foliavalidator/[bS]*) # bin, or Scripts on Windows
        "${bin[0]}/pip" install --quiet "$GITHUB_ACTION_PATH"
    - name: Validate
      id: validate
      shell: bash
      env:
        FOLIA_PATHS: ${{ inputs.paths }}
        FOLIA_ARGS: ${{ inputs.args }}
        FOLIA_AGAINST: ${{ inputs.against }}
      run: |
        bin=("$RUNNER_TEMP"/foliavalidator/[bS]*)
        # Each use of the action has a folder of its own, so that it keeps its report.
        folder=$(mktemp -d "$RUNNER_TEMP/foliavalidator-report.XXXXXX")
        sarif="$folder/foliavalidator.sarif"
        finish() {
          [ -s "$sarif" ] || sarif= # the run ended before it had a report
          printf 'status=%s\nsarif=%s\n' "$1" "$sarif" >> "$GITHUB_OUTPUT"
          exit "$1"
        }

        paths=()
        while IFS= read -r path; do [ -z "$path" ] || paths+=("$path"); done <<< "$FOLIA_PATHS"

        # Python reads the quotes in args, because the shell would also run $(...) in there.
        "${bin[0]}/python" -I - > "$folder/args" <<'PYTHON' || finish 2
        import os, shlex, sys

        # A backslash at the end of a line continues the line, as it does in a script.
        lexer = shlex.shlex(os.environ["FOLIA_ARGS"].replace("\\\n", ""), posix=True)
        lexer.whitespace_split = True
        lexer.commenters = ""
        if os.name == "nt":
            lexer.escape = ""  # a backslash is part of a path there
        try:
            words = list(lexer)
        except ValueError as error:
            sys.exit(f"::error::foliavalidator cannot read the input args: {error}")
        sys.stdout.buffer.write(b"".join(os.fsencode(word) + b"\0" for word in words))
        PYTHON
        args=()
        while IFS= read -r -d '' word; do args+=("$word"); done < "$folder/args"
        [ -z "$FOLIA_AGAINST" ] || args+=("--against=$FOLIA_AGAINST")

        status=0
        "${bin[0]}/foliavalidator" --format github --report "sarif=$sarif" \
          "${args[@]}" -- "${paths[@]}" || status=$?
        finish "$status"
