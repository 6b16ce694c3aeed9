package main

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/qpkit/qpkit/internal/manifest/keys"
)

func init() {
	commands["help"] = command{"help [COMMAND]", "describe a command and its flags", runHelp}
}

func runHelp(ctx context.Context, args []string) error {
	names, err := parseFlags(newFlags("help"), args)
	if err != nil {
		return err
	}
	name := strings.Join(names, " ")
	cmd, ok := commands[name]
	if !ok {
		return unknownCommand(name)
	}
	return cmd.run(ctx, []string{"-h"})
}

func commandNames() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(commands)), func(name string) bool { return name == "" })
}

func unknownCommand(name string) error {
	return usagef("unknown command %q%s\nThe commands are %s; one comes before its flags.",
		name, keys.Advice(name, commandNames()), strings.Join(commandNames(), ", "))
}

func printHelp(fs *flag.FlagSet) {
	cmd := commands[fs.Name()]
	fmt.Printf("usage: qpfixture %s\n\n%s\n", strings.TrimPrefix(cmd.usage, "qpfixture "), cmd.summary)
	if fs.Name() == "" {
		fmt.Println("\nOther commands (qpfixture help COMMAND says more):")
		for _, name := range commandNames() {
			fmt.Printf("  %-8s %s\n", name, commands[name].summary)
		}
	}
	// Flags without a description are the manifest's keys, which get a table.
	own, hasKeys := flag.NewFlagSet("", flag.ContinueOnError), false
	own.SetOutput(os.Stdout)
	fs.VisitAll(func(f *flag.Flag) {
		if f.Usage == "" {
			hasKeys = true
			return
		}
		own.Var(f.Value, f.Name, f.Usage)
		own.Lookup(f.Name).DefValue = f.DefValue
	})
	fmt.Println()
	own.PrintDefaults()
	if hasKeys {
		printKeys()
	}
}

// printKeys prints a line for each table of a manifest.
func printKeys() {
	fmt.Print("\nThe keys of a manifest are flags too, as in -n 100 -hessian.cond 1e6. A list such as\n" +
		"-n '[10, 20]' makes a problem for each value. docs/spec.md describes them.\n")
	var tables []string
	rows := map[string][]string{}
	for _, k := range keys.All {
		table, leaf, nested := strings.Cut(k.Name, ".")
		if table = "-" + table + ".KEY"; !nested {
			table, leaf = "-KEY", k.Name
		}
		if rows[table] == nil {
			tables = append(tables, table)
		}
		rows[table] = append(rows[table], leaf)
	}
	for _, table := range tables {
		fmt.Printf("  %-17s %s\n", table, strings.Join(rows[table], " "))
	}
}
