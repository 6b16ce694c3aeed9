package qp

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/text/setting"
)

// mostSource bounds GoString, since rapid cannot read back a line over 64 KiB.
const mostSource = 30000

// GoString returns Go source for s, with only the fields that are set.
func (s Spec) GoString() string { return source(reflect.ValueOf(s)) }

// GoString returns Go source that rebuilds p: a call of MustGenerate if that
// gives p, and otherwise a literal. Where that would exceed 30 kB it returns a
// comment instead; package corpus saves a problem of any size.
func (p *Problem) GoString() string {
	if p == nil {
		return "(*qp.Problem)(nil)"
	}
	n, eq, ineq := p.Dims()
	text := ""
	if spec := p.origin(); spec != nil {
		text = "qp.MustGenerate(" + spec.GoString() + ")"
	} else if n*(n+eq+ineq)*(1+len(p.Updates)) < mostSource {
		literal := *p
		literal.Spec, literal.Notes = nil, nil
		text = "&" + source(reflect.ValueOf(literal))
	}
	if text == "" || len(text) > mostSource {
		return fmt.Sprintf("nil /* a qp.Problem too large to print: n=%d, eq=%d, ineq=%d */", n, eq, ineq)
	}
	return text
}

// origin returns a Spec that generates p, or nil. Up to a size it makes sure,
// since the caller may have changed the data.
func (p *Problem) origin() *Spec {
	spec := p.asked
	if spec == nil || p.Spec == nil {
		spec = p.Spec
	}
	given := func(u *Problem) bool { return u != nil && (u.Start != nil || len(u.Settings) > 0) }
	if spec != nil && max(1, spec.Sequence.Steps) != 1+len(p.Updates) || given(p) || slices.ContainsFunc(p.Updates, given) {
		return nil
	}
	if spec == nil || p.G == nil || p.G.NNZ() > 1e5 {
		return spec
	}
	again, err := Generate(*spec)
	if err != nil {
		return nil
	}
	same := func(u, v *Problem) bool { return u != nil && u.G != nil && u.differences(v) == 0 }
	if same(p, again) && slices.EqualFunc(p.Updates, again.Updates, same) {
		return spec
	}
	return nil
}

// source writes a value of one of this package's types, leaving out zero fields.
func source(v reflect.Value) string {
	switch x := v.Interface().(type) {
	case *int:
		return fmt.Sprintf("qp.Int(%d)", *x)
	case *float64:
		return fmt.Sprintf("&[]float64{%v}[0]", *x)
	case float64:
		return strconv.FormatFloat(x, 'g', -1, 64)
	case map[string]any:
		return settingSource(x)
	case Traits:
		var names []string
		for name := range strings.SplitSeq(x.String(), ",") {
			constant := "qp.Trait"
			for word := range strings.SplitSeq(name, "-") {
				constant += strings.ToUpper(word[:min(1, len(word))]) + word[min(1, len(word)):]
			}
			names = append(names, constant)
		}
		return strings.Join(names, " | ")
	case Parts:
		return "qp.Part" + strings.ReplaceAll(strings.ToUpper(x.String()), ",", " | qp.Part")
	case *Problem:
		if x == nil {
			return "nil"
		}
	case *Matrix:
		if x.validate() == nil {
			parts := []string{strconv.Itoa(x.Cols)}
			for _, row := range x.DenseRows() {
				parts = append(parts, source(reflect.ValueOf(row)))
			}
			return "qp.FromRows(" + strings.Join(parts, ", ") + ")"
		}
	}
	var parts []string
	switch v.Kind() {
	case reflect.Pointer:
		return "&" + source(v.Elem())
	case reflect.String:
		return strconv.Quote(v.String())
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, source(v.Index(i)))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			field, value := v.Type().Field(i), v.Field(i)
			// An empty slice says something only among the spectra.
			empty := value.Kind() == reflect.Slice && value.Len() == 0 && v.Type() != reflect.TypeFor[Spectra]()
			if field.IsExported() && !value.IsZero() && !empty {
				parts = append(parts, field.Name+": "+source(value))
			}
		}
	default:
		return fmt.Sprint(v.Interface())
	}
	return v.Type().String() + "{" + strings.Join(parts, ", ") + "}"
}

// settingSource writes a setting so that it keeps its type.
func settingSource(v any) string {
	var parts []string
	switch v := v.(type) {
	case nil:
		return "nil"
	case float64:
		return setting.Text(v)
	case []any:
		for _, element := range v {
			parts = append(parts, settingSource(element))
		}
		return "[]any{" + strings.Join(parts, ", ") + "}"
	case map[string]any:
		for _, key := range setting.Map(v).Keys() {
			parts = append(parts, strconv.Quote(key)+": "+settingSource(v[key]))
		}
		return "map[string]any{" + strings.Join(parts, ", ") + "}"
	}
	return fmt.Sprintf("%#v", v)
}
