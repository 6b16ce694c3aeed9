package qp

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/qpkit/qpkit/internal/construct/shape"
	"github.com/qpkit/qpkit/internal/construct/spectrum"
	"github.com/qpkit/qpkit/internal/sys/limit"
)

var (
	shapeNames = []Shape{ShapeControl, ShapePortfolio, ShapeLasso, ShapeSVM, ShapeStandard}
	// shapes has each one's model, and the keys that it takes besides anyShapeKeys.
	shapes = []struct {
		*shape.Shape
		keys string
	}{
		{shape.Control, "bounds.active " + weightKeys + " degenerate.duplicate_eq degenerate.pinned scale.penalty"},
		{shape.Portfolio, "eq bounds.active " + weightKeys + " degenerate.duplicate_eq degenerate.pinned"},
		{shape.Lasso, "active degenerate.duplicate_eq"},
		{shape.SVM, "active degenerate.pinned"},
		{shape.Standard, "eq bounds.active hessian.rank " + weightKeys + " degenerate.duplicate_eq degenerate.pinned scale.penalty"},
	}
)

const (
	weightKeys   = "ndeg hessian.min hessian.cond hessian.dist"
	anyShapeKeys = "n seed generator shape bounds.far degenerate.parallel degenerate.angle scale.rows scale.cols scale.objective scale.x " +
		"sequence.steps sequence.moves sequence.changes sequence.far"
)

// resolveShape does all the work for a Spec that has a Shape. A key that the shape
// does not take may only have the value that it would get, as in a resolved Spec.
func (r *resolver) resolveShape() {
	faults := len(r.faults)
	model := shapes[choice(r, "shape", &r.Shape, shapeNames...)]
	if len(r.faults) > faults {
		return
	}
	given, taken := r.Spec, " "+model.keys+" "+anyShapeKeys+" "
	var decided []reflect.StructField
	for _, f := range specFields() {
		if field := reflect.ValueOf(&r.Spec).Elem().FieldByIndex(f.Index); !field.IsZero() && !strings.Contains(taken, " "+f.Name+" ") {
			field.SetZero()
			decided = append(decided, f)
		}
	}
	r.plan.Shape = model.Shape
	r.size("n", &r.N, model.LeastN)
	r.resolveCommon()
	r.resolveShapeSizes()
	r.resolveWeights()
	r.resolveFamilies()
	// A row of a portfolio may hold every variable.
	longest := 16 + 3*float64(r.N)/float64(max(1, r.Eq+r.Ineq))
	if r.Shape == ShapePortfolio {
		longest = float64(r.N)
	}
	nonzeros := float64(9*float64(r.N)) + float64(longest*float64(r.Degenerate.Parallel+r.Degenerate.DuplicateEq))
	if err := limit.Nonzeros.Check(nonzeros); err != nil {
		r.fault("nonzeros", nonzeros, "%v", err)
	}

	refused := false
	for _, f := range decided {
		resolved, asked := reflect.ValueOf(&r.Spec).Elem().FieldByIndex(f.Index), reflect.Indirect(reflect.ValueOf(given).FieldByIndex(f.Index))
		own := reflect.Indirect(resolved)
		if asked.Kind() == reflect.Slice && asked.Len() == 0 || own.IsValid() && strings.EqualFold(fmt.Sprint(own), fmt.Sprint(asked)) {
			continue
		}
		want := "none"
		if !resolved.IsZero() {
			want = fmt.Sprint("none, or ", own)
		}
		r.fault(f.Name, asked, "%s (the shape decides it)", want)
		refused = true
	}
	if refused {
		r.faults = append(r.faults, fmt.Sprintf("shape = %s takes only %s", r.Shape, strings.Join(strings.Fields(taken), ", ")))
	}
}

// specFields lists the fields of a Spec, under the keys that a manifest has for them.
var specFields = sync.OnceValue(func() (fields []reflect.StructField) {
	var walk func(prefix string, index []int, t reflect.Type)
	walk = func(prefix string, index []int, t reflect.Type) {
		for _, f := range reflect.VisibleFields(t) {
			name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
			if f.Name, f.Index = prefix+name, slices.Concat(index, f.Index); f.Type.Kind() == reflect.Struct {
				walk(f.Name+".", f.Index, f.Type)
			} else {
				fields = append(fields, f)
			}
		}
	}
	walk("", nil, reflect.TypeFor[Spec]())
	return fields
})

func (r *resolver) resolveShapeSizes() {
	why := fmt.Sprintf("in a %s problem with n = %d", r.Shape, r.N)
	settle := func(key string, v *int, least, usual, most int) {
		*v = cmp.Or(*v, usual)
		r.count(key, v, least, most, why)
	}
	least, usual, most := r.plan.Shape.Sizes(r.N, 0)
	settle("eq", &r.Eq, least.Eq, usual.Eq, most.Eq)
	if r.Eq != usual.Eq {
		why += fmt.Sprint(" and eq = ", r.Eq)
	}
	least, usual, most = r.plan.Shape.Sizes(r.N, r.Eq)
	r.Ineq, r.Bounds.Lower, r.Bounds.Box = usual.Ineq, usual.Lower, usual.Box
	settle("active", &r.Active, least.Active, usual.Active, most.Active)
	if rank := r.Hessian.Rank; rank != nil && *rank == 0 {
		least, usual, why = most, most, "a linear program's optimum is a vertex"
	}
	settle("bounds.active", &r.Bounds.Active, least.OnBound, usual.OnBound, most.OnBound)
}

// resolveWeights settles G's spectrum.
func (r *resolver) resolveWeights() {
	h, side := &r.Hessian, &r.plan.G
	switch fixed := r.plan.Shape.Rank; {
	case fixed != nil:
		h.Rank, h.Min, h.Cond = Int(fixed(r.N)), 1, 1
	case h.Rank == nil:
		h.Rank = Int(r.N)
	case *h.Rank != 0 && *h.Rank != r.N:
		r.fault("hessian.rank", *h.Rank, "0 or %d (a shape has a linear objective, or a weight for every variable)", r.N)
		*h.Rank = r.N
	}
	side.Count, side.Dist = *h.Rank, r.dist("hessian.dist", &h.Dist)
	r.checkRange(rangeFields{"hessian", &h.Min, &h.Cond, &h.Values, side.Count})
	if side.Count > 0 {
		h.Cond = cmp.Or(h.Cond, float64(min(spectrum.DefaultCond, 1+9*(side.Count-1))))
		h.Min = cmp.Or(h.Min, 1/h.Cond)
	}
	side.Outer = spectrum.Range{Min: h.Min, Cond: h.Cond}
}
