package manifest

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/manifest/keys"
)

// known lists the keys of a table: three of its own, and those of a Spec.
var known = func() []string {
	names := []string{"name", "about", "count"}
	for _, k := range keys.All {
		names = append(names, k.Name)
	}
	return names
}()

// A table is one [[problem]], with its values checked.
type table struct {
	place       func(key string) string
	given       map[string]bool
	name, about string
	count       uint64
	settings    map[string]setting
}

// A setting is the value of a key or, if swept, its values in turn.
type setting struct {
	values []keys.Value
	swept  bool
}

func newTable(place func(key string) string) *table {
	return &table{place: place, given: map[string]bool{}, settings: map[string]setting{}}
}

// fill sets every key of body, and returns the faults.
func (t *table) fill(prefix string, body map[string]any) (faults []error) {
	for _, name := range slices.Sorted(maps.Keys(body)) {
		key := prefix + keys.Normal(name)
		if inner, ok := body[name].(map[string]any); ok && !slices.Contains(known, key) && (len(inner) > 0 || firstLeaf(key) != "") {
			faults = append(faults, t.fill(key+".", inner)...)
		} else if err := t.set(key, body[name]); err != nil {
			faults = append(faults, fmt.Errorf("%s%w", t.place(key), err))
		}
	}
	return faults
}

func (t *table) set(key string, raw any) (err error) {
	if t.given[key] {
		return fmt.Errorf("%s is given twice", key)
	}
	t.given[key] = true
	text, isText := raw.(string)
	switch at := slices.IndexFunc(keys.All, func(k keys.Key) bool { return k.Name == key }); {
	case at >= 0:
		t.settings[key], err = parseSetting(keys.All[at], raw)
	case key == "count":
		if t.count, err = keys.Whole(raw); err != nil || t.count == 0 {
			return fmt.Errorf("count is %s: want a whole number, 1 or more", keys.Show(raw))
		}
	case key != "name" && key != "about":
		return unknown(key)
	case !isText:
		return fmt.Errorf("%s is %s: want text in quotes", key, keys.Show(raw))
	case key == "name":
		t.name = strings.TrimSpace(text)
	default:
		t.about = strings.Join(strings.Fields(text), " ")
	}
	return err
}

// firstLeaf returns the first key within a table such as "hessian", or "" if there is no such table.
func firstLeaf(table string) string {
	for _, name := range known {
		if leaf, ok := strings.CutPrefix(name, table+"."); ok {
			return leaf
		}
	}
	return ""
}

func unknown(key string) error {
	if leaf := firstLeaf(key); leaf != "" {
		return fmt.Errorf("%s must be one table, as in %s = { %s = … }", key, key, leaf)
	}
	return fmt.Errorf("unknown key %.60q%s", key, keys.Advice(key, known))
}

func parseSetting(k keys.Key, raw any) (s setting, err error) {
	items, isList := raw.([]any)
	if s.swept = isList && len(items) > 0; s.swept && k.IsList() {
		_, s.swept = items[0].([]any)
	}
	if !s.swept {
		items = []any{raw}
	}
	s.values = make([]keys.Value, len(items))
	for i, item := range items {
		if s.values[i], err = k.Parse(item); err != nil {
			return s, err
		}
		if k.IsList() {
			s.values[i].Label = fmt.Sprint(i + 1)
		}
	}
	return s, nil
}

// inherit takes from defaults what t does not give.
func (t *table) inherit(defaults *table) {
	for key, s := range defaults.settings {
		if !t.given[key] {
			t.settings[key] = s
		}
	}
	if !t.given["name"] {
		t.name = defaults.name
	}
	if !t.given["about"] {
		t.about = defaults.about
	}
	if !t.given["count"] {
		t.count = defaults.count
	}
}

// FromFlags returns the problems that flags describe. It maps keys to their
// text, in which a list is in brackets.
func FromFlags(flags map[string]string) ([]Entry, error) {
	body := map[string]any{"name": "problem"}
	for key, text := range flags {
		body[key] = text
		inner, opens := strings.CutPrefix(strings.TrimSpace(text), "[")
		inner, closes := strings.CutSuffix(inner, "]")
		isValues := slices.ContainsFunc(keys.All, func(k keys.Key) bool { return k.Name == key && k.IsList() })
		if key == "name" || key == "about" || opens != closes || !opens && !isValues {
			continue
		}
		items := []any{}
		for _, item := range strings.FieldsFunc(inner, func(r rune) bool { return r == ',' || r == ' ' }) {
			items = append(items, strings.Trim(item, `"'`))
		}
		body[key] = items
	}
	t := newTable(func(string) string { return "" })
	if faults := t.fill("", body); faults != nil {
		return nil, Join(faults)
	}
	if !t.given["n"] {
		return nil, errors.New("-n is missing: a problem needs its number of variables")
	}
	return expand([]*table{t})
}
