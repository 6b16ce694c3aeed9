package parse

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/qpkit/qpkit/internal/text/escape"
)

// JSON decodes an object into the struct that v points to. Unlike
// encoding/json, it takes any number that Float does, also in quotes, and a
// comma after the last element. A key that is unknown or repeated is an error
// with its line, and null in place of a float is NaN, never 0.
//
// MATLAB and R do not tell a list of one from its element, so neither does this:
// a list of floats may be a bare number, a column or a row, and a single value may be
// in brackets. R's "NA" is null, and so are its {} and [] in place of a value.
//
// An element of a list is asked its Complete() error, if it has that method, as soon as it
// is read. A list of empty objects would otherwise take a hundred times its text.
func JSON(text string, v any) error {
	d := decoder{text: text}
	err := d.object(reflect.ValueOf(v).Elem())
	if d.skip(); err == nil && d.at < len(text) {
		err = d.unexpected("the end of the file")
	}
	if err != nil {
		return fmt.Errorf("line %d: %w", 1+strings.Count(text[:d.at], "\n"), err)
	}
	return nil
}

// A decoder follows the Go type, not the text, so the text cannot nest it deeply.
type decoder struct {
	text string
	at   int
}

func (d *decoder) skip() {
	for d.at < len(d.text) && strings.IndexByte(" \t\r\n", d.text[d.at]) >= 0 {
		d.at++
	}
}

// take passes token if it comes next.
func (d *decoder) take(token string) bool {
	d.skip()
	found := strings.HasPrefix(d.text[d.at:], token)
	if found {
		d.at += len(token)
	}
	return found
}

func (d *decoder) unexpected(want string) error {
	if d.at == len(d.text) {
		return fmt.Errorf("the file ends where %s should be", want)
	}
	line, _, _ := strings.Cut(d.text[d.at:], "\n")
	return fmt.Errorf("want %s, not: %s", want, escape.Short(line, 40))
}

// elements calls each for the elements up to the closing bracket.
func (d *decoder) elements(closing string, each func() error) error {
	for !d.take(closing) {
		if err := each(); err != nil {
			return err
		}
		if d.take(closing) {
			break
		}
		if !d.take(",") {
			return d.unexpected("a comma or " + closing)
		}
	}
	return nil
}

func (d *decoder) object(v reflect.Value) error {
	if !d.take("{") {
		return d.unexpected("a JSON object")
	}
	var seen []string
	keys, fields := keysOf(v.Type())
	return d.elements("}", func() error {
		key, err := d.quoted()
		if err == nil && !slices.Contains(keys, key) {
			key, err = Choose("key", key, keys)
		}
		switch {
		case err != nil:
			return err
		case slices.Contains(seen, key):
			return fmt.Errorf("the key %q is given twice", key)
		case !d.take(":"):
			return d.unexpected("a colon")
		}
		seen = append(seen, key)
		if err := d.field(v.FieldByIndex(fields[slices.Index(keys, key)])); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
		return nil
	})
}

type keyed struct {
	keys   []string
	fields [][]int
}

var keyedTypes sync.Map

// keysOf returns those of a struct, with the index of each one's field.
func keysOf(t reflect.Type) (keys []string, fields [][]int) {
	if known, ok := keyedTypes.Load(t); ok {
		return known.(keyed).keys, known.(keyed).fields
	}
	for _, f := range reflect.VisibleFields(t) {
		if key, _, _ := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "-" {
			keys, fields = append(keys, key), append(fields, f.Index)
		}
	}
	keyedTypes.Store(t, keyed{keys, fields})
	return keys, fields
}

// takeAll passes the tokens if they all come next.
func (d *decoder) takeAll(tokens ...string) bool {
	start := d.at
	for _, token := range tokens {
		if !d.take(token) {
			d.at = start
			return false
		}
	}
	return true
}

// pointee returns the kind of v, or of what it points to.
func pointee(v reflect.Value) reflect.Kind {
	if v.Kind() == reflect.Pointer {
		return v.Type().Elem().Kind()
	}
	return v.Kind()
}

func (d *decoder) field(v reflect.Value) error {
	kind := pointee(v)
	switch {
	case kind == reflect.Struct:
		return d.value(v)
	case kind == reflect.Map:
		// Its keys and values are not ours to spell.
		standard := json.NewDecoder(strings.NewReader(d.text[d.at:]))
		err := standard.Decode(v.Addr().Interface())
		d.at += int(standard.InputOffset())
		return err
	// A float that is left at 0 would pass for a value.
	case !v.CanFloat() && (d.takeAll("{", "}") || d.takeAll("[", "]")):
		return nil
	case kind == reflect.Slice:
		return d.value(v)
	}
	brackets := 0
	for brackets < 2 && d.take("[") {
		brackets++
	}
	err := d.value(v)
	for ; err == nil && brackets > 0; brackets-- {
		if !d.take("]") {
			return d.unexpected("a single value")
		}
	}
	return err
}

func (d *decoder) value(v reflect.Value) error {
	if d.take("null") || pointee(v) == reflect.Float64 && d.take(`"NA"`) {
		if v.CanFloat() {
			v.SetFloat(math.NaN())
		}
		return nil
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return d.value(v.Elem())
	case reflect.Struct:
		return d.object(v)
	case reflect.Slice:
		return d.list(v)
	case reflect.String:
		s, err := d.quoted()
		if u, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok && err == nil {
			return u.UnmarshalText([]byte(s))
		}
		v.SetString(s)
		return err
	}
	word, err := d.word()
	if err != nil {
		return err
	}
	return setScalar(v, word)
}

func (d *decoder) list(v reflect.Value) error {
	floats := v.Type().Elem().Kind() == reflect.Float64
	element := func() error {
		n := v.Len()
		v.Grow(1)
		v.SetLen(n + 1)
		err := d.value(v.Index(n))
		if err == nil && !floats {
			if e, ok := v.Index(n).Addr().Interface().(interface{ Complete() error }); ok {
				return e.Complete()
			}
		}
		return err
	}
	rows := 0
	row := func() error {
		if rows++; !d.take("[") {
			return element()
		}
		start := d.at - 1
		err := d.elements("]", element)
		if err == nil && v.Len() != rows && (rows > 1 || !strings.HasPrefix(strings.TrimSpace(d.text[d.at:]), "]")) {
			d.at = start
			return d.unexpected("a flat list of numbers")
		}
		return err
	}
	switch open := d.take("["); {
	case open && floats:
		return d.elements("]", row)
	case open:
		return d.elements("]", element)
	case floats:
		return element()
	}
	return d.unexpected("a list")
}

func (d *decoder) quoted() (string, error) {
	if !d.take(`"`) {
		return "", d.unexpected("text in double quotes")
	}
	for end := d.at; end < len(d.text); end++ {
		switch d.text[end] {
		case '\\':
			end++
		case '"':
			var s string
			if err := json.Unmarshal([]byte(d.text[d.at-1:end+1]), &s); err != nil {
				return "", err
			}
			d.at = end + 1
			return s, nil
		}
	}
	return "", errors.New("a quote is not closed")
}

// word returns a number or a truth value, without its quotes if it has any.
func (d *decoder) word() (string, error) {
	rest := d.text[d.at:]
	if strings.HasPrefix(rest, `"`) {
		return d.quoted()
	}
	n := strings.IndexAny(rest, ",[]{}: \t\r\n")
	if n < 0 {
		n = len(rest)
	}
	if n == 0 {
		return "", d.unexpected("a number")
	}
	d.at += n
	return rest[:n], nil
}

func setScalar(v reflect.Value, word string) error {
	if v.Kind() == reflect.Bool {
		truth, err := Choose("value", word, []string{"true", "false"})
		v.SetBool(truth == "true")
		return err
	}
	x, err := Float(word)
	if err != nil {
		return err
	}
	if v.CanFloat() {
		v.SetFloat(x)
		return nil
	}
	n, err := Seed(word)
	switch {
	case err == nil && v.CanUint():
		v.SetUint(n)
	case err == nil && n <= math.MaxInt && !v.OverflowInt(int64(n)):
		v.SetInt(int64(n))
	default:
		return fmt.Errorf("want a whole number from 0 up, not %s", escape.Short(word, 40))
	}
	return nil
}
