package trial

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/testenv"
	"github.com/qpkit/qpkit/qp"
	"github.com/qpkit/qpkit/qptest"
)

const adapters = "../../../examples/adapters/"

// adapter drives a program of examples/adapters. An answer that cannot be read
// fails the test, since it would otherwise go unjudged.
func adapter(t *testing.T, name string, args ...string) qptest.Solver {
	t.Setenv("OPENBLAS_NUM_THREADS", "1")
	solve := qptest.Program(t, name, args...)
	return func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		s, err := solve(ctx, p, start)
		if err != nil && strings.HasPrefix(err.Error(), "answer line") {
			t.Error(err)
		} else if err == nil && s.Status == qp.StatusGaveUp {
			err = qptest.ErrGaveUp
		}
		return s, err
	}
}

func cvxopt(t *testing.T) qptest.Solver {
	testenv.Need(t, "Debian's python3-cvxopt", "/usr/bin/python3", "-c", "import cvxopt")
	return adapter(t, "/usr/bin/python3", adapters+"cvxopt_qp.py")
}

func node(script, module string) func(*testing.T) qptest.Solver {
	return func(t *testing.T) qptest.Solver {
		probe := fmt.Sprintf("require.resolve(%q, {paths: [%q]})", module, adapters)
		testenv.Need(t, "Node.js, and npm ci in examples/adapters", "node", "-e", probe)
		return adapter(t, "node", adapters+script)
	}
}
