package regress

import (
	"errors"
	"fmt"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/qp"
)

// A Roster holds the names of a run's problems.
type Roster map[string]bool

// Admit refuses a problem whose result could not be told from another's.
func (r Roster) Admit(p *qp.Problem) error {
	switch {
	case p == nil:
		return errors.New("the problem is nil")
	case p.Name == "":
		return errors.New("the problem has no Name, and results are kept by name")
	}
	names := []string{p.Name}
	for k := 0; k <= len(p.Updates) && len(p.Updates) > 0; k++ {
		names = append(names, stepName(p, k))
	}
	for _, name := range names {
		if r[name] {
			return fmt.Errorf("two problems are named %q, and results are kept by name", name)
		}
		r[name] = true
	}
	// Without a digest, a changed problem would pass for the same one.
	_, err := golden.Encode(p)
	return err
}
