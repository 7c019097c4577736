name: angularjs-analyzer
description: Finds AngularJS injector errors, and shows them as annotations on the code.
branding:
  icon: check-circle
  color: red

inputs:
  paths:
    description: Files and folders to report on, one a line.
    default: .
  base:
    description: Report only what is new since the merge base with this revision. The checkout needs its history.
    default: ''
  deny-warnings:
    description: Whether warnings fail the step too.
    default: 'false'
  sarif-file:
    description: Also write the findings to this file as SARIF, for code scanning. Its folder is created.
    default: ''
  args:
    description: Further flags for `check`, separated by spaces.
    default: ''
  executable:
    description: An installed angularjs-analyzer. Without one, the action builds its own revision with Cargo and caches it.
    default: ''

runs:
  using: composite
  steps:
    - id: source
      if: inputs.executable == ''
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        digest=$(find Cargo.toml Cargo.lock src -type f | LC_ALL=C sort | git hash-object --stdin-paths | git hash-object --stdin)
        echo "digest=$digest" >> "$GITHUB_OUTPUT"

    # The cache action saves only after a green job, and this job is red whenever there are findings.
    - id: cache
      if: inputs.executable == ''
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/angularjs-analyzer
        key: angularjs-analyzer-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.digest }}

    - if: inputs.executable == '' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --path "$GITHUB_ACTION_PATH" --root "$RUNNER_TEMP/angularjs-analyzer"

    - if: inputs.executable == '' && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/angularjs-analyzer
        key: ${{ steps.cache.outputs.cache-primary-key }}

    - id: check
      shell: bash
      env:
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_BASE: ${{ inputs.base }}
        INPUT_DENY_WARNINGS: ${{ inputs.deny-warnings }}
        INPUT_SARIF_FILE: ${{ inputs.sarif-file }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_EXECUTABLE: ${{ inputs.executable }}
      run: |
        analyzer=${INPUT_EXECUTABLE:-$RUNNER_TEMP/angularjs-analyzer/bin/angularjs-analyzer}
        set -f
        # shellcheck disable=SC2206 # The flags are meant to be split.
        arguments=($INPUT_ARGS)
        if [ -n "$INPUT_BASE" ]; then arguments+=("--base=$INPUT_BASE"); fi
        if [ "$INPUT_DENY_WARNINGS" = true ]; then arguments+=(--deny-warnings); fi
        arguments+=(--)
        while read -r path; do
          if [ -n "$path" ]; then arguments+=("$path"); fi
        done <<< "$INPUT_PATHS"
        if [ -n "$INPUT_SARIF_FILE" ]; then
          # Status 1 below means findings, so a file that cannot be written has to fail here.
          if ! { mkdir -p -- "$(dirname -- "$INPUT_SARIF_FILE")" && true > "$INPUT_SARIF_FILE"; }; then
            echo "::error title=angularjs-analyzer::cannot write the sarif-file $INPUT_SARIF_FILE"
            exit 2
          fi
          "$analyzer" check --format sarif "${arguments[@]}" > "$INPUT_SARIF_FILE" || [ $? -eq 1 ]
        fi
        "$analyzer" check --format github "${arguments[@]}"
