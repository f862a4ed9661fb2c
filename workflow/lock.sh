#!/usr/bin/env bash
# Rewrites both locks from pyproject.toml. Users get the very versions that ./check tests.
set -euo pipefail
cd "$(dirname "$0")/.."
compile=(uv pip compile pyproject.toml --quiet --group setup --python-version 3.11
    --universal --generate-hashes --no-header --no-annotate)
"${compile[@]}" --group dev --output-file requirements-dev.lock "$@"
"${compile[@]}" --constraints requirements-dev.lock --output-file requirements.lock "$@"
