package search

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/regress"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/text/setting"
)

// Formats lists those that Write takes.
var Formats = []string{"text", "json", "junit"}

// Write sets out the Report in one of the Formats, and says whether the solver has failed.
func (s *Search) Write(w io.Writer, format string, repeat func(*Finding) []string) (failed bool, err error) {
	if format == "json" {
		r, e := s.asJSON(repeat), json.NewEncoder(w)
		e.SetIndent("", " ")
		e.SetEscapeHTML(false)
		return !r.Passed, e.Encode(r)
	}
	text, failed := s.Report(repeat)
	if format == "junit" {
		data, _ := xml.MarshalIndent(s.asJUnit(text, repeat), "", " ") // these types cannot fail
		text = xml.Header + string(data)
	}
	_, err = fmt.Fprintln(w, text)
	return failed, err
}

// These types are the JSON form, which is kept for good. docs/ci.md describes it.
type (
	jsonReport struct {
		Passed   bool            `json:"passed"`
		Seed     uint64          `json:"seed"`
		Count    int             `json:"count"`
		Problems int             `json:"problems"`
		Solved   int             `json:"solved"`
		Faults   []jsonFault     `json:"faults"`
		Errors   []string        `json:"errors"`
		Notes    []string        `json:"notes"`
		Changes  []regress.Tally `json:"changes,omitempty"`
		Mended   []string        `json:"mended,omitempty"`
	}
	jsonFault struct {
		Kind     solver.Kind `json:"kind"`
		Verdict  string      `json:"verdict"`
		Count    int         `json:"count"`
		N        int         `json:"n"`
		Steps    int         `json:"steps"`
		File     string      `json:"file,omitempty"`
		Settings setting.Map `json:"settings,omitempty"`
		Title    string      `json:"title"`
		Text     string      `json:"text"`
	}
)

func (s *Search) asJSON(repeat func(*Finding) []string) jsonReport {
	s.Weighed()
	r := jsonReport{
		Passed: !s.failed(), Seed: s.Seed, Count: s.Reached(), Problems: s.tried, Solved: s.solved,
		Faults: []jsonFault{}, Errors: append([]string{}, s.complaints()...), Notes: s.tally(), Changes: s.gate.ledger.Tallies(),
	}
	if s.Untested() {
		r.Notes = slices.Insert(r.Notes, 0, NothingSolved)
	}
	for _, f := range s.Findings {
		steps := f.Least.Whole.Steps()
		r.Faults = append(r.Faults, jsonFault{f.kind, f.verdict(), f.Count, len(steps[0].Q), len(steps), f.File, unusual(s.Vary, steps...), f.Title(), f.section(repeat)})
	}
	if s.Baseline != nil {
		for _, f := range s.Baseline.mended {
			r.Mended = append(r.Mended, f.Name)
		}
	}
	return r
}

type (
	junitReport struct {
		XMLName xml.Name   `xml:"testsuites"`
		Suite   junitSuite `xml:"testsuite"`
	}
	junitSuite struct {
		Name     string      `xml:"name,attr"`
		Tests    int         `xml:"tests,attr"`
		Failures int         `xml:"failures,attr"`
		Errors   int         `xml:"errors,attr"`
		Skipped  int         `xml:"skipped,attr"`
		Cases    []junitCase `xml:"testcase"`
	}
	junitCase struct {
		Name    string     `xml:"name,attr"`
		Class   string     `xml:"classname,attr"`
		Failure *junitNote `xml:"failure"`
		Skipped *junitNote `xml:"skipped"`
		Output  string     `xml:"system-out,omitempty"`
	}
	junitNote struct {
		Message string `xml:"message,attr"`
		Type    string `xml:"type,attr,omitempty"`
		Text    string `xml:",chardata"`
	}
)

// asJUnit has a case for the search as a whole, with its text, and one for each fault.
func (s *Search) asJUnit(text string, repeat func(*Finding) []string) junitReport {
	suite := junitSuite{Name: "qpkit", Tests: 1 + len(s.Findings), Failures: len(s.Findings)}
	if !s.Shard.Whole() {
		suite.Name += " " + s.Shard.String()
	}
	whole := junitCase{Name: "search", Class: suite.Name, Output: text}
	if complaints := s.complaints(); complaints != nil {
		whole.Failure, suite.Failures = &junitNote{Message: complaints[0], Text: strings.Join(complaints, "\n")}, suite.Failures+1
	} else if s.Untested() {
		whole.Skipped, suite.Skipped = &junitNote{Message: NothingSolved}, 1
	}
	suite.Cases = []junitCase{whole}
	for k, f := range s.Findings {
		suite.Cases = append(suite.Cases, junitCase{
			Name: fmt.Sprintf("%d. %s", k+1, f.Heading()), Class: suite.Name, Failure: &junitNote{f.summary(), string(f.kind), f.section(repeat)},
		})
	}
	return junitReport{Suite: suite}
}
