package qptest

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/qpkit/qpkit/internal/search"
	"github.com/qpkit/qpkit/internal/search/draw"
)

// Fuzz makes [Problems] a fuzz target for a solver, with seed inputs that a
// plain go test runs. It judges and reduces as [Run] does, but leaves
// Options.Dir alone: go test keeps the failing inputs. One input says nothing of chance, so beside
// Options.Against it fails only on a failure that is no near miss. It takes no Baseline, and no number of draws.
func Fuzz(f *testing.F, solve Solver, opts Options) {
	f.Helper()
	fuzz(f, solve, opts, false)
}

// FuzzSequences is [Fuzz] with [Sequences], for a solver as [RunSequences] takes it.
func FuzzSequences(f *testing.F, fresh func() Solver, opts Options) {
	f.Helper()
	fuzz(f, Stateful(fresh), opts, true)
}

func fuzz(f *testing.F, solve Solver, opts Options, sequences bool) {
	f.Helper()
	if opts.Baseline != "" {
		f.Fatal("qptest: Options.Baseline is of one seed's draws, and Fuzz makes others; use Options.Against or Known")
	}
	opts.Shard, opts.Time, opts.Jobs, opts.MinSolved = "", 0, 1, 0
	o, jobs := opts.internal(f, solve), opts.jobs(solve)
	problems := draw.Problems(o.Class)
	if o.Sequences = sequences; sequences {
		problems = draw.AnySequences(o.Class)
	}
	// rapid skips an input that runs out, and takes eight bytes a draw.
	words := 200 + 40*min(draw.MostExact, o.Class.WithDefaults().MaxN+4)
	for seed := range uint64(16) {
		random, input := rand.NewPCG(seed, 0), []byte(nil)
		for range words {
			input = binary.LittleEndian.AppendUint64(input, random.Uint64())
		}
		f.Add(input)
	}
	f.Fuzz(rapid.MakeFuzz(func(t *rapid.T) {
		s, p := search.NewJobs(jobs, o), problems.Draw(t, "problem")
		if len(o.Vary) > 0 {
			s.DrawSettings(p, int(rapid.Uint16().Draw(t, "settings")))
		}
		if try(t, s, p).Fault != nil {
			// The fuzzer takes an input that lasts ten seconds for a deadlock.
			reduce(t, s, 2*time.Second)
			text, _ := s.Report(repeatInGo)
			t.Fatal("qptest: " + text)
		}
	}))
}
