//go:build !windows

package remote

import (
	"os"
	"os/exec"
)

// inherit gives the process two files, and their descriptors as its arguments.
func inherit(process *exec.Cmd, in, out *os.File) {
	process.ExtraFiles = []*os.File{in, out}
	process.Args = append(process.Args, "3", "4")
}
