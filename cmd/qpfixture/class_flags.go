package main

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/qpkit/qpkit/internal/search/draw"
	"github.com/qpkit/qpkit/internal/text/parse"
)

var familySets = map[string]draw.Family{"none": 0, "all-convex": draw.AllConvex, "all": draw.AllConvex | draw.Nonconvex}

// classFlags has a flag for each field of qptest.Class.
type classFlags struct {
	draw.Class
	// given holds the flags as they would be typed again.
	given []string
}

// keeping returns a flags.Func that also keeps each flag as it would be typed again.
func keeping(flags *flag.FlagSet, kept *[]string) func(name, usage string, set func(string) error) {
	return func(name, usage string, set func(string) error) {
		flags.Func(name, usage, func(text string) error {
			*kept = append(*kept, "-"+name, text)
			return set(text)
		})
	}
}

func (c *classFlags) define(flags *flag.FlagSet) {
	value := keeping(flags, &c.given)
	toggle := func(name, usage string, to *bool) {
		flags.BoolFunc(name, usage, func(text string) (err error) {
			c.given = append(c.given, "-"+name+"="+text)
			*to, err = strconv.ParseBool(text)
			return err
		})
	}
	value("families", "the `list` of hard families that the solver supports: "+strings.Join(draw.FamilyNames, ", ")+",\nor all-convex, all or none (default none)", c.addFamilies)
	value("rows", "the `kind` of rows that it supports: "+strings.Join(draw.RowNames, ", "), c.setRows)
	toggle("linear", "it supports only G = 0", &c.Linear)
	toggle("exact-status", "leave out problems whose status holds only to rounding", &c.ExactStatus)
	value("min-n", "the least `number` of variables", whole(&c.MinN, 0, 1e6))
	value("max-n", "the largest `number` of variables (by default most draws have up to min-n + 11, and a few up to min-n + 39)", whole(&c.MaxN, 0, 1e6))
	value("max-rows", "the largest `number` of general rows", whole(&c.MaxRows, 0, 1e6))
	value("max-cond", "the largest condition `number` (draws go up to 1e4 by default)", within(&c.MaxCond, 1, 1e15))
	value("max-scale", "the largest `factor` of a badly scaled draw (default 1e8); if given, it bounds far sides and tiny entries too", within(&c.MaxScale, 2, 1e30))
}

func (c *classFlags) check() error {
	if c.MaxN > 0 && c.MaxN < c.MinN {
		return fmt.Errorf("-max-n is %d, which is below -min-n", c.MaxN)
	}
	return c.Validate()
}

// listed splits a list at commas, or at the bars with which Go joins families.
func listed(text string) []string {
	return slices.DeleteFunc(strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(",;|", r) }),
		func(word string) bool { return strings.TrimSpace(word) == "" })
}

func (c *classFlags) addFamilies(text string) error {
	for _, word := range listed(text) {
		name, err := parse.Choose("family", word, slices.Concat(draw.FamilyNames, slices.Sorted(maps.Keys(familySets))))
		if err != nil {
			return err
		}
		if bit := slices.Index(draw.FamilyNames, name); bit >= 0 {
			c.Families |= 1 << bit
		}
		c.Families |= familySets[name]
	}
	return nil
}

func (c *classFlags) setRows(text string) error {
	// Each may also be spelt as its Go constant is, or without its "only".
	for k, others := range [][]string{{"any-rows"}, {"equalities"}, {"inequalities"}, {"bounds"}, {"no-rows"}} {
		if _, err := parse.Choose("", text, append(others, draw.RowNames[k])); err == nil {
			c.Rows = draw.Rows(k)
			return nil
		}
	}
	_, err := parse.Choose("kind of rows", text, draw.RowNames)
	return err
}

// within returns a flag's function for a number in a range.
func within(to *float64, least, most float64) func(string) error {
	return func(text string) (err error) {
		if *to, err = parse.Float(strings.TrimSpace(text)); err == nil && !(*to >= least && *to <= most) {
			err = fmt.Errorf("want %g to %g", least, most)
		}
		return err
	}
}

// whole is within for a count, which may be written as 1e3 or 1_000.
func whole(to *int, least, most float64) func(string) error {
	return func(text string) error {
		var v float64
		err := within(&v, least, most)(text)
		if *to = int(v); err == nil && float64(*to) != v {
			return errors.New("want a whole number")
		}
		return err
	}
}
