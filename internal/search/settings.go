package search

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/qpkit/qpkit/internal/search/reduce"
	"github.com/qpkit/qpkit/internal/text/setting"
	"github.com/qpkit/qpkit/qp"
)

// CheckVary refuses settings that cannot be drawn or sent.
func CheckVary(vary map[string][]any) error {
	for _, key := range slices.Sorted(maps.Keys(vary)) {
		if key == "" || len(vary[key]) == 0 {
			return fmt.Errorf("the setting %q needs a name and a value", key)
		}
		for _, v := range vary[key] {
			if _, err := (setting.Map{key: v}).MarshalJSON(); err != nil {
				return err
			}
		}
	}
	return nil
}

// DrawSettings gives them to the problem with a number, which is negative for a built-in one.
// One step of a sequence in three draws one of them again.
func (s *Search) DrawSettings(p *qp.Problem, number int) {
	if len(s.Vary) == 0 {
		return
	}
	// Only PCG's raw output is the same under every Go.
	random, keys := rand.NewPCG(^s.Seed, uint64(number)), slices.Sorted(maps.Keys(s.Vary))
	below := func(n int) int { return int(random.Uint64() % uint64(n)) }
	settings := map[string]any{}
	choose := func(key string) { settings[key] = s.Vary[key][below(len(s.Vary[key]))] }
	for _, key := range keys {
		choose(key)
	}
	p.Settings = settings
	for _, u := range p.Updates {
		if below(3) == 0 {
			settings = maps.Clone(settings)
			choose(keys[below(len(keys))])
		}
		u.Settings = settings
	}
}

func (s *Search) defaults() map[string]any {
	first := map[string]any{}
	for key, values := range s.Vary {
		first[key] = values[0]
	}
	return first
}

// withDefaults returns p with the default of each varied setting that it lacks.
func (s *Search) withDefaults(p *qp.Problem) *qp.Problem {
	complete := true
	filled := reduce.WithSettings(p, func(_ int, own map[string]any) {
		for key, v := range s.defaults() {
			if _, has := own[key]; !has {
				own[key], complete = v, false
			}
		}
	})
	if complete {
		return p
	}
	return filled
}

// unusual returns the settings that differ from the default, with the last step's value where the steps disagree.
func unusual(vary map[string][]any, steps ...*qp.Problem) setting.Map {
	found := setting.Map{}
	for _, step := range steps {
		for key, v := range step.Settings {
			if values := vary[key]; values == nil || setting.Text(v) != setting.Text(values[0]) {
				found[key] = v
			}
		}
	}
	return found
}
