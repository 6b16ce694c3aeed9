package mps

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"strconv"

	"github.com/qpkit/qpkit/internal/text/parse"
)

func number(field []byte) (float64, error) {
	v, err := parse.Float(string(field))
	if err == nil && (math.IsNaN(v) || !isUsual(field)) {
		err = fmt.Errorf("%.40q is not a number", field)
	}
	return v, err
}

// isUsual is false of 1_0, which Go takes for 10 and readers of MPS refuse.
func isUsual(number []byte) bool { return bytes.IndexByte(number, '_') < 0 }

func isNumber(field []byte) bool {
	_, err := number(field)
	return err == nil
}

// usualNumber returns NaN for a word that only number can read, or that is none.
func usualNumber(word []byte) float64 {
	if v, ok := decimal(word); ok {
		return v
	}
	if word[0] <= '9' && isUsual(word) {
		if v, err := strconv.ParseFloat(string(word), 64); err == nil {
			return v
		}
	}
	return math.NaN()
}

// decimal reads up to 19 digits with a point and no exponent. It rounds as strconv does, which takes
// three times as long, and so more than half of the time that it takes to get a line ready.
func decimal(word []byte) (v float64, ok bool) {
	sign, point := 1.0, -1
	if word[0] == '-' {
		sign, word = -1, word[1:]
	}
	var digits uint64
	for k, c := range word {
		switch {
		case c-'0' <= 9 && digits < 1e18:
			digits = 10*digits + uint64(c-'0')
		case c == '.' && point < 0 && len(word) > 1:
			point = k
		default:
			return 0, false
		}
	}
	places := len(word) - 1 - point
	switch {
	case point < 0 || digits == 0:
		return sign * float64(digits), len(word) > 0
	case places >= len(powersOfFive):
		return 0, false
	}
	// digits/10^places is a quotient of 63 or 64 bits times a power of two. A remainder breaks a tie.
	up, down := bits.LeadingZeros64(digits), bits.LeadingZeros64(powersOfFive[places])
	quotient, remainder := bits.Div64(digits<<up>>1, digits<<up<<63, powersOfFive[places]<<down)
	scale := math.Float64frombits(uint64(1023+down-up-places-62) << 52)
	return sign * float64(int64(quotient>>1|quotient&1|min(remainder, 1))) * scale, true
}

var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()
