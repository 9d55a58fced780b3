package checkpoint

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

// When some shards have finished and others have not, what is left can be split into new cubes for all of them. Those
// shards are the next generation. They have a folder of their own inside the first, and so their own fingerprint. A core
// says nothing about the cubes that it came from, so the cores of all generations can be put together.

// Generation returns the folder of a generation, counted from 1, whether or not it exists. f must be the first.
func (f Folder) Generation(number int) Folder {
	if number == 1 {
		return f
	}
	return Folder(filepath.Join(string(f), fmt.Sprint("generation-", number)))
}

// Generations returns f and the later generations that exist in it, in order.
func (f Folder) Generations() []Folder {
	all := []Folder{f}
	for {
		next := f.Generation(len(all) + 1)
		if info, err := os.Stat(string(next)); err != nil || !info.IsDir() {
			return all
		}
		all = append(all, next)
	}
}

var generationName = regexp.MustCompile(`^generation-\d+$`)

// first returns the first generation, given any.
func (f Folder) first() Folder {
	if path := filepath.Clean(string(f)); generationName.MatchString(filepath.Base(path)) {
		return Folder(filepath.Dir(path))
	}
	return f
}

// Superseded reports whether a later generation has taken over the cubes that are left in this one.
func (f Folder) Superseded() bool {
	all := f.first().Generations()
	for _, earlier := range all[:len(all)-1] {
		if filepath.Clean(string(earlier)) == filepath.Clean(string(f)) {
			return true
		}
	}
	return false
}
