package export

import (
	"bufio"
	"cmp"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/text/setting"
)

const unnamed = "problem"

// label returns a name as one short ASCII word, for formats that have no quoting.
func label(name string) string {
	word := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '-' || r == '.' {
			return r
		}
		return '_'
	}, cmp.Or(name, unnamed))
	if word == "-" {
		return "_" // Clp would take it for the sign of the next word
	}
	return word[:min(len(word), 64)]
}

// An id is a prefix and a number, such as x12, or the prefix alone if the number is 0.
type id struct {
	prefix string
	number int
}

// entry writes a line of ids and then v.
func entry(w *bufio.Writer, v float64, ids ...id) {
	_, _ = w.Write(append(appendEntry(w.AvailableBuffer(), v, ids), '\n'))
}

// appendEntry is the hot path, so it avoids fmt.
func appendEntry(b []byte, v float64, ids []id) []byte {
	for _, id := range ids {
		b = append(b, id.prefix...)
		if id.number != 0 {
			b = strconv.AppendInt(b, int64(id.number), 10)
		}
		b = append(b, ' ')
	}
	return setting.AppendFloat(b, v)
}
