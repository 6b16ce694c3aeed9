package regress

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/internal/verify"
	"github.com/qpkit/qpkit/qp"
)

func TestTheSignTest(t *testing.T) {
	// The sums of the binomial's terms, worked out in fractions.
	for _, c := range []struct {
		worse, better int
		want          float64
	}{{0, 3, 1}, {1, 0, 2.0 / 3}, {2, 1, 20.0 / 27}, {12, 0, 4096.0 / 531441}} {
		var l Ledger
		for k := range c.worse + c.better {
			l.Next()
			// A second step of one problem is no more evidence.
			for range 2 {
				l.Add("kind", cmp.Compare(2*c.worse, 2*k+1))
			}
		}
		got := l.Tallies()[0]
		if got.Worse != c.worse || got.Better != c.better || math.Abs(got.Chance-c.want) > 1e-12 || l.Lopsided("kind") != (c.worse == 12) {
			t.Errorf("got %+v, want %+v", got, c)
		}
	}
}

func TestARunMayAllowChance(t *testing.T) {
	// results gives problem k the outcome of letter k, and its iterations are 1 or, in capitals, 2.
	results := func(letters string) (run Run) {
		for k, letter := range letters {
			r := Result{Entry: Entry{Name: fmt.Sprint(k), Digest: fmt.Sprintf("%012d", k), Errors: NoErrors(), Iterations: qp.Int(1)}, Blatant: letter == 'b'}
			if r.Outcome = map[rune]Outcome{'s': Solved, 'S': Solved, 'g': GaveUp, 'w': Wrong, 'b': Wrong}[letter]; letter == 'S' {
				r.Iterations = qp.Int(2)
			}
			run.Results = append(run.Results, r)
		}
		return run
	}
	many := func(letter string) string { return strings.Repeat(letter, 20) }
	for _, c := range []struct {
		was, is         string
		strict, lenient bool
	}{
		{"sgsw", "gsws", true, false}, {"sS", "Ss", true, false}, {"sw", "bs", true, true}, {"ss", "gg", true, true}, {many("s"), many("g"), true, true},
		{many("s"), many("S"), true, true}, {many("S"), many("s"), false, false}, {many("s") + many("w"), many("g") + many("s"), true, true},
	} {
		b, err := parseBaseline(withTolerance(Compare(nil, results(c.was), usual).Updated).encode())
		if err != nil {
			t.Fatal(err)
		}
		lenient := usual
		lenient.AllowChance = true
		if strict, got := Compare(b, results(c.is), usual), Compare(b, results(c.is), lenient); strict.Fails() != c.strict || got.Fails() != c.lenient {
			t.Errorf("%+v: %q, and with chance %q", c, strict.Lines(true), got.Lines(true))
		}
	}
}

func withTolerance(b *Baseline) *Baseline {
	b.Tolerance = verify.Direct
	return b
}
