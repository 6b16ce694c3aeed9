#!/usr/bin/env bash
# Runs the commands of qpkit.yml as GitHub would, in a repository that holds npm's quadprog with its known
# faults. They must pass, and both searches must fail once a new fault is planted. It needs npm.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
workflow=$root/examples/ci/qpkit.yml
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export GOBIN=$work/bin PATH=$work/bin:$PATH GITHUB_BASE_REF=main SHARD
for name in SOLVER BUILD CLASS; do
	export "$name=$(sed -n "s/^  $name: //p" "$workflow")"
done

# step N runs the Nth block of commands.
step() {
	awk -v n="$1" '/^ +run: \|$/ { inside = ++seen == n; next } !/^          / { inside = 0 } inside' "$workflow" >"$work/step"
	[ -s "$work/step" ] && bash -eo pipefail "$work/step"
}
[ "$(grep -c '^ *run:' "$workflow")" = 3 ]

git init -q -b main "$work/origin"
cp "$root"/examples/adapters/{quadprog.js,adapter.js,package.json,package-lock.json,.npmrc} "$work/origin"
git -C "$work/origin" add .
git -C "$work/origin" -c user.name=check -c user.email=check@example.com commit -qm "A solver with known faults"
git clone -q "$work/origin" "$work/solver"
cd "$work/solver"
ln -s "$root" qpkit

step 1
qpfixture test -solver 'node quadprog.js' -stream -families badly-scaled -baseline known.txt -update -seed 1
grep -q says-infeasible known.txt
for SHARD in 1/2 2/2; do step 2; done
step 3
git worktree remove --force old

# The new fault is of the same kind as most of the old.
sed -i 's/if (result.message.startsWith/if (eq === 2 \&\& ineq === 3 || result.message.startsWith/' quadprog.js
SHARD=1/1
for search in 2 3; do
	if step "$search" >"$work/report" || ! grep -q '1 new fault in' "$work/report"; then
		cat "$work/report"
		echo "step $search has missed the planted fault"
		exit 1
	fi
done
