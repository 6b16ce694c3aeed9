package claims

import "github.com/qpkit/qpkit/internal/testenv/byhand"

type vec = []float64

var own, expect = byhand.Problem, byhand.Expect
