#!/usr/bin/env bash
# Holds the working tree against each commit in releases.txt: the public API may only
# have grown, and that release's example repository must pass unchanged, with its own
# golden files and baseline. It needs apidiff (golang.org/x/exp/cmd/apidiff).
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
module=$(go list -m)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

[ "$(git rev-parse --is-shallow-repository)" = false ] || git fetch --quiet --unshallow
mapfile -t releases <scripts/release/releases.txt
for release in "${releases[@]}"; do
	echo "against ${release:0:7}"
	old=$work/$release
	mkdir "$old"
	git archive "$release" | tar -x -C "$old"

	(cd "$old" && apidiff -m -w "$old.api" "$module")
	# apidiff exits with 0 whatever it finds.
	broken=$(apidiff -m -incompatible "$old.api" "$module")
	if [ -n "$broken" ]; then
		printf 'a program written against that release may no longer compile:\n%s\n' "$broken"
		exit 1
	fi

	(
		cd "$old/examples/solver"
		go mod edit -replace "$module=$root"
		go mod tidy
		go tool qpfixture -check
		go tool qpfixture verify testdata/qp >/dev/null
		go test ./... -rapid.seed=1
	)
done
