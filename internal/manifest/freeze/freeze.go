// Package freeze keeps a folder of golden files in step with a manifest.
package freeze

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"sync"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/manifest"
	"github.com/qpkit/qpkit/internal/manifest/batch"
	"github.com/qpkit/qpkit/internal/sys/atomicfile"
	"github.com/qpkit/qpkit/qp"
)

// A Job is a problem to freeze, whose Spec can be met.
type Job struct {
	manifest.Entry
	bytes float64
}

// Plan checks every Spec, so that a bad one is reported before any work is done.
func Plan(ctx context.Context, entries []manifest.Entry) ([]Job, error) {
	jobs := make([]Job, len(entries))
	var faults []error
	for i, e := range entries {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s, err := e.Spec.Resolve()
		if err != nil {
			faults = append(faults, e.Fault(err))
		}
		jobs[i] = Job{e, memory(s)}
	}
	return jobs, manifest.Join(faults)
}

// memory estimates the peak bytes of generating, verifying and writing a problem.
func memory(s qp.Spec) float64 {
	b, d := s.Bounds, s.Degenerate
	n := float64(s.N)
	rows := float64(s.Eq + s.Ineq + b.Ranges + d.Duplicate + d.DuplicateEq + d.Dependent + d.DependentEq + d.Split + d.Parallel + d.Pinned)
	perRow := func(density float64, band *int) float64 {
		if band != nil {
			return min(density*n, 2*float64(*band)+1)
		}
		return density * n
	}
	nonzeros := n*perRow(s.Hessian.Density, s.Hessian.Band) + rows*perRow(s.Constraints.Density, s.Constraints.Band)
	if s.Shape != "" {
		nonzeros = 9 * n
	}
	if b.Far != 0 {
		rows += 2 * n
	}
	elements := n + rows + float64(b.Lower+b.Upper+2*b.Box+b.Fixed+s.Zero.Rows)
	return 60*nonzeros + 200*elements + float64(s.Sequence.Steps)*(20*nonzeros+40*elements)
}

// Options say where and how to freeze.
type Options struct {
	Dir string
	// Check compares, and writes nothing.
	Check bool
	// Verify must accept a problem before it is written.
	Verify func(*qp.Problem) error
	// Step is called after each job, from any goroutine.
	Step func()
}

// A Result is what became of a Job. Unless there is an error or Check is set,
// the file is now current.
type Result struct {
	Path string
	// Found is the state in which the file was found.
	Found golden.State
	Notes []string
	Err   error
}

// Run freezes the jobs on all cores. When ctx ends it gives up the files that
// it has begun, and writes nothing after it has returned.
func Run(ctx context.Context, jobs []Job, opt Options) ([]Result, error) {
	r := runner{Options: opt}
	results, err := batch.Map(ctx, jobs, func(j Job) float64 { return j.bytes }, func(j Job) Result {
		defer opt.Step()
		result := Result{Path: filepath.Join(opt.Dir, j.Name+golden.Ext)}
		result.Err = r.freeze(ctx, j, &result)
		return result
	})
	// Generation cannot be interrupted, so wait only for open files to be tidied.
	r.writing.Lock()
	defer r.writing.Unlock()
	return results, err
}

type runner struct {
	Options
	writing sync.RWMutex
}

func (r *runner) freeze(ctx context.Context, j Job, result *Result) error {
	p, err := j.Generate()
	if err != nil {
		return err
	}
	result.Notes = p.Notes
	f, err := golden.Encode(p)
	if err != nil {
		return j.Fault(err)
	}
	if result.Found, err = f.Compare(result.Path); err != nil || r.Check || result.Found == golden.Current {
		return err
	}
	if err := r.Verify(p); err != nil {
		return j.Fault(fmt.Errorf("not written, because it fails verification; please report this as a fault in qpkit: %w", err))
	}
	write := f.Compress()
	r.writing.RLock()
	defer r.writing.RUnlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	return atomicfile.Write(result.Path, func(w io.Writer) error { return write(interruptible{ctx, w}) })
}

type interruptible struct {
	ctx context.Context
	to  io.Writer
}

func (w interruptible) Write(data []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.to.Write(data)
}
