package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/qpkit/qpkit/corpus"
	"github.com/qpkit/qpkit/internal/solve"
)

func init() { programs["mocksolver"] = mockSolver }

// mockSolver is "mocksolver [FAULT...] PROBLEM.npz ANSWER.json". A fault
// strikes the problem with the number of variables that it names.
func mockSolver() {
	flags := flag.NewFlagSet("mocksolver", flag.ExitOnError)
	faults := map[string]*int{}
	for _, name := range []string{"crash", "hang", "garble", "mute", "lie", "negate", "quit", "interrupt"} {
		faults[name] = flags.Int(name, 0, "")
	}
	off := flags.Float64("off", 0, "the relative error to put into x")
	seconds := flags.Float64("seconds", 1, "the time to report")
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	must(flags.Parse(os.Args[1:]))
	p, err := corpus.Load(flags.Arg(0))
	must(err)
	s, err := solve.Solve(context.Background(), p)
	must(err)
	for j := range s.X {
		s.X[j] *= 1 + *off
	}
	answer := map[string]any{"status": s.Status, "x": s.X, "mu": s.Mu, "lambda": s.Lambda, "ray": s.Ray, "seconds": *seconds}
	switch len(p.Q) {
	case *faults["crash"]:
		fmt.Fprintln(os.Stderr, "singular matrix \x1b[2J")
		os.Exit(3)
	case *faults["interrupt"]:
		parent, err := os.FindProcess(os.Getppid())
		must(err)
		must(parent.Signal(os.Interrupt))
		fallthrough
	case *faults["hang"]:
		time.Sleep(time.Minute)
	case *faults["mute"]:
		return
	case *faults["garble"]:
		answer["lamda"] = 0
	case *faults["lie"]:
		s.X[0]++
	case *faults["negate"]:
		s.Mu[0] *= -1
	case *faults["quit"]:
		answer = map[string]any{"status": "gave-up", "message": "=1+1 | <b>"}
	}
	data, err := json.Marshal(answer)
	must(err)
	must(os.WriteFile(flags.Arg(1), data, 0o666))
}
