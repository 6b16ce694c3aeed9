package par

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A Shard is the part of some work that one of several machines takes. The zero value is all of it.
type Shard struct{ index, count int }

// Set reads i/n, with i from 1.
func (s *Shard) Set(text string) error {
	first, second, _ := strings.Cut(text, "/")
	index, err1 := strconv.Atoi(strings.TrimSpace(first))
	count, err2 := strconv.Atoi(strings.TrimSpace(second))
	if err1 != nil || err2 != nil || index < 1 || index > count {
		return errors.New("want i/n with i from 1 to n, such as 1/4")
	}
	*s = Shard{index - 1, count}
	return nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.index+1, max(1, s.count)) }

// Whole reports whether it is the only one.
func (s Shard) Whole() bool { return s.count <= 1 }

// Has reports whether it takes this piece, counted from 0.
func (s Shard) Has(piece int) bool { return piece%max(1, s.count) == s.index }
