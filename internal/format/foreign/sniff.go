package foreign

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"regexp"

	"github.com/qpkit/qpkit/internal/text/textfile"
)

const matAdvice = "which is not read; load it with scipy.io.loadmat, and save it as QPS or as the dense .npz of qpsolvers"

// otherBinary says what a file is that is no text.
func otherBinary(start []byte) error {
	for _, known := range [...]struct{ start, message string }{
		{"MATLAB ", "this is a MATLAB .mat file, " + matAdvice},
		{"# Created by Octave", "this is an Octave .mat file, " + matAdvice},
		{"\x89HDF", "this is an HDF5 file, as a newer .mat file is, " + matAdvice},
		{"\x93NUMPY", "this is one NumPy array; save the whole problem as the dense .npz of qpsolvers"},
		{"\xfd7zXZ", "this file is compressed with xz; unpack it first"},
		{"\x28\xb5\x2f\xfd", "this file is compressed with zstd; unpack it first"},
		{"7z\xbc\xaf", "this is a 7z archive; unpack it first"},
		{zipStart, "this is a zip archive or an .npz file that has been compressed again; unpack it first"},
		{gzipStart, "this file has been compressed twice; unpack it first"},
		{"version https://git-lfs", "this is a Git LFS pointer, not the file itself; run git lfs pull"},
	} {
		if bytes.HasPrefix(start, []byte(known.start)) {
			return errors.New(known.message)
		}
	}
	if len(start) > 262 && string(start[257:262]) == "ustar" {
		return errors.New("this is a tar archive; unpack it first")
	}
	return nil
}

var (
	hasSection = regexp.MustCompile(`(?im)(^|\r)[ \t]*(ROWS|COLUMNS|OBJSENSE|ENDATA)(\s|$)`)
	// The second line of a QPLIB file gives its type in three letters.
	qplib   = regexp.MustCompile(`(?i)\A(\s*[!#%].*\n)*\s*\S.*\n(\s*[!#%].*\n)*\s*[LDCQ][CBMIG][NBLDCQ]\s`)
	lp      = regexp.MustCompile(`(?im)^\s*(m(in|ax)(imi[sz]e|imum)?\s*(:|$)|subject\s+to\b)`)
	fullSIF = regexp.MustCompile(`(?m)^(VARIABLES|GROUPS|ELEMENT TYPE)\s*$`)
	html    = regexp.MustCompile(`(?i)\A\s*<(!doctype|html)`)
)

// otherText says what a text is, if it looks like no MPS file.
func otherText(start []byte, path string) error {
	switch _, ext := parts(path); {
	case html.Match(start):
		return errors.New("this is a web page; download the raw file")
	case bytes.Contains(start, []byte("VARIABLES")) && fullSIF.Match(start):
		return errors.New("this is a full SIF file, of which only the QPS part of the language is read; decode it with SIFDecode and write it as QPS")
	case hasSection.Match(start):
		return nil
	case ext == ".qplib" || qplib.Match(start):
		return errors.New("this is a QPLIB file, which is not read; convert it to MPS, or take QPLIB's .lp file and convert that")
	case ext == ".lp" || lp.Match(start):
		return errors.New("this is an LP file, which is not read; convert it to MPS, as with: highs --write_model_file a.mps a.lp")
	case ext == ".json":
		return errors.New("line 1: want a JSON object, which begins with {")
	case ext == ".mat":
		return errors.New("this is a .mat file, " + matAdvice)
	case ext == ".npz":
		return errors.New("not a golden file: it is not a zip archive, as an .npz file is")
	}
	return nil
}

func isJSON(start []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(start), []byte("{")) }

// A problem has one of the first keys before any of the others, in whichever order a program has left them.
var tellingKey = regexp.MustCompile(`"(G|C|A|q|n)"\s*:|"(runs|status)"\s*:`)

// otherJSON says which of our other files this is, or nothing.
func otherJSON(start []byte) string {
	if found := tellingKey.FindSubmatch(start[:min(len(start), sniffed)]); found != nil {
		return map[string]string{"runs": "a report", "status": "an answer"}[string(found[2])]
	}
	return ""
}

// IsJSONProblem tells such a file from a report.
func IsJSONProblem(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	start, _ := io.ReadAll(io.LimitReader(textfile.NewReader(bufio.NewReader(file)), sniffed)) // loading reports an error
	found := tellingKey.FindSubmatch(start)
	return found != nil && found[1] != nil
}
