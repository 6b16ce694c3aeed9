package manifest

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/qpkit/qpkit/internal/format/golden"
	"github.com/qpkit/qpkit/internal/manifest/keys"
	"github.com/qpkit/qpkit/internal/sys/limit"
)

// expand lists the problems of the tables, and checks their number and names.
func expand(tables []*table) ([]Entry, error) {
	var total float64
	for _, t := range tables {
		total += t.size()
		if err := limit.Sweep.Check(total); err != nil {
			return nil, fmt.Errorf("%sthis makes %.6g problems, want %w", t.place(""), total, err)
		}
	}
	var all []Entry
	var faults []error
	taken := map[string]Entry{}
	for _, t := range tables {
		entries, err := t.entries()
		for i := 0; i < len(entries) && err == nil; i++ {
			err = claim(taken, entries[i])
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("%s%w", t.place("name"), err))
		}
		all = append(all, entries...)
	}
	if faults != nil {
		return nil, Join(faults)
	}
	return all, nil
}

// claim reserves the entry's file name.
func claim(taken map[string]Entry, e Entry) error {
	if err := golden.CheckName(e.Name); err != nil {
		return err
	}
	key := golden.Fold(e.Name)
	switch other, ok := taken[key]; {
	case !ok:
		taken[key] = e
		return nil
	case other.Name == e.Name:
		return fmt.Errorf("the name %q is used twice", e.Name)
	default:
		return fmt.Errorf("the names %q and %q collide: they are one file on Windows or macOS", other.Name, e.Name)
	}
}

func (t *table) size() float64 {
	size := float64(max(1, t.count))
	for _, s := range t.settings {
		size *= float64(len(s.values))
	}
	return size
}

// entries returns every combination of the swept values. The keys go in the
// order of the Spec's fields, so that the order in the file changes no name.
func (t *table) entries() ([]Entry, error) {
	if t.name == "" {
		return nil, errors.New(`a problem needs a name, as in name = "small"`)
	}
	entries := []Entry{{Name: t.name, About: t.about, Place: t.place("")}}
	for _, k := range keys.All {
		s, ok := t.settings[k.Name]
		if !ok {
			continue
		}
		next := make([]Entry, 0, len(entries)*len(s.values))
		for _, e := range entries {
			for _, v := range s.values {
				with := e
				v.Set(&with.Spec)
				if s.swept {
					with.Name += "-" + k.Name + "=" + v.Label
				}
				next = append(next, with)
			}
		}
		entries = next
	}
	if t.count <= 1 {
		return entries, nil
	}
	if t.settings["seed"].swept {
		return nil, errors.New("give either count or a list of seeds, not both")
	}
	if entries[0].Spec.Seed > math.MaxUint64-(t.count-1) {
		return nil, errors.New("count takes the seed past 2^64−1")
	}
	var seeded []Entry
	for _, e := range entries {
		for i := range t.count {
			with := e
			with.Spec.Seed += i
			with.Name += "-seed=" + strconv.FormatUint(with.Spec.Seed, 10)
			seeded = append(seeded, with)
		}
	}
	return seeded, nil
}
