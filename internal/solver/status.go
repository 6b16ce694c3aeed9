package solver

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/qpkit/qpkit/internal/text/escape"
	"github.com/qpkit/qpkit/internal/text/parse"
	"github.com/qpkit/qpkit/qp"
)

var statuses = []qp.Status{qp.StatusOptimal, qp.StatusLocal, qp.StatusInfeasible, qp.StatusUnbounded, qp.StatusGaveUp}

// meanings holds the words of other solvers, such as OSQP's "solved" and "dual
// infeasible", whose nearest spelling would mislead. The first match counts.
var meanings = []struct {
	words  *regexp.Regexp
	status qp.Status
}{
	{regexp.MustCompile(`(?i)(\b|_)(or|not?)(\b|_)|^not|infeasibleor|unsolved|unsucc|unconv|nonconv|non.conv|subopt|inaccurate|almost|limit|max|time|fail|error|unknown|numeric|stop|abort|interrupt|progress`), qp.StatusGaveUp},
	{regexp.MustCompile(`(?i)dual.?inf|unbound`), qp.StatusUnbounded},
	{regexp.MustCompile(`(?i)infeas|inconsistent`), qp.StatusInfeasible},
	{regexp.MustCompile(`(?i)local.+`), qp.StatusLocal},
	{regexp.MustCompile(`(?i)solved|success|succeed|converged|found|.optimal|^(ok|done|true)$`), qp.StatusOptimal},
}

// ParseStatus reads a status in any letter case. Another solver's word is refused,
// with what it seems to mean: only the adapter knows what its solver claims by it.
func ParseStatus(word string) (qp.Status, error) {
	status, err := parse.Choose("status", word, statuses)
	if err == nil {
		return status, nil
	}
	word = escape.Short(strings.TrimSpace(word), 60)
	for _, m := range meanings {
		if m.words.MatchString(word) {
			return "", fmt.Errorf(`unknown status "%s"; the nearest is "%s", by its meaning`, word, m.status)
		}
	}
	if slices.ContainsFunc(statuses, func(s qp.Status) bool { return levenshtein.ComputeDistance(strings.ToLower(word), string(s)) <= 2 }) {
		return "", err
	}
	return "", fmt.Errorf(`unknown status "%s"; want one of %s`, word, statuses)
}
