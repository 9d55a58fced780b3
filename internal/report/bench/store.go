package bench

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/psat-solver/psat/internal/output"
)

// Load takes over earlier runs, and counts them. It returns the file to save new ones in. That is the one at jsonPath
// if it can be read again, and otherwise one in the user's cache.
func (r *Results) Load(jsonPath string) (store string, runs int, err error) {
	store = jsonPath
	if store == "" || output.WrittenInPlace(store) {
		cache, err := os.UserCacheDir()
		if err == nil {
			store = filepath.Join(cache, "psat", "bench-"+r.Key()+".json")
			err = os.MkdirAll(filepath.Dir(store), 0o777)
		}
		if err != nil {
			return "", 0, fmt.Errorf("there is no place to save the runs, so name a file with --json: %w", err)
		}
	}
	text, err := os.ReadFile(store)
	if errors.Is(err, os.ErrNotExist) || err == nil && len(text) == 0 {
		return store, runs, nil
	}
	if err == nil {
		runs, err = r.Resume(text)
	}
	if err != nil {
		return "", 0, fmt.Errorf("cannot go on from %s: %w; remove it, or name another file with --json", store, err)
	}
	return store, runs, nil
}
