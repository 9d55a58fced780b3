package main

import (
	"fmt"
	"os"
	"strconv"
	"time"
)

// mock STATUS LINE... FILE is a solver that prints the lines and exits with the status. With the status "hang" it does
// not end, unless a file named "hurry" exists; it then says UNSAT. It notes each start in the file "starts".
func mock() {
	if log, err := os.OpenFile("starts", os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666); err == nil {
		_, _ = fmt.Fprintln(log, os.Args[1])
	}
	for _, line := range os.Args[2 : len(os.Args)-1] {
		fmt.Println(line)
	}
	status, err := strconv.Atoi(os.Args[1])
	if err != nil {
		if _, err := os.Stat("hurry"); err != nil {
			time.Sleep(time.Hour)
		}
		status = int(exitUnsatisfiable)
	}
	os.Exit(status)
}
