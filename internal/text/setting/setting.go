// Package setting reads and writes a solver's own settings. They are JSON values
// in which a whole number and a float stay apart, since many solvers refuse one for the other.
package setting

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A Map holds settings by their keys. A value is nil, a bool, an int, a float64, a string, or a []any or a map[string]any of those.
type Map map[string]any

// Keys returns them in order.
func (m Map) Keys() []string { return slices.Sorted(maps.Keys(m)) }

// MarshalJSON refuses a value of any other type.
func (m Map) MarshalJSON() ([]byte, error) { return appendJSON(nil, map[string]any(m)) }

// UnmarshalJSON reads an object, or null.
func (m *Map) UnmarshalJSON(data []byte) error {
	v, _, err := first(string(data))
	object, ok := v.(map[string]any)
	if *m = object; err == nil && !ok && v != nil {
		return errors.New("want the settings as a JSON object")
	}
	return err
}

// String gives a text such as: polish=true, method="dual".
func (m Map) String() string {
	var parts []string
	for _, key := range m.Keys() {
		parts = append(parts, key+"="+Text(m[key]))
	}
	return strings.Join(parts, ", ")
}

// Text returns a valid value as JSON. Two values are the same if their texts are.
func Text(v any) string {
	text, _ := appendJSON(nil, v)
	return string(text)
}

func appendJSON(b []byte, v any) (_ []byte, err error) {
	switch v := v.(type) {
	case nil, bool, int, string:
		if text, ok := v.(string); ok && !utf8.ValidString(text) {
			return nil, fmt.Errorf("%q is not UTF-8", text)
		}
		text, _ := json.Marshal(v) // these cannot fail
		return append(b, text...), nil
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("JSON has no %v", v)
		}
		return AppendFloat(b, v), nil
	case []any:
		b = append(b, '[')
		for _, element := range v {
			if b, err = appendJSON(b, element); err != nil {
				return nil, err
			}
			b = append(b, ", "...)
		}
		return append(bytes.TrimSuffix(b, []byte(", ")), ']'), nil
	case map[string]any:
		b = append(b, '{')
		for _, key := range Map(v).Keys() {
			if b, err = appendJSON(b, key); err == nil {
				b, err = appendJSON(append(b, ": "...), v[key])
			}
			if err != nil {
				return nil, fmt.Errorf("%q: %w", key, err)
			}
			b = append(b, ", "...)
		}
		return append(bytes.TrimSuffix(b, []byte(", ")), '}'), nil
	}
	return nil, fmt.Errorf("want nil, a bool, an int, a float64, a string, a []any or a map[string]any, not a %T", v)
}

// AppendFloat adds the shortest decimal that reads back as v. It never looks
// like an integer, which would cost −0 its sign and a Python array its type.
func AppendFloat(b []byte, v float64) []byte {
	if n := int64(v); float64(n) == v && n != 0 && n > -1e5 && n < 1e5 {
		return append(strconv.AppendInt(b, n, 10), ".0"...) // the same text, sooner
	}
	start := len(b)
	b = strconv.AppendFloat(b, v, 'g', -1, 64)
	if slices.Contains(b[start:], '.') || slices.Contains(b[start:], 'e') {
		return b
	}
	return append(b, ".0"...)
}

// ParseList reads values with commas between them. One that is not JSON is a string.
func ParseList(text string) (values []any, err error) {
	for more := true; more; {
		v, rest, err := first(text)
		if rest = strings.TrimSpace(rest); err == nil && (rest == "" || rest[0] == ',') {
			text, more = strings.CutPrefix(rest, ",")
		} else {
			var word string
			word, text, more = strings.Cut(text, ",")
			if v = strings.TrimSpace(word); v == "" {
				return nil, errors.New(`a value is missing; "" is the empty string`)
			}
		}
		values = append(values, v)
	}
	return values, nil
}

// first reads the value with which text begins.
func first(text string) (v any, rest string, err error) {
	d := json.NewDecoder(strings.NewReader(text))
	d.UseNumber()
	if err = d.Decode(&v); err == nil {
		v, err = typed(v)
	}
	return v, text[d.InputOffset():], err
}

func typed(v any) (_ any, err error) {
	switch v := v.(type) {
	case json.Number:
		if n, err := strconv.Atoi(string(v)); err == nil {
			return n, nil
		}
		return v.Float64()
	case []any:
		for k := 0; k < len(v) && err == nil; k++ {
			v[k], err = typed(v[k])
		}
	case map[string]any:
		for key := range v {
			if v[key], err = typed(v[key]); err != nil {
				break
			}
		}
	}
	return v, err
}
