// Package keys ties the keys of a manifest, which are also the command's
// flags, to the fields of a qp.Spec.
package keys

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/qp"
)

// A Key is a field of a Spec.
type Key struct {
	// Name joins the JSON names that lead to the field, as in "hessian.cond".
	Name  string
	index []int
	typ   reflect.Type
}

// All lists the keys in the order of the fields.
var All = collect(reflect.TypeFor[qp.Spec](), "", nil)

func collect(t reflect.Type, prefix string, index []int) (keys []Key) {
	for i := range t.NumField() {
		f := t.Field(i)
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		at := append(slices.Clone(index), i)
		if f.Type.Kind() == reflect.Struct {
			keys = append(keys, collect(f.Type, prefix+name+".", at)...)
		} else if f.IsExported() {
			keys = append(keys, Key{prefix + name, at, f.Type})
		}
	}
	return keys
}

// Normal returns a key's name as All spells it.
func Normal(name string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "-", "_")
}

// Field returns what s holds under the key with this name, or the zero
// reflect.Value if that is nothing.
func Field(s *qp.Spec, name string) reflect.Value {
	i := slices.IndexFunc(All, func(k Key) bool { return k.Name == name })
	if s == nil || i < 0 {
		return reflect.Value{}
	}
	return reflect.Indirect(reflect.ValueOf(s).Elem().FieldByIndex(All[i].index))
}

// IsSwitch reports whether k is true or false.
func (k Key) IsSwitch() bool { return k.typ.Kind() == reflect.Bool }

// IsList reports whether one value of k is a list.
func (k Key) IsList() bool { return k.typ.Kind() == reflect.Slice }

// A Value is a checked value of a key.
type Value struct {
	key   Key
	value reflect.Value
	// Label spells the value in one way, however it was given. It is empty for a list.
	Label string
}

// Set stores v in s. A list is shared, not copied.
func (v Value) Set(s *qp.Spec) {
	field := reflect.ValueOf(s).Elem().FieldByIndex(v.key.index)
	if field.Kind() == reflect.Pointer {
		field.Set(reflect.New(field.Type().Elem()))
		field = field.Elem()
	}
	field.Set(v.value.Convert(field.Type()))
}

// Parse checks a value as TOML gives it, or as text. Whether it suits the
// rest of a Spec is for qp to say.
func (k Key) Parse(raw any) (Value, error) {
	value, label, err := k.parse(raw)
	if err != nil {
		return Value{}, fmt.Errorf("%s is %s: %w", k.Name, Show(raw), err)
	}
	return Value{k, reflect.ValueOf(value), label}, nil
}

// errZero stops a 0 from quietly standing for the default, as it does in a Spec.
var errZero = errors.New("want a positive value, or leave the key out for its default")

func (k Key) parse(raw any) (value any, label string, err error) {
	text, isText := raw.(string)
	text = strings.ToLower(strings.TrimSpace(text))
	switch k.typ.Kind() {
	case reflect.Bool:
		on, ok := raw.(bool)
		if !ok {
			if on, err = strconv.ParseBool(text); err != nil {
				return nil, "", errors.New("want true or false")
			}
		}
		return on, strconv.FormatBool(on), nil
	case reflect.String:
		if !isText || text == "" {
			return nil, "", errors.New("want a word in quotes")
		}
		words := strings.Split(text, ",")
		for i, word := range words {
			words[i] = strings.NewReplacer("_", "-", " ", "-").Replace(strings.TrimSpace(word))
		}
		text = strings.Join(words, ",")
		return text, text, nil
	case reflect.Uint8:
		var parts qp.Parts
		if err = parts.UnmarshalText([]byte(text)); err == nil && parts == 0 {
			err = errors.New(`want names in quotes, as in "q,b"`)
		}
		return parts, parts.String(), err
	case reflect.Slice:
		v, err := numbers(raw)
		return v, "", err
	case reflect.Float64:
		x, err := number(raw)
		switch density := strings.HasSuffix(k.Name, ".density"); {
		case density && (x > 1 || strings.HasSuffix(text, "%")):
			err = errors.New("want a value in (0, 1]; " + densityAdvice)
		case density && x == 0 && err == nil:
			err = fmt.Errorf("%w (the sparsest matrix comes with a tiny density, and G = 0 with hessian.rank = 0)", errZero)
		case x == 0 && err == nil:
			err = errZero
		}
		return x, floatLabel(x), err
	}
	n, err := Whole(raw)
	switch {
	case err != nil:
	case k.typ.Kind() != reflect.Uint64 && n > math.MaxInt:
		err = fmt.Errorf("want at most %d", math.MaxInt)
	case k.Name == "generator" && n == 0:
		err = errZero
	case k.typ.Kind() != reflect.Uint64:
		return int(n), strconv.FormatUint(n, 10), nil
	}
	return n, strconv.FormatUint(n, 10), err
}
