package main

import (
	"context"
	"encoding/json"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/solve"
	"github.com/qpkit/qpkit/internal/solver"
	"github.com/qpkit/qpkit/internal/solver/program"
	"github.com/qpkit/qpkit/qp"
)

func init() {
	programs["mockstream"] = mockStream
	programs["mockwarm"] = mockWarm
	scriptCommands["forget"] = forget
	scriptCommands["repeats"] = repeats
	scriptCommands["wellformed"] = wellFormed
	scriptCommands["shorter"] = shorter
}

// mockStream is "mockstream [FAULT...]". A fault strikes from the number of variables that it names.
func mockStream() {
	flags := flag.NewFlagSet("mockstream", flag.ExitOnError)
	from := map[string]*int{}
	for _, name := range []string{"crash", "hang", "garble", "lie", "deny", "quit", "boast", "blur"} {
		from[name] = flags.Int(name, 1e9, "")
	}
	three := flags.Bool("three", false, "have three planted faults")
	eqs := flags.Int("equalities", -1, "the number of equalities with which x is wrong")
	both := flags.Bool("both", false, "be wrong with the settings a=true and b=1.0")
	iterations := flags.Int("iterations", 0, "the iterations to report for each variable")
	interrupt := flags.Int("interrupt", 0, "the call at which to interrupt qpfixture")
	seen := flags.String("seen", "", "the file to which to add a line for each problem")
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	must(flags.Parse(os.Args[1:]))
	calls := 0
	must(program.Serve(context.Background(), os.Stdin, os.Stdout, func(ctx context.Context, p *qp.Problem, start []float64) (qp.Solution, error) {
		n, eq, ineq := p.Dims()
		fmt.Println("solving with n =", n)
		if *seen != "" {
			f, err := os.OpenFile(*seen, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
			must(err)
			_, err = fmt.Fprintf(f, "n=%d eq=%d ineq=%d start=%d %s\n", n, eq, ineq, len(start), corpus.Digest(p))
			must(errors.Join(err, f.Close()))
		}
		if calls++; calls == *interrupt {
			parent, err := os.FindProcess(os.Getppid())
			must(err)
			must(parent.Signal(os.Interrupt))
			time.Sleep(time.Minute)
		}
		switch {
		case *three && eq == 2:
			return qp.Solution{Status: qp.StatusInfeasible}, nil
		case *three && eq == 0 && ineq > n:
			panic("no room for so many rows")
		case n >= *from["hang"]:
			time.Sleep(time.Minute)
		case n >= *from["crash"]:
			fmt.Fprintln(os.Stderr, "out of room \x1b[2J")
			os.Exit(3)
		case n >= *from["garble"]:
			fmt.Println("{not an answer")
			time.Sleep(time.Minute)
		case n >= *from["deny"]:
			return qp.Solution{Status: qp.StatusInfeasible}, nil
		}
		s, err := solve.Solve(ctx, p)
		if len(s.X) > 0 && *from["boast"] < 1e9 {
			value := p.Value(s.X) - float64(min(1, n / *from["boast"]))
			s.Objective = &value
		}
		if n >= *from["blur"] && s.Status == qp.StatusInfeasible && ineq > 0 {
			s.Lambda[slices.Index(s.Lambda, slices.Max(s.Lambda))] *= 1.0001
		}
		if *iterations > 0 {
			s.Iterations = qp.Int(*iterations * n)
		}
		if (n >= *from["lie"] || *three && eq == 1 || eq == *eqs || *both && p.Settings["a"] == true && p.Settings["b"] == 1.0) && len(s.X) > 0 && err == nil {
			s.X[0]++
		} else if n >= *from["quit"] {
			err = errors.New("too slow")
		}
		return s, err
	}))
}

// mockWarm is "mockwarm [FAULT]". It takes from a later problem only the parts that are said to have changed.
func mockWarm() {
	fault := strings.Join(os.Args[1:], " ")
	stateful := solver.Stateful(func() solver.Func {
		var kept qp.Problem
		var last qp.Solution
		return func(ctx context.Context, p *qp.Problem, _ []float64) (s qp.Solution, err error) {
			before := kept
			for part, take := range map[qp.Parts]func(){
				qp.PartG: func() { kept.G = p.G }, qp.PartC: func() { kept.C = p.C }, qp.PartA: func() { kept.A = p.A },
				qp.PartQ: func() { kept.Q = slices.Clone(p.Q) }, qp.PartD: func() { kept.D = p.D }, qp.PartB: func() { kept.B = p.B },
			} {
				if p.Changed.Any(part) {
					take()
				}
			}
			switch {
			case p.Step == 0:
			case fault == "the factor outlives a new G":
				kept.G = before.G
			case fault == "an update of q skips the last entry":
				kept.Q[len(p.Q)-1] = before.Q[len(p.Q)-1]
			case fault == "the status infeasible sticks" && last.Status == qp.StatusInfeasible:
				return qp.Solution{Status: last.Status}, nil
			}
			last, err = solve.Solve(ctx, &kept)
			return last, err
		}
	})
	if err := program.Serve(context.Background(), os.Stdin, os.Stdout, stateful); err != nil {
		log.Fatal(err)
	}
}

// forget is "forget IN OUT": it copies a golden file without its answer.
func forget(ts *testscript.TestScript, _ bool, args []string) {
	p, err := corpus.Load(ts.MkAbs(args[0]))
	ts.Check(err)
	ts.Check(corpus.Save(ts.MkAbs(args[1]), &qp.Problem{Name: "unknown", G: p.G, Q: p.Q, C: p.C, D: p.D, A: p.A, B: p.B}))
}

// shorter is "shorter N": standard output and error together had fewer than N lines.
func shorter(ts *testscript.TestScript, _ bool, args []string) {
	most, err := strconv.Atoi(args[0])
	ts.Check(err)
	if n := strings.Count(ts.ReadFile("stdout")+ts.ReadFile("stderr"), "\n"); n >= most {
		ts.Fatalf("got %d lines", n)
	}
}

// repeats runs each line "repeat:" of standard output, and wants it to fail.
func repeats(ts *testscript.TestScript, _ bool, _ []string) {
	lines := regexp.MustCompile(`(?m)^   repeat: (.*)$`).FindAllStringSubmatch(ts.ReadFile("stdout"), -1)
	if lines == nil {
		ts.Fatalf("there is no such line")
	}
	for _, line := range lines {
		words, err := program.Parse(line[1])
		ts.Check(err)
		status(ts, false, append([]string{"1"}, words...))
		if !regexp.MustCompile(`solved \d+ of|fails against`).MatchString(ts.ReadFile("stderr")) {
			ts.Fatalf("it fails for another reason")
		}
	}
}

// wellFormed is "wellformed json|xml": standard output is one such document.
func wellFormed(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(map[string]func([]byte, any) error{"json": json.Unmarshal, "xml": xml.Unmarshal}[args[0]]([]byte(ts.ReadFile("stdout")), new(struct{})))
}
