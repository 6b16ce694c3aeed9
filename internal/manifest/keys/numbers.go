package keys

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// number reads a finite number.
func number(raw any) (x float64, err error) {
	switch raw := raw.(type) {
	case int64:
		x = float64(raw)
	case float64:
		x = raw
	case string:
		if strings.Contains(raw, ",") {
			return 0, errors.New("want a number with no comma, such as 1000 or 0.5, or a list in brackets, such as [10, 20]")
		}
		x, err = strconv.ParseFloat(strings.TrimSpace(raw), 64)
	default:
		x = math.NaN()
	}
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, errors.New("want a finite number")
	}
	return x, nil
}

func numbers(raw any) ([]float64, error) {
	list, _ := raw.([]any)
	if len(list) == 0 {
		return nil, errors.New("want a list of numbers, such as [1, 2.5]")
	}
	v := make([]float64, len(list))
	for i, item := range list {
		var err error
		if v[i], err = number(item); err != nil {
			return nil, fmt.Errorf("%w in place %d, not %s", err, i+1, Show(item))
		}
	}
	return v, nil
}

// Whole reads a whole number from 0 to 2⁶⁴−1, written as 1000, 1e3 or 1_000.
func Whole(raw any) (uint64, error) {
	switch raw := raw.(type) {
	case int64:
		if raw >= 0 {
			return uint64(raw), nil
		}
	case string:
		digits, base := strings.ToLower(strings.ReplaceAll(strings.TrimSpace(raw), "_", "")), 10
		if hex, ok := strings.CutPrefix(digits, "0x"); ok {
			digits, base = hex, 16
		}
		if n, err := strconv.ParseUint(digits, base, 64); err == nil {
			return n, nil
		}
	}
	x, err := number(raw)
	switch {
	case err != nil && strings.Contains(Show(raw), ","):
		return 0, err
	case err != nil || x < 0 || x != math.Trunc(x):
		return 0, errors.New("want a whole number, 0 or more")
	case x >= 1<<53:
		// A float64 this large may already have been rounded.
		return 0, errors.New("want a whole number below 2^64, and from 2^53 on with all its digits")
	}
	return uint64(x), nil
}

// floatLabel spells x exactly and briefly, as in 100, 0.05, 1e4 and 1e-6.
func floatLabel(x float64) string {
	plain := strconv.FormatFloat(x, 'f', -1, 64)
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	if short := digits + "e" + strconv.Itoa(power); len(short)+1 < len(plain) {
		return short
	}
	return plain
}

// Show returns a value for a message.
func Show(raw any) string {
	switch raw := raw.(type) {
	case string:
		return fmt.Sprintf("%.60q", raw)
	case []any:
		if len(raw) == 0 {
			return "an empty list"
		}
		return "a list"
	case map[string]any, []map[string]any:
		return "a table"
	}
	return fmt.Sprint(raw)
}
