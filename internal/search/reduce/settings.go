package reduce

import (
	"maps"
	"slices"

	"github.com/qpkit/qpkit/internal/text/setting"
	"github.com/qpkit/qpkit/qp"
)

// WithSettings returns a copy of p in which change has seen a copy of each step's settings. They share all else.
func WithSettings(p *qp.Problem, change func(step int, own map[string]any)) *qp.Problem {
	steps := append([]*qp.Problem{p}, p.Updates...)
	for k, step := range steps {
		own := *step
		own.Settings = map[string]any{}
		maps.Copy(own.Settings, step.Settings)
		change(k, own.Settings)
		steps[k] = &own
	}
	if len(steps) > 1 {
		steps[0].Updates = steps[1:]
	}
	return steps[0]
}

// Settings gives each of them its default wherever the test still fails then. One that has no
// default is left out. Along a sequence it makes the others stay the same, if it can.
func Settings(p *qp.Problem, defaults map[string]any, test Test) (err error) {
	const allSteps = -1
	// try sets a key to what it is in from.
	try := func(key string, at int, from map[string]any) (found bool) {
		v, has := from[key]
		simpler := WithSettings(p, func(step int, own map[string]any) {
			if was, had := own[key]; (at == allSteps || at == step) && (had != has || setting.Text(was) != setting.Text(v)) {
				if own[key], found = v, true; !has {
					delete(own, key)
				}
			}
		})
		if !found || err != nil {
			return false
		}
		if found, err = test(simpler); found {
			p = simpler
		}
		return found
	}
	keys := setting.Map{}
	for _, step := range p.Steps() {
		maps.Copy(keys, step.Settings)
	}
	for again := true; again; {
		again = false
		for _, key := range keys.Keys() {
			again = try(key, allSteps, defaults) || again
		}
	}
	for _, key := range keys.Keys() {
		last := p.Steps()[len(p.Updates)].Settings
		try(key, allSteps, last)
		steps := p.Steps()
		varies := slices.ContainsFunc(steps, func(step *qp.Problem) bool { return setting.Text(step.Settings[key]) != setting.Text(last[key]) })
		for at := 0; varies && at < len(steps); at++ {
			try(key, at, defaults)
		}
	}
	return err
}
