# Copy this to .github/workflows, and put your own solver in SOLVER, BUILD and CLASS.
name: qpkit
on:
  push:
  pull_request:
permissions:
  contents: read
env:
  SOLVER: node quadprog.js
  BUILD: npm ci --omit=dev
  CLASS: -families badly-scaled

jobs:
  search:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1/2, 2/2]
    env:
      SHARD: ${{ matrix.shard }}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      # Add a ref, so that qpkit changes only when you say so.
      - uses: actions/checkout@v4
        with:
          repository: qpkit/qpkit
          path: qpkit
      - uses: actions/setup-go@v5
        with:
          go-version-file: qpkit/go.mod
          cache-dependency-path: qpkit/go.sum
      - name: Build qpfixture and the solver
        run: |
          go install -C qpkit ./cmd/qpfixture
          sh -c "$BUILD"
      - name: Hold the solver against its known failures
        run: |
          read -ra flags <<<"$CLASS"
          qpfixture test -solver "$SOLVER" -stream "${flags[@]}" -baseline known.txt -shard "$SHARD" -jobs 2 -o found
      - name: Hold it against the branch that it is to join, on new problems
        if: ${{ !cancelled() && github.event_name == 'pull_request' }}
        run: |
          read -ra flags <<<"$CLASS"
          git worktree add --detach old "origin/$GITHUB_BASE_REF"
          (cd old && sh -c "$BUILD")
          qpfixture test -solver "$SOLVER" -against "env -C old $SOLVER" -stream "${flags[@]}" -count 5000 -time 5m -jobs 2 -o found -format junit | tee qpkit.xml
        shell: bash
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: counterexamples-${{ strategy.job-index }}
          path: |
            found
            qpkit.xml
