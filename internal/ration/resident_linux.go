package ration

import (
	"fmt"
	"os"
)

// Resident is the memory that the process holds now.
func Resident() Bytes {
	var size, pages Bytes
	text, _ := os.ReadFile("/proc/self/statm")
	if _, err := fmt.Sscan(string(text), &size, &pages); err != nil {
		return mapped()
	}
	return pages * Bytes(os.Getpagesize())
}
