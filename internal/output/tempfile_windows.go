package output

import (
	"io/fs"
	"os"
)

// inherit gives a new file the permissions of an old one. Some file systems have none.
func inherit(file *os.File, old fs.FileInfo) { _ = file.Chmod(old.Mode().Perm()) }
