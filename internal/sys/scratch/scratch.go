// Package scratch makes the temporary files in which proofs wait.
package scratch

import (
	"fmt"
	"os"
)

// Create returns a new file in the folder for temporary files.
func Create() (*os.File, error) {
	file, err := os.CreateTemp("", "psat-*")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary file for the proof; TMPDIR names the folder: %w", err)
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	_ = os.Remove(file.Name())
	return file, nil
}

// Remove closes and removes a file that Create has made. It does nothing on nil.
func Remove(file *os.File) {
	if file != nil {
		_ = file.Close()
		_ = os.Remove(file.Name())
	}
}
