package program

import (
	"errors"
	"strings"
	"testing"
)

// The logs have the shapes of those that real crashes leave.
func TestACrashIsToldByItsMessageAndItsPlace(t *testing.T) {
	rest := strings.Repeat("    and a long traceback at other.c:99\n", 20)
	for name, c := range map[string]struct{ log, message, site string }{
		"Go": {
			"panic: no room\n\ngoroutine 1 [running]:\npanic({0x1, 0x2})\n\t/go/src/runtime/panic.go:783 +0x1\nmain.f()\n\t/a/chol.go:17 +0x2\n" + rest,
			"panic: no room, at chol.go:17", "chol.go:17",
		},
		"Rust": {
			"\nthread 'main' (7) panicked at src/ldl.rs:4:47:\nindex out of bounds\n" + rest,
			"thread 'main' (7) panicked at src/ldl.rs:4:47: index out of bounds", "ldl.rs:4",
		},
		"a sanitizer": {
			"==7==ERROR: AddressSanitizer: on address 0x6\n" + rest + "SUMMARY: AddressSanitizer: heap-buffer-overflow /a/kkt.c:3 in main\n" + rest,
			"SUMMARY: AddressSanitizer: heap-buffer-overflow /a/kkt.c:3 in main", "kkt.c:3",
		},
		"C": {"step 1\na: kkt.c:3: main: Assertion `n<2' failed.\n", "a: kkt.c:3: main: Assertion `n<2' failed.", "kkt.c:3"},
		"C++": {
			"terminate called after throwing an instance of 'std::out_of_range'\n  what():  too far\n",
			"terminate called after throwing an instance of 'std::out_of_range' what(): too far", "",
		},
		"Python": {
			"Traceback (most recent call last):\r\n  File \"/a/main.py\", line 3, in <module>\r\n    f()\r\n  File \"/a/kkt.py\", line 2, in f\r\nnumpy.linalg.LinAlgError: singular\r\n",
			"numpy.linalg.LinAlgError: singular, at kkt.py:2", "kkt.py:2",
		},
		"Node.js":   {"/a/d.js:1\n  ^\n\nTypeError: not a function\n    at f (/a/d.js:1:19)\n" + rest, "TypeError: not a function, at d.js:1", "d.js:1"},
		"any other": {rest + "gave out \x1b[2J", `gave out \x1b[2J`, ""},
	} {
		log := &tail{most: logLimit}
		_, _ = log.Write([]byte(c.log))
		a := crashed(errors.New("exit status 2"), 0, log, new(tail))
		if _, site, _ := strings.Cut(a.Cause, " at "); site != c.site || !strings.HasSuffix(a.Message, " "+c.message) {
			t.Errorf("%s: got %q because %q", name, a.Message, a.Cause)
		}
	}
}
