package search

import (
	"cmp"
	"maps"
	"strings"
	"testing"

	"github.com/qpkit/qpkit/qp"
)

func TestTheReportIsTheSameWhateverTheJobs(t *testing.T) {
	t.Parallel()
	for _, sequences := range []bool{false, true} {
		o, first := usual(200), ""
		if o.Sequences = sequences; sequences {
			o.Count = 40
		}
		for _, count := range []int{1, 2, 7} {
			var jobs []Job
			for range count {
				jobs = append(jobs, Job{build(oldFault, givesUpOn(0.1, 1)), build(givesUpOn(0.1, 2))})
			}
			s, _, failed := whole(t, o, jobs...)
			var text strings.Builder
			if _, err := s.Write(&text, "json", noRepeatLines); err != nil || !failed {
				t.Fatal(err, &text)
			}
			if first = cmp.Or(first, text.String()); text.String() != first {
				t.Errorf("with %d jobs:\n%s\nwith one:\n%s", count, &text, first)
			}
		}
	}
}

func TestShardsTakeEachProblemOnce(t *testing.T) {
	t.Parallel()
	seen := func(shards ...string) map[string]int {
		digests := map[string]int{}
		for _, shard := range shards {
			o := usual(51)
			if err := o.Shard.Set(shard); err != nil {
				t.Fatal(err)
			}
			whole(t, o, Job{Solver: build(func(p *qp.Problem, _ *qp.Solution) error { digests[fingerprint(p)]++; return nil })})
		}
		return digests
	}
	if all, parts, one := seen("1/1"), seen("1/3", "2/3", "3/3"), seen("2/3"); !maps.Equal(all, parts) || 2*len(one) > len(all) {
		t.Errorf("the whole has %d problems, the shards %d, and one of them %d", len(all), len(parts), len(one))
	}
}

func TestAFaultKeepsJustTheSettingsThatItNeeds(t *testing.T) {
	t.Parallel()
	o := usual(100)
	o.Vary = map[string][]any{"polish": {false, true}, "scaling": {10, 0, 1.0}, "method": {"primal", "dual"}}
	fault := wrongWhere(func(p *qp.Problem) bool { return p.Settings["polish"].(bool) && p.Settings["scaling"] == 1.0 })
	for _, o.Sequences = range []bool{false, true} {
		s, text, _ := whole(t, o, Job{Solver: build(fault)})
		if len(s.Findings) != 1 || !strings.Contains(text, "  settings   polish=true, scaling=1.0\n") || s.Findings[0].Least.Whole.Settings["method"] != "primal" {
			t.Error(text)
		}
	}
}

func TestASettingMayChangeBetweenSteps(t *testing.T) {
	t.Parallel()
	o := usual(40)
	o.Sequences, o.Vary = true, map[string][]any{"rho": {1, 2}, "sigma": {1, 2}}
	var rho any
	stale := wrongWhere(func(p *qp.Problem) bool {
		if p.Step == 0 {
			rho = p.Settings["rho"]
		}
		return rho != p.Settings["rho"]
	})
	s, text, _ := whole(t, o, Job{Solver: build(stale)})
	if len(s.Findings) != 1 || len(s.Findings[0].Least.Whole.Updates) != 1 || !strings.Contains(text, "rho=2\n") || !strings.Contains(text, "the defaults") || strings.Contains(text, "sigma") {
		t.Error(text)
	}
}
