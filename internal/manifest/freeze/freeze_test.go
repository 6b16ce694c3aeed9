package freeze

import (
	"context"
	"errors"
	"os"
	"testing"

	"github.com/qpkit/qpkit/internal/manifest"
	"github.com/qpkit/qpkit/qp"
)

// freezeTwo returns the results for n = 1 and n = 2, and the files that they leave.
func freezeTwo(ctx context.Context, t *testing.T, verify func(*qp.Problem) error) ([]Result, []os.DirEntry, error) {
	jobs, err := Plan(ctx, []manifest.Entry{{Name: "one", Spec: qp.Spec{N: 1}}, {Name: "two", Spec: qp.Spec{N: 2}}})
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	results, err := Run(ctx, jobs, Options{Dir: dir, Verify: verify, Step: func() {}})
	files, _ := os.ReadDir(dir)
	return results, files, err
}

func TestAProblemThatFailsVerificationIsNotWritten(t *testing.T) {
	wrong := errors.New("wrong")
	results, files, err := freezeTwo(t.Context(), t, func(p *qp.Problem) error { return map[string]error{"one": wrong}[p.Name] })
	if err != nil || !errors.Is(results[0].Err, wrong) || len(files) != 1 || files[0].Name() != "two.npz" {
		t.Errorf("got %v and %v, and the files %v", results, err, files)
	}
}

func TestNothingIsWrittenAfterAnInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, files, err := freezeTwo(ctx, t, func(*qp.Problem) error { cancel(); return nil })
	if !errors.Is(err, context.Canceled) || len(files) != 0 {
		t.Errorf("got %v and the files %v", err, files)
	}
}
