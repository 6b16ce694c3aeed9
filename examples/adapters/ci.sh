#!/usr/bin/env bash
# Installs the JavaScript solvers and linters, and lints the adapters and the programs
# that read the exports back. It needs npm, flake8, mypy, shellcheck, cc and cppcheck.
set -euo pipefail
cd "$(dirname "$0")"

npm ci --include=dev --ignore-scripts --no-audit --no-fund
# One of eslint's dependencies ships Go code, which this keeps out of ./...
echo 'module node_modules' >node_modules/go.mod

node_modules/.bin/eslint .
node_modules/.bin/tsc
python=(./*.py ../rule/*.py ../../internal/format/export/testdata/*.py ../../corpus/testdata/*.py)
flake8 "${python[@]}"
mypy --strict "${python[@]}"
shellcheck ./*.sh
cc -std=c11 -Wall -Wextra -Werror -pedantic -fsyntax-only c/*.c
cppcheck --quiet --error-exitcode=1 --enable=warning,style,portability c
