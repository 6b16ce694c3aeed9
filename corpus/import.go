package corpus

import (
	"context"

	"github.com/qpkit/qpkit/internal/format/foreign"
	"github.com/qpkit/qpkit/internal/verify/claims"
	"github.com/qpkit/qpkit/qp"
)

// Import reads a problem in any format that qpfixture import does: QPS or MPS, fixed or
// free and perhaps compressed, the JSON export, the dense .npz of qpsolvers, or a golden file.
//
// A golden file is read as by [Load]. Any other problem is named after its file, and its
// answer is not known; see [Refine]. Its Notes say which reading was taken where readers
// disagree, and should be shown.
func Import(path string) (*qp.Problem, error) {
	p, h, err := foreign.Load(path)
	if err == nil && h.Format == 0 {
		claims.NameTraits(p)
	}
	return p, err
}

// Refine returns the data of p with a known answer, or an error that says why there is
// none. It refines a solver's answer to the last bits, and keeps the result only if each
// residual is within rounding of its own terms. The answer may be rough, or even wrong:
// it is only where the search begins. A certificate must pass as it is.
//
// The result shares p's storage, and claims only the uniqueness that can be shown.
func Refine(ctx context.Context, p *qp.Problem, answer qp.Solution) (*qp.Problem, error) {
	return claims.Refine(ctx, p, answer)
}
