package foreign

import (
	"fmt"
	"strings"
	"testing"
)

const sound = `NAME sound
ROWS
 N obj
 G r
COLUMNS
 x obj 1 r 1
 y r 2
RHS
 rhs r 1
BOUNDS
 UP bnd x 4
QUADOBJ
 x x 2
ENDATA
`

func wantError(t *testing.T, what string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got %v, want %q", what, err, want)
	}
}

func TestADamagedFileGetsItsLineAndItsCause(t *testing.T) {
	for _, c := range [][3]string{
		{" y r 2", " m 'MARKER' 'INTORG'\n y r 2", `line 8: "y" is an integer variable`},
		{" y r 2", " m MARKER SOSORG", "line 7: the marker"},
		{"UP bnd x 4", "BV bnd y", `line 11: "y" is an integer variable`},
		{"UP bnd x 4", "li bnd y 1", "integer variable"},
		{"UP bnd x 4", "SC bnd x 4", "semi-continuous"},
		{"QUADOBJ", "QCMATRIX r", "line 12: the section QCMATRIX holds a quadratic constraint"},
		{"QUADOBJ", "QSECTION r", `makes the row "r" a quadratic constraint`},
		{"QUADOBJ", "CSECTION k 0.0 QUAD", "a conic constraint"},
		{"QUADOBJ", "QMATRIX r", `this QMATRIX makes the row "r" a quadratic constraint`},
		{" y r 2", " y r 1_0", `"1_0" is not a number`},
		{" y r 2", " $y r 2\n $y s 2", `line 8: there is no row named "s"`},
		{"NAME sound", "NAME sound  FREEIEEE", "Clp's own coding"},
		{"ROWS", "OBJSENSE\n MAX\nROW", "line 4:"},
		{"QUADOBJ", "SOS", "special ordered sets"},
		{"QUADOBJ", "DMATRIX", `line 12: "DMATRIX" is no section`},
		{"QUADOBJ\n x x 2", "QMATRIX\n x y 2", "QMATRIX is not symmetric"},
		{"QUADOBJ\n x x 2", "QMATRIX\n x y 2\n y x 3", "QMATRIX is not symmetric"},
		{" x x 2", " x z 2", `line 13: there is no column named "z"`},
		{" x x 2", " z x 2", `line 13: there is no column named "z"`},
		{" y r 2", " y s 2", `line 7: there is no row named "s"`},
		{" y r 2", " y r 2,5", `line 7: "2,5" is not a number (write a decimal point`},
		{" y r 2", " y r NaN", "line 7: \"NaN\" is not a number"},
		{" y r 2", " y r 1e999", "line 7: a coefficient is infinite"},
		{" y r 2", " y r", "line 7: want a name and then"},
		{" y r 2", " r 2", "line 7: want a name and then"},
		{" y r 2", " y r 2 obj", "line 7: want a name and then"},
		{" y r 2", " y r 1e308 r 1e308", "Inf"},
		{" y r 2", " y r \x002", "line 7: the file is not text"},
		{" y r 2", strings.Repeat(" ", 2<<20), "line 7: it is longer than"},
		{" G r", " G r\n L r", `line 5: a second row is named "r"`},
		{" G r", " X r", `line 4: "X" is no type of row`},
		{" rhs r 1", " rhs r", "line 9: want a name and then"},
		{" rhs r 1", " rhs r 1 r 2", "line 9: the row \"r\" has a right-hand side of 1 already"},
		{" rhs r 1", " rhs r 1e30", `the row "r" must lie from 1e+30`},
		{" rhs r 1", " rhs obj inf", "line 9: the objective's constant is infinite"},
		{"UP bnd x 4", "UP bnd x", "line 11: want the type of a bound"},
		{"UP bnd x 4", "XX bnd x 4", "line 11: \"XX\" is no type of bound"},
		{"UP bnd x 4", "FR bnd z", "line 11: there is no column named \"z\""},
		{"ROWS", "OBJSENSE\n MAXX\nROWS", `line 3: unknown OBJSENSE "MAXX"`},
		{"ROWS", "OBJSENSE\nROWS", "line 3: OBJSENSE is not followed by"},
		{"ROWS", "OBJSENSE MAX\n MIN\nROWS", "both MIN and MAX"},
		{"ROWS", "OBJNAME r\nROWS", `OBJNAME names "r", which is no row of type N`},
		{"ROWS", "OBJNAME\nROWS", "line 3: OBJNAME is not followed by"},
		{"RHS", "OBJNAME other\nRHS", "line 8: OBJNAME must come once, and before COLUMNS"},
		{"ENDATA\n", "", "line 13: the file ends with no ENDATA"},
		{"NAME sound", "Dear all,", "line 1: want a section"},
		{sound, "ROWS\n N obj\nENDATA", "COLUMNS names no variable"},
	} {
		_, err := readText(strings.Replace(sound, c[0], c[1], 1))
		wantError(t, fmt.Sprintf("with %.40q", c[1]), err, c[2])
	}
}

func TestNoPartOfAFilePassesForTheWhole(t *testing.T) {
	for _, whole := range []string{strings.TrimSpace(sound), gzipped(sound)} {
		for length := range len(whole) {
			if _, err := readText(whole[:length]); err == nil {
				t.Errorf("%d bytes of %q are read", length, whole)
			}
		}
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for _, c := range [][3]string{
		{"a.mat", "MATLAB 5.0 MAT-file\x00\x01", "MATLAB .mat file"},
		{"a.mat", "\x00\x00\x00\x00\x02\x00\x00\x00", "a .mat file"},
		{"a.txt", "\\ A model\nMinimize\n x + y\nSubject To\n c: x >= 1\nEnd\n", "an LP file"},
		{"a.lp.gz", gzipped("/* no keyword */ x >= 1;"), "an LP file"},
		{"a", "! a comment\nsmall # its name\nQCL\nminimize\n2\n", "a QPLIB file"},
		{"a.sif", "NAME A\nVARIABLES\n X\nGROUPS\n N OBJ\nENDATA\n", "a full SIF file"},
		{"a.mps", "<!DOCTYPE html>\n<html>", "a web page"},
		{"a.mps.xz", "\xfd7zXZ\x00", "compressed with xz"},
		{"a.mps", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"},
		{"a.mps", "", "the file is empty"},
		{"a.npz", "plain words", "not a zip archive"},
		{"a.npz", "PK\x03\x04 and no more", "truncated or damaged"},
		{"a.zip", string(archive(map[string][]byte{"in/a.mps": []byte(sound)})), "unpack it first"},
		{"a.json", `{"status": "optimal", "x": [1]}`, "holds an answer"},
		{"a.json", `{"qpkit_report": 1, "runs": [{"n": 1}]}`, "holds a report"},
		{"a.json", "{\"format\": 1,\n\"q\": [1], \"lb\": [0]}", `line 2: unknown key "lb"`},
		{"a.json", `{"format": 1, "n": 2, "q": [1]}`, "n is 2, but q has 1"},
		{"a.json", `{"format": 1, "q": [1], "G": {"shape": [1, 1], "indptr": [0, 1], "indices": [4294967296], "data": [1]}}`, "want a whole number"},
	} {
		_, _, err := Load(saved(t, c[0], []byte(c[1])))
		wantError(t, c[0], err, c[2])
	}
}

func TestAnInfiniteSideInJSONIsNoConstraint(t *testing.T) {
	p, err := readText(`{"format": 1, "q": [1], "G": {"shape": [1, 1], "indptr": [0, 0]}, "b": [-Infinity, 3],
		"A": {"shape": [2, 1], "indptr": [0, 1, 2], "indices": [0, 0], "data": [1, 2]}}`)
	if err != nil || p.Validate() != nil || fmt.Sprint(p.A.DenseRows(), p.B, len(p.Notes)) != "[[2]] [3] 1" {
		t.Errorf("got %#v, %v", p, err)
	}
}

func TestLimitsHoldForCompressedFiles(t *testing.T) {
	many := func(format string) (lines string) {
		for k := range 30 {
			lines += fmt.Sprintf(format, k)
		}
		return lines
	}
	for _, c := range [][3]string{
		{"QPKIT_MAX_SIZE", strings.Replace(sound, "COLUMNS\n", many(" G r%d\n")+"COLUMNS\n", 1), "line 23: there are too many rows"},
		{"QPKIT_MAX_SIZE", strings.Replace(sound, "RHS\n", many(" x%d r 1\n")+"RHS\n", 1), "too many columns"},
		{"QPKIT_MAX_NONZEROS", strings.Replace(sound, "RHS\n", many(" y r %d\n")+"RHS\n", 1), "too many entries"},
		{"QPKIT_MAX_NONZEROS", strings.Replace(sound, "ENDATA", many(" x y %d\n")+"ENDATA", 1), "too many entries"},
		{"QPKIT_MAX_HELD", strings.Replace(sound, " G r\n", " G r\n G longer\n", 1), "the names of the rows are too long"},
		{"QPKIT_MAX_HELD", `{"format": 1, "q": [1, 2, 3]}`, "the text is too long"},
		{"QPKIT_MAX_TEXT", sound, "the text is too long"},
	} {
		t.Run(c[0], func(t *testing.T) {
			t.Setenv(c[0], "20")
			_, err := readText(gzipped(c[1]))
			wantError(t, c[2], err, c[2])
			wantError(t, c[2], err, c[0])
		})
	}
}

func TestNames(t *testing.T) {
	for file, want := range map[string]string{"a.QPS": "a", "in/a.b.mps.GZ": "a.b", "a.gz": "a", "afiro": "afiro", "n=1.5.npz": "n=1.5"} {
		if got := Stem(file); got != want {
			t.Errorf("the problem of %s is named %q", file, got)
		}
	}
}
