package givens

import (
	"slices"

	"github.com/qpkit/qpkit/internal/construct/portable"
	"github.com/qpkit/qpkit/internal/construct/witness"
)

// Window is how many consecutive indices draw their mates from each other. It
// keeps a pass in the cache; each layer shifts the windows, which joins them.
const Window = 1 << 13

// Up to small rows a matrix has few pairs to find, and time to look for them.
const small = 256

// Frozen is the class of an index that is never rotated.
const Frozen = 7

// A Job is one product of rotations.
type Job struct {
	// Goal is filled towards its Most. Also, if it has a matrix, takes the
	// same rotations and only limits them.
	Goal, Also Target
	// Class lets only indices of equal class, below Frozen, pair up.
	Class []uint8
	// OnlyEmpty admits only rotations that fill an empty row.
	OnlyEmpty bool
	// Rough is for a goal that later jobs will make up: it is met to a sixteenth.
	Rough bool
	// Stream supplies pairs and angles.
	Stream *portable.Stream
}

// A Rotator runs jobs, one at a time.
type Rotator struct {
	layer
	size      int
	anyAngle  bool
	gathers   []*gather
	seen      []int32
	stamp     int32
	order     []int32
	rotations []witness.Rotation
}

// NewRotator returns a Rotator for matrices of up to size rows and columns.
func NewRotator(size int, anyAngle bool) *Rotator {
	return &Rotator{
		layer: layer{mate: make([]int32, size), turn: make([]struct{ c, s float64 }, size)},
		size:  size, anyAngle: anyAngle, seen: make([]int32, size),
	}
}

// Fill rotates until the goal has its nonzeros or stops gaining. It appends
// the rotations to done.
func (r *Rotator) Fill(job Job, done []witness.Rotation) []witness.Rotation {
	r.rotations = done
	goal := &job.Goal
	enough := goal.Most - goal.Most/500
	switch {
	case float64(goal.Most) >= float64(goal.Rows)*float64(goal.Cols):
		enough = goal.Most
	case job.Rough && goal.Rows > small:
		enough = goal.Most - goal.Most/16
	}
	patience := 3
	if goal.Rows <= small {
		patience = 8
	}
	paced := true
	for depth, stalls := 0, 0; stalls < patience && depth < 200; depth++ {
		before := goal.NNZ
		if before >= enough || job.OnlyEmpty && goal.EmptyRows() == 0 {
			break
		}
		s := sweep{Rotator: r, Job: &job, depth: depth, paced: paced}
		s.run()
		gain, missing := goal.NNZ-before, goal.Most-before
		if gain == 0 || gain <= min(missing, before)/50 && !job.OnlyEmpty {
			stalls++
		}
		// Once mates are sought among neighbours, a band that is used up stays so.
		if band := s.band(); band != NoBand && nearness(band, depth) == 1 && goal.Rows > small && gain <= missing/16 && gain <= before/32 && !job.OnlyEmpty {
			break
		}
		// Where all the gain lies in a few rows, an even pace starves them.
		paced = !s.heldBack || gain > missing/4
	}
	return r.rotations
}

// Mix applies layers of rotations that add no nonzero. Without them the rows
// of a full matrix would stay orthogonal, or parallel, to each other.
func (r *Rotator) Mix(job Job, layers int, done []witness.Rotation) []witness.Rotation {
	r.rotations = done
	job.Goal.Most = job.Goal.NNZ
	for depth := range layers {
		s := sweep{Rotator: r, Job: &job, depth: depth, mixing: true}
		s.run()
	}
	return r.rotations
}

// A sweep plans and applies one layer.
type sweep struct {
	*Rotator
	*Job
	depth         int
	paced, mixing bool
	// room is what the goal and the other matrix may still gain.
	room     [2]int
	heldBack bool
}

func (s *sweep) run() {
	n, planned := s.Goal.Rows, len(s.rotations)
	for i := range n {
		s.mate[i], s.turn[i].c, s.turn[i].s = int32(i), 1, 0
	}
	band, width := s.band(), Window
	switch {
	case band != NoBand:
		width = 64
	case s.OnlyEmpty:
		width = max(width, 8*(n/max(1, n-s.Goal.EmptyRows())))
	}
	budget := [2]int{s.Goal.Most - s.Goal.NNZ}
	if s.Also.Matrix != nil {
		budget[1] = max(0, s.Also.Most-s.Also.NNZ)
	}
	s.rotations = slices.Grow(s.rotations, min(n, budget[0]+n/8)/2)
	var granted [2]int
	for lo, hi := 0, width; lo < n; lo, hi = hi, hi+width {
		if lo == 0 && n > width && s.depth > 0 {
			hi = 2 + 2*s.Stream.IntN(width/2)
		}
		hi = min(hi, n)
		// The budget is released in step with the rows, to spread the fill evenly.
		for k, total := range budget {
			if s.paced {
				total = int(int64(total) * int64(hi) / int64(n))
			}
			s.room[k] += total - granted[k]
			granted[k] = total
		}
		if band == NoBand {
			s.pairAtRandom(s.visit(lo, hi))
		} else {
			s.pairNearby(s.visit(lo, hi), band)
		}
	}
	if len(s.rotations) == planned {
		return
	}
	for _, t := range [...]*Target{&s.Goal, &s.Also} {
		switch {
		case t.Matrix == nil || t.NNZ == 0:
		case t.Symmetric:
			t.rewrite(s.Rotator, s.workers(t.Matrix), (*Rotator).rotateBoth)
		default:
			t.rewrite(s.Rotator, s.workers(t.Matrix), (*Rotator).rotateRows)
		}
	}
}

// band returns the narrower of the bands in force.
func (s *sweep) band() int {
	band := s.Goal.Band
	if s.Also.Matrix != nil && s.Also.Band != NoBand && (band == NoBand || s.Also.Band < band) {
		band = s.Also.Band
	}
	return band
}

// visit orders the indices from lo to hi at random, but with the lonely ones
// (an empty row, or a variable tied to no other) early, so that they get a mate.
func (s *sweep) visit(lo, hi int) []int32 {
	size := hi - lo
	s.order = slices.Grow(s.order[:0], 3*size)
	lonely, others, order := s.order[:0:size], s.order[size:size:2*size], s.order[2*size:2*size]
	alone := 0
	if s.Goal.Symmetric {
		alone = 1
	}
	for i := int32(lo); int(i) < hi; i++ {
		switch {
		case s.Class[i] == Frozen:
		case len(s.Goal.Pattern(int(i))) <= alone:
			lonely = append(lonely, i)
		default:
			others = append(others, i)
		}
	}
	if s.OnlyEmpty {
		others = slices.DeleteFunc(others, func(i int32) bool { return len(lonely) == 0 || s.Class[i] != s.Class[lonely[0]] })
	}
	portable.Shuffle(s.Stream, lonely)
	portable.Shuffle(s.Stream, others)
	// Two lonely variables are the cheapest to tie, but make an island. They
	// are paired with each other only if a whole layer is beyond the budget.
	scarce := s.Goal.Symmetric && s.depth == 0 && 4*int64(s.Goal.NNZ)-2*int64(s.Goal.Rows) > int64(s.Goal.Most)
	for !scarce && len(lonely) > 0 && len(others) > 0 {
		order, lonely, others = append(order, lonely[0], others[0]), lonely[1:], others[1:]
	}
	return append(append(order, lonely...), others...)
}

// full reports that the goal has no room left for now.
func (s *sweep) full() bool {
	full := s.room[0] <= 0 && !s.mixing
	s.heldBack = s.heldBack || full
	return full
}

func (s *sweep) pairAtRandom(order []int32) {
	waiting := [Frozen]int32{-1, -1, -1, -1, -1, -1, -1}
	misses := 0
	for _, i := range order {
		w := &waiting[s.Class[i]]
		if *w < 0 {
			*w = i
			continue
		}
		// Room too small for any pair is left to the next window.
		if s.full() || misses > 64 && s.room[0] < 16 && s.Goal.Rows > Window && !s.mixing {
			return
		}
		misses++
		if s.try(*w, i) {
			misses = 0
		}
		*w = -1
	}
}

// nearness is how far off a mate is sought: ever nearer as the layers use up the band.
func nearness(band, depth int) int { return max(1, band>>min(30, depth+2)) }

func (s *sweep) pairNearby(order []int32, band int) {
	near, mate := nearness(band, s.depth), s.mate[:s.Goal.Rows]
	most := min(len(mate), max(1, band))
	reaches := [...]int{min(near, most), min(near, most), min(2*near+1, most)}
	for _, i := range order {
		if s.full() {
			return
		}
		if mate[i] != i {
			continue
		}
		last, beforeLast := -1, -1
		for _, reach := range reaches {
			step := s.Stream.IntN(2*reach) - reach
			j := int(i) + step + 1 + step>>63 // the steps from 0 up skip i
			// What has just failed would fail again.
			if j == last || j == beforeLast || uint(j) >= uint(len(mate)) {
				continue
			}
			if int(mate[j]) == j && s.Class[i] == s.Class[j] && s.try(i, int32(j)) {
				break
			}
			last, beforeLast = j, last
		}
	}
}

// try adds a rotation of i and j to the layer if it helps and fits.
func (s *sweep) try(i, j int32) bool {
	if s.OnlyEmpty && len(s.Goal.Pattern(int(i))) > 0 && len(s.Goal.Pattern(int(j))) > 0 {
		return false
	}
	gain, ok := s.cost(&s.Goal, i, j)
	if !ok || gain == 0 && !s.mixing {
		return false
	}
	if gain > s.room[0] {
		s.heldBack = true
		return false
	}
	if s.Also.Matrix != nil {
		also, ok := s.cost(&s.Also, i, j)
		if !ok || also > s.room[1] {
			return false
		}
		s.room[1] -= also
	}
	s.room[0] -= gain

	r := angle(s.Stream, s.anyAngle, i, j)
	s.mate[i], s.turn[i].c, s.turn[i].s = j, r.C, r.S
	s.mate[j], s.turn[j].c, s.turn[j].s = i, r.C, -r.S
	s.rotations = append(s.rotations, r)
	return true
}
