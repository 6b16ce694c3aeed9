// Instant answers each line at once with the status that is its argument.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
)

func main() {
	for in := bufio.NewReaderSize(os.Stdin, 1<<16); ; {
		if _, err := in.ReadSlice('\n'); err == nil {
			fmt.Printf("{\"status\": %q}\n", os.Args[1])
		} else if !errors.Is(err, bufio.ErrBufferFull) {
			return
		}
	}
}
