//go:build unix

package output

import (
	"io/fs"
	"os"
	"syscall"
)

// inherit gives a new file the owner, group and permissions of an old file, as far as this user may. Some file systems
// have none of these, so failures are ignored.
func inherit(file *os.File, old fs.FileInfo) {
	mode := old.Mode().Perm()
	if stat, known := old.Sys().(*syscall.Stat_t); known {
		_ = file.Chown(int(stat.Uid), -1)
		if file.Chown(-1, int(stat.Gid)) != nil {
			// The file has another group, which must get no more access than everybody had.
			const group, others = 0o070, 0o007
			mode &^= group &^ (mode & others << 3)
		}
	}
	_ = file.Chmod(mode)
}
