package mps

import (
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/sys/limit"
)

// A table numbers names. Unlike a map of strings it holds no pointers, and misses the cache
// less, which halves the time for a large file.
type table struct {
	// what is "row" or "column".
	what string
	// Name k is text[ends[k]:ends[k+1]].
	text []byte
	ends []int
	// A slot holds the upper half of a name's hash, and then its number plus 1. Their count is a power of two.
	slots []uint64
	seed  maphash.Seed
	// last is the name that was last found. Files often go on with it, or with the next.
	last               int32
	mostNames, mostLen float64
}

func newTable(what string) table {
	return table{what: what, ends: []int{0}, slots: make([]uint64, 16), seed: maphash.MakeSeed(), mostNames: limit.Size.Most(), mostLen: limit.Held.Most() / 4}
}

func (t *table) len() int { return len(t.ends) - 1 }

func (t *table) name(k int32) []byte { return t.text[t.ends[k]:t.ends[k+1]] }

// index returns the number of a name, or −1.
func (t *table) index(name []byte) int32 {
	for k := t.last; k <= t.last+1 && int(k) < t.len(); k++ {
		if string(t.name(k)) == string(name) {
			t.last = k
			return k
		}
	}
	hash := maphash.Bytes(t.seed, name) >> 32
	for at := hash; ; at++ {
		slot := t.slots[at&uint64(len(t.slots)-1)]
		if k := int32(uint32(slot)) - 1; slot == 0 {
			return -1
		} else if slot>>32 == hash && string(t.name(k)) == string(name) {
			t.last = k
			return k
		}
	}
}

func (t *table) has(name []byte) bool { return t.index(name) >= 0 }

func (t *table) find(name []byte) (int32, error) {
	k := t.index(name)
	if k < 0 {
		return k, fmt.Errorf("there is no %s named %.80q in %sS", t.what, name, strings.ToUpper(t.what))
	}
	return k, nil
}

// add takes a name that the table does not have.
func (t *table) add(name []byte) (int32, error) {
	if count := float64(t.len() + 1); count > t.mostNames {
		return 0, fmt.Errorf("there are too many %ss; want %w", t.what, limit.Size.Check(count))
	}
	// The rest of the limit is for the other table, and for what a golden file adds.
	if size := float64(len(t.text) + len(name)); size > t.mostLen {
		return 0, fmt.Errorf("the names of the %ss are too long; want a quarter of %w", t.what, limit.Held.Check(4*size))
	}
	t.text = append(t.text, name...)
	t.ends = append(t.ends, len(t.text))
	if 2*t.len() > len(t.slots) {
		old := t.slots
		t.slots = make([]uint64, 4*len(old))
		for _, slot := range slices.DeleteFunc(old, func(slot uint64) bool { return slot == 0 }) {
			t.place(slot)
		}
	}
	t.place(maphash.Bytes(t.seed, name)>>32<<32 | uint64(t.len()))
	return int32(t.len() - 1), nil
}

func (t *table) place(slot uint64) {
	at, mask := slot>>32, uint64(len(t.slots)-1)
	for t.slots[at&mask] != 0 {
		at++
	}
	t.slots[at&mask] = slot
}

// all returns the names, which share one string.
func (t *table) all() []string {
	text, names := string(t.text), make([]string, t.len())
	for k := range names {
		names[k] = text[t.ends[k]:t.ends[k+1]]
	}
	return names
}
