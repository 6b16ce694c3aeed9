package program

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/qpkit/qpkit/internal/text/textfile"
)

// checkScript names the faults of a first line that the system reports as "no such file" or not at all.
func checkScript(path string) error {
	start, _ := textfile.ReadStart(path, 256) // a program need not be readable
	line, _, _ := strings.Cut(string(start), "\n")
	line, isScript := strings.CutPrefix(line, "#!")
	words := strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' })
	switch {
	case runtime.GOOS == "windows":
		return nil
	case strings.HasPrefix(line, "\ufeff#!"):
		return errors.New("it has a byte-order mark before its #!; save it without one")
	case !isScript || len(words) == 0:
		return nil
	}
	// After an option, some interpreters pass over a carriage return.
	interpreter := words[0]
	if filepath.Base(interpreter) == "env" && len(words) == 2 {
		interpreter = words[1]
	}
	if strings.Contains(interpreter, "\r") || words[len(words)-1] == "\r" {
		return errors.New("its first line ends in a carriage return, which becomes a part of the interpreter's name; save it with LF line ends, not CRLF")
	}
	if _, err := os.Stat(words[0]); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("its first line names the interpreter %q, which does not exist", words[0])
	}
	return nil
}
