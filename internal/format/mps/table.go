package mps

import (
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/sys/limit"
)

// A table numbers names. Unlike a map of strings it holds no pointers, and mostly misses
// the cache just once, which sets the time for a large file.
type table struct {
	// what is "row" or "column".
	what string
	// Name k is text[ends[k]:ends[k+1]].
	text []byte
	ends []int
	// The count of slots is a power of two.
	slots []slot
	// fetched only keeps the compiler from dropping what fetch reads.
	salt, fetched      uint64
	seed               maphash.Seed
	mostNames, mostLen float64
}

// A slot tells a name of up to eight bytes with no look at the text. It is zero if it is free.
type slot struct {
	start uint64
	// hash has its lowest bit set for a longer name.
	hash   uint32
	number int32
}

func (t *table) slotOf(name []byte) (s slot) {
	if len(name) > 8 {
		return slot{start: binary.LittleEndian.Uint64(name), hash: uint32(maphash.Bytes(t.seed, name)) | 1}
	}
	for k, c := range name {
		s.start |= uint64(c) << (8 * k)
	}
	high, low := bits.Mul64(s.start^t.salt, 0x9e3779b97f4a7c15)
	s.hash = uint32((high^low)*0xbf58476d1ce4e5b9>>32) &^ 1
	return s
}

// fetch reads the slots of one word of each line. Read together, their cache misses overlap.
func (t *table) fetch(few []line, word int) {
	const cached = 1 << 14
	if len(t.slots) <= cached {
		return
	}
	var hashes [fewLines]uint32
	for k := range few {
		if words := few[k].words; word < len(words) {
			hashes[k] = t.slotOf(words[word]).hash
		}
	}
	for _, hash := range hashes {
		t.fetched += t.slots[hash>>1&uint32(len(t.slots)-1)].start
	}
}

func newTable(what string) table {
	return table{what: what, ends: []int{0}, slots: make([]slot, 16), salt: rand.Uint64(), seed: maphash.MakeSeed(), mostNames: limit.Size.Most(), mostLen: limit.Held.Most() / 4}
}

func (t *table) len() int { return len(t.ends) - 1 }

func (t *table) name(k int32) []byte { return t.text[t.ends[k]:t.ends[k+1]] }

// index returns the number of a name, or −1.
func (t *table) index(name []byte) int32 {
	want, mask := t.slotOf(name), uint32(len(t.slots)-1)
	for at := want.hash >> 1; ; at++ {
		s := t.slots[at&mask]
		if s.start == 0 {
			return -1
		}
		if s.start == want.start && s.hash == want.hash && (s.hash&1 == 0 || string(t.name(s.number)) == string(name)) {
			return s.number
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
	t.text = push(t.text, name...)
	t.ends = push(t.ends, len(t.text))
	if 2*t.len() > len(t.slots) {
		old := t.slots
		t.slots = make([]slot, 2*len(old))
		for _, s := range old {
			if s.start != 0 {
				t.place(s)
			}
		}
	}
	s := t.slotOf(name)
	s.number = int32(t.len() - 1)
	t.place(s)
	return s.number, nil
}

func (t *table) place(s slot) {
	at, mask := s.hash>>1, uint32(len(t.slots)-1)
	for t.slots[at&mask].start != 0 {
		at++
	}
	t.slots[at&mask] = s
}

// all returns the names, which share one string.
func (t *table) all() []string {
	text, names := string(t.text), make([]string, t.len())
	for k := range names {
		names[k] = text[t.ends[k]:t.ends[k+1]]
	}
	return names
}

// push is append with room that doubles, which copies a long list far less often.
func push[T any](list []T, more ...T) []T {
	if len(list)+len(more) > cap(list) {
		list = slices.Grow(list, len(list)+len(more))
	}
	return append(list, more...)
}
